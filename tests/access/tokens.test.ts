import assert from 'node:assert/strict';
import { afterEach, describe, test } from 'node:test';
import { faultsFrom } from '../../scripts/stand-in/faults.ts';
import { COMMANDS } from '../../shared/protocol/commands.ts';
import { scopeUrl } from '../../shared/protocol/scopes.ts';
import { needs } from '../support/needs.ts';
import { refused, useBroker } from '../support/stack.ts';

const tokenRows = async (broker, { email }) =>
  (await broker.docs('access_logs', { email })).filter((row) => row.outcome !== 'done');
const infoOf = async (broker, token) =>
  (await broker.call('GET', `${broker.google.url}/tokeninfo?access_token=${token}`)).json;

describe('tokens', () => {
  const broker = useBroker({
    settings: { TOKEN_EXPIRY_MINUTES: '5' },
    policy: { default: 'allow', rules: [{ users: ['careful@*'], effect: 'ask' }] },
  });
  afterEach(() => {
    broker.google.control({ faults: [] });
    if (broker.gate) broker.gate.faults = faultsFrom([]);
  });

  test('each of the 31 commands gets its narrowest scopes, as the agent or as the user', async () => {
    const session = await broker.signIn();
    for (const [type, { kind, scopes }] of Object.entries(COMMANDS)) {
      const { json } = await broker.token(session, type);
      const [{ token, expires_at, ...credential }] = json.credentials;
      const granted = scopes[0].map(scopeUrl);
      const delegated = kind === 'bearer_dwd';
      assert.equal(json.command_type, type);
      assert.deepEqual(credential, {
        provider: 'google',
        kind,
        scopes: delegated ? granted : [],
        metadata: { service_account_email: session.service_account_email, granted_scopes: granted.join(' ') },
      });
      const info = await infoOf(broker, token);
      assert.deepEqual(
        [info.scope, info.email],
        [granted.join(' '), delegated ? session.email : session.service_account_email],
      );
      assert.match(expires_at, /\+00:00$/);
      assert.equal(Math.round((Date.parse(expires_at) - Date.now()) / 60_000), delegated ? 60 : 5);
    }
  });

  test('the audit row keeps known context, and drops the values of the rest', async () => {
    const session = await broker.signIn();
    await broker.token(
      session,
      'gmail.compose',
      { to: ['bo@example.com'], subject: 'Hi \ud800', cc: null, body: 'Confidential' },
      'Asked to write',
    );
    const [row] = await tokenRows(broker, session);
    assert.deepEqual(
      [row.command_context.recipients, Object.keys(row.command_context).length],
      [['bo@example.com'], 2],
    );
    assert.deepEqual(
      [
        row.command_type,
        row.reason,
        row.outcome,
        row.credential_type,
        row.scopes,
        row.session_hash_prefix,
        row.ip,
        row.dropped_fields,
      ],
      [
        'gmail.compose',
        'Asked to write',
        'issued',
        'bearer_dwd',
        [scopeUrl('gmail.compose')],
        session.hash.slice(0, 16),
        '127.0.0.1',
        ['body'],
      ],
    );
    assert.equal(row.expires_at - row.timestamp, 30 * 864e5);
    assert.doesNotMatch(JSON.stringify(row) + broker.logs.join(), /Confidential/);
  });

  test('no token without an audit row: when the commit fails, Google is not called', needs('emulator'), async () => {
    const session = await broker.signIn();
    const before = broker.google.calls.length;
    for (const fault of [
      { status: 500 },
      { mode: 'cut' },
      { mode: 'garbage' },
      { mode: 'empty' },
      { mode: 'lose-reply' },
    ]) {
      broker.gate.faults = faultsFrom([{ method: 'commit', ...fault }]);
      for (const type of ['sheet.pull', 'gmail.read'])
        refused(await broker.token(session, type), 503, 'temporarily_unavailable');
    }
    assert.equal(broker.google.calls.length, before);
  });

  test('a store that is down, hangs or talks nonsense gives 503, never 401', needs('emulator'), async () => {
    const session = await broker.signIn();
    for (const fault of [
      { status: 503 },
      { status: 403 },
      { status: 401 },
      { status: 404, error: 'NOT_FOUND' },
      { mode: 'cut' },
      { mode: 'garbage' },
      { mode: 'empty' },
      { mode: 'silence' },
    ]) {
      broker.gate.faults = faultsFrom([fault]);
      for (const answer of await Promise.all([broker.token(session), broker.exchange('x')]))
        refused(answer, 503, 'temporarily_unavailable', /database/);
    }
    broker.gate.faults = faultsFrom([]);
    assert.equal((await broker.token(session)).status, 200);
  });

  test('a token takes one read and one commit, and one or two calls to Google', needs('emulator'), async () => {
    const session = await broker.signIn();
    const lent = await broker.lent(session, ['*'], 3600);
    for (const [holder, type, google] of [
      [session, 'sheet.pull', ['generateAccessToken']],
      [lent, 'gmail.read', ['signBlob', 'jwtBearer']],
    ]) {
      broker.gate.calls.length = broker.google.calls.length = 0;
      assert.equal((await broker.token(holder, type)).status, 200);
      assert.deepEqual(
        broker.gate.calls.map(({ method }) => method),
        ['batchGet', 'commit'],
      );
      assert.deepEqual(
        broker.google.calls.map(({ method }) => method),
        google,
      );
    }
  });

  test("Google's failures are audited, explained, and never a 401", async () => {
    const session = await broker.signIn();
    const cases = [
      ['sheet.pull', { status: 500 }, 503, 'temporarily_unavailable'],
      ['sheet.pull', { status: 401 }, 503, 'temporarily_unavailable'],
      ['sheet.pull', { status: 429 }, 503, 'temporarily_unavailable'],
      ['sheet.pull', { mode: 'empty' }, 503, 'temporarily_unavailable'],
      ['gmail.read', { method: 'signBlob', mode: 'empty' }, 503, 'temporarily_unavailable'],
      ['gmail.read', { method: 'jwtBearer', mode: 'garbage' }, 503, 'temporarily_unavailable'],
      [
        'gmail.read',
        { method: 'signBlob', status: 403, error: 'PERMISSION_DENIED' },
        403,
        'delegation_failed',
        /may not sign/,
      ],
      [
        'gmail.read',
        { method: 'jwtBearer', status: 401, error: 'unauthorized_client' },
        403,
        'delegation_failed',
        /gmail.readonly.*Admin console/,
      ],
      [
        'gmail.read',
        { method: 'jwtBearer', status: 400, error: 'invalid_grant' },
        403,
        'delegation_failed',
        /Workspace user/,
      ],
      [
        'gmail.read',
        { method: 'jwtBearer', status: 400, error: 'admin_policy_enforced' },
        403,
        'delegation_failed',
        /policy/,
      ],
    ];
    for (const [type, fault, ...expected] of cases) {
      broker.google.control({ faults: [fault] });
      refused(await broker.token(session, type), ...expected);
    }
    assert.deepEqual(
      (await tokenRows(broker, session)).map(({ outcome }) => outcome),
      cases.map(() => 'failed'),
    );
  });

  test('an old account that Google refuses is reported at once', async () => {
    const session = await broker.signIn();
    await broker.put('session_tokens', session.hash, { account_changed_at: new Date(0) });
    broker.google.world.accounts.get(session.service_account_email).disabled = true;
    broker.google.calls.length = 0;
    refused(await broker.token(session), 403, 'access_denied', /disabled or deleted/);
    assert.equal(broker.google.calls.length, 1);
  });

  test('each token and each failed authentication is logged, with severity and trace', async () => {
    const session = await broker.signIn();
    const trace = 'ab'.repeat(16);
    const body = { command: { type: 'doc.pull' }, reason: 'r' };
    await broker.call('POST', '/api/auth/token', {
      session,
      body,
      headers: { 'x-cloud-trace-context': `${trace}/1;o=1` },
    });
    await broker.call('POST', '/api/auth/token', {
      session: 'wrong',
      body,
      headers: { traceparent: `00-${trace}-0123456789abcdef-01` },
    });
    const traced = {
      'logging.googleapis.com/trace': `projects/${broker.settings.GOOGLE_CLOUD_PROJECT}/traces/${trace}`,
    };
    assert.equal((await broker.logged('token_issued', { ...traced, email: session.email })).severity, 'INFO');
    assert.equal((await broker.logged('authentication_failed', traced)).severity, 'WARNING');
  });
});

describe('with few delegation scopes', () => {
  const broker = useBroker({
    settings: { DELEGATION_SCOPES: 'calendar calendar.readonly gmail.compose' },
    policy: { default: 'allow', rules: [{ commands: ['doc.*'], effect: 'deny', message: 'Not documents' }] },
  });

  test('a command takes the first alternative that is wholly allowed', async () => {
    const session = await broker.signIn();
    assert.deepEqual((await broker.token(session, 'calendar.view')).json.credentials[0].scopes, [
      scopeUrl('calendar.readonly'),
    ]);
  });

  test('a denial is audited, and Google is not called', async () => {
    const session = await broker.signIn();
    broker.google.calls.length = 0;
    refused(await broker.token(session, 'gmail.reply'), 403, 'scope_not_allowed', /allow gmail.readonly\./);
    refused(await broker.token(session, 'doc.pull'), 403, 'access_denied', /Rule 1 .*Not documents/);
    assert.deepEqual(broker.google.calls, []);
    assert.deepEqual(
      (await tokenRows(broker, session)).map(({ outcome }) => outcome),
      ['denied', 'denied'],
    );
  });

  test('a scope that the Admin console lacks is never widened', async () => {
    const session = await broker.signIn();
    broker.google.control({ authorizedScopes: ['calendar'] });
    refused(await broker.token(session, 'calendar.view'), 403, 'delegation_failed', /calendar.readonly/);
  });
});

describe('with delegation off', () => {
  const broker = useBroker({ settings: { DELEGATION_ENABLED: 'false' } });

  test('only agent-account commands work', async () => {
    const session = await broker.signIn();
    refused(await broker.token(session, 'gmail.read'), 403, 'delegation_disabled');
    assert.equal((await broker.token(session)).status, 200);
  });
});
