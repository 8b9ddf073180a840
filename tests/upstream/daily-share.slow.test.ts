import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { googleDay } from '../../shared/protocol/values/google-day.ts';
import { calling, OUTSIDER } from '../support/calls.ts';
import { needs } from '../support/needs.ts';
import { eventually, refused, useBroker } from '../support/stack.ts';
import { TWINS, watching } from './twins.ts';

const { event, readCells, writeCells, readMail, searchMail, exportText } = TWINS.mcp;
const SHARE = 12;
const settings = { UPSTREAM: 'mcp', DAILY_REQUESTS: String(SHARE) };

/** Agents of one person call at once until each is refused. Gives how many calls succeeded. */
async function inLoops(call, sessions, request) {
  let done = 0;
  async function loop(session) {
    for (let turn = 0; turn < 3 * SHARE; turn++) {
      const answer = await call(session, request);
      if (answer.status === 429) return refused(answer, 429, 'rate_limited', /their share/);
      if (answer.status === 200) done++;
    }
    assert.fail('It was never stopped.');
  }
  await Promise.all(sessions.map(loop));
  return done;
}

describe("a person's share of Google's day", () => {
  const broker = useBroker({ settings, memory: true });
  const { call, held, made, rows } = calling(broker);
  const { requests, reset } = watching(broker);
  const counted = async ({ email }) => (await broker.docs('daily_requests', { email }))[0];
  let session;
  beforeEach(async () => {
    reset();
    session = await broker.signIn();
  });

  test('one agent in a loop stops at it, and other people and products go on', async () => {
    assert.equal(await inLoops(call, [session], readCells()), SHARE);
    const lent = await broker.lent(session, ['*'], 600);
    for (const over of [await call(session, writeCells([[1]])), await call(lent, readCells())])
      refused(over, 429, 'rate_limited', /requests to sheets, which is 12.*midnight Pacific time.*DAILY_REQUESTS/);
    assert.equal(requests().length, SHARE);
    assert.deepEqual((await rows(session)).map(({ error }) => error).at(-1), 'rate_limited');
    await made(session, readMail());
    await made(await broker.signIn(), readCells());
  });

  test('racing calls do not pass it', async (t) => {
    for (let turn = 0; turn < SHARE - 2; turn++) await made(session, readCells());
    // No commit goes through until all five calls have read the same count.
    const { commit } = broker.store;
    const commits = t.mock.method(broker.store, 'commit', async (writes) => {
      await eventually(() => assert.ok(commits.mock.callCount() >= 5));
      return commit(writes);
    });
    assert.equal(await inLoops(call, Array(5).fill(session), readCells()), 2);
    assert.deepEqual([requests().length, (await counted(session)).sheets], [SHARE, SHARE]);
  });

  test("it counts by Google's weights, with look-ups, failures and second tries", async () => {
    await made(session, searchMail());
    refused(await call(session, searchMail()), 429, 'rate_limited');
    broker.google.control({ faults: [{ method: 'gmail.get_thread', status: 500, times: 1 }] });
    await made(session, readMail());
    await made(session, writeCells([[1]]));
    await made(session, exportText('notes'));
    await held(session, writeCells([['=IMAGE(A1)']]));
    const { gmail, sheets, drive } = await counted(session);
    // The page of the held write reads the sheets' names and the old cell.
    assert.deepEqual([gmail, sheets, drive], [12, 3, 6]);
    assert.equal(requests().filter(({ method }) => method.startsWith('drive.')).length, drive);
  });

  test('a write whose look-ups are over the share sends nothing, and asks nobody', async () => {
    assert.equal(await inLoops(call, [session], writeCells([[1]])), SHARE / 2);
    assert.equal(requests().length, 1.5 * SHARE);
  });

  test("repeating a call that waits, for the broker's question or Google's, costs nothing", async () => {
    broker.google.control({ review: { insideWrite: 'ask' } });
    for (const request of [writeCells([['=IMAGE(A1)']]), writeCells([[1]]), event({ attendeeEmails: [OUTSIDER] })]) {
      await held(session, request);
      const state = async () => [requests().length, await counted(session), (await rows(session)).length];
      const before = await state();
      for (let turn = 0; turn < 3; turn++) refused(await call(session, request), 403, 'approval_required');
      assert.deepEqual(await state(), before);
    }
  });

  test('a read makes three store round trips', async (t) => {
    await made(session, readCells());
    const spies = ['read', 'commit', 'query', 'count'].map((name) => t.mock.method(broker.store, name));
    for (const request of [readCells(), exportText('notes')]) await made(session, request);
    assert.deepEqual(
      spies.map(({ mock }) => mock.callCount()),
      [4, 2, 0, 0],
    );
  });

  test("the company's count reports at 80% of the free tier, once, however far racing calls carried it", async () => {
    const day = googleDay(new Date());
    const reports = () => broker.logs.filter((line) => line.includes('daily_quota_high'));
    await broker.put('daily_requests', day, { calendar: 3998, gmail: 4040 });
    await made(session, event());
    assert.deepEqual(reports(), []);
    for (const request of [event(), event(), readMail(), readMail()]) await made(session, request);
    assert.deepEqual(
      reports().map((line) => JSON.parse(line).product),
      ['calendar', 'gmail'],
    );
  });

  test("it starts again on Google's next day", async () => {
    await inLoops(call, [session], readCells());
    const seconds = Number((await call(session, readCells())).headers.get('retry-after'));
    broker.advance((seconds - 60) * 1000);
    refused(await call(session, readCells()), 429, 'rate_limited');
    broker.advance(61_000);
    await made(session, readCells());
  });
});

describe('on several instances', needs('emulator'), () => {
  const broker = useBroker({ settings, instances: 2 });
  const { call, made } = calling(broker);

  test('the share is one for all of them', async () => {
    const session = await broker.signIn();
    await inLoops(call, Array(3).fill(session), readMail());
    assert.deepEqual([broker.host.processes('call').length, watching(broker).requests().length], [2, SHARE]);
    await made(await broker.signIn(), readMail());
  });
});
