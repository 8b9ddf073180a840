import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { FUNCTIONS, powersOf } from '../../functions/manifest.ts';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { permissionsOf } from '../../scripts/local/stack.ts';
import { COMMAND_TYPES } from '../../shared/protocol/commands.ts';
import { CALL_IDS } from '../../shared/protocol/methods/offered-tools.ts';
import { useDeployment } from '../compatibility/deployment.ts';
import { scratchCli } from '../../scripts/local/cli-process.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { usingMcp } from '../support/mcp.ts';
import { needsRelease, RELEASES } from '../support/released.ts';
import { refused, someone, useBroker } from '../support/stack.ts';
import { GRANTED, granting, readDoc } from './granting.ts';

const RELEASE = RELEASES.find(({ version }) => version === '0.2.0');

function people(broker) {
  async function signInAs(email, sub) {
    const browser = new ScriptedBrowser({ email, sub });
    const answer = await broker.exchange((await broker.authorize(browser)).code);
    assert.equal(answer.status, 200, answer.text);
    return { ...answer.json, browser };
  }
  async function administer(change, email) {
    const answer = await broker.call('POST', `/api/admin/users/${change}?email=${email}`, {
      session: await broker.signIn('admin@example.com'),
    });
    assert.equal(answer.status, 200, answer.text);
  }
  return { signInAs, administer };
}

/** On the memory store the functions share this object, so this is what deploying other settings does. */
function switchTo(broker, context, settings) {
  const before = { ...broker.settings };
  Object.assign(broker.settings, settings);
  const back = () => void Object.assign(broker.settings, before);
  context.after(back);
  return back;
}

describe('with granted files and no tokens', () => {
  const broker = useBroker({ memory: true, settings: GRANTED });
  const { call, made, grant, asksForFiles } = granting(broker);
  const { signInAs, administer } = people(broker);

  test('a first sign-in makes no agent account, and no page, tool or command mentions one', async () => {
    const session = await broker.signIn('admin@example.com');
    const flow = await signingIn(broker).begin({ browser: session.browser });
    const { email } = await signingIn(broker).connect();
    const { use, fails, rpc } = usingMcp(broker);
    const cli = scratchCli({});
    const said = [
      JSON.stringify({ ...session, browser: undefined }),
      flow.page.text,
      (await broker.call('GET', '/')).text,
      (await new ScriptedBrowser({ email }).step(broker.url)).text,
      (await rpc(session, 'tools/list')).text,
      await use(session, 'whoami'),
      await use(session, 'search_drive', { query: 'nothing' }),
      await use(session, 'create_file', { title: 'New', kind: 'document' }),
      await fails(session, 'read_file', { file: 'notes' }),
      JSON.stringify(await cli.login(broker.url, someone())),
      JSON.stringify(await cli.run(['status'])),
      JSON.stringify(await cli.run(['--help'])),
    ];
    for (const method of CALL_IDS) said.push(await use(session, 'describe_method', { method }));
    for (const path of [
      '',
      'account/files',
      'account/activity',
      'admin/users',
      'admin/policy',
      ...['', '/offboard', '/reset'].map((end) => `admin/users/${email}${end}`),
    ]) {
      const page = await session.browser.open(`${broker.url}/${path}`);
      assert.equal(page.status, 200, path);
      said.push(page.text);
    }
    for (const text of said)
      assert.doesNotMatch(
        text.replace(/<style>.*<\/style>/s, ''),
        /gserviceaccount|agent account|agent.s address|share (?:it|files|the file) with/i,
      );
    assert.deepEqual(
      broker.google.calls.filter(({ method }) =>
        /serviceAccounts?\.?create|createServiceAccount|generateAccessToken/i.test(method),
      ),
      [],
    );
    assert.deepEqual(
      (await broker.docs('users')).flatMap((user) => user.service_account_email ?? []),
      [],
    );
    assert.deepEqual(
      FUNCTIONS.filter((spec) =>
        powersOf(spec, broker.settings).some((power) => ['provision', 'mint'].includes(power)),
      ),
      [],
    );
  });

  test('grants follow a rename, and never pass to the next owner of the address', async () => {
    const [old, renamed] = [someone(), someone()];
    await grant(await signInAs(old, 'first'), 'notes');
    await made(await signInAs(renamed, 'first'), readDoc('notes'));
    await made(await signInAs(old, 'first'), readDoc('notes'));
    await asksForFiles(await signInAs(renamed, 'second'), readDoc('notes'));
  });

  test('the next owner of an address never gets the token that was kept for the last', async () => {
    const [email, labels] = [someone(), { method: 'gmail.list_labels' }];
    await made(await signInAs(email, 'earlier'), labels);
    await signInAs(someone(), 'earlier');
    const next = await signInAs(email, 'later');
    const minted = () => broker.google.calls.filter(({ method }) => method === 'jwtBearer').length;
    const before = minted();
    await made(next, labels);
    assert.equal(minted(), before + 1);
  });

  test('offboarding suspends grants, reinstating brings them back, and a reset ends them for good', async () => {
    const session = await signInAs(someone(), 'third');
    await grant(session, 'notes');
    await administer('offboard', session.email);
    refused(await call(session, readDoc('notes')), 401, 'invalid_token');
    await administer('reinstate', session.email);
    await made(await signInAs(session.email, 'third'), readDoc('notes'));
    await administer('reset', session.email);
    await asksForFiles(await signInAs(session.email, 'third'), readDoc('notes'));
    await asksForFiles(await signInAs(someone(), 'third'), readDoc('notes'));
  });

  test('going to shared files and back loses no grant, and makes an account that offboarding still disables', async (context) => {
    broker.google.control({
      files: [
        { id: 'mine', mimeType: 'application/vnd.google-apps.document', owner: 'mover@example.com', membersOnly: true },
      ],
    });
    const session = await broker.signIn('mover@example.com');
    const connection = await signingIn(broker).connect({ browser: session.browser });
    await grant(session, 'mine');

    const back = switchTo(broker, context, { FILE_ACCESS: 'shared' });
    for (const spec of FUNCTIONS)
      broker.google.world.permissions.set(broker.identityOf(spec), permissionsOf(spec, broker.settings));
    refused(await call(session, readDoc('mine')), 401, 'invalid_token', /Sign in again/);
    assert.equal((await signingIn(broker).refresh(connection)).json.error, 'invalid_grant');
    const { service_account_email: account } = await broker.signIn(session.email);
    refused(await call(session, readDoc('mine')), 424, 'google_error', /share the file/);

    back();
    await made(session, readDoc('mine'));
    await asksForFiles(session, readDoc('notes'));
    await administer('offboard', session.email);
    assert.equal(broker.google.world.accounts.get(account).disabled, true);
  });
});

describe('with granted files and every kind of token', needsRelease(RELEASE), () => {
  const settings = { ...GRANTED, AGENT_ACCESS: 'tokens,calls,mcp', LEGACY_PROTOCOLS: 'v1,pseudo-scope,delegation' };
  const broker = useDeployment(RELEASE, { memory: true, settings });
  const { made, grant, asksForFiles, call } = granting(broker);
  const { signInAs, administer } = people(broker);

  async function tokensOf(code) {
    broker.serve(code);
    const session = await broker.signIn('tokens@example.com');
    const { PSEUDO_SCOPES } = await broker.release.load('shared/protocol/legacy.ts');
    const scopes = [...broker.settings.CALL_SCOPES, 'drive.file', 'gmail.readonly'];
    const answers = {};
    for (const type of [...COMMAND_TYPES, 'gmail.label', 'contacts.directory'])
      answers[type] = await broker.token(session, type);
    for (const name of [...PSEUDO_SCOPES.keys(), ...scopes]) {
      answers[`pseudo ${name}`] = await broker.call('POST', '/api/auth/token', {
        body: { session_token: session.session_token, pseudo_scope: name, reason: 'A test' },
      });
    }
    for (const scope of scopes) {
      const page = await session.browser.open(
        `${broker.url}/api/delegation/auth?port=4000&scopes=${scope}&reason=x`,
        (url) => url.port === '4000',
      );
      const granted = page.url.searchParams.get('code');
      answers[`delegation ${scope}`] = granted
        ? await broker.call('POST', '/api/delegation/exchange', { body: { code: granted } })
        : page;
    }
    return Object.entries(answers).map(([name, { status, text }]) => {
      const { email, scopes: given } = broker.google.world.liveToken(/ya29\.[\w-]+/.exec(text)?.[0] ?? '') ?? {};
      return { name, isIssued: status === 200 && !!email, email, scopes: given };
    });
  }

  test('every route gives just the tokens that release 0.2 gives, and no delegated one reaches other files', async () => {
    const [today, released] = [await tokensOf('today'), await tokensOf('released')];
    assert.deepEqual(today, released);
    const delegated = today.filter(({ email }) => email === 'tokens@example.com');
    assert.ok(
      ['gmail.list', 'pseudo gmail.readonly', 'delegation drive.file'].every((name) =>
        delegated.some((token) => token.name === name),
      ),
    );
    assert.deepEqual(
      delegated.filter(({ scopes }) =>
        scopes.some((scope) => broker.settings.CALL_SCOPES.includes(scope.split('/').at(-1))),
      ),
      [],
    );
  });

  test('a roll-back opens no granted file, keeps the grants through a rename, and ends them with a reset', async () => {
    broker.serve('today');
    const [stays, leaves] = [await signInAs(someone(), 'stays'), await signInAs(someone(), 'leaves')];
    const permissions = [stays, leaves].map(({ email }) => ({ type: 'user', role: 'writer', emailAddress: email }));
    const renamed = someone();
    permissions.push({ type: 'user', role: 'writer', emailAddress: renamed });
    broker.google.control({
      files: [{ id: 'ours', mimeType: 'application/vnd.google-apps.document', permissions, membersOnly: true }],
    });
    for (const session of [stays, leaves]) await grant(session, 'ours');

    broker.serve('released');
    refused(await call(stays, { method: 'docs.documents.get', params: { documentId: 'ours' } }), 424, 'google_error');
    await signInAs(renamed, 'stays');
    await administer('reset', leaves.email);

    broker.serve('today');
    await made(await signInAs(renamed, 'stays'), readDoc('ours'));
    await asksForFiles(await signInAs(leaves.email, 'leaves'), readDoc('ours'));
    await asksForFiles(await signInAs(someone(), 'leaves'), readDoc('ours'));
  });
});
