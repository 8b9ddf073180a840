import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { unavailable } from '../../shared/protocol/errors.ts';
import { referenceUser } from '../support/seed.ts';
import { someone } from '../support/stack.ts';
import { useCompany } from './company.ts';

describe('the directory sync and addresses that change hands', () => {
  const company = useCompany();
  const { broker, sync, employee, status, user } = company;
  const rowCount = async () => (await broker.docs('access_logs')).length;
  async function assertSettled() {
    const rows = await rowCount();
    assert.equal((await sync()).troubles, 0);
    assert.equal(await rowCount(), rows);
  }
  const fromReferenceServer = (email) => referenceUser(broker, email, `old-${email.split('@')[0]}`);

  test("a rename ends the old address's sessions, and the account follows the person", async () => {
    const { entry, session } = await employee();
    entry.primaryEmail = someone();
    assert.equal((await sync()).renamed, 1);
    assert.equal(await status(session), 401);
    const moved = await user(entry.primaryEmail);
    assert.deepEqual([moved.service_account_email, moved.directory.id], [session.service_account_email, entry.id]);
    await assertSettled();
    assert.equal(await status(await company.signIn(entry)), 200);
  });

  test('a rename that the store broke off, at whichever commit, is finished by the next sync', async () => {
    for (let allowed = 1, hasFailed = true; hasFailed; allowed++) {
      const { entry, session } = await employee();
      await sync();
      entry.primaryEmail = someone();
      let commits = 0;
      const commit = (writes) =>
        writes.length > 0 && ++commits > allowed ? Promise.reject(unavailable('Down.')) : broker.store.commit(writes);
      const { read, query, count } = broker.store;
      await company.syncHere({ store: { read, query, count, commit } }).catch(() => {});
      hasFailed = commits > allowed;
      assert.equal((await sync()).troubles, 0);
      const moved = await user(entry.primaryEmail);
      assert.equal(moved?.service_account_email, session.service_account_email, `after ${allowed} commits`);
    }
    await assertSettled();
  });

  test('two people can swap addresses', async () => {
    const [one, other] = [await employee(), await employee()];
    [one.entry.primaryEmail, other.entry.primaryEmail] = [other.email, one.email];
    assert.equal((await sync()).troubles, 0);
    for (const { entry, session } of [one, other]) {
      assert.equal(await status(session), 401);
      assert.equal((await user(entry.primaryEmail)).service_account_email, session.service_account_email);
    }
    await assertSettled();
  });

  test('a record that cannot move is dealt with once, and stays if the person is renamed back', async () => {
    const { entry, session, email } = await employee();
    entry.primaryEmail = someone('example.org');
    await sync();
    assert.equal(await status(session), 401);
    await assertSettled();
    entry.primaryEmail = email;
    await sync();
    assert.equal((await user(email)).renamed_to, null);
  });

  test('a listing from before a rename does not move the person back', async () => {
    const { entry } = await employee();
    let session;
    const renameAndSignIn = async () =>
      (session = await company.signIn(Object.assign(entry, { primaryEmail: someone() })));
    await company.syncHere({ meanwhile: { users: renameAndSignIn } });
    assert.equal(await status(session), 200);
  });

  test('someone who comes back under a new address is reinstated there', async () => {
    const { entry, session } = await employee();
    entry.suspended = true;
    await sync();
    Object.assign(entry, { suspended: false, primaryEmail: someone() });
    await sync();
    const moved = await user(entry.primaryEmail);
    assert.deepEqual([moved.status, moved.service_account_email], ['active', session.service_account_email]);
  });

  test('a holder whom the directory never had loses an address that is now an employee’s', async () => {
    const session = await company.signIn({ primaryEmail: someone() });
    company.hire({ primaryEmail: session.email });
    assert.equal((await sync()).displaced, 1);
    assert.equal(await status(session), 401);
    await assertSettled();
  });

  test('a user of the reference server goes by address, and is then followed by id', async () => {
    const entries = [company.hire({ suspended: true }), company.hire(), company.hire()];
    const [suspended, deleted, renamed] = await Promise.all(
      entries.map((entry) => fromReferenceServer(entry.primaryEmail)),
    );
    await sync();
    assert.deepEqual([await status(suspended), await status(deleted), await status(renamed)], [401, 200, 200]);
    entries[0].suspended = false;
    company.delete(entries[1]);
    entries[2].primaryEmail = someone();
    await sync();
    assert.deepEqual([await status(deleted), await status(renamed)], [401, 401]);
    assert.equal((await company.signIn(entries[0])).service_account_email, suspended.account);
    assert.equal((await company.signIn(entries[2])).service_account_email, renamed.account);
    await assertSettled();
  });

  test('a renamed user of the reference server does not get a second record for their `sub`', async () => {
    const entry = company.hire();
    const earlier = await fromReferenceServer(entry.primaryEmail);
    await sync();
    entry.primaryEmail = someone();
    const session = await company.signIn(entry);
    await sync();
    assert.deepEqual([await status(earlier), await status(session)], [401, 200]);
    assert.equal((await user(earlier.email)).identities, undefined);
    await assertSettled();
  });

  test("a leaver's account does not pass to whoever has their address as an alias", async () => {
    const leaver = await fromReferenceServer(someone());
    const manager = company.hire({ aliases: [leaver.email] });
    await sync();
    assert.equal(await status(leaver), 401);
    assert.equal((await user(leaver.email)).directory, undefined);
    await assertSettled();
    assert.notEqual((await company.signIn(manager)).service_account_email, leaver.account);
  });

  test("the new owner of a deleted user's address does not get them reinstated, and can use it after a reset", async () => {
    const entry = company.hire();
    const leaver = await fromReferenceServer(entry.primaryEmail);
    await sync();
    company.delete(entry);
    const newcomer = company.hire({ primaryEmail: leaver.email });
    await sync();
    assert.match((await company.trySignIn(newcomer)).error_description, /offboarded/);
    assert.equal((await sync()).reinstated, 0);
    await company.administer('reset', leaver.email);
    const session = await company.signIn(newcomer);
    await sync();
    assert.equal(await status(session), 200);
  });
});

describe('the directory sync with another identity provider', () => {
  const issuer = 'https://login.example.com';
  const policy = { default: 'deny', rules: [{ groups: ['staff@example.com'], effect: 'allow' }] };
  const company = useCompany({ settings: { OIDC_ISSUER: issuer }, policy });
  const { broker, sync, status, user } = company;

  /** The provider is never called: these are the documents that a sign-in there leaves. */
  async function signedIn(email, sub = `sub of ${email}`, accountId = `agent-${email.split('@')[0]}`) {
    const session = await referenceUser(broker, email, accountId);
    await broker.put('users', email, { identities: [{ issuer, sub }] });
    (company.groups['staff@example.com'] ??= []).push(email);
    return session;
  }

  test("people go by address or alias, and their `sub` is not taken for Google's id", async () => {
    const [entry, stranger] = [company.hire({ aliases: [someone()] }), company.hire({ suspended: true })];
    const session = await signedIn(entry.aliases[0], stranger.id);
    await sync();
    assert.equal(await status(session), 200);
    company.delete(entry);
    assert.equal((await sync()).offboarded, 1);
    assert.equal(await status(session), 401);
  });

  test('a rename at Google ends their sessions once, and leaves their record to the provider', async () => {
    const entry = company.hire();
    const session = await signedIn(entry.primaryEmail);
    await sync();
    entry.primaryEmail = someone();
    assert.deepEqual([(await sync()).renamed, (await sync()).renamed], [1, 0]);
    assert.equal(await status(session), 401);
    assert.equal((await user(session.email)).service_account_email, session.account);
    entry.suspended = true;
    assert.equal((await sync()).offboarded, 1);
  });

  test("an address's next owner is not taken for the deleted one after a reset by release 0.1", async () => {
    const entry = company.hire();
    await signedIn(entry.primaryEmail);
    await sync();
    company.delete(entry);
    company.hire({ primaryEmail: entry.primaryEmail });
    const session = await signedIn(entry.primaryEmail, 'another sub', 'another-account');
    await sync();
    assert.equal(await status(session), 200);
  });
});
