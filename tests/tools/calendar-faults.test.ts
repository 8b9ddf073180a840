import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { settingsFor, UPSTREAMS, usingPerson } from '../support/personal.ts';
import { useBroker } from '../support/stack.ts';

const ZOOM = 'https://example.zoom.us/j/123?pwd=abc';

for (const upstream of UPSTREAMS) {
  describe(`list_events, with UPSTREAM=${upstream}`, () => {
    const broker = useBroker({ settings: settingsFor(upstream) });
    const person = usingPerson(broker);
    let days = 10;
    /** Lists a day that has only these events. */
    function listed(events, calendar = person.email) {
      const day = `2030-03-${++days}`;
      const [start, end] = [15, 16].map((hour) => ({ dateTime: `${day}T${hour}:00:00Z` }));
      person.plan(calendar, ...[events].flat().map((event) => ({ summary: 'Talk', start, end, ...event })));
      return person.use('list_events', { from: day, to: day });
    }

    for (const [where, event] of Object.entries({
      'its conference': { conferenceData: { entryPoints: [{ entryPointType: 'video', uri: ZOOM }] } },
      'the end of long notes': { description: `${'Agenda. '.repeat(100)}<a href="${ZOOM}">Join</a>` },
      'the end of a long place': { location: `${'Room 1, '.repeat(40)}${ZOOM}` },
    })) {
      it(`gives a Zoom link from ${where}`, async () => {
        assert.ok((await listed(event)).includes(`  Video: ${ZOOM}\n`));
      });
    }

    for (const [eventType, words] of Object.entries({
      outOfOffice: 'out of office',
      focusTime: 'focus time',
      workingLocation: 'working location',
    })) {
      it(`shows ${words} as what it is`, async () => {
        assert.match(await listed({ eventType }), RegExp(`Type: ${words}`));
      });
    }

    it('warns that a patch replaces the guests, and names the tool that adds one', async () => {
      const note = await person.use('describe_method', { method: 'calendar.events.patch', reason: undefined });
      assert.match(note, /Warning: attendees replaces the whole list.* update_event/);
    });

    it('says which calendar was read, and how to read another', async () => {
      const text = await listed({}, 'team@group.calendar.google.com');
      assert.match(text, /There are no events on the user's own calendar/);
      assert.match(text, upstream === 'mcp' ? /Team: team@group\.calendar\.google\.com/ : /calendarList\.list/);
    });

    it('reads notes that are HTML, and leaves plain ones as they are', async () => {
      const text = await listed([
        { description: 'Meet <s>Monday</s> <b>Tuesday</b>' },
        { description: 'Ask <bob@example.com> if 1 < 2' },
      ]);
      assert.match(text, /Notes: Meet ~~Monday~~ \**Tuesday/);
      assert.match(text, /Notes: Ask <bob@example\.com> if 1 < 2/);
    });

    it('counts the guests that it does not name, and names the organizer and the files', async () => {
      const attendees = Array.from({ length: 40 }, (_, n) => ({ email: `guest${n}@example.com` }));
      const attachments = [{ title: 'Agenda', fileUrl: 'https://docs.google.com/document/d/notes/edit' }];
      const text = await listed({ attendees, attachments, organizer: { email: 'bob@example.com' } });
      assert.match(text, /guest9@example\.com \(needsAction\), and 30 more/);
      assert.match(text, /Organizer: bob@example\.com/);
      assert.match(text, /Files: Agenda https:\/\/docs\.google\.com\/document\/d\/notes/);
    });

    it('keeps every event of a page within a result, however long their texts', async () => {
      const long = '会議'.repeat(400);
      const text = await listed(
        Array.from({ length: 25 }, () => ({ summary: long, location: long, description: long })),
      );
      assert.equal(text.match(/^ {2}Id: /gm).length, 25);
      assert.ok(text.length < 20_000 && /<\/data-/.test(text));
    });
  });
}
