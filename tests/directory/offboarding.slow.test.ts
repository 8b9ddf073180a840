import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { syncStatus } from '../../shared/broker/directory/status.ts';
import { scopeUrl } from '../../shared/protocol/scopes.ts';
import { unavailable } from '../../shared/protocol/errors.ts';
import { usingMcp } from '../support/mcp.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { eventually, refused, someone, startBroker } from '../support/stack.ts';
import { CUSTOMER, useCompany } from './company.ts';

describe('the directory sync and people who leave', () => {
  const company = useCompany();
  const { broker, sync, employee, status, user } = company;
  const isDisabled = (session) => broker.google.world.accounts.get(session.service_account_email).disabled;
  const trouble = async () => (await company.lastSync()).trouble.join('\n');

  for (const [why, leave] of Object.entries({
    suspended: (entry) => (entry.suspended = true),
    archived: (entry) => (entry.archived = true),
    deleted: (entry) => company.delete(entry),
  })) {
    test(`someone who is ${why} loses every session, connection, code and cookie at the next sync`, async () => {
      const [{ entry, session, email }, colleague] = [await employee(), await employee()];
      const lent = await broker.lent(session, ['*'], 600);
      const { code } = await broker.authorize(session.browser);
      const connection = await company.connect(session);
      const listTools = () => usingMcp(broker).rpc(connection.access_token, 'tools/list');
      assert.equal((await listTools()).status, 200);
      leave(entry);
      assert.equal((await sync()).offboarded, 1);

      for (const held of [session, lent]) refused(await broker.token(held), 401, 'invalid_token');
      assert.equal((await listTools()).status, 401);
      assert.equal((await signingIn(broker).refresh(connection)).json.error, 'invalid_grant');
      refused(await broker.exchange(code), 400, 'invalid_grant');
      assert.doesNotMatch((await session.browser.step(`${broker.url}/`)).text, new RegExp(email));
      assert.match((await colleague.session.browser.step(`${broker.url}/`)).text, new RegExp(colleague.email));
      assert.ok(isDisabled(session));
      assert.equal(await status(colleague.session), 200);

      assert.equal((await sync()).offboarded, 0);
      const rows = await company.rows(email, 'user.offboard');
      assert.deepEqual(
        rows.map((row) => [row.actor, row.command_context.directory, row.outcome]),
        [['directory-sync', why, 'done']],
      );
    });
  }

  test('someone who is restored can sign in again, with their account and none of their sessions', async () => {
    const { entry, session, email } = await employee();
    entry.suspended = true;
    await sync();
    assert.match((await company.trySignIn(entry)).error_description, /offboarded/);
    await company.administer('revoke-all', email);
    entry.suspended = false;
    assert.equal((await sync()).reinstated, 1);
    assert.equal(await status(session), 401);
    const again = await company.signIn(entry);
    assert.equal(again.service_account_email, session.service_account_email);
    assert.equal(await status(again), 200);
  });

  test('so can someone whose address went to another person while they were suspended', async () => {
    const { entry, session, email } = await employee();
    entry.suspended = true;
    await sync();
    entry.primaryEmail = someone();
    assert.ok((await company.trySignIn(company.hire({ primaryEmail: email }))).error);
    entry.suspended = false;
    assert.equal((await sync()).reinstated, 1);
    await sync();
    assert.equal((await company.signIn(entry)).service_account_email, session.service_account_email);
  });

  test("an administrator's offboarding is never undone, whether it came before or after the sync's", async () => {
    const people = [await employee(), await employee(), await employee()];
    const [before, after, byOlderRelease] = people;
    await company.administer('offboard', before.email);
    for (const { entry } of people) entry.suspended = true;
    await sync();
    await company.administer('offboard', after.email);
    await broker.put('users', byOlderRelease.email, { status: 'offboarded', epoch: 'all that release 0.1 changes' });
    for (const { entry } of people) entry.suspended = false;
    assert.equal((await sync()).reinstated, 0);
    for (const { email } of people) assert.equal((await user(email)).status, 'offboarded');
  });

  test('nor is one that comes while the sync is about to offboard or reinstate', async () => {
    for (const wasSuspended of [false, true]) {
      const { entry, email } = await employee();
      entry.suspended = wasSuspended;
      await sync();
      entry.suspended = !wasSuspended;
      await company.syncHere({ meanwhile: { user: () => company.administer('offboard', email) } });
      entry.suspended = false;
      await sync();
      const { status, offboarded_by } = await user(email);
      assert.deepEqual([status, offboarded_by], ['offboarded', 'admin@example.com']);
    }
  });

  test('nor is one of an earlier record that release 0.1 kept for the same person', async () => {
    const { entry, email } = await employee();
    entry.suspended = true;
    await sync();
    const earlier = someone();
    await broker.put('users', earlier, {
      email: earlier,
      status: 'offboarded',
      identities: (await user(email)).identities,
    });
    entry.suspended = false;
    assert.equal((await sync()).reinstated, 0);
    company.delete(entry);
  });

  test('someone whom an administrator reinstates while they are suspended is offboarded again', async () => {
    const { entry, email } = await employee();
    entry.suspended = true;
    await sync();
    await company.administer('reinstate', email);
    assert.equal((await sync()).offboarded, 1);
    entry.suspended = false;
    assert.equal((await sync()).reinstated, 1);
  });

  test('people whom the directory never had are left alone, and Google is not asked about them', async () => {
    const guest = await company.signIn({ primaryEmail: someone() });
    await sync();
    broker.google.calls.length = 0;
    await sync();
    assert.deepEqual(
      broker.google.calls.map(({ method }) => method),
      ['directory.users.list'],
    );
    assert.equal(await status(guest), 200);
  });

  test('someone who first signs in and is deleted between two syncs is offboarded, also after a failure', async () => {
    const entry = company.hire();
    await sync();
    const session = await company.signIn(entry);
    company.delete(entry);
    company.faultFrom('directory.users.get', 1, { status: 403 });
    assert.equal((await sync()).troubles, 1);
    assert.match(await trouble(), new RegExp(`^${session.email} could not be`));
    assert.equal(await status(session), 200);
    broker.google.control({ faults: [] });
    await sync();
    assert.equal(await status(session), 401);
  });

  test('someone is not taken for deleted when Google refuses to say', async () => {
    const { entry, session } = await employee();
    company.delete(entry);
    for (const fault of [{ status: 400 }, { status: 403 }, { mode: 'empty' }]) {
      company.faultFrom('directory.users.get', 1, fault);
      assert.equal((await sync()).troubles, 1);
    }
    assert.equal(await status(session), 200);
    company.users.push(entry);
  });

  test('someone whom a listing misses stays, since Google still knows them', async () => {
    const { entry, session } = await employee();
    company.delete(entry);
    const restore = () => (company.users.push(entry), company.publish());
    assert.equal((await company.syncHere({ meanwhile: { users: restore } })).offboarded, 0);
    assert.equal(await status(session), 200);
  });

  test('a listing that fails, is cut short or is empty offboards nobody, and says so', async () => {
    const [suspended, deleted] = [await employee(), await employee()];
    suspended.entry.suspended = true;
    company.delete(deleted.entry);
    const { succeeded_at } = await company.lastSync();
    const filler = Array.from({ length: 500 }, () => company.hire());
    for (const [page, fault, words] of [
      [1, { status: 403 }, /could not be listed.*admin role.*answered 403/],
      [2, { status: 400 }, /could not be listed/],
      [2, { mode: 'empty' }, /could not be listed.*no usable kind/],
      [2, { mode: 'half-reply' }, /could not be listed/],
    ]) {
      company.faultFrom('directory.users.list', page, fault);
      assert.equal((await sync()).offboarded, 0);
      assert.match(await trouble(), words);
    }
    broker.google.control({ faults: [], directory: { users: [] } });
    assert.equal((await company.run()).offboarded, 0);
    assert.match(await trouble(), /listed no users/);
    assert.equal((await broker.logged('directory_sync_trouble')).severity, 'ERROR');
    const shown = await syncStatus({ ...broker, now: () => new Date() });
    assert.deepEqual([shown.succeededAt, shown.overdue, shown.trouble.length], [succeeded_at, false, 1]);
    assert.ok((await syncStatus({ ...broker, now: () => new Date(Date.now() + 31 * 60_000) })).overdue);
    for (const { session } of [suspended, deleted]) assert.equal(await status(session), 200);

    broker.google.control({ faults: [{ method: 'directory.users.list', status: 503, times: 1 }] });
    assert.equal((await sync()).offboarded, 2);
    assert.equal(await trouble(), '');
    filler.forEach(company.delete);
  });

  test('an offboarding that stops halfway is finished by the next sync, and spares nobody else', async () => {
    const people = [await employee(), await employee()];
    for (const { entry } of people) entry.suspended = true;
    const query = (asked) =>
      asked.equal?.email === people[0].email ? Promise.reject(unavailable('Down.')) : broker.store.query(asked);
    const { offboarded, troubles } = await company.syncHere({ store: { ...broker.store, query } });
    assert.deepEqual([offboarded, troubles, isDisabled(people[0].session)], [1, 1, false]);
    await sync();
    for (const { session } of people) assert.deepEqual([await status(session), isDisabled(session)], [401, true]);
    const rows = await company.rows(people[0].email, 'user.offboard');
    assert.deepEqual(rows.map(({ outcome, command_context: { finished } }) => [outcome, finished]).sort(), [
      ['done', true],
      ['failed', undefined],
    ]);
  });

  test('syncs that run at once offboard and reinstate each person once', async () => {
    const people = [await employee(), await employee()];
    for (const suspended of [true, false]) {
      for (const { entry } of people) entry.suspended = suspended;
      for (const { troubles } of await Promise.all([sync(), sync(), sync()])) assert.equal(troubles, 0);
      for (const { email, session } of people) {
        const rows = await company.rows(email, suspended ? 'user.offboard' : 'user.reinstate');
        assert.equal(rows.filter(({ command_context: { finished } }) => !finished).length, 1);
        assert.equal(isDisabled(session), suspended);
      }
    }
  });

  test('a sync that runs out of time carries on where it stopped, past someone who always fails', async () => {
    const people = [];
    for (let count = 0; count < 6; count++) people.push(await employee());
    people.sort((a, b) => (a.email < b.email ? -1 : 1));
    for (const { entry } of people) entry.suspended = true;
    // There is time for one user in each run.
    const hurried = () => {
      let allowed = Infinity;
      const query = async (asked) => {
        if (asked.collection === 'users' && !asked.contains) allowed = 1;
        return broker.store.query(asked);
      };
      return company.syncHere({ store: { ...broker.store, query }, timeLeft: () => (allowed-- > 0 ? 200_000 : 0) });
    };
    company.faultFrom('directory.users.get', 1, { status: 403 });
    await hurried();
    assert.match(await trouble(), /Time ran out.*carries on/);
    broker.google.control({ faults: [] });
    await hurried();
    assert.deepEqual(await Promise.all(people.map(({ session }) => status(session))), [200, 401, 200, 200, 200, 200]);
    assert.equal((await sync()).offboarded, 5);
  });

  test('the directory is read with a token of two read-only scopes', async () => {
    await sync();
    const own = [...broker.google.world.tokens.values()].filter(({ email }) => email.startsWith('fn-directory-sync@'));
    const scopes = new Set(own.map(({ scopes }) => scopes.join()).filter((text) => text.includes('admin')));
    const wanted = ['admin.directory.user.readonly', 'admin.directory.group.member.readonly'];
    assert.deepEqual([...scopes], [wanted.map(scopeUrl).join()]);
  });
});

test('the local stack runs the sync by itself, and no route leads to it', async (t) => {
  const broker = await startBroker({ settings: { DIRECTORY_CUSTOMER_ID: CUSTOMER }, memory: true });
  t.after(() => broker.stop());
  await broker.logged('directory_sync_finished');
  const session = await broker.signIn();
  broker.google.control({ directory: { users: [{ primaryEmail: session.email, suspended: true }] } });
  await eventually(async () => refused(await broker.token(session), 401, 'invalid_token'), 30_000);
  assert.equal((await broker.call('POST', '/')).headers.get('x-extrasuite-function'), 'account');
});
