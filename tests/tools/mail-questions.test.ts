import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';
import { DEFAULT_REVIEW } from '../../scripts/stand-in/mcp/knobs.ts';
import { part, settingsFor, usingPerson } from '../support/personal.ts';
import { useBroker } from '../support/stack.ts';

describe('the mail and calendar tools, where Google asks the person', () => {
  const broker = useBroker({ settings: settingsFor('mcp') });
  const person = usingPerson(broker);
  const { approving, deliver } = person;
  const ran = (method) => broker.google.calls.filter((entry) => entry.method === method && entry.ran).length;
  before(() => broker.google.control({ review: DEFAULT_REVIEW }));

  it("replies to an outsider's mail, with one question for each read", async () => {
    deliver('offer', { from: 'dana@example.org' });
    const { text, waits } = await approving('draft_mail', { thread: 'offer', body: 'Yes' });
    assert.match(text, /To: dana@example\.org/);
    assert.deepEqual(
      [waits.length, ran('gmail.get_thread'), ran('gmail.get_message'), ran('gmail.create_draft')],
      [2, 1, 1, 1],
    );
  });

  it('shows each message of a vast thread that the person has let through', async () => {
    const padded = (word) => ({
      from: 'dana@example.org',
      content: part('text/plain', `${word}${' '.repeat(1_200_000)}`),
    });
    deliver('vast', padded('First'), padded('Second'));
    const { text } = await approving('read_thread', { thread: 'vast' });
    assert.match(text, /First[^]*page="at-2-0"/);
    assert.match((await approving('read_thread', { thread: 'vast', page: 'at-2-0' })).text, /Second/);
  });

  it('changes an event once and answers once, though each is asked about', async () => {
    const { text, waits } = await approving('update_event', {
      event: 'review',
      add_guests: 'dan@example.com',
      respond: 'accepted',
    });
    assert.match(text, /The event is changed.*\nThe user's answer is now accepted[^]*dan@example\.com/);
    assert.match(waits.at(-1), /The event is changed.*But the user's answer is not confirmed/);
    assert.deepEqual([ran('calendar.update_event'), ran('calendar.respond_to_event')], [1, 1]);
  });
});
