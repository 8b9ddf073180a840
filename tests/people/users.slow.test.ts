import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { needs } from '../support/needs.ts';
import { atClient, eventually, refused, useBroker } from '../support/stack.ts';

describe('administering users', () => {
  const broker = useBroker({
    settings: { LEGACY_PROTOCOLS: 'v1,delegation,pseudo-scope' },
    policy: { default: 'allow', rules: [{ commands: ['script.push'], effect: 'ask' }] },
  });
  let admin;
  before(async () => void (admin = await broker.signIn('admin@example.com')));
  const act = (what, { email }, session = admin) =>
    broker.call('POST', `/api/admin/users/${what}?email=${email}`, { session });
  const outcomes = async ({ email }, command_type) =>
    (await broker.docs('access_logs', { email, command_type })).map(({ outcome }) => outcome).sort();
  const isDisabled = (session) => broker.google.world.accounts.get(session.service_account_email).disabled;

  test('only an administrator may, not on themselves, and not on a typo', async () => {
    const user = await broker.signIn();
    refused(await broker.call('GET', '/api/admin/users', { session: user }), 403, 'access_denied');
    for (const what of ['offboard', 'reinstate', 'reset']) {
      refused(await act(what, admin, user), 403, 'access_denied');
      refused(await act(what, { email: 'typo@example.com' }), 404, 'not_found');
      refused(await act(what, { email: '' }), 400, 'invalid_request');
    }
    refused(await act('offboard', admin), 403, 'access_denied', /another administrator/);
  });

  test('the list pages through every user', async () => {
    const first = (await broker.call('GET', '/api/admin/users?limit=1', { session: admin })).json;
    const rest = (await broker.call('GET', `/api/admin/users?cursor=${first.next_cursor}`, { session: admin })).json;
    assert.deepEqual(
      [...first.users, ...rest.users].map(({ email }) => email),
      (await broker.docs('users')).map(({ email }) => email),
    );
    assert.deepEqual(
      [first.users[0].service_account_email, first.users[0].status, rest.next_cursor],
      [admin.service_account_email, 'active', null],
    );
  });

  test('after offboarding nothing gives a token by any protocol, and reinstating revives none of it', async () => {
    const user = await broker.signIn();
    const { browser } = user;
    const lent = await broker.lent(user, ['*'], 600);
    const { code } = await broker.authorize(browser);
    const delegationCode = (
      await browser.open(`${broker.url}/api/delegation/auth?port=4000&scopes=calendar`, atClient)
    ).url.searchParams.get('code');
    await browser.submit(await browser.open((await broker.token(user, 'script.push')).json.approval_url), {
      answer: 'window',
    });
    const [{ token }] = (await broker.token(user)).json.credentials;
    const { cookie } = browser;

    async function nothingWorks() {
      for (const session of [user, lent])
        for (const type of ['sheet.pull', 'script.push'])
          refused(await broker.token(session, type), 401, 'invalid_token');
      refused(
        await broker.call('POST', '/api/auth/token', {
          body: { session_token: user.session_token, pseudo_scope: 'calendar', reason: 'r' },
        }),
        401,
        'invalid_token',
      );
      for (const [path, held] of [
        ['auth/session', code],
        ['token', code],
        ['delegation', delegationCode],
      ]) {
        refused(await broker.call('POST', `/api/${path}/exchange`, { body: { code: held } }), 400, 'invalid_grant');
      }
      assert.ok(
        (await broker.call('GET', '/api/token/auth?port=4000', { headers: { cookie } })).headers
          .get('location')
          .startsWith(broker.google.url),
      );
      assert.match((await broker.call('GET', '/', { headers: { cookie } })).text, />Sign in</);
    }

    const { status, revoked_count, account_pending } = (await act('offboard', user)).json;
    assert.deepEqual([status, revoked_count, account_pending, isDisabled(user)], ['offboarded', 2, false, true]);
    assert.equal(broker.google.world.liveToken(token), undefined);
    await nothingWorks();
    assert.match((await broker.authorize(new ScriptedBrowser({ email: user.email }))).error_description, /offboarded/);

    assert.equal((await act('reinstate', user)).json.status, 'active');
    await nothingWorks();
    const again = await broker.signIn(user.email);
    assert.equal(
      (await broker.token(again)).json.credentials[0].metadata.service_account_email,
      user.service_account_email,
    );
    refused(await broker.token(again, 'script.push'), 403, 'approval_required');
    for (const command_type of ['user.offboard', 'user.reinstate'])
      assert.equal((await broker.docs('access_logs', { email: user.email, command_type }))[0].actor, admin.email);
  });

  test('if Google fails to disable the account, sessions are still revoked, and running it again finishes', async () => {
    for (const what of ['offboard', 'reset']) {
      const user = await broker.signIn();
      broker.google.control({ faults: [{ method: 'disableServiceAccount', status: 500 }] });
      refused(await act(what, user), 503, 'temporarily_unavailable', /sessions are revoked.*not disabled yet.*again/);
      broker.google.control({ faults: [{ method: 'disableServiceAccount', status: 503, times: 1 }] });
      assert.deepEqual(await outcomes(user, 'user.offboard'), ['failed']);
      refused(await broker.token(user), 401, 'invalid_token');
      assert.equal(isDisabled(user), false);
      assert.equal((await act(what, user)).status, 200);
      assert.equal(isDisabled(user), true);
    }
  });

  test('a reinstatement that Google fails is recorded as failed, and as done once the scheduled job finishes it', async () => {
    const user = await broker.signIn();
    await act('offboard', user);
    broker.google.control({ faults: [{ method: 'enableServiceAccount', status: 403 }] });
    refused(await act('reinstate', user), 503, 'temporarily_unavailable');
    broker.google.control({ faults: [] });
    await broker.call('POST', await broker.host.urlOf('session-cleanup'));
    assert.deepEqual([await outcomes(user, 'user.reinstate'), isDisabled(user)], [['done', 'failed'], false]);
  });

  test(
    'an exchange that has passed its checks when the user is offboarded gives no session',
    needs('emulator'),
    async () => {
      const user = await broker.signIn();
      const code = await broker.code(user.email);
      let held = false;
      broker.gate.faults = (method) => (method === 'commit' && !held && (held = true) ? { lagMs: 3000 } : undefined);
      const exchange = broker.exchange(code);
      await eventually(() => assert.ok(held));
      await act('offboard', user);
      const { status, json } = await exchange;
      assert.ok(status === 400 || (await broker.token(json, 'gmail.read')).status === 401);
    },
  );

  test(
    'an offboarding whose query breaks off says so, and the scheduled job finishes it',
    needs('emulator'),
    async () => {
      const first = await broker.signIn();
      const second = await broker.signIn(first.email);
      broker.gate.faults = (method) => (method === 'runQuery' ? { mode: 'break-off' } : undefined);
      refused(await act('offboard', first), 503, 'temporarily_unavailable', /sessions may still work/);
      broker.gate.faults = () => undefined;
      await broker.call('POST', await broker.host.urlOf('session-cleanup'));
      for (const session of [first, second]) refused(await broker.token(session), 401, 'invalid_token');
      assert.equal(isDisabled(first), true);
    },
  );

  test("the new owner of an address does not see the old one's activity, and an administrator does", async () => {
    const old = await broker.signIn();
    await broker.token(old, 'gmail.read', {}, 'A private matter');
    await act('reset', old);
    const heir = await broker.signIn(old.email);
    const audit = async (session) =>
      (await broker.call('GET', `/api/admin/audit?since=2020-01-01&email=${old.email}`, { session })).text;
    assert.doesNotMatch(
      (await audit(heir)) + (await heir.browser.open(broker.url)).text,
      /A private matter|: 1 tokens/,
    );
    assert.match(await audit(admin), /user\.reset.*user\.offboard.*A private matter/);
  });

  test('reset gives a new owner of the address a new account, and keeps the old one disabled', async () => {
    const old = await broker.signIn();
    const [{ sub }] = (await broker.docs('users', { email: old.email }))[0].identities;
    assert.equal((await act('reset', old)).json.service_account_email, null);
    const heir = (
      await broker.exchange((await broker.authorize(new ScriptedBrowser({ email: old.email, sub: 'heir' }))).code)
    ).json;
    assert.notEqual(heir.service_account_email, old.service_account_email);
    assert.deepEqual(
      [isDisabled(old), (await broker.token(heir)).status, (await broker.token(old)).status],
      [true, 200, 401],
    );
    assert.equal((await broker.authorize(new ScriptedBrowser({ email: old.email, sub }))).error, 'access_denied');
  });

  test('a user whose record cannot be read is refused', async () => {
    const user = await broker.signIn();
    await broker.put('users', user.email, { status: 'Offboarded' });
    const { error_description } = await broker.authorize(new ScriptedBrowser({ email: user.email }));
    assert.match(error_description, /cannot be read/);
  });
});
