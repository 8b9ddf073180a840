import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { calling, draft } from '../support/calls.ts';
import { fill, referenceRow } from '../support/seed.ts';
import { refused, useBroker } from '../support/stack.ts';

// As JSON, each of these takes six bytes.
const wide = (length) => '\u0001'.repeat(length);
const beyondReason = (doc) => Buffer.byteLength(JSON.stringify({ ...doc, reason: undefined }));

describe('a refusal of a known caller', () => {
  const broker = useBroker();

  test('is a denied row that says what was asked, and a log line that names the user and the session', async () => {
    const [user, other] = [await broker.signIn(), await broker.signIn()];
    const lent = await broker.lent(user, ['sheet.pull'], 3600);
    const attempts = [
      ['POST', `/api/admin/users/offboard?email=${other.email}`, 'user.offboard'],
      ['POST', `/api/admin/users/reset?email=${other.email}`, 'user.reset'],
      ['GET', '/api/admin/users', 'user.list'],
      ['GET', '/api/admin/audit?email=*', 'audit.read'],
      ['GET', `/api/admin/sessions?email=${other.email}`, 'session.list'],
      ['DELETE', `/api/admin/sessions/${other.hash}`, 'session.revoke'],
    ];
    for (const session of [user, lent]) {
      for (const [method, path] of attempts)
        refused(await broker.call(method, path, { session }), 403, 'access_denied');
    }
    const rows = await broker.docs('access_logs', { email: user.email, outcome: 'denied' });
    assert.deepEqual(rows.map((row) => row.command_type).sort(), attempts.flatMap(([, , type]) => [type, type]).sort());
    const offboardings = rows.filter((row) => row.command_type === 'user.offboard');
    assert.deepEqual(
      offboardings.map((row) => row.command_context.email),
      [other.email, other.email],
    );
    assert.deepEqual(offboardings.map((row) => row.parent_hash_prefix).sort(), [user.hash.slice(0, 16), undefined]);
    assert.doesNotMatch(JSON.stringify(rows), new RegExp(other.hash));
    await broker.logged('denied', { email: user.email, session: user.hash.slice(0, 16) });
  });
});

describe('the size of the record', () => {
  const broker = useBroker({ policy: { default: 'ask' } });
  const { call } = calling(broker);

  test('no accepted request stores a row or an approval over 8 KiB beyond its reason', async () => {
    const owner = await broker.signIn(undefined, { device_hostname: wide(256) });
    const body = { allowed_commands: ['*'], expires_in: 3600, label: wide(100) };
    const lend = async (more) =>
      (await broker.call('POST', '/api/auth/session/lend', { session: owner, body: { ...body, ...more } })).json;
    const session = await lend();
    await lend({ files: Array.from({ length: 50 }, (_, n) => `${n}`.padEnd(200, 'x')) });
    const unknown = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`${n}${wide(45)}`, wide(100)]));
    const context = {
      thread_id: wide(900),
      thread_subject: wide(900),
      recipients: Array(40).fill(wide(20)),
      cc: [wide(900)],
    };
    const files = Array.from({ length: 20 }, (_, n) => `${n}`.padEnd(78, 'x'));
    broker.google.control({ files: files.map((id) => ({ id, name: wide(300) })) });
    const people = Array.from({ length: 3000 }, (_, n) => `person${n}@example.com`);
    const insert = (more) => ({
      method: 'calendar.events.insert',
      params: { calendarId: 'primary', fields: wide(2000) },
      body: { description: wide(2000), ...more },
    });
    const answers = [
      await broker.token(session, 'gmail.compose', { recipients: Array(21_000).fill('') }),
      await broker.token(session, 'gmail.reply', { ...context, ...unknown }, wide(1000)),
      await broker.call('POST', `${await broker.host.urlOf('token')}/api/auth/token`, {
        session,
        headers: { 'x-forwarded-for': `${'"'.repeat(8000)}, 192.0.2.1` },
        body: {
          command: { type: 'sheet.pull', file_url: 'x'.repeat(30_000), file_name: '🙂'.repeat(7000) },
          reason: 'r',
        },
      }),
      await call(session, draft(`To: ${people.join()}\nSubject: ${'é'.repeat(5000)}\n\n${wide(5000)}`)),
      await call(
        session,
        insert({
          attendees: people.map((email) => ({ email })),
          attachments: files.slice(0, 15).map((fileId) => ({ fileId })),
        }),
      ),
    ];
    for (const answer of answers) {
      refused(answer, 403, 'approval_required');
      for (const doc of await broker.docs('approvals', { email: owner.email }))
        assert.ok(beyondReason(doc) <= 8192, `${beyondReason(doc)}`);
      const page = await owner.browser.open(answer.json.approval_url);
      // What a call would write is kept apart, sealed, so its page can name everybody.
      assert.match(page.text, /Too long to show|person2999@example\.com/);
      await owner.browser.submit(page, { answer: 'refuse' });
    }
    const copy = {
      method: 'drive.files.create',
      body: { parents: files, owners: people.map((emailAddress) => ({ emailAddress })) },
    };
    assert.equal((await call(session, copy)).status, 403);
    const rows = await broker.docs('access_logs', { email: owner.email });
    for (const row of rows) assert.ok(beyondReason(row) <= 8192, `${row.command_type} ${beyondReason(row)}`);
    const flood = rows.find(({ command_type, method }) => command_type === 'gmail.compose' && !method);
    assert.equal(flood.command_context.cut, 'recipients');
    assert.equal(rows.find(({ method }) => method === 'gmail.users.drafts.create').command_context.cut, 'recipients');
  });

  test('a page of 1,000 of the largest rows arrives whole', async () => {
    const user = await broker.signIn();
    const largest = { reason: '🙂'.repeat(4000), command_context: { text: 'x'.repeat(7000) } };
    for (let filled = 0; filled < 1000; filled += 100)
      await fill(broker.store, 'access_logs', 100, () => referenceRow(user.email, largest));
    const ids = new Set();
    // On a slow machine the broker may end a page early, or give up on the emulator, for time alone.
    for (let [cursor, pages] = ['', 0]; ids.size < 1000; pages++) {
      assert.ok(pages < 5);
      const { status, json } = await broker.call(
        'GET',
        `/api/admin/audit?limit=1000&command=sheet.pull&cursor=${cursor}`,
        {
          session: user,
        },
      );
      if (status === 503) continue;
      assert.equal(status, 200, JSON.stringify(json).slice(0, 300));
      for (const { id } of json.entries) ids.add(id);
      cursor = json.next_cursor;
    }
  });
});

describe('with AUDIT_LOG_BUCKET_DAYS', () => {
  const broker = useBroker({ settings: { AUDIT_LOG_BUCKET_DAYS: '400', LOG_LEVEL: 'critical' }, memory: true });

  test('each row is also logged, at any level, without what the agent wrote', async () => {
    const session = await broker.signIn();
    await broker.token(session, 'sheet.pull', { file_name: 'A private name' }, 'A private reason');
    const [row] = await broker.docs('access_logs', { command_type: 'sheet.pull' });
    const line = await broker.logged('audit_row', { audit_id: row.id });
    assert.deepEqual([line.email, line.command_type, line.outcome], [session.email, 'sheet.pull', 'issued']);
    assert.doesNotMatch(broker.logs.join(), /A private/);
  });
});
