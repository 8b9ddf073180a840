import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { DEFAULT_REVIEW } from '../../scripts/stand-in/mcp/knobs.ts';
import { member, OUTSIDER } from '../support/calls.ts';
import { changePath, stopPath, useUndo } from './undoing.ts';

const HOUR = 3_600_000;
const ADMIN = 'admin@example.com';

describe('undo from the console', () => {
  const policy = {
    default: 'allow',
    rules: [{ effect: 'deny', methods: ['calendar.delete_event'], users: ['barred@example.com'] }],
  };
  const settings = { ADMIN_EMAILS: ADMIN, DESTRUCTIVE_CALLS: 'ask', DAILY_REQUESTS: '40', UNDO_HOURS: '1' };
  const world = useUndo({ memory: true, settings, policy });
  const { broker, add, cells, change, control, open, press, run, use } = world;
  const write = (who, file, range = 'A1') => change(who, 'write_cells', { file, range, values: [['new words']] });
  const event = { title: 'Made', start: '2030-01-07', end: '2030-01-07' };
  const sealedFor = async (id) =>
    [...(await broker.docs('kept_changes')), ...(await broker.docs('old_content'))].filter(
      (doc) => doc.id === id && doc.sealed,
    );

  test('the activity shows the change with its button, and the way back by hand for any other write', async () => {
    const [me, file] = [await broker.signIn(), add({ rows: [['old words']] })];
    const was = cells(file);
    await write(me, file);
    const params = { spreadsheetId: add({ rows: [[1]] }), range: 'A1', values: [[2]] };
    await use(me, 'google_write', { method: 'sheets.update_values', params });
    assert.match((await open(me, '/account/activity')).words, /Version history.*A1.*old words.*new words.*Undo/);
    assert.match((await press(me, '/account/activity')).words, /This change is undone/);
    assert.deepEqual(cells(file), was);
    const rows = await broker.docs('access_logs', { email: me.email, method: 'sheets.update_spreadsheet' });
    assert.deepEqual(
      rows.map(({ reason, outcome }) => [reason, outcome]),
      [['Undone on the account page', 'issued']],
    );
  });

  test('the button approves the deletion that its page showed, which an agent must ask for, and the policy applies', async () => {
    const [me, barred] = [await broker.signIn(), await broker.signIn('barred@example.com')];
    const id = await change(me, 'create_event', event);
    assert.equal((await run(me, 'undo', { change: id })).error.error, 'approval_required');
    assert.match((await open(me, changePath(id))).words, /An undo deletes the event/);
    assert.match((await press(me, changePath(id))).words, /This change is undone/);
    assert.match(
      (await press(barred, changePath(await change(barred, 'create_event', event)))).words,
      /Failed.*Rule 1/,
    );
  });

  test('the button approves only the outsiders that its page showed', async () => {
    const me = await broker.signIn();
    for (const [later, outcome] of [
      [[], /This change is undone/],
      [[member('mallory@example.org')], /Waiting for you/],
    ]) {
      const file = add({ rows: [['old words']] });
      const { permissions } = broker.google.company.drive.files.get(file);
      permissions.push(member(OUTSIDER));
      const { error } = await run(me, 'write_cells', { file, range: 'A1', values: [['new words']] });
      await me.browser.submit(await me.browser.open(error.approval_url), { answer: 'once' });
      const id = await write(me, file);
      permissions.push(...later);
      assert.match((await open(me, changePath(id))).words, /outside your organization, by eve@example.org\./);
      assert.match((await press(me, changePath(id))).words, outcome);
    }
  });

  test('Stop and undo ends the device with what it lent, leaves Google’s question to the person, and carries on', async (t) => {
    const [me, file] = [await broker.signIn(), add({ rows: [['a', 'b']] })];
    const threads = world.threads(me, 2);
    const was = [cells(file), world.labels(me)];
    await change(me, 'organize_mail', { threads, remove: ['INBOX'] });
    await write(me, file);
    const blind = { file: add({ rows: [['a']] }), range: 'A1', values: [['b']] };
    assert.match(await use(await broker.lent(me, ['sheet.push'], 600), 'write_cells', blind), /no undo.*not be read/);
    const lent = await broker.lent(me, ['sheet.pull', 'sheet.push'], 600);
    await write(lent, file, 'B1');
    t.after(() => control({ review: {} }));
    control({ review: DEFAULT_REVIEW });
    let page = await press(me, stopPath(me));
    for (const session of [me, lent]) assert.equal((await world.rpc(session, 'tools/list')).status, 401);
    assert.match(page.words, /has no access. Waiting for you: 1. Undone: 1. Not undone: 1./);
    for (let answers = 0; answers < 2; answers++) {
      await me.browser.submit(await me.browser.open(page.link('See the question')), { answer: 'ALLOW_ONCE' });
      page = await press(me, stopPath(me));
    }
    assert.match(page.words, /has no access. Undone: 3./);
    assert.deepEqual([cells(file), world.labels(me)], was);
  });

  test('it goes back only to the chosen time, is outside the daily share, and sends nothing twice when raced', async () => {
    const me = await broker.signIn();
    const threads = world.threads(me, 31);
    await change(me, 'organize_mail', { threads: threads.slice(30), remove: ['INBOX'] });
    broker.advance(60_000);
    const since = new Date(Date.now() + 30_000).toISOString();
    const id = await change(me, 'organize_mail', { threads: threads.slice(0, 30), remove: ['INBOX'] });
    const requests = await world.sent(async () => {
      assert.equal((await run(me, 'undo', { change: id })).error.error, 'rate_limited');
      const other = await broker.signIn(me.email);
      await Promise.all([press(other, changePath(id)), press(other, changePath(id))]);
    });
    assert.equal(requests.length, 30);
    assert.match((await press(me, `${stopPath(me)}&since=${since}`)).words, /has no access. Undone: 1\./);
    assert.deepEqual(world.labels(me).slice(-2), [['INBOX'], []]);
  });

  test('after an outage it carries on in order, and undoes no earlier change to that place meanwhile', async () => {
    const [me, file] = [await broker.signIn(), add({ rows: [['old words']] })];
    const was = cells(file);
    await write(me, file);
    broker.advance(1000);
    await change(me, 'write_cells', { file, range: 'A1', values: [['old words']] });
    control({ faults: [{ method: 'sheets.update_spreadsheet', times: 1, status: 429 }] });
    assert.match((await press(me, stopPath(me))).words, /has no access. Not undone: 1. Failed: 1./);
    assert.match((await press(me, stopPath(me))).words, /has no access. Undone: 2./);
    assert.deepEqual(cells(file), was);
  });

  test('it spreads over several requests when Google is slow', async (t) => {
    const me = await broker.signIn();
    const files = [1, 2, 3].map(() => add({ rows: [['old words']] }));
    const was = files.map(cells);
    for (const file of files) await write(me, file);
    t.after(() => control({ faults: [] }));
    control({
      faults: ['sheets.get_spreadsheet', 'sheets.update_spreadsheet'].map((method) => ({ method, lagMs: 1600 })),
    });
    const { rounds, words } = await press(me, stopPath(me));
    assert.ok(rounds > 1);
    assert.match(words, /Undone: 3\./);
    assert.deepEqual(files.map(cells), was);
  });

  test('old content is unreadable in the database, opens only for its owner, and goes when they are offboarded or reset', async () => {
    const admin = await broker.signIn(ADMIN);
    for (const action of ['offboard', 'reset']) {
      const me = await broker.signIn();
      const id = await write(me, add({ name: 'Salaries', rows: [['old words']] }));
      const stored = await sealedFor(id);
      assert.equal(stored.length, 2);
      const bytes = stored.flatMap((doc) =>
        Object.values(doc).map((value) => `${value} ${Buffer.from(String(value), 'base64')}`),
      );
      assert.doesNotMatch(bytes.join() + JSON.stringify(await broker.docs('access_logs')), /old words|new words/);
      for (const other of [admin, world.colleague]) {
        assert.equal((await open(other, changePath(id))).status, 404);
        assert.doesNotMatch((await open(other, stopPath(me))).text, /old words/);
      }
      assert.doesNotMatch((await open(admin, '/admin/activity')).text, /old words/);
      const answer = await broker.call('POST', `/api/admin/users/${action}?email=${me.email}`, {
        session: admin,
      });
      assert.equal(answer.status, 200, answer.text);
      assert.deepEqual(await sealedFor(id), []);
    }
  });

  test('a change cannot be opened once its hours end, and the cleanup deletes it', async () => {
    const me = await broker.signIn();
    const id = await write(me, add({ rows: [['old words']] }));
    broker.advance(HOUR);
    assert.match(await world.fails(me, 'undo', { change: id }), /no such change/);
    assert.equal((await open(me, changePath(id))).status, 404);
    await broker.call('POST', await broker.host.urlOf('session-cleanup'));
    for (const name of ['kept_changes', 'old_content', 'session_changes'])
      assert.deepEqual(await broker.docs(name), []);
  });
});
