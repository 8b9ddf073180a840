// MCP_CLIENTS as a setting, and which addresses it lets through. Nothing here makes a request.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import * as v from 'valibot';
import {
  forwardsElsewhere,
  isSameRedirect,
  mayReceiveCode,
  mayServeDocument,
  mcpClients,
} from '../../shared/settings/mcp-clients.ts';
import { anyText, holds } from '../support/property.ts';

const parsed = (text) => v.parse(mcpClients, text);
const CLAUDE = 'https://claude.ai/api/mcp/auth_callback';
const OWN = 'https://agent.example.com/OAuth/callback';

test('the setting replaces the defaults, unless it lists default', () => {
  const allowed = (text) =>
    [CLAUDE, OWN, 'http://localhost:1234/a'].map((address) => mayReceiveCode(text && parsed(text), address));
  assert.deepEqual(allowed(undefined), [true, false, true]);
  assert.deepEqual(allowed(OWN), [false, true, false]);
  assert.deepEqual(allowed(`Default, ${OWN}`), [true, true, true]);
  assert.deepEqual(allowed(`["loopback"; '${OWN}']`), [false, true, true]);
  assert.deepEqual(allowed(OWN.toLowerCase()), [false, false, false]);
  assert.deepEqual(allowed('HTTPS://Agent.Example.com:443/OAuth/callback'), [false, true, false]);
  assert.deepEqual(allowed('http://localhost/a'), [false, false, true]);
  assert.deepEqual(allowed('http://localhost:4321/a http://localhost/b'), [false, false, false]);
  assert.ok(mayReceiveCode(parsed('com.example.app:/callback'), 'com.example.app:/callback'));
});

test('a faulty item is named, with what is wrong', () => {
  for (const [item, why] of [
    ['claude.ai', /whole address/],
    ['localhost:3000/callback', /whole address/],
    ['*', /wildcard/],
    ['https://*.example.com/callback', /wildcard/],
    ['http://agent.example.com/callback', /not HTTPS/],
    ['javascript://example.com/%0aalert(1)', /not HTTPS/],
    ['file:///etc/hosts', /not HTTPS/],
    ['https://agent.example.com/callback#top', /no # or user name/],
    ['https://claude.ai@example.com/callback', /no # or user name/],
  ]) {
    const [{ message }] = v.safeParse(mcpClients, `default,${item}`).issues;
    assert.ok(message.startsWith(`has "${item}", `), message);
    assert.match(message, why);
  }
  assert.throws(() => parsed(' , '), /no item/);
});

test("by default the common clients' documents are fetched, and nothing from loopback", () => {
  for (const address of [
    'https://claude.ai/oauth/claude-code-client-metadata',
    'https://claude.ai/oauth/mcp-oauth-client-metadata',
    'https://chatgpt.com/oauth/client.json',
    'https://vscode.dev/oauth/client-metadata.json',
  ]) {
    assert.deepEqual([mayServeDocument(undefined, address), mayReceiveCode(undefined, address)], [true, false]);
    assert.ok(!mayServeDocument(['loopback'], address) && !mayServeDocument(undefined, `${address}?a`));
  }
  assert.ok(!mayServeDocument(parsed('default loopback http://127.0.0.1/client'), 'http://127.0.0.1:8080/client'));
  assert.ok(!mayServeDocument(parsed('app://example/client'), 'app://example/client'));
});

const PIECES = [
  ...'/\\@:.#?[]\t\n 。%',
  '//',
  '..',
  '%2f',
  '%40',
  ':80',
  ':99999',
  'example.org',
  'localhost',
  '127.0.0.1',
  'https://',
];
const GOOD = [CLAUDE, OWN, 'http://localhost:8080/a', 'http://127.0.0.1', 'http://[::1]:1/a?b', 'http://localhost'];

/** An allowed address with some of what confuses URL parsers put into it, most often at the end of the host. */
const nearMiss = fc
  .tuple(
    fc.constantFrom(...GOOD),
    fc.option(fc.nat(45), { freq: 2 }),
    fc.array(fc.constantFrom(...PIECES), { maxLength: 4 }),
  )
  .map(([good, place, pieces]) => {
    const at = place ?? new URL(good).origin.length;
    return good.slice(0, at) + pieces.join('') + good.slice(at);
  });

test('whatever may receive a code is, as a browser reads it, loopback or a listed address', async () => {
  const clients = parsed(`default ${OWN}`);
  const seen = { allowed: 0, refused: 0 };
  await holds(
    fc.array(fc.oneof({ arbitrary: nearMiss, weight: 9 }, { arbitrary: anyText, weight: 1 }), {
      minLength: 30,
      maxLength: 30,
    }),
    (addresses) => {
      for (const address of addresses) {
        const allowed = mayReceiveCode(clients, address);
        seen[allowed ? 'allowed' : 'refused']++;
        assert.ok(!mayServeDocument(undefined, address));
        if (!allowed) continue;
        const { href, protocol, hostname, username, password } = new URL(address);
        assert.ok(
          [CLAUDE, OWN].includes(href) ||
            (protocol === 'http:' && ['localhost', '127.0.0.1', '[::1]'].includes(hostname)),
        );
        assert.ok(!username && !password && !/[#\\\s]/.test(address));
      }
    },
  );
  assert.ok(seen.allowed > 1000 && seen.refused > 1000, JSON.stringify(seen));
});

test('two addresses count as the same only if nothing differs but a loopback port', async () => {
  await holds(
    fc.constantFrom(...GOOD),
    fc.array(nearMiss, { minLength: 30, maxLength: 30 }),
    (registered, addresses) => {
      for (const asked of addresses.filter((address) => isSameRedirect(registered, address))) {
        const [a, b] = [new URL(registered), new URL(asked)];
        if (a.protocol === 'http:') b.port = a.port;
        assert.equal(b.href, a.href);
      }
    },
  );
  await holds(fc.integer({ min: 1, max: 65535 }), (port) =>
    isSameRedirect('http://localhost/a', `http://localhost:${port}/a`),
  );
});

test('vscode.dev may pass a code on to VS Code alone', () => {
  for (const address of ['https://vscode.dev/redirect', 'https://insiders.vscode.dev/redirect']) {
    for (const state of [
      'vscode://dynamicauthprovider/a',
      'vscode-insiders://dynamicauthprovider/a',
      'https://vscode.dev/callback?a',
    ]) {
      assert.ok(!forwardsElsewhere(address, state), state);
    }
    for (const state of [
      undefined,
      'https://example.org/?vscode://dynamicauthprovider/',
      'vscode://some.extension/a',
      'vscode://dynamicauthprovider.example/a',
      'https://vscode.dev.example.org/callback?a',
      'https://vscode.dev/redirect?state=a',
    ]) {
      assert.ok(forwardsElsewhere(address, state), state);
    }
  }
});
