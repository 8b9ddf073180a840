import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { dataOf } from '../support/mcp.ts';
import { settingsFor, usingPerson } from '../support/personal.ts';
import { useBroker } from '../support/stack.ts';

const TEAM = 'team@group.calendar.google.com';
const idIn = (text) => /Id: (\S+)/.exec(text)[1];
const guests = (...emails) => emails.map((email) => ({ email }));

/** In the zone of the stand-in's calendars. */
const at = (day, from, to) => ({
  start: { dateTime: `${day}T${from}:00`, timeZone: 'America/New_York' },
  end: { dateTime: `${day}T${to}:00`, timeZone: 'America/New_York' },
});

describe("calendars through Google's MCP server", () => {
  const broker = useBroker({ settings: settingsFor('mcp') });
  const person = usingPerson(broker);
  const { use, fails, cost, plan } = person;
  const stored = (eventId, calendarId = 'primary') => person.stored('calendar.events.get', { calendarId, eventId });
  const listed = async (input) =>
    dataOf(await use('list_events', input))
      .split('\n')
      .filter((line) => /^\w{3} 20/.test(line));

  it('moves an event and adds a guest in four requests and 2,500 characters, and keeps the other guests', async () => {
    const attendees = guests(person.email, 'bob@example.com', 'carol@example.com');
    plan(person.email, {
      id: 'design',
      summary: 'Design',
      description: 'Notes. '.repeat(500),
      attendees,
      ...at('2030-01-07', '10:00', '10:45'),
    });
    const found = await cost('list_events', { from: '2030-01-07', query: 'design' });
    const moved = await cost('update_event', {
      event: idIn(found.text),
      start: '2030-01-08T14:00',
      add_guests: 'dan@example.com',
    });
    assert.deepEqual(
      [...found.requests, ...moved.requests].map((method) => method.slice(9)),
      ['list_events', 'list_calendars', 'get_event', 'update_event'],
    );
    assert.ok(found.text.length + moved.text.length <= 2500, `${found.text.length} and ${moved.text.length}`);
    assert.match(moved.text, /Google mails its guests[^]*Tue 2030-01-08 14:00 to 14:45 \(America\/New_York\): Design/);
    const event = await stored('design');
    assert.equal(event.end.dateTime, '2030-01-08T14:45:00-05:00');
    assert.deepEqual(
      event.attendees.map(({ email }) => email),
      [...attendees.map(({ email }) => email), 'dan@example.com'],
    );
  });

  it('lists events in one request after the first time, and still names the other calendars', async () => {
    await use('list_events');
    const { text, requests } = await cost('list_events');
    assert.deepEqual(requests, ['calendar.list_events']);
    assert.match(text, /Team stand-up[^]*Team: team@/);
  });

  it('creates a series with notes, a place and a video link, then changes one date and all of them', async () => {
    const details = { description: 'Bring numbers', location: 'Room 1', video: true, repeat: 'weekly;COUNT=3' };
    const text = await use('create_event', {
      title: 'Sync',
      start: '2030-02-04T09:00',
      end: '2030-02-04T09:30',
      ...details,
    });
    assert.match(
      text,
      /When: Mon 2030-02-04 09:00 to 09:30 .*\nRepeats: RRULE:FREQ=WEEKLY;COUNT=3\nVideo: https:\/\/meet/,
    );
    const second = await use('list_events', { from: '2030-02-11', to: '2030-02-11' });
    assert.match(
      second,
      RegExp(`Series: ${idIn(text)}\n {2}Where: Room 1\n {2}Video: https.*\n {2}Notes: Bring numbers`),
    );
    assert.match(await use('update_event', { event: idIn(text), title: 'Numbers' }), /the whole series/);
    assert.match(
      await use('update_event', { event: idIn(second), cancel: true }),
      /is cancelled\.\nThat is this date only/,
    );
    assert.deepEqual(await listed({ from: '2030-02-01', to: '2030-02-28' }), [
      'Mon 2030-02-04 09:00 to 09:30: Numbers',
      'Mon 2030-02-18 09:00 to 09:30: Numbers',
    ]);
  });

  it('leaves a series in its own zone when it is moved to an exact time', async () => {
    const [start, end] = ['09', '10'].map((hour) => ({
      dateTime: `2031-03-03T${hour}:00:00`,
      timeZone: 'Europe/Berlin',
    }));
    plan(person.email, { id: 'berlin', start, end, recurrence: ['RRULE:FREQ=WEEKLY;COUNT=4'] });
    await use('update_event', { event: 'berlin', start: '2031-03-03T11:00+01:00' });
    assert.deepEqual((await stored('berlin')).start, {
      dateTime: '2031-03-03T05:00:00-05:00',
      timeZone: 'Europe/Berlin',
    });
  });

  it("creates, lists and moves an event on another calendar by that calendar's clock", async () => {
    broker.google.control({ timeZones: { [TEAM]: 'Asia/Tokyo' } });
    // The broker cannot tell who sees that calendar, so it asks.
    const event = { calendar: 'team', title: 'Launch', start: '2030-04-01T10:00', end: '2030-04-01T11:00' };
    const { text } = await person.approving('create_event', event);
    await person.approving('update_event', { event: /Link: (\S+)/.exec(text)[1], end: '2030-04-01T12:00' });
    assert.deepEqual(await listed({ calendar: 'Team', from: '2030-04-01' }), ['Mon 2030-04-01 10:00 to 12:00: Launch']);
    assert.deepEqual(await listed({ from: '2030-03-31' }), []);
    assert.match(await fails('list_events', { calendar: 'Sales' }), /no calendar "Sales"[^]*Team: team@/);
  });

  it('keeps the length of an all-day event, and gives it times only with both', async () => {
    const event = idIn(await use('create_event', { title: 'Away', start: '2030-05-06', end: '2030-05-08' }));
    assert.match(
      await use('update_event', { event, start: '2030-05-13' }),
      /Mon 2030-05-13 to Wed 2030-05-15, all day/,
    );
    assert.match(await use('update_event', { event, end: '2030-05-13' }), /Mon 2030-05-13, all day/);
    assert.match(await fails('update_event', { event, start: '2030-05-13T09:00' }), /lasts all day/);
    assert.match(
      await use('update_event', { event, start: '2030-05-13T09:00', end: '2030-05-13T12:00' }),
      /09:00 to 12:00/,
    );
  });

  it("answers an invitation, and does not pretend to move or cancel someone else's event", async () => {
    const [organizer] = guests('bob@example.com');
    plan(person.email, {
      id: 'theirs',
      organizer,
      attendees: guests(organizer.email, person.email),
      ...at('2030-06-03', '10:00', '11:00'),
    });
    assert.match(await use('update_event', { event: 'theirs', respond: 'declined' }), /The user's answer: declined/);
    assert.match(await fails('update_event', { event: 'theirs', start: '2030-06-03T12:00' }), /Only its organizer/);
    assert.equal((await stored('theirs')).start.dateTime, '2030-06-03T10:00:00-04:00');
    assert.match(await use('update_event', { event: 'theirs', cancel: true }), /It still takes place/);
  });

  it('removes a guest, and takes no empty texts for a wish to lose the notes', async () => {
    const attendees = guests('bob@example.com', 'carol@example.com');
    plan(person.email, { id: 'lunch', description: 'Soup', attendees, ...at('2030-07-01', '12:00', '13:00') });
    await use('update_event', {
      event: 'lunch',
      remove_guests: 'BOB@example.com',
      title: '',
      start: '',
      description: '',
    });
    const event = await stored('lunch');
    assert.deepEqual([event.description, event.attendees.map(({ email }) => email)], ['Soup', ['carol@example.com']]);
    const text = await use('update_event', { event: 'lunch', description: '' });
    assert.match(text, (await stored('lunch')).description ? /did not empty the description/ : /The event is changed/);
  });

  it('does not claim to move a series to a day that its rule leaves out', async () => {
    const times = { start: '2031-04-07T10:00', end: '2031-04-07T11:00' };
    const made = await use('create_event', { title: 'Sync', ...times, repeat: 'FREQ=WEEKLY;BYDAY=MO,TH;COUNT=3' });
    const event = /Id: (\S+)/.exec(made)[1];
    assert.match(await fails('update_event', { event, start: '2031-04-08T10:00' }), /BYDAY=MO,TH.*nothing was changed/);
    assert.match(await use('update_event', { event, start: '2031-04-07T14:00' }), /Mon 2031-04-07 14:00 to 15:00/);
    assert.match(await use('update_event', { event, start: '2031-04-10T14:00' }), /Thu 2031-04-10 14:00 to 15:00/);
  });

  it('takes guests as find_person gives them', async () => {
    plan(person.email, { id: 'named', summary: 'Named', ...at('2030-07-09', '12:00', '13:00') });
    const add_guests = ['Bob Example <bob@example.com>; "Doe, Carol" <carol@example.com>'];
    assert.match(
      await use('update_event', { event: 'named', add_guests }),
      /With: bob@example.com.*, carol@example.com/,
    );
    const joined = 'dan@example.com Eve <eve@example.com>';
    assert.match(await fails('update_event', { event: 'named', add_guests: joined }), /bare address/);
  });

  it('writes nothing where a change cannot be, or is none', async () => {
    const writes = () =>
      broker.google.calls.filter(({ method }) => /(update|delete|create|to)_event/.test(method)).length;
    plan(person.email, { id: 'alone', summary: 'Alone', ...at('2030-07-02', '12:00', '13:00') });
    const earlier = writes();
    for (const [input, expected] of [
      [{}, /Give what should change/],
      [{ cancel: true, title: 'x' }, /cancel cannot go with/],
      [{ remove_guests: 'bob@example.com' }, /is not a guest/],
      [{ respond: 'accepted', title: 'x' }, /nothing to answer/],
      [{ respond: 'yes' }, /accepted, declined or tentative/],
      [{ start: '2030-07-03' }, /That event has times/],
      [{ end: '2030-07-02T12:00-04:00' }, /end must be after start/],
      [{ event: 'missing', title: 'x' }, /^google_error/],
    ]) {
      assert.match(await fails('update_event', { event: 'alone', ...input }), expected);
    }
    assert.match(await use('update_event', { event: 'alone', title: 'Alone' }), /nothing was changed/);
    for (const repeat of ['often', 'FREQ=DAILY;COUNT=2;UNTIL=20301231', 'daily\nEXDATE:20300101']) {
      assert.match(
        await fails('create_event', { title: 'x', start: '2030-07-02', end: '2030-07-02', repeat }),
        /repeat cannot be/,
      );
    }
    assert.equal(writes(), earlier);
  });

  it('finds the times when the user and a colleague are both free, in one request', async () => {
    plan(person.email, at('2030-08-05', '09:00', '12:00'));
    plan('bob@example.com', at('2030-08-05', '12:30', '16:00'));
    const { text, requests } = await cost('find_time', {
      attendees: 'bob@example.com',
      from: '2030-08-03',
      to: '2030-08-05',
      minutes: '60',
    });
    assert.deepEqual(requests, ['calendar.suggest_time']);
    assert.deepEqual(text.split('\n').slice(1), ['Mon 2030-08-05 16:00 to 17:00 (America/New_York)']);
  });

  it('looks outside working hours where asked, never in the past, and doubts an outsider', async () => {
    const evening = await use('find_time', {
      attendees: 'dana@example.org',
      from: '2030-08-05T18:00',
      to: '2030-08-05T20:00',
    });
    assert.match(evening, /18:00 to 20:00[^]*may be busy then: dana@example\.org$/);
    assert.match(await use('find_time', { from: '2030-08-03', to: '2030-08-03' }), /Sat 2030-08-03 09:00 to 17:00/);
    assert.match(await use('find_time', { from: '2020-08-03', to: '2020-08-04' }), /^There is no time still to come/);
    assert.match(await use('find_time'), /^Times when the user is free/);
    assert.match(await fails('find_time', { from: '2030-08-05', to: '2030-08-01' }), /to must be after from/);
  });
});
