// How clients identify themselves, and the habits that real ones are reported to have. Every document is served from
// loopback, and the scripted browser stops short of every redirect address.
import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { send, serveOn } from '../../scripts/loopback-server.ts';
import { DAY, MINUTE } from '../../shared/protocol/values/time.ts';
import { CALLBACK, signingIn } from '../support/mcp-sign-in.ts';
import { refused, startBroker, useBroker } from '../support/stack.ts';

const CLAUDE = 'https://claude.ai/api/mcp/auth_callback';
const CHATGPT = 'https://chatgpt.com/connector_platform_oauth_redirect';
const ELSEWHERE = 'https://agent.example.org/callback';

/** The user is told, and the browser is sent nowhere. */
function assertStopped({ page }, text, status = 400) {
  assert.deepEqual([page.status, page.url.pathname], [status, '/oauth/authorize']);
  assert.match(page.text, text);
}

describe('a client that registers', () => {
  const broker = useBroker();
  const { begin, connect, register, statusAtMcp } = signingIn(broker);
  const metadata = async (name) => (await broker.call('GET', `/.well-known/oauth-${name}`)).json;
  const registered = async (...redirect_uris) => (await register({ redirect_uris })).json.client_id;

  test('keeps the addresses that are allowed, and fails if there are none', async () => {
    const { status, json } = await register({
      redirect_uris: [ELSEWHERE, CALLBACK],
      token_endpoint_auth_method: 'client_secret_post',
    });
    assert.deepEqual([status, json.redirect_uris, json.token_endpoint_auth_method], [201, [CALLBACK], 'none']);
    refused(await register({ redirect_uris: [ELSEWHERE] }), 400, 'invalid_redirect_uri', /example\.org.*MCP_CLIENTS/);
    assertStopped(await begin({ client_id: json.client_id, redirect_uri: ELSEWHERE }), /MCP_CLIENTS/);
  });

  test('gets no code, and no error, at an address that is not its own', async () => {
    const client_id = await registered(CALLBACK);
    for (const redirect_uri of [CLAUDE, `${CALLBACK}/more`, `${CALLBACK}?more`]) {
      assertStopped(await begin({ client_id, redirect_uri, response_type: 'token' }), /not one of its own/);
    }
    for (const unknown of [crypto.randomUUID(), '../users/admin'])
      assertStopped(await begin({ client_id: unknown }), /not registered/);
  });

  test('is limited in size, and only what the broker uses is stored', async () => {
    refused(await register({ logo_uri: 'x'.repeat(17_000) }), 413, 'request_too_large');
    refused(await register({ redirect_uris: [`${CALLBACK}/${'x'.repeat(512)}`] }), 400, 'invalid_redirect_uri');
    for (const redirect_uris of [undefined, [], CALLBACK, [1], Array(11).fill(CALLBACK)]) {
      refused(await register({ redirect_uris }), 400, 'invalid_client_metadata', /redirect_uris/);
    }
    refused(await register({ client_name: {} }), 400, 'invalid_client_metadata', /client_name/);
    const { client_id } = (await register({ client_name: 'n'.repeat(5000), logo_uri: 'x'.repeat(5000) })).json;
    const stored = (await broker.docs('mcp_clients')).find(({ id }) => id === client_id);
    assert.deepEqual(Object.keys(stored).sort(), ['client_name', 'expires_at', 'id', 'redirect_uris']);
    assert.equal(stored.client_name.length, 100);
  });

  test('has a name that stays one line of plain text, shown as its claim', async () => {
    const { page, browser, email } = await connect({ name: '<b>Claude</b>\r\n\u001b[2J\u202eby\u200b IT' });
    assert.equal((await broker.docs('session_tokens', { email }))[0].device_hostname, '<b>Claude</b> [2J by IT');
    for (const { text } of [page, await browser.open(broker.url)]) {
      assert.ok(text.includes('&#60;b&#62;Claude') && !text.includes('<b>Claude'));
    }
    assert.match(page.text, /calls itself.*nobody has checked it.*Access goes to.*A program on this computer/s);
    assert.equal((await register({ client_name: '\u200b\u3164' })).json.client_name, 'Unnamed client');
  });

  test('Claude finds the method none, and its callback may redirect onward', async () => {
    const server = await metadata('authorization-server');
    assert.deepEqual(
      [server.token_endpoint_auth_methods_supported, server.client_id_metadata_document_supported],
      [['none'], true],
    );
    const { page, back } = await connect({ redirect_uri: CLAUDE });
    assert.equal(back.origin + back.pathname, CLAUDE);
    assert.match(page.text, /Access goes to<\/dt><dd><strong>claude\.ai</);
    assert.doesNotMatch(page.headers.get('content-security-policy'), /form-action/);
  });

  test('Cursor registers its scheme, its site and loopback at once, and may use any', async () => {
    const addresses = [
      'cursor://anysphere.cursor-mcp/oauth/callback',
      'https://www.cursor.com/agents/mcp/oauth/callback',
      'http://localhost:8787/callback',
    ];
    const client_id = await registered(...addresses);
    for (const redirect_uri of addresses) {
      assert.ok((await connect({ client_id, redirect_uri })).back.href.startsWith(`${redirect_uri}?code=`));
    }
  });

  test('VS Code takes any port, may omit resource or end it in a slash, and is forwarded only to itself', async () => {
    const forwarder = 'https://vscode.dev/redirect';
    const client_id = await registered('https://insiders.vscode.dev/redirect', forwarder, 'http://127.0.0.1:33418');
    const { access_token } = await connect({ client_id, redirect_uri: 'http://127.0.0.1:59656/', resource: undefined });
    assert.equal(await statusAtMcp(access_token), 200);
    const state = 'vscode://dynamicauthprovider/auth.example.com/authorize?nonce%3Da%26windowId%3D4';
    const { back } = await connect({ client_id, redirect_uri: forwarder, state, resource: `${broker.url}/mcp/` });
    assert.equal(back.searchParams.get('state'), state);
    assertStopped(await begin({ client_id, redirect_uri: forwarder, state: ELSEWHERE }), /other than VS Code/);
  });

  test('Gemini CLI and VS Code find a resource that equals the URL, path included, with no slash after it', async () => {
    for (const name of ['protected-resource', 'protected-resource/mcp']) {
      const { resource, authorization_servers } = await metadata(name);
      assert.deepEqual([resource, authorization_servers], [`${broker.url}/mcp`, [broker.url]]);
    }
    assert.equal((await metadata('authorization-server')).issuer, broker.url);
    await connect({ name: 'Gemini CLI MCP Client', redirect_uri: 'http://localhost:7777/oauth/callback', scope: '' });
  });
});

describe('a client that has a metadata document', () => {
  const DOCUMENTS = {
    'claude-code': {
      client_name: 'Claude Code',
      redirect_uris: ['http://localhost/callback', 'http://127.0.0.1/callback'],
    },
    chatgpt: {
      redirect_uris: [CHATGPT],
      token_endpoint_auth_method: 'private_key_jwt',
      token_endpoint_auth_methods_supported: ['none', 'private_key_jwt'],
    },
    plain: {},
    elsewhere: { redirect_uris: [ELSEWHERE] },
    impostor: { client_id: 'https://agent.example.org/client.json' },
    confidential: { token_endpoint_auth_method: 'private_key_jwt' },
    large: { logo_uri: 'x'.repeat(17_000) },
    empty: { redirect_uris: undefined },
    moved: {},
    silent: {},
  };
  const broker = {};
  const fetched = [];
  let site;
  const at = (name) => `${site.url}/${name}`;
  const { begin, connect, refresh, register } = signingIn(broker);

  before(async () => {
    site = await serveOn(0, async ({ url }, response) => {
      const name = url.slice(1);
      fetched.push(name);
      if (name === 'silent') return;
      if (name === 'moved') return send(response, { status: 302, headers: { location: at('unlisted') } });
      send(response, { status: 200, body: { client_id: at(name), redirect_uris: [CALLBACK], ...DOCUMENTS[name] } });
    });
    const MCP_CLIENTS = ['default', ...Object.keys(DOCUMENTS).map(at)].join();
    Object.assign(broker, await startBroker({ memory: true, settings: { MCP_CLIENTS } }));
  });
  after(() => Promise.all([site.stop(), broker.stop()]));

  test('Claude Code lists loopback with no port and uses a random one, and its document is fetched once in a while', async () => {
    for (const redirect_uri of ['http://localhost:51234/callback', 'http://127.0.0.1:60001/callback']) {
      const connection = await connect({ client_id: at('claude-code'), redirect_uri });
      assert.match(connection.page.text, /Claude Code.*As published at 127\.0\.0\.1/);
      assert.equal((await refresh(connection)).status, 200);
    }
    assert.deepEqual(fetched, ['claude-code']);
    broker.advance(5 * MINUTE);
    assertStopped(
      await begin({ client_id: at('claude-code'), redirect_uri: 'http://localhost:1/other' }),
      /not one of its own/,
    );
    assert.equal(fetched.length, 2);
  });

  test('ChatGPT prefers private_key_jwt, and gets by with none', async () => {
    const { back } = await connect({ client_id: at('chatgpt'), redirect_uri: CHATGPT });
    assert.equal(back.searchParams.get('iss'), broker.url);
  });

  test('nothing is fetched from an address outside MCP_CLIENTS, even by a redirect', async () => {
    fetched.length = 0;
    for (const name of ['unlisted', 'plain?a', 'plain/../unlisted', 'plain#a']) {
      assertStopped(await begin({ client_id: at(name) }), /MCP_CLIENTS/);
    }
    assertStopped(await begin({ client_id: at('moved') }), /could not be read/, 503);
    assert.deepEqual(fetched, ['moved']);
  });

  test('a document cannot add a redirect address to MCP_CLIENTS, and a faulty one is refused with the cause', async () => {
    assertStopped(await begin({ client_id: at('elsewhere'), redirect_uri: ELSEWHERE }), /MCP_CLIENTS/);
    const causes = {
      impostor: /another address/,
      confidential: /method none/,
      large: /16 KiB/,
      empty: /redirect_uris/,
    };
    for (const [name, cause] of Object.entries(causes)) assertStopped(await begin({ client_id: at(name) }), cause);
  });

  test('a site that never answers is given up on', async () => {
    assertStopped(await begin({ client_id: at('silent') }), /could not be read/, 503);
  });

  test('its connections are not renewed once the document is taken off the list', async () => {
    const connection = await connect({ client_id: at('plain') });
    broker.settings.MCP_CLIENTS = ['default'];
    refused(await refresh(connection), 400, 'invalid_grant', /MCP_CLIENTS/);
  });

  test('a registration that is never used expires in a day, and one that was used outlasts its connection', async () => {
    const [unused, used] = [(await register()).json, await connect()];
    broker.advance(DAY);
    assertStopped(await begin({ client_id: unused.client_id }), /expired/);
    broker.advance(60 * DAY);
    const stranger = await broker.call('GET', used.url);
    assert.match(stranger.headers.get('location'), /\/api\/token\/auth\?next=/);
  });
});
