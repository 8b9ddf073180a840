// Clients that we did not write go from the bare URL to revocation.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, test } from 'node:test';
import * as current from '@modelcontextprotocol/client';
import { UnauthorizedError } from '@modelcontextprotocol/sdk/client/auth.js';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { send, serveOn } from '../../scripts/loopback-server.ts';
import { sha256Hex } from '../../shared/protocol/values/secrets.ts';
import { checkPage, signInAtStandIn, useChromium } from '../support/chromium.ts';
import { CALLBACK, signingIn } from '../support/mcp-sign-in.ts';
import { needs, ROOT, tool } from '../support/needs.ts';
import { someone, useBroker } from '../support/stack.ts';

const SDKS = {
  'client 2': { ...current, finish: (transport, query) => transport.finishAuth(query) },
  'sdk 1': {
    Client,
    StreamableHTTPClientTransport,
    UnauthorizedError,
    finish: (transport, query) => transport.finishAuth(query.get('code')),
  },
};

/** The storage that both SDKs leave to their host. */
function providerFor(name, redirectUrl) {
  const held = {};
  return {
    held,
    redirectUrl,
    clientMetadata: { client_name: name, redirect_uris: [redirectUrl] },
    clientInformation: () => held.client,
    saveClientInformation: (client) => void (held.client = client),
    tokens: () => held.tokens,
    saveTokens: (tokens) => void (held.tokens = tokens),
    codeVerifier: () => held.verifier,
    saveCodeVerifier: (verifier) => void (held.verifier = verifier),
    discoveryState: () => held.discovery,
    saveDiscoveryState: (discovery) => void (held.discovery = discovery),
    redirectToAuthorization: (url) => void (held.signInAt = url),
    invalidateCredentials: () => void (held.tokens = undefined),
  };
}

describe('the official SDKs', () => {
  const broker = useBroker();
  const { allow, leaves, post, statusAtMcp } = signingIn(broker);

  /** `visit` takes the authorization URL, and returns the query that came back to `redirectUrl`. */
  async function goThrough(name, email, redirectUrl, visit, options = {}) {
    const sdk = SDKS[name];
    const authProvider = providerFor(name, redirectUrl);
    const { held } = authProvider;
    const transport = () => new sdk.StreamableHTTPClientTransport(new URL(`${broker.url}/mcp`), { authProvider });
    const newClient = () => new sdk.Client({ name, version: '1' }, options);

    const first = transport();
    await assert.rejects(newClient().connect(first), sdk.UnauthorizedError);
    await sdk.finish(first, await visit(held.signInAt));
    const client = newClient();
    await client.connect(transport());
    const whoami = async () =>
      (await client.callTool({ name: 'whoami', arguments: { reason: 'A test' } })).content[0].text;
    assert.ok((await whoami()).includes(email));

    const { access_token, refresh_token } = held.tokens;
    await broker.put('mcp_tokens', sha256Hex(access_token), { expires_at: new Date(0) });
    assert.ok((await whoami()).includes(email));
    assert.notEqual(held.tokens.refresh_token, refresh_token);

    // Neither SDK revokes by itself, so its host does.
    const { revocation_endpoint } = (await broker.call('GET', '/.well-known/oauth-authorization-server')).json;
    await post(revocation_endpoint, { token: held.tokens.refresh_token, client_id: held.client.client_id });
    held.signInAt = undefined;
    await assert.rejects(whoami(), sdk.UnauthorizedError);
    assert.ok(held.signInAt, 'it offers to sign in again');
    await client.close();
  }

  for (const name of Object.keys(SDKS)) {
    test(`@modelcontextprotocol/${name} connects, calls, refreshes and is revoked`, async () => {
      const email = someone();
      const browser = new ScriptedBrowser({ email });
      const visit = async (url) => (await allow({ browser, page: await browser.open(url, leaves) })).url.searchParams;
      await goThrough(name, email, CALLBACK, visit);
    });
  }

  test('mcp from PyPI connects, calls, refreshes and revokes', needs('mcp-client'), async (t) => {
    const email = someone();
    const browser = new ScriptedBrowser({ email });
    const python = spawn(tool('mcp-client'), [join(ROOT, 'tests/mcp/clients-sdk.py'), `${broker.url}/mcp`], {
      env: {},
    });
    t.after(() => python.kill());
    const ended = once(python, 'close');
    let errors = '';
    python.stderr.on('data', (text) => (errors += text));
    const steps = [];
    for await (const line of createInterface({ input: python.stdout })) {
      const step = JSON.parse(line);
      if (step.open) await browser.step((await allow({ browser, page: await browser.open(step.open, leaves) })).url);
      else steps.push(step);
    }
    assert.equal((await ended)[0], 0, errors);
    const [first, second, last] = steps;
    assert.ok(first.whoami.includes(email) && second.whoami.includes(email));
    assert.deepEqual([second.renewed, last.revoked, await statusAtMcp(last.token)], [true, true, 401]);
  });

  describe('in Chromium', needs('chromium'), () => {
    const newTab = useChromium();

    test('client 2 connects at the current revision, through a callback that redirects onward', async (t) => {
      let query;
      const onward = await serveOn(0, async (_, response) =>
        send(response, { status: 200, headers: { 'content-type': 'text/html' }, body: '<h1>Connected</h1>' }),
      );
      const callback = await serveOn(0, async ({ url }, response) => {
        query ??= new URL(url, onward.url).searchParams;
        send(response, { status: 302, headers: { location: onward.url } });
      });
      t.after(() => Promise.all([onward.stop(), callback.stop()]));

      const [email, page] = [someone(), await newTab()];
      async function visit(url) {
        await page.goto(url.href);
        await signInAtStandIn(page, email);
        await checkPage(page, 'Connect an app');
        await page.getByLabel('Read all your mail').uncheck();
        await page.getByRole('button', { name: 'Allow' }).click();
        await page.getByRole('heading', { name: 'Connected' }).waitFor();
        return query;
      }
      await goThrough('client 2', email, `${callback.url}/callback`, visit, {
        versionNegotiation: { mode: { pin: '2026-07-28' } },
      });
      const { commands } = (await broker.docs('session_tokens', { email }))[0].connection;
      assert.deepEqual(
        commands.filter((command) => command.startsWith('gmail.')),
        ['gmail.compose', 'gmail.edit_draft'],
      );
    });
  });
});
