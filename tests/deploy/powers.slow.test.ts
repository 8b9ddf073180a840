import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { functionNamed, FUNCTIONS, POWERS, powersOf } from '../../functions/manifest.ts';
import { checkedSettings } from '../../scripts/local/checked.ts';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { browsing } from '../console/browsing.ts';
import { CUSTOMER } from '../directory/company.ts';
import { granting } from '../grants/granting.ts';
import { usingMcp } from '../support/mcp.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { needs } from '../support/needs.ts';
import { atClient, someone, useBroker } from '../support/stack.ts';

const LONG_AGO = new Date('2020-01-01');

describe('every function as its own process and identity, with its powers enforced', needs('emulator'), () => {
  const broker = useBroker({
    scheduled: false,
    settings: {
      DIRECTORY_CUSTOMER_ID: CUSTOMER,
      LEGACY_PROTOCOLS: 'v1,delegation',
      INACTIVE_AGENT_DAYS: '30',
      RATE_LIMITS: FUNCTIONS.flatMap((f) => (f.perMinute ? `${f.name}=9999` : [])).join(),
    },
    policy: { default: 'allow', rules: [{ commands: ['script.create'], effect: 'ask' }] },
  });
  let admin;
  before(async () => void (admin = await broker.signIn('admin@example.com')));

  const gives = (status) => (answer) => answer.status === status;
  const asAdmin = (method, path) => () => broker.call(method, path, { session: admin }).then(gives(200));
  const onUser = (action) => async () => asAdmin('POST', `/api/admin/users/${action}?email=${(await settled()).email}`);
  const post = (path, body) => () => broker.call('POST', path, { body }).then(gives(200));

  /** Past the time in which a refusal by Google is taken for a new account, and waited out. */
  async function settled() {
    const session = await broker.signIn();
    await broker.put('users', session.email, { account_changed_at: LONG_AGO });
    await broker.put('session_tokens', session.hash, { account_changed_at: LONG_AGO });
    return session;
  }

  /** Someone whose next sign-in needs this power. */
  async function personFor(power) {
    if (power === 'provision') return someone();
    const { email } = await settled();
    if (power === 'suspend') await broker.put('users', email, { status: 'inactive' });
    return email;
  }
  const codeFor = async (power) => broker.code(await personFor(power));

  const signsIn = (path) => async () => {
    const page = await new ScriptedBrowser({ email: someone() }).open(broker.url + path, atClient);
    return page.url.searchParams.get('code') && page.status === 0 ? page.url.searchParams.get('code') : false;
  };
  const mcpSignIn = signingIn(broker);
  const readNeeding = (power) => ({
    method: power === 'sign' ? 'gmail.users.getProfile' : 'drive.files.list',
    reason: 'A test',
  });
  const DELEGATE = '/api/delegation/auth?port=4000&scopes=gmail.compose';

  /** Each prepares a job that needs `power`, and returns a function that tries it and says whether it worked. */
  const JOBS = {
    'auth-start': async () => signsIn('/api/token/auth?port=4000'),
    'oauth-callback': async () => signsIn('/api/token/auth?port=4000'),
    'delegation-auth': async () => signsIn(DELEGATE),
    'session-exchange': async (power) => post('/api/auth/session/exchange', { code: await codeFor(power) }),
    'v1-exchange': async (power) => post('/api/token/exchange', { code: await codeFor(power) }),
    'delegation-exchange': async () => post('/api/delegation/exchange', { code: await signsIn(DELEGATE)() }),
    async token(power) {
      const session = await settled();
      return () => broker.token(session, power === 'sign' ? 'gmail.compose' : 'sheet.pull').then(gives(200));
    },
    async call(power) {
      const session = await settled();
      return () => broker.call('POST', '/api/call', { session, body: readNeeding(power) }).then(gives(200));
    },
    async mcp(power) {
      const [session, tool] = [await settled(), { name: 'google_read', arguments: readNeeding(power) }];
      return () =>
        usingMcp(broker)
          .rpc(session, 'tools/call', tool)
          .then(({ json }) => json.result && !json.result.isError);
    },
    'mcp-consent': async () => () => mcpSignIn.consent().catch(() => false),
    async 'mcp-oauth'(power) {
      const flow = await mcpSignIn.consent({ email: await personFor(power) });
      return () => mcpSignIn.exchange(flow).then(gives(200));
    },
    'cli-package': async () => () => broker.call('GET', '/extrasuite-auth.tgz').then(gives(200)),
    'sessions-list': async () => asAdmin('GET', '/api/admin/sessions'),
    'sessions-revoke-all': async () =>
      asAdmin('POST', `/api/admin/sessions/revoke-all?email=${(await settled()).email}`),
    async 'sessions-revoke'() {
      const { hash, email } = await settled();
      const path = `/api/admin/sessions/${hash.slice(0, 16)}?email=${email}`;
      return () => broker.call('DELETE', path, { session: admin }).then(gives(204));
    },
    me: async () => asAdmin('GET', '/api/users/me'),
    health: async () => asAdmin('GET', '/api/health'),
    'not-found': async () => () => broker.call('GET', '/api/nothing').then(gives(404)),
    'session-lend': async () => () => {
      const body = { allowed_commands: ['sheet.pull'], expires_in: 600 };
      return broker.call('POST', '/api/auth/session/lend', { session: admin, body }).then(gives(200));
    },
    audit: async () => asAdmin('GET', '/api/admin/audit'),
    'users-list': async () => asAdmin('GET', '/api/admin/users'),
    'users-offboard': onUser('offboard'),
    'users-reset': onUser('reset'),
    async 'users-reinstate'() {
      const { email } = await settled();
      assert.ok(await asAdmin('POST', `/api/admin/users/offboard?email=${email}`)());
      return asAdmin('POST', `/api/admin/users/reinstate?email=${email}`);
    },
    account: async () => () =>
      admin.browser.step(`${broker.url}/`).then(({ text }) => text.includes(admin.service_account_email)),
    async console() {
      const { email, service_account_email: account } = await settled();
      return async () => {
        const path = `/admin/users/${encodeURIComponent(email)}/offboard`;
        await browsing(broker)
          .confirm(admin, path)
          .catch(() => undefined);
        return broker.google.world.accounts.get(account).disabled;
      };
    },
    async approval() {
      const { json } = await broker.token(admin, 'script.create');
      return () => admin.browser.step(json.approval_url).then(gives(200));
    },
    async 'directory-sync'() {
      const { email } = await settled();
      const stored = async () => (await broker.docs('users', { email }))[0];
      const leaver = { id: (await stored()).identities[0].sub, primaryEmail: email, suspended: true };
      const users = [{ id: 'founder', primaryEmail: 'founder@example.com' }, leaver];
      broker.google.control({ directory: { customerId: CUSTOMER, users, groups: {} } });
      const url = await broker.host.urlOf('directory-sync');
      return async () => {
        await broker.call('POST', url);
        const { status, service_account_email: account } = await stored();
        return status === 'offboarded' && broker.google.world.accounts.get(account).disabled;
      };
    },
    async 'session-cleanup'() {
      await broker.put('users', (await settled()).email, { last_used_at: LONG_AGO });
      await broker.put('auth_codes', someone(), { expires_at: LONG_AGO });
      const url = await broker.host.urlOf('session-cleanup');
      return () => broker.call('POST', url).then(({ status, json }) => status === 200 && json.failed === 0);
    },
  };

  for (const spec of FUNCTIONS) {
    test(`${spec.name} works with its powers, and fails without any one of them`, async () => {
      const { permissions } = broker.google.world;
      const identity = broker.identityOf(spec);
      const all = permissions.get(identity);
      for (const power of spec.powers.length > 0 ? spec.powers : [undefined]) {
        assert.ok(await (await JOBS[spec.name](power))(), `the job that needs ${power} failed`);
        if (!power) continue;
        const attempt = await JOBS[spec.name](power);
        permissions.set(
          identity,
          new Set([...all].filter((held) => !POWERS[power].permissions.includes(held.split(' ')[0]))),
        );
        const worked = await attempt().finally(() => permissions.set(identity, all));
        assert.ok(!worked, `it does not need ${power}`);
      }
      assert.equal(broker.host.processes(spec.name).length, 1);
    });
  }

  test('no two share a process or an identity', () => {
    assert.equal(new Set(FUNCTIONS.map(({ name }) => broker.host.processes(name)[0].pid)).size, FUNCTIONS.length);
    assert.equal(new Set(FUNCTIONS.map(broker.identityOf)).size, FUNCTIONS.length);
  });
});

describe('the checked set-up, with its powers enforced', needs('emulator'), () => {
  const broker = useBroker({ settings: checkedSettings() });

  for (const [name, value] of [
    ['call', 1300],
    ['mcp', 1400],
  ]) {
    test(`${name} edits a granted file with its powers, and fails without any one of them`, async () => {
      const spec = functionNamed(name);
      const input = { file: 'budget', range: 'B2', values: [[value]], reason: 'A test' };
      // Someone new each time, because a function keeps a person's Google tokens.
      async function job() {
        const session = await broker.signIn();
        await granting(broker).grant(session, 'budget', 'edit');
        return name === 'mcp'
          ? () =>
              usingMcp(broker)
                .rpc(session, 'tools/call', { name: 'write_cells', arguments: input })
                .then(({ json }) => json.result && !json.result.isError)
          : () =>
              broker
                .call('POST', '/api/tool', { session, body: { tool: 'write_cells', arguments: input } })
                .then(({ status }) => status === 200);
      }
      assert.ok(await (await job())());
      const { permissions } = broker.google.world;
      const [identity, powers] = [broker.identityOf(spec), powersOf(spec, broker.settings)];
      const all = permissions.get(identity);
      assert.deepEqual(powers, ['store', 'sign']);
      for (const power of powers) {
        const attempt = await job();
        permissions.set(
          identity,
          new Set([...all].filter((held) => !POWERS[power].permissions.includes(held.split(' ')[0]))),
        );
        assert.ok(!(await attempt().finally(() => permissions.set(identity, all))), `it does not need ${power}`);
      }
    });
  }

  test('an MCP client connects, though nothing may make an account or get its token', async () => {
    assert.ok((await signingIn(broker).connect()).access_token);
    const held = [...broker.google.world.permissions.values()].flatMap((some) => [...some]);
    assert.doesNotMatch(held.join(), /serviceAccounts\.(?:create|getAccessToken)/);
    assert.deepEqual([...broker.google.world.accounts.keys()], [broker.settings.DELEGATION_SERVICE_ACCOUNT]);
  });
});
