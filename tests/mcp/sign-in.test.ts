// From the metadata to a connection: the consent, and the code.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { boxesOnOffer } from '../../shared/broker/connections/consent.ts';
import { BOX_GROUPS } from '../../shared/web/pages/consent.ts';
import { randomSecret } from '../../shared/protocol/values/secrets.ts';
import { MINUTE } from '../../shared/protocol/values/time.ts';
import { boxesOn, CALLBACK, signingIn } from '../support/mcp-sign-in.ts';
import { refused, someone, startBroker, useBroker } from '../support/stack.ts';

const ADMIN = 'admin@example.com';

describe('connecting an MCP client', () => {
  const broker = useBroker();
  const { allow, begin, connect, consent, exchange, leaves, post, register } = signingIn(broker);
  const commandsOf = async ({ email }) => (await broker.docs('session_tokens', { email }))[0].connection.commands;
  const codesOf = ({ email }) => broker.docs('mcp_codes', { email });

  test('a first sign-in makes an agent account, and a device and an audit row under the name of the client', async () => {
    const connection = await connect({ name: 'Notes app', boxes: ['sheet.read', 'calendar.write'] });
    const { email, back, hash } = connection;
    assert.deepEqual([back.searchParams.get('state'), back.searchParams.get('iss')], ['a state', broker.url]);
    assert.deepEqual([connection.token_type, connection.expires_in], ['Bearer', 3600]);

    const [stored] = await broker.docs('session_tokens', { email });
    assert.ok(broker.google.world.accounts.has(stored.service_account_email));
    const [row] = await broker.docs('access_logs', { email });
    assert.deepEqual([row.command_type, row.label], ['session.sign_in', 'Notes app']);
    assert.equal(row.command_context.redirect_uri, CALLBACK);

    const session = await broker.signIn(email);
    assert.equal(session.service_account_email, stored.service_account_email);
    const listed = (await broker.call('GET', '/api/admin/sessions', { session })).json;
    const { device_hostname, client_name, calls_only, allowed_commands } = listed.find(
      (one) => one.session_hash === hash,
    );
    assert.deepEqual([device_hostname, client_name, calls_only], ['Notes app', 'Notes app', true]);
    assert.deepEqual(allowed_commands, [
      'sheet.pull',
      'calendar.create',
      'calendar.update',
      'calendar.delete',
      'calendar.rsvp',
    ]);
  });

  test('every box has plain words and begins ticked', async () => {
    const { page } = await begin();
    const worded = Object.values(BOX_GROUPS).flatMap(Object.keys);
    assert.deepEqual(boxesOnOffer(broker.settings).sort(), worded.toSorted());
    assert.deepEqual(boxesOn(page), worded);
    assert.equal(page.text.match(/ checked>/g).length, worded.length);
    assert.match(page.headers.get('content-security-policy'), /^default-src 'none';.*frame-ancestors 'none'$/);
  });

  test('drafts alone do not bring gmail.reply, which reads threads', async () => {
    assert.deepEqual(await commandsOf(await connect({ boxes: ['gmail.write'] })), [
      'gmail.compose',
      'gmail.edit_draft',
    ]);
    assert.ok((await commandsOf(await connect({ boxes: ['gmail.write', 'gmail.read'] }))).includes('gmail.reply'));
  });

  test('with no box ticked the page asks again, and any answer but allow tells the client no', async () => {
    const flow = await begin();
    const again = await allow(flow, ['made.up']);
    assert.match(again.text, /Tick at least one box/);
    for (const answer of ['deny', '']) {
      const { url } = await flow.browser.submit(again, { answer, 'sheet.read': 'on' }, leaves);
      const { error, state, iss, code } = Object.fromEntries(url.searchParams);
      assert.deepEqual([error, state, iss, code], ['access_denied', 'a state', broker.url, undefined]);
    }
    assert.deepEqual(await codesOf(flow), []);
  });

  test('a second connection of the same client is asked again', async () => {
    const { browser, client_id } = await connect();
    assert.match((await begin({ browser, client_id, prompt: 'none' })).page.text, /Connect an app/);
  });

  test("the form works only from the broker's page, in the browser that was shown it", async () => {
    const [flow, other] = [await begin(), await begin()];
    assert.equal((await allow({ browser: other.browser, page: flow.page })).status, 403);
    const csrf_token = /name="csrf_token" value="([^"]*)"/.exec(flow.page.text)[1];
    const fields = { answer: 'allow', 'sheet.read': 'on' };
    assert.equal((await flow.browser.step(flow.url, fields)).status, 403);
    assert.equal(
      (await flow.browser.step(flow.url, { ...fields, csrf_token }, { origin: 'https://example.org' })).status,
      403,
    );
    assert.deepEqual([await codesOf(flow), await codesOf(other)], [[], []]);

    const changed = await flow.browser.step(flow.url.replace('4000', '4001'), { ...fields, csrf_token });
    assert.ok(changed.headers.get('location').startsWith(`${CALLBACK}?code=`));
  });

  test('a fault in the request is a page before sign-in, and goes back to the client after it', async () => {
    const { browser } = await broker.signIn();
    for (const [query, error] of [
      [{ response_type: undefined }, 'invalid_request'],
      [{ response_type: 'token' }, 'unsupported_response_type'],
      [{ code_challenge: undefined }, 'invalid_request'],
      [{ code_challenge: 'short' }, 'invalid_request'],
      [{ code_challenge_method: 'plain' }, 'invalid_request'],
      [{ code_challenge_method: undefined }, 'invalid_request'],
      [{ resource: 'https://example.org/mcp' }, 'invalid_target'],
      [{ resource: `${broker.url}/api/call` }, 'invalid_target'],
      [{ scope: 'x'.repeat(4000) }, 'invalid_request'],
    ]) {
      const { page } = await begin(query);
      assert.deepEqual([page.status, page.url.pathname], [400, '/oauth/authorize']);
      const sent = Object.fromEntries((await begin({ ...query, browser })).page.url.searchParams);
      assert.deepEqual([sent.error, sent.state, sent.iss], [error, 'a state', broker.url]);
    }
  });

  test('a long state in any script comes back as it was sent', async () => {
    const state = `é 日本 +&=%20#${'s'.repeat(2000)}`;
    assert.equal((await consent({ state, scope: 'openid offline_access' })).back.searchParams.get('state'), state);
  });

  test('a code works for its own client, redirect address, verifier and resource, and then no more', async () => {
    const flow = await consent();
    const other = (await register()).json.client_id;
    refused(await exchange(flow, { client_id: other }), 400, 'invalid_grant', /another client/);
    refused(
      await exchange(flow, { redirect_uri: 'http://127.0.0.1:4001/callback' }),
      400,
      'invalid_grant',
      /redirect_uri/,
    );
    refused(await exchange(flow, { code_verifier: randomSecret() }), 400, 'invalid_grant', /code_verifier/);
    refused(await exchange(flow, { resource: 'https://example.org/mcp' }), 400, 'invalid_target');
    for (const name of ['client_id', 'redirect_uri', 'code_verifier', 'code', 'grant_type']) {
      refused(await exchange(flow, { [name]: undefined }), 400, 'invalid_request', new RegExp(`${name} is required`));
    }
    assert.equal((await exchange(flow, { resource: `${broker.url}/mcp` })).status, 200);
    refused(await exchange(flow), 400, 'invalid_grant', /already used/);
  });

  test('a code redeemed by 20 racing requests yields one connection', async () => {
    const flow = await consent({ email: (await broker.signIn()).email });
    const answers = await Promise.all(Array.from({ length: 20 }, () => exchange(flow)));
    assert.deepEqual(answers.map(({ status }) => status).sort(), [200, ...Array(19).fill(400)]);
    assert.equal((await broker.docs('session_tokens', { email: flow.email })).length, 2);
  });

  test("neither exchange takes the other's code", async () => {
    const flow = await consent();
    refused(await broker.exchange(flow.code, { code_verifier: flow.verifier }), 400, 'invalid_grant');
    const challenge = new URL(flow.url).searchParams.get('code_challenge');
    const code = await broker.code(flow.email, `&code_challenge=${challenge}`);
    refused(await exchange({ ...flow, code }), 400, 'invalid_grant');
  });

  test('revoking everything, and offboarding, end a code that was not used and a page that was open', async () => {
    const session = await broker.signIn(ADMIN);
    for (const path of ['sessions/revoke-all', 'users/offboard']) {
      const flow = await consent();
      assert.equal((await broker.call('POST', `/api/admin/${path}?email=${flow.email}`, { session })).status, 200);
      refused(await exchange(flow), 400, 'invalid_grant');
      assert.equal((await allow(flow)).status, 403);
    }
  });

  test('the page offers another account, and comes back to the same request', async () => {
    const flow = await begin();
    const link = /href="([^"]*)">Use another account/.exec(flow.page.text)[1].replaceAll('&#38;', '&');
    const email = someone();
    const browser = Object.assign(new ScriptedBrowser({ email }), { cookie: flow.browser.cookie });
    const { url } = await allow({ browser, page: await browser.open(link) });
    assert.equal((await exchange({ ...flow, code: url.searchParams.get('code') })).status, 200);
    assert.equal((await broker.docs('session_tokens', { email })).length, 1);
  });

  test('someone from another domain gets no consent page', async () => {
    assert.equal((await begin({ email: someone('example.org') })).page.status, 403);
  });

  test('a request of the wrong form is told what is wrong', async () => {
    refused(await post('/oauth/token', { grant_type: 'client_credentials' }), 400, 'unsupported_grant_type');
    refused(await broker.call('POST', '/oauth/token', { body: { code: 'x' } }), 400, 'invalid_request', /urlencoded/);
    refused(
      await broker.call('POST', '/oauth/token', { body: 'grant_type=a&grant_type=b' }),
      400,
      'invalid_request',
      /twice/,
    );
    const wrongMethod = await broker.call('GET', '/oauth/token');
    refused(wrongMethod, 405, 'method_not_allowed');
    assert.equal(wrongMethod.headers.get('allow'), 'POST');
    refused(await broker.call('GET', '/oauth/other'), 404, 'not_found');
  });
});

describe('connecting under other settings', () => {
  const settings = { LOGIN_NOTICE: 'Use is <monitored>.', DELEGATION_SCOPES: 'gmail.readonly' };
  const broker = useBroker({ memory: true, settings });
  const { begin, connect, consent, exchange } = signingIn(broker);

  test('the notice is on the consent page, whose button accepts it, even for a browser that is signed in', async () => {
    const browser = new ScriptedBrowser({ email: someone() });
    await browser.open(`${broker.url}/api/token/auth?next=/`);
    assert.match((await begin({ browser })).page.text, /Use is &#60;monitored&#62;\..*value="allow">Accept and allow/s);
  });

  test('what the delegation settings refuse is neither offered nor granted', async () => {
    const { page, email } = await connect({ boxes: ['gmail.read', 'gmail.write', 'calendar.read'] });
    assert.deepEqual(
      boxesOn(page).filter((box) => /gmail|calendar/.test(box)),
      ['gmail.read'],
    );
    assert.deepEqual((await broker.docs('session_tokens', { email }))[0].connection.commands, [
      'gmail.list',
      'gmail.read',
    ]);
  });

  test('a code lasts two minutes', async () => {
    const flow = await consent();
    broker.advance(2 * MINUTE);
    refused(await exchange(flow), 400, 'invalid_grant', /expired/);
  });
});

describe('when AGENT_ACCESS lacks mcp', () => {
  const broker = useBroker({ memory: true, settings: { AGENT_ACCESS: 'tokens,calls' } });

  test('each function refuses, at the gateway and at its own URL', async () => {
    for (const [name, method, path] of [
      ['mcp-consent', 'GET', '/oauth/authorize'],
      ['mcp-oauth', 'GET', '/.well-known/oauth-authorization-server'],
      ['mcp-oauth', 'POST', '/oauth/register'],
      ['mcp-oauth', 'POST', '/oauth/token'],
    ]) {
      refused(await broker.call(method, path), 404, 'not_found');
      refused(await broker.call(method, (await broker.host.urlOf(name)) + path), 404, 'not_found', /AGENT_ACCESS/);
    }
  });
});

test('metadata documents are advertised only if one could be fetched, so that a client otherwise registers', async (t) => {
  for (const [clients, expected] of [
    ['loopback', false],
    ['loopback,cursor://example/callback', false],
    ['loopback,https://agent.example.com/client.json', true],
    ['default', true],
  ]) {
    const broker = await startBroker({ memory: true, settings: { MCP_CLIENTS: clients } });
    t.after(broker.stop);
    const { json } = await broker.call('GET', '/.well-known/oauth-authorization-server');
    assert.equal(json.client_id_metadata_document_supported, expected, clients);
  }
});

describe("connecting where calls go to Google's MCP servers", () => {
  const broker = useBroker({ memory: true, settings: { UPSTREAM: 'mcp' } });

  test('the boxes bring sorting mail and the directory, and say so', async () => {
    const { page, email } = await signingIn(broker).connect({ boxes: ['gmail.write', 'contacts.read'] });
    assert.match(page.text, /sort mail, but never send or delete it.*directory/s);
    const [{ connection }] = await broker.docs('session_tokens', { email });
    assert.ok(['gmail.label', 'contacts.directory'].every((command) => connection.commands.includes(command)));
  });
});
