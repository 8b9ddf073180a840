// The same requests go to a release and to today's broker. The release's answers are what today's must still give.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { needsRelease, RELEASES } from '../support/released.ts';
import { atClient, someone } from '../support/stack.ts';
import { useDeployment } from './deployment.ts';
import { newerRoutes } from './newer-routes.ts';
import { fieldsOf, stillThere } from './still-there.ts';

const settings = { LEGACY_PROTOCOLS: 'v1,delegation,pseudo-scope', LOGIN_NOTICE: 'Requests are logged.' };
const policy = {
  default: 'allow',
  rules: [
    { commands: ['script.push'], effect: 'ask' },
    { commands: ['contacts.*'], effect: 'deny' },
  ],
};

/** Returns a line for each status, error code and field that came back, and the routes that answered with success. */
async function tour(broker, { ways }) {
  const [facts, served] = [[], []];
  function record(step, method, { status, headers, json }) {
    if (status < 400) served.push(`${method} ${headers.get('x-extrasuite-function')}`);
    facts.push(`${step}: ${status} ${json?.error ?? ''} as ${headers.get('content-type')}`, ...fieldsOf(json, step));
  }
  async function call(step, method, path, options) {
    const answer = await broker.call(method, path, options);
    record(step, method, answer);
    return answer.json;
  }
  function browserOf(email) {
    const browser = new ScriptedBrowser({ email });
    const step = browser.step.bind(browser);
    browser.step = async (url, form) => {
      const page = await step(url, form);
      const [method, path] = [
        form ? 'POST' : 'GET',
        page.url.pathname.replace(/[0-9a-f]{64}/, 'ID').replace(/user\d+/, 'USER'),
      ];
      if (page.url.origin === broker.url) record(`browser ${method} ${path}`, method, page);
      return page;
    };
    return browser;
  }
  async function codeFrom(browser, path = '/api/token/auth?port=4000&state=abc') {
    const { url } = await browser.submit(await browser.open(broker.url + path), { answer: 'accept' }, atClient);
    facts.push(...fieldsOf(Object.fromEntries(url.searchParams), path));
    return url.searchParams.get('code');
  }
  async function signIn(email) {
    const browser = browserOf(email);
    const body = { code: await codeFrom(browser), device_hostname: 'laptop', device_os: 'Linux', device_mac: '1' };
    return { ...(await call('exchange', 'POST', '/api/auth/session/exchange', { body })), browser };
  }

  const [admin, session] = [await signIn('admin@example.com'), await signIn(someone())];
  const { browser, email } = session;
  const token = (step, command, as = session) =>
    call(step, 'POST', '/api/auth/token', { session: as, body: { command, reason: 'A test' } });

  await call('health', 'GET', '/api/health');
  await call('me', 'GET', '/api/users/me', { session });
  await token('agent token', { type: 'sheet.pull', file_name: 'Budget', extra: 1 });
  await token('delegated token', { type: 'gmail.compose', to: 'bo@example.com' });
  await token('denied', { type: 'contacts.read' });
  await token('unknown command', { type: 'sheet.pul' });
  await token('unknown session', { type: 'sheet.pull' }, 'x'.repeat(43));
  const { approval_url: approval } = await token('asked', { type: 'script.push' });
  await browser.submit(await browser.open(approval), { answer: 'once' });
  await token('approved', { type: 'script.push' });

  const lend = { allowed_commands: ['doc.*'], expires_in: 600, label: 'nightly' };
  const lent = await call('lend', 'POST', '/api/auth/session/lend', { session, body: lend });
  await token('lent token', { type: 'doc.pull' }, lent);
  await token('beyond the lend', { type: 'sheet.pull' }, lent);
  await call('me, when lent', 'GET', '/api/users/me', { session: lent });
  await call('sessions, when lent', 'GET', '/api/admin/sessions', { session: lent });
  const listed = await call('sessions', 'GET', '/api/admin/sessions', { session });
  await call("another's sessions", 'GET', `/api/admin/sessions?email=${email}`, { session: admin });
  await call('revoke', 'DELETE', `/api/admin/sessions/${listed.find(({ label }) => label).session_hash}`, { session });

  const pseudo = { session_token: session.session_token, pseudo_scope: 'sheet.pull', reason: 'A test' };
  await call('pseudo-scope', 'POST', '/api/auth/token', { body: pseudo });
  await call('v1', 'POST', '/api/token/exchange', { body: { code: await codeFrom(browser) } });
  const code = await codeFrom(browser, '/api/delegation/auth?port=4000&scopes=gmail.compose&reason=Draft');
  await call('delegation', 'POST', '/api/delegation/exchange', { body: { code } });

  if (ways.includes('mcp')) {
    const colleague = await signIn(someone());
    facts.push(...(await newerRoutes(broker, { call, record, admin, session, colleague })));
  }

  await call('bad code', 'POST', '/api/auth/session/exchange', { body: { code: 'x'.repeat(43) } });
  await call('broken JSON', 'POST', '/api/auth/token', { session, body: '{' });
  await call('wrong method', 'GET', '/api/auth/token');
  await call('no route', 'GET', '/nowhere');
  await call('not an administrator', 'GET', '/api/admin/users', { session });
  await call('unknown user', 'POST', '/api/admin/users/offboard?email=nobody@example.com', { session: admin });

  await browser.submit(await browser.open(broker.url), { sign_out: '1' });
  await call('revoke all', 'POST', '/api/admin/sessions/revoke-all', { session });
  await call('users', 'GET', '/api/admin/users?limit=1', { session: admin });
  for (const change of ['offboard', 'reinstate', 'reset']) {
    await call(change, 'POST', `/api/admin/users/${change}?email=${email}`, { session: admin });
  }
  const { entries } = await call('audit', 'GET', `/api/admin/audit?email=${email}`, { session: admin });
  facts.push(...entries.flatMap((row) => fieldsOf(row, `row of ${row.command_type}, ${row.outcome}`)));
  const filters = `email=*&command=sheet.pull&outcome=issued&since=2020-01-01&until=2999-01-01&limit=1`;
  await call('filtered audit', 'GET', `/api/admin/audit?${filters}`, { session: admin });
  return { facts, served };
}

for (const row of RELEASES) {
  describe(`the routes of ${row.version}`, needsRelease(row), () => {
    const broker = useDeployment(row, { settings, policy, memory: true });

    test('each still answers with the same statuses, errors and fields', async () => {
      broker.serve('released');
      assert.equal((await broker.call('GET', '/api/health')).json.version, row.version);
      const released = await tour(broker, row);
      const { FUNCTIONS } = await broker.release.load('functions/manifest.ts');
      const routes = FUNCTIONS.filter(({ caller }) => caller !== 'scheduler').flatMap(({ name, methods }) =>
        methods.map((method) => `${method} ${name}`),
      );
      // If this fails, the release has a route that the tour does not visit yet.
      stillThere(routes, released.served);

      broker.serve('today');
      stillThere(released.facts, (await tour(broker, row)).facts);
    });
  });
}
