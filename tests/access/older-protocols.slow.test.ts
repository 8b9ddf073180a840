import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { faultsFrom } from '../../scripts/stand-in/faults.ts';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { pkceChallenge } from '../../shared/protocol/values/secrets.ts';
import { scopeUrl } from '../../shared/protocol/scopes.ts';
import { needs } from '../support/needs.ts';
import { atClient, refused, someone, useBroker } from '../support/stack.ts';

const ALL = 'v1,delegation,pseudo-scope';
const exactly = (text) => new RegExp(`^${text.replaceAll('.', '\\.')}$`);

function olderClient(broker) {
  return {
    v1: (code) => broker.call('POST', '/api/token/exchange', { body: { code } }),
    delegated: (code) => broker.call('POST', '/api/delegation/exchange', { body: { code } }),
    async delegationCode(scopes, email = someone()) {
      const { url } = await new ScriptedBrowser({ email }).open(
        `${broker.url}/api/delegation/auth?port=8085&scopes=${scopes}&reason=sending+report`,
        atClient,
      );
      assert.match(url.href, /^http:\/\/localhost:8085\/on-authentication\?code=[\w-]{43}$/);
      return url.searchParams.get('code');
    },
    pseudo: ({ session_token }, pseudo_scope) =>
      broker.call('POST', '/api/auth/token', { body: { session_token, pseudo_scope, reason: 'r', file_hint: 'hint' } }),
    info: (token) => broker.google.world.liveToken(token),
  };
}

describe('the older protocols, on', () => {
  const scopes = 'calendar gmail.compose gmail.send gmail.readonly script.projects drive tasks';
  const broker = useBroker({ settings: { LEGACY_PROTOCOLS: ALL, DELEGATION_SCOPES: scopes } });
  const { v1, delegated, delegationCode, pseudo, info } = olderClient(broker);

  test('v1 trades a sign-in code for a token, once, and audits it', async () => {
    const email = someone();
    const code = await broker.code(email);
    const answers = await Promise.all(Array.from({ length: 10 }, () => v1(code)));
    const [{ json }, ...others] = answers.sort((a, b) => a.status - b.status);
    assert.deepEqual(Object.keys(json), ['token', 'expires_at', 'service_account']);
    assert.match(json.expires_at, /:\d\dZ$/);
    assert.equal(info(json.token).email, json.service_account);
    assert.deepEqual(
      info(json.token).scopes,
      ['spreadsheets', 'documents', 'presentations', 'forms.body', 'drive'].map(scopeUrl),
    );
    for (const answer of others)
      refused(answer, 400, 'invalid_grant', exactly('Authorization code has already been used'));
    refused(await broker.exchange(code), 400, 'invalid_grant');
    assert.deepEqual(
      (await broker.docs('access_logs', { email })).map((row) => [row.command_type, row.outcome]),
      [['v1', 'issued']],
    );
  });

  test('v1 refuses an unknown code, one with a challenge, and a user who is no longer admitted', async () => {
    for (const code of ['abc123xyz', await broker.code(someone(), `&code_challenge=${pkceChallenge('v')}`)]) {
      refused(await v1(code), 400, 'invalid_grant', exactly('Authorization code is invalid or expired'));
    }
    const email = someone();
    const code = await broker.code(email);
    await broker.put('users', email, { status: 'offboarded' });
    refused(await v1(code), 403, 'access_denied', exactly('User is not authorized to obtain tokens'));
  });

  test('delegation trades its code for a token as the user, once, and audits the reason', async () => {
    const email = someone();
    const code = await delegationCode(`gmail.send,${scopeUrl('calendar')}`, email);
    const { json } = await delegated(code);
    assert.deepEqual(Object.keys(json), ['access_token', 'expires_at', 'scopes']);
    assert.deepEqual(json.scopes, ['gmail.send', 'calendar'].map(scopeUrl));
    assert.deepEqual([info(json.access_token).email, info(json.access_token).scopes], [email, json.scopes]);
    refused(await delegated(code), 400, 'invalid_grant', exactly('Invalid or expired auth code'));
    const [row] = await broker.docs('access_logs', { email });
    assert.deepEqual([row.reason, row.scopes], ['sending report', json.scopes]);
  });

  test("delegation refuses in the specification's words", async () => {
    refused(
      await broker.call('GET', '/api/delegation/auth?port=8085&scopes=calendar,gmail.modify'),
      400,
      'scope_not_allowed',
      exactly('Disallowed scopes: gmail.modify'),
    );
    refused(
      await broker.call('GET', '/api/delegation/auth?scopes=calendar'),
      400,
      'invalid_request',
      exactly('Port must be between 1024 and 65535'),
    );
    refused(await broker.call('GET', '/api/delegation/auth?port=8085'), 400, 'invalid_request');
    const outsider = await new ScriptedBrowser({ email: 'a@example.org' }).open(
      `${broker.url}/api/delegation/auth?port=8085&scopes=calendar`,
      atClient,
    );
    assert.match(outsider.url.search, /^\?error=access_denied&error_description=a%40example.org%20is/);
    broker.google.control({ faults: [{ method: 'jwtBearer', status: 401, error: 'unauthorized_client', times: 1 }] });
    const failed =
      'Domain-wide delegation failed. The requested scopes may not be authorized in Google Workspace Admin Console.';
    refused(await delegated(await delegationCode('tasks')), 403, 'delegation_failed', exactly(failed));
  });

  test('a sign-in code and a delegation code are never taken for each other', async () => {
    const [signIn, delegation] = [await broker.code(), await delegationCode('calendar')];
    for (const answer of [await delegated(signIn), await v1(delegation), await broker.exchange(delegation)])
      refused(answer, 400, 'invalid_grant');
    assert.deepEqual([(await v1(signIn)).status, (await delegated(delegation)).status], [200, 200]);
  });

  test('all 15 pseudo-scopes work', async () => {
    const session = await broker.signIn();
    const asAgent = [
      ...['sheet', 'doc', 'slide', 'form'].flatMap((kind) => [`${kind}.pull`, `${kind}.push`]),
      'drive.file',
    ];
    for (const name of [
      ...asAgent,
      'calendar',
      'gmail.compose',
      'gmail.send',
      'gmail.readonly',
      'script.projects',
      'drive',
    ]) {
      const { json } = await pseudo(session, name);
      assert.deepEqual(
        [Object.keys(json), json.token_type],
        [['access_token', 'expires_at', 'token_type'], 'Bearer'],
        name,
      );
      const { email, scopes } = info(json.access_token);
      assert.equal(email, asAgent.includes(name) ? session.service_account_email : session.email);
      if (name.endsWith('.pull')) assert.ok(scopes.every((scope) => scope.endsWith('.readonly')));
      if (!/\.pu(ll|sh)$/.test(name)) assert.deepEqual(scopes, [scopeUrl(name)]);
    }
    const rows = await broker.docs('access_logs', { email: session.email, outcome: 'issued' });
    assert.deepEqual([rows.length, rows[0].command_context], [15, { file_hint: 'hint' }]);
    refused(await pseudo(session, 'admin'), 422, 'invalid_request');
    refused(await pseudo({ session_token: 'nope' }, 'calendar'), 401, 'invalid_token');
  });

  test('each is audited before Google is called', needs('emulator'), async () => {
    const session = await broker.signIn();
    const [signIn, delegation] = [await broker.code(session.email), await delegationCode('calendar')];
    broker.google.calls.length = 0;
    broker.gate.faults = faultsFrom([{ method: 'commit', status: 500, times: 3 }]);
    for (const answer of [await v1(signIn), await delegated(delegation), await pseudo(session, 'calendar')])
      refused(answer, 503, 'temporarily_unavailable');
    assert.deepEqual(broker.google.calls, []);
  });
});

describe('the older protocols, under a policy and an allowlist', () => {
  const rules = [
    { commands: ['gmail.read'], effect: 'deny' },
    { commands: ['form.push', 'calendar.delete'], effect: 'ask' },
  ];
  const broker = useBroker({
    memory: true,
    settings: { LEGACY_PROTOCOLS: ALL, DELEGATION_SCOPES: 'calendar gmail.compose script.projects tasks' },
    policy: { default: 'allow', rules },
  });
  const { v1, delegated, delegationCode, pseudo } = olderClient(broker);

  test('a request counts as every command of each family, and the strictest effect wins', async () => {
    const session = await broker.signIn();
    assert.equal((await pseudo(session, 'slide.pull')).status, 200);
    refused(await pseudo(session, 'gmail.compose'), 403, 'access_denied');
    refused(await pseudo(session, 'calendar'), 403, 'approval_required');
    refused(
      await delegated(await delegationCode('script.projects,gmail.compose')),
      403,
      'access_denied',
      /policy denies/,
    );
    refused(
      await delegated(await delegationCode('script.projects,tasks')),
      403,
      'access_denied',
      /belongs to no command/,
    );
    assert.equal((await delegated(await delegationCode('script.projects'))).status, 200);
  });

  test("a denied request's row has the scopes that were asked for", async () => {
    const session = await broker.signIn();
    const { email } = session;
    refused(await delegated(await delegationCode('script.projects,tasks', email)), 403, 'access_denied');
    refused(await pseudo(session, 'gmail.compose'), 403, 'access_denied');
    const rows = await broker.docs('access_logs', { email, outcome: 'denied' });
    assert.deepEqual(
      rows.map(({ scopes }) => scopes).sort(),
      [['gmail.compose'], ['script.projects', 'tasks']].map((scopes) => scopes.map(scopeUrl)),
    );
  });

  test('with no session to approve, ask refuses and says to upgrade', async () => {
    for (const answer of [await v1(await broker.code()), await delegated(await delegationCode('calendar'))])
      refused(answer, 403, 'access_denied', /Upgrade/);
  });

  test('a lent session gains nothing by them', async () => {
    const session = await broker.signIn();
    const lent = await broker.lent(session, ['slide.pull'], 3600);
    refused(await pseudo(lent, 'slide.push'), 403, 'access_denied', /lent/);
  });
});

describe('the older protocols, with the default scopes or no delegation', () => {
  const broker = useBroker({ memory: true, settings: { LEGACY_PROTOCOLS: ALL } });
  const without = useBroker({ memory: true, settings: { LEGACY_PROTOCOLS: ALL, DELEGATION_ENABLED: 'false' } });

  test('gmail.send and drive work only where they are listed', async () => {
    const session = await broker.signIn();
    for (const name of ['gmail.send', 'drive'])
      refused(await olderClient(broker).pseudo(session, name), 403, 'scope_not_allowed');
  });

  test('delegation answers 404', async () => {
    refused(
      await without.call('GET', '/api/delegation/auth?port=8085&scopes=calendar'),
      404,
      'not_found',
      exactly('Domain-wide delegation is not enabled on this server'),
    );
  });
});

describe('the older protocols, off', () => {
  const broker = useBroker();

  test('their routes answer 404 and name the setting, also at a function left over', async () => {
    const { v1, delegated, pseudo } = olderClient(broker);
    const code = await broker.code();
    for (const answer of [
      await v1(code),
      await delegated(code),
      await broker.call('GET', '/api/delegation/auth?port=8085&scopes=calendar'),
      await pseudo(await broker.signIn(), 'sheet.pull'),
      await broker.call('POST', `${await broker.host.urlOf('v1-exchange')}/api/token/exchange`, { body: { code } }),
    ]) {
      refused(answer, 404, 'not_found', /LEGACY_PROTOCOLS/);
    }
  });
});
