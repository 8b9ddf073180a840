import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { cleanUp } from '../../shared/broker/cleanup/cleanup.ts';
import { EXPIRING } from '../../shared/store/housekeeping.ts';
import { createMemoryStore } from '../../shared/store/memory.ts';
import { fill, inDays, referenceSession, referenceUser } from '../support/seed.ts';
import { refused, useBroker } from '../support/stack.ts';

describe('session-cleanup', () => {
  const broker = useBroker({ settings: { INACTIVE_AGENT_DAYS: '90' } });
  const run = async () => (await broker.call('POST', await broker.host.urlOf('session-cleanup'))).json;
  const isDisabled = (account) => broker.google.world.accounts.get(account).disabled;

  test('deletes what is past expires_at in every collection, and keeps ended sessions until then', async () => {
    for (const name of EXPIRING)
      await fill(broker.store, name, name === 'access_logs' ? 700 : 2, (index) => ({
        expires_at: inDays(index ? -1 : 1),
      }));
    await broker.put('session_tokens', 'revoked', referenceSession('a@example.com', { revoked_at: inDays(-1) }));
    await broker.put('session_tokens', 'expired', referenceSession('a@example.com', { active_expires_at: inDays(-1) }));
    const deleted = Object.fromEntries(EXPIRING.map((name) => [name, name === 'access_logs' ? 699 : 1]));
    assert.deepEqual(await run(), { deleted, deactivated: 0, failed: 0, complete: true });
    for (const name of EXPIRING) assert.equal((await broker.docs(name)).length, name === 'session_tokens' ? 3 : 1);
    assert.deepEqual((await broker.logged('cleanup_finished')).deleted, deleted);
  });

  test('disables an unused account and revokes its sessions, and the next sign-in enables it', async () => {
    const [idle, busy] = [await broker.signIn(), await broker.signIn()];
    for (const { email, hash } of [idle, busy]) {
      await broker.put('users', email, { last_used_at: inDays(-91) });
      await broker.put('session_tokens', hash, { last_used_at: inDays(-91) });
    }
    await broker.token(busy);
    // Last use has to outlast the audit rows.
    for (const { id } of await broker.docs('access_logs'))
      await broker.store.commit([{ op: 'delete', ref: { collection: 'access_logs', id } }]);

    broker.google.control({ faults: [{ method: 'disableServiceAccount', status: 403, times: 1 }] });
    const first = await run();
    assert.deepEqual([first.deactivated, first.failed, isDisabled(idle.service_account_email)], [1, 1, false]);
    refused(await broker.token(idle), 401, 'invalid_token');
    const [row] = await broker.docs('access_logs', { email: idle.email, command_type: 'user.deactivate' });
    assert.equal(row.outcome, 'failed');
    assert.equal((await run()).failed, 0);
    assert.deepEqual([isDisabled(idle.service_account_email), isDisabled(busy.service_account_email)], [true, false]);

    const again = await broker.signIn(idle.email);
    assert.equal(again.service_account_email, idle.service_account_email);
    assert.equal((await broker.token(again)).status, 200);
    assert.equal((await run()).deactivated, 0);
  });

  test("starts the clock for the reference server's users, whose last use is unknown", async () => {
    const old = await referenceUser(broker, 'old@example.com', 'old-ex');
    assert.equal((await run()).deactivated, 0);
    assert.ok((await broker.docs('users', { email: old.email }))[0].last_used_at > inDays(-1));
  });
});

test('cleanup stops when its time is up, says so, and later runs finish', async () => {
  const store = createMemoryStore();
  await fill(store, 'access_logs', 6000, () => ({ expires_at: inDays(-1) }));
  await fill(store, 'users', 40, (index) => ({ email: `u${index}@example.com`, service_account_email: 'a' }));
  const reports = [];
  do {
    // The users may take half, and each collection takes a step, even an empty one.
    let steps = 2 * EXPIRING.length + 6;
    reports.push(
      await cleanUp(
        { store, settings: { INACTIVE_AGENT_DAYS: 1 }, now: () => new Date(), log: () => {}, timeLeft: () => steps-- },
        {},
      ),
    );
  } while (!reports.at(-1).complete && reports.length < 20);
  assert.deepEqual([reports[0].complete, reports.at(-1).complete], [false, true]);
  assert.equal(
    reports.reduce((sum, { deleted }) => sum + deleted.access_logs, 0),
    6000,
  );
  assert.equal(await store.count({ collection: 'users', time: { field: 'last_used_at' } }), 40);
});
