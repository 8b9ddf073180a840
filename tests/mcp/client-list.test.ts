import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { randomSecret, sha256Hex } from '../../shared/protocol/values/secrets.ts';
import { CALLBACK, signingIn } from '../support/mcp-sign-in.ts';
import { usingMcp } from '../support/mcp.ts';
import { refused, useBroker } from '../support/stack.ts';

/** The scripted browser stops short of it. */
const HOSTED = 'https://agent.example.com/callback';

describe('a session at /mcp', () => {
  for (const [settings, full, lent] of [
    [{ AGENT_ACCESS: 'mcp', MCP_CLIENTS: HOSTED }, 403, 200],
    [{ AGENT_ACCESS: 'mcp', MCP_CLIENTS: `${HOSTED},loopback` }, 200, 200],
    [{ AGENT_ACCESS: 'calls,mcp', MCP_CLIENTS: HOSTED }, 200, 200],
    [{ AGENT_ACCESS: 'calls,mcp', MCP_CLIENTS: `${HOSTED},default`, MCP_CONNECTIONS_ONLY: 'on' }, 403, 403],
  ]) {
    describe(JSON.stringify(settings), () => {
      const broker = useBroker({ memory: true, settings });
      const { connect, statusAtMcp } = signingIn(broker);

      test(`gets ${full} if it is full and ${lent} if it is lent, and a connection works`, async () => {
        const session = await broker.signIn();
        const { access_token } = await connect({ redirect_uri: HOSTED });
        const tokens = [session, await broker.lent(session, ['gmail.read'], 3600), access_token];
        assert.deepEqual(await Promise.all(tokens.map(statusAtMcp)), [full, lent, 200]);
        if (full === 200) return;
        refused(await usingMcp(broker).rpc(session, 'tools/list'), 403, 'access_denied', /Connect/);
        assert.ok((await broker.docs('access_logs', { email: session.email, outcome: 'denied' })).length > 0);
      });
    });
  }
});

describe("the organization's client secret", () => {
  const [client_secret, older, short] = [randomSecret(), `${randomSecret()}+/ =`, 'too short'];
  const MCP_CLIENT_SECRET_HASH = [client_secret, older, short].map(sha256Hex).join();
  const broker = useBroker({ memory: true, settings: { MCP_CLIENTS: `default,${HOSTED}`, MCP_CLIENT_SECRET_HASH } });
  const { begin, connect, consent, exchange, refresh, register, statusAtMcp } = signingIn(broker);
  const own = { client_id: 'organization', redirect_uri: HOSTED };

  test("a link from someone's own account at a hosted client yields no access", async () => {
    refused(await register({ redirect_uris: [HOSTED] }), 400, 'invalid_redirect_uri', /client id and secret/);
    const client_id = crypto.randomUUID();
    const expires_at = new Date(Date.now() + 60_000);
    await broker.put('mcp_clients', client_id, { client_name: 'Earlier', redirect_uris: [HOSTED], expires_at });
    const { page } = await begin({ client_id, redirect_uri: HOSTED });
    assert.deepEqual([page.status, /client id and secret/.test(page.text)], [400, true]);

    const flow = await consent(own);
    for (const guess of [undefined, '', randomSecret(), sha256Hex(client_secret), short]) {
      refused(await exchange(flow, { client_secret: guess }), 401, 'invalid_client');
    }
    assert.deepEqual(await broker.docs('session_tokens', { email: flow.email }), []);
  });

  test('with it a hosted client connects and refreshes, by either method and either secret', async () => {
    const { json } = await broker.call('GET', '/.well-known/oauth-authorization-server');
    assert.deepEqual(json.token_endpoint_auth_methods_supported, ['none', 'client_secret_post', 'client_secret_basic']);
    const flow = await consent(own);
    assert.match(flow.page.text, /agent.example.com.*secret/s);
    const tokens = { ...own, ...(await exchange(flow, { client_secret })).json };
    assert.equal(await statusAtMcp(tokens.access_token), 200);
    refused(await refresh(tokens), 401, 'invalid_client');

    const basic = (secret) =>
      broker.call('POST', '/oauth/token', {
        body: `grant_type=refresh_token&refresh_token=${tokens.refresh_token}`,
        headers: { authorization: `Basic ${btoa(`organization:${secret}`)}` },
      });
    assert.match((await basic('%')).headers.get('www-authenticate'), /^Basic /);
    for (const secret of [older, encodeURIComponent(older)]) assert.equal((await basic(secret)).status, 200);
    assert.ok(!broker.logs.join().includes(client_secret));
  });

  test('it opens no address that MCP_CLIENTS does not list', async () => {
    assert.equal((await begin({ ...own, redirect_uri: 'https://example.org/callback' })).page.status, 400);
  });

  test("a program on the employee's computer needs none", async () => {
    const local = [CALLBACK, 'cursor://anysphere.cursor-mcp/oauth/callback', 'https://vscode.dev/redirect'];
    assert.deepEqual((await register({ redirect_uris: [HOSTED, ...local] })).json.redirect_uris, local);
    assert.equal((await refresh(await connect())).status, 200);
  });

  test("a hosted client's code or connection from before the setting ends", async () => {
    const connection = await connect();
    await broker.put('mcp_refresh_tokens', sha256Hex(connection.refresh_token), { redirect_uri: HOSTED });
    refused(await refresh(connection), 400, 'invalid_grant', /client id and secret/);
    const flow = await consent();
    await broker.put('mcp_codes', sha256Hex(flow.code), { redirect_uri: HOSTED });
    refused(await exchange(flow, { redirect_uri: HOSTED }), 400, 'invalid_grant', /client id and secret/);
  });
});
