import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { checkSettings, SECRET_NAMES } from '../../shared/settings/settings.ts';
import { EXPIRING } from '../../shared/store/housekeeping.ts';
import { calling } from '../support/calls.ts';
import { useBroker } from '../support/stack.ts';
import { insert, remove, WRITES } from './calls.ts';

const policy = { default: 'allow', rules: [{ users: 'user*', access: 'write', effect: 'ask' }] };

describe('a preview at rest', () => {
  const broker = useBroker({ settings: { UPSTREAM: 'mcp' }, policy, memory: true });
  const { held } = calling(broker);
  const request = WRITES.mcp.edit('diary', [remove(1, 10), insert(1, 'Marmalade')]);
  const kept = async ({ email }) =>
    [...(await broker.docs('previews', { email })), ...(await broker.docs('google_questions', { email }))].filter(
      ({ sealed }) => sealed,
    );
  let session;
  beforeEach(async () => {
    broker.google.control({ review: {}, files: [{ id: 'diary', text: 'Pistachio is the password.' }] });
    session = await broker.signIn();
  });

  test('is readable in no collection, and opens for nobody but its owner', async () => {
    const page = await held(session, request);
    assert.match(page.words, /Pistachio.*Marmalade/);
    const docs = (await Promise.all(EXPIRING.map((name) => broker.docs(name)))).flat();
    const copy = JSON.stringify(docs) + docs.map(({ sealed = '' }) => Buffer.from(sealed, 'base64').toString()).join();
    assert.doesNotMatch(copy + broker.logs.join(), /Pistachio|Marmalade/);
    for (const other of [await broker.signIn(), await broker.signIn('admin@example.com')]) {
      const { status, text } = await other.browser.open(page.url.href);
      assert.equal(status, 404);
      assert.doesNotMatch(text, /Pistachio/);
    }
  });

  test("does not open in another's approval", async () => {
    await held(session, request);
    const thief = await broker.signIn();
    const page = await held(thief, WRITES.mcp.cells('budget', 'A1', [[1]]));
    await broker.put('previews', (await kept(thief))[0].id, { sealed: (await kept(session))[0].sealed });
    assert.equal((await thief.browser.open(page.url.href)).status, 404);
  });

  test('goes with each kind of answer', async () => {
    for (const [row, answer] of ['refuse', 'once', 'window'].entries()) {
      const page = await held(session, WRITES.mcp.cells('budget', 'F1', [[row]]));
      assert.equal((await kept(session)).length, 1);
      await page.answer(answer);
      assert.deepEqual(await kept(session), []);
    }
  });

  test("goes when its owner is offboarded, as does Google's question", async () => {
    await (await held(session, request)).answer('once');
    broker.google.control({ review: { insideWrite: 'ask' } });
    await held(session, request);
    await held(session, WRITES.mcp.cells('budget', 'A1', [[1]]));
    assert.equal((await kept(session)).length, 2);
    const answer = await broker.call('POST', `/api/admin/users/offboard?email=${session.email}`, {
      session: await broker.signIn('admin@example.com'),
    });
    assert.equal(answer.status, 200, answer.text);
    assert.deepEqual(await kept(session), []);
  });

  test('answering, ending 15 minutes and offboarding need no power to delete', async (t) => {
    const admin = await broker.signIn('admin@example.com');
    const commits = t.mock.method(broker.store, 'commit');
    const cells = (value) => held(session, WRITES.mcp.cells('budget', 'F1', [[value]]));
    await (await cells(1)).answer('refuse');
    await (await cells(2)).answer('window');
    const overview = await session.browser.open(broker.url);
    await session.browser.submit(overview, {
      end_approval: /name="end_approval" value="(\w+)"/.exec(overview.text)[1],
    });
    await cells(3);
    await broker.call('POST', `/api/admin/users/offboard?email=${session.email}`, { session: admin });
    const writes = commits.mock.calls.flatMap(({ arguments: [all] }) => all);
    assert.equal(writes.filter(({ ref, fields }) => ref.collection === 'previews' && fields?.sealed === '').length, 3);
    assert.deepEqual(
      writes.filter(({ op }) => op === 'delete'),
      [],
    );
  });

  test('goes when it expires', async () => {
    await held(session, request);
    broker.advance(16 * 60_000);
    await fetch(await broker.host.urlOf('session-cleanup'), { method: 'POST' });
    assert.deepEqual(await kept(session), []);
  });
});

describe('with no CONTENT_KEY, as release 0.2 deployed it', () => {
  const broker = useBroker({ policy, memory: true });
  const { held, made, received } = calling(broker);

  test('a call is approved on its short preview, which never passes off a part for the whole', async () => {
    const { CONTENT_KEY, ...environment } = broker.environment;
    assert.ok(CONTENT_KEY);
    const started = (more) =>
      checkSettings({ ...environment, ...more }, { secrets: SECRET_NAMES, rateLimited: [] }).faults;
    assert.deepEqual([started({}), started({ UPSTREAM: 'mcp' })], [[], ['CONTENT_KEY is required.']]);
    // The local stack always makes a key.
    delete broker.settings.CONTENT_KEY;
    const session = await broker.signIn();
    const request = WRITES.rest.cells('budget', 'F1', [['a\nrange: b'], ['x'.repeat(2000)]]);
    const page = await held(session, request);
    assert.match(page.words, /Write cells\?.*a ⏎ range: b.*Too long to show: the rest of the content/s);
    await page.answer('once');
    await made(session, request);
    assert.deepEqual([await broker.docs('previews'), received('sheets.spreadsheets.get')], [[], []]);
  });
});
