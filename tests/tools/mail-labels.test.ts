import assert from 'node:assert/strict';
import { afterEach, describe, it } from 'node:test';
import { settingsFor, usingPerson } from '../support/personal.ts';
import { eventually, useBroker } from '../support/stack.ts';

describe('organize_mail', () => {
  const policy = {
    default: 'allow',
    rules: [{ users: ['asked@example.com'], commands: ['gmail.label'], effect: 'ask' }],
  };
  const broker = useBroker({ settings: settingsFor('mcp'), policy });
  const person = usingPerson(broker);
  const { use, fails, cost } = person;
  afterEach(() => broker.google.control({ faults: [] }));

  let made = 0;
  const threadsOf = (length) =>
    Array.from({ length }, () => {
      person.deliver(`t${++made}`, { labelIds: ['INBOX', 'UNREAD'] });
      return `t${made}`;
    });
  async function labelsOf(id) {
    const { labels } = await person.stored('gmail.users.labels.list');
    const { messages } = await person.stored('gmail.users.threads.get', { id, format: 'minimal' });
    return (messages[0].labelIds ?? []).map((one) => labels.find((label) => label.id === one).name).sort();
  }

  it('archives and marks as read with one request a thread', async () => {
    const threads = threadsOf(2);
    const { text, requests } = await cost('organize_mail', { threads, remove: ['inbox', 'UNREAD'] });
    assert.equal(text, 'Changed 2 of 2 threads: removed "inbox", "UNREAD".');
    assert.deepEqual(requests, ['gmail.unlabel_thread', 'gmail.unlabel_thread']);
    assert.deepEqual(await labelsOf(threads[1]), []);
  });

  it('makes a label that is new, and finds it again in any case', async () => {
    const [first, second] = threadsOf(2);
    assert.match(await use('organize_mail', { threads: first, add: 'Receipts, 2030' }), /New label: "Receipts, 2030"/);
    assert.doesNotMatch(await use('organize_mail', { threads: second, add: 'receipts, 2030', remove: 'INBOX' }), /New/);
    assert.deepEqual(await labelsOf(second), ['Receipts, 2030', 'UNREAD']);
  });

  it("says what became of each thread, though one's failure comes first", async () => {
    const [a, b] = threadsOf(2);
    const text = await use('organize_mail', { threads: ['missing', a, b], add: 'STARRED', remove: 'INBOX' });
    assert.match(text, RegExp(`^Changed 2 of 3 threads.*\nDone: ${a}, ${b}\nmissing is not changed: `));
    assert.deepEqual(await labelsOf(b), ['STARRED', 'UNREAD']);
    assert.match(
      await fails('organize_mail', { threads: 'missing', remove: 'INBOX' }),
      /^google_error: Changed 0 of 1/,
    );
  });

  it('tells a thread that is half changed from one whose answer was lost', async () => {
    const threads = threadsOf(2);
    const change = { threads, add: 'STARRED', remove: 'INBOX' };
    broker.google.control({ faults: [{ method: 'gmail.unlabel_thread', times: 1, status: 400 }] });
    assert.match(await use('organize_mail', change), RegExp(`${threads[0]} got the added labels, but lost none`));
    broker.google.control({ faults: [{ method: 'gmail.label_thread', times: 1, mode: 'lose-reply' }] });
    assert.match(await use('organize_mail', change), RegExp(`${threads[0]} may be changed in part`));
  });

  it('keeps eight calls under way, so that 30 threads take ten rounds of calls and not 60', async () => {
    const threads = threadsOf(30);
    // The calls after the first thread's are slow, so one at a time would reach Google in another order.
    const methods = ['gmail.label_thread', 'gmail.unlabel_thread'];
    const sent = () => broker.google.calls.filter(({ method }) => methods.includes(method)).length;
    const earlier = sent();
    broker.google.control({
      faults: [
        { method: methods[0], times: 1 },
        { method: methods[0], times: 8, lagMs: 1500 },
      ],
    });
    const result = use('organize_mail', { threads, add: 'STARRED', remove: 'INBOX' });
    await eventually(() => assert.ok(sent() >= earlier + 10));
    const next = broker.google.calls.filter(({ method }) => methods.includes(method)).slice(earlier + 2, earlier + 10);
    assert.deepEqual(
      next.map(({ method }) => method),
      Array(8).fill(methods[0]),
    );
    assert.match(await result, /^Changed 30 of 30/);
    assert.equal(sent(), earlier + 60);
  });

  it('asks for one approval at a time, and sends no thread twice', async () => {
    const session = await broker.signIn('asked@example.com');
    const input = { threads: ['thread-budget', 'thread-invoice'], remove: 'INBOX' };
    const { text, waits } = await person.approving('organize_mail', input, session);
    assert.deepEqual(
      [...waits, text].map((said) => /Changed (\d) of 2/.exec(said)[1]),
      ['0', '1', '2'],
    );
    const own = broker.google.calls.filter(
      ({ method, caller }) => method === 'gmail.unlabel_thread' && caller === session.email,
    );
    assert.equal(own.length, 2);
  });

  it('changes nothing where a label or the number of threads is wrong', async () => {
    const threads = threadsOf(1);
    for (const [input, expected] of [
      [{ add: 'Fresh', remove: 'Unheard' }, /no label "Unheard"[^]*Receipts/],
      [{ add: 'trash' }, /To archive it, remove INBOX/],
      [{ add: 'ARCHIVE' }, /To archive, remove INBOX/],
      [{ add: 'Work', remove: 'work' }, /both add and remove/],
      [{ remove: 'SENT' }, /"SENT"/],
      [{}, /Give a label/],
      [{ add: 'Work', threads: Array.from({ length: 31 }, (_, n) => `t${n}`) }, /1 to 30/],
    ]) {
      assert.match(await fails('organize_mail', { threads, ...input }), expected);
    }
    assert.deepEqual(await labelsOf(threads[0]), ['INBOX', 'UNREAD']);
  });
});
