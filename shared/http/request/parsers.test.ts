import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { anyText, holds } from '../../../tests/support/property.ts';
import { Refusal } from '../../protocol/errors.ts';
import { randomSecret } from '../../protocol/values/secrets.ts';
import { parseJson } from './body.ts';
import { readBrowser, withCookie } from '../../web/browser/cookie.ts';
import { clientAddress } from './client-address.ts';
import { logLine } from '../log.ts';
import { parseLogin } from '../../web/browser/login-query.ts';
import { cursorParameter, encodeCursor } from './parameters.ts';

describe('the client address', () => {
  test('is not moved by anything to the left of the trusted hops', async () => {
    await holds(anyText, fc.ipV4(), fc.ipV4(), (claimed, client, hop) => {
      const { ip, lastHop } = clientAddress(`${claimed}, ${client}, ${hop}`, '127.0.0.1', 1);
      assert.deepEqual([ip, lastHop], [client, hop]);
      assert.equal(clientAddress(`${claimed},${client}`, '127.0.0.1', 0).ip, client);
    });
  });

  test('is an address or "unknown", whatever the header', async () => {
    await holds(fc.oneof(anyText, fc.ipV6(), fc.ipV4Extended()), (header) =>
      assert.match(clientAddress(header, undefined, 1).ip, /^(unknown|[\da-f:.]+)$/),
    );
  });

  test('counts IPv6 by /64, in any spelling', () => {
    const network = (header) => clientAddress(header, undefined, 0).network;
    assert.equal(network('2001:DB8:0:1::5'), network('[2001:db8:0000:1:ffff::9]:443'));
    assert.notEqual(network('2001:db8:0:1::5'), network('2001:db8:0:2::5'));
    assert.equal(network('::ffff:192.0.2.1'), network('192.0.2.1:80'));
  });
});

describe('the cookie', () => {
  const settings = {
    SECRET_KEY: 'k'.repeat(32),
    SERVER_URL: 'https://auth.example.com',
    SESSION_COOKIE_EXPIRY_MINUTES: 60,
  };
  const keys = { settings, now: () => new Date() };
  const holder = { email: 'ann@example.com', epoch: 'e' };
  const id = randomSecret();
  const set = async () => (await withCookie({ status: 200 }, keys, id, holder)).headers['set-cookie'];

  test('is hidden from scripts, other sites and plain HTTP', async () => {
    assert.match(await set(), /^__session=.*; Path=\/; HttpOnly; Secure; SameSite=Lax$/);
  });

  test('names its holder among other cookies, and nobody else after any edit', async () => {
    const [cookie] = (await set()).split(';');
    assert.deepEqual(await readBrowser(keys, `a=b; ${cookie}; c`), { id, holder });
    const edited = fc.property(fc.nat(cookie.length - 3), anyText, async (at, text) => {
      const changed = cookie.slice(0, at) + text + cookie.slice(at + 1);
      const browser = await readBrowser(keys, changed);
      assert.match(browser.id, /^[\w-]{43}$/);
      if (browser.holder) assert.deepEqual(browser, { id, holder });
    });
    await fc.assert(edited, { seed: 20261221, numRuns: 300 });
  });

  test("keeps the browser's id but not its holder when it expires or SECRET_KEY changes", async () => {
    const [cookie] = (await set()).split(';');
    for (const other of [
      { ...keys, now: () => new Date(Date.now() + 61 * 60_000) },
      { ...keys, settings: { ...settings, SECRET_KEY: 'n'.repeat(32) } },
    ]) {
      assert.deepEqual(await readBrowser(other, cookie), { id, holder: undefined });
    }
  });
});

test('any bytes, query or cursor is parsed or refused', async () => {
  const query = fc.dictionary(
    fc.constantFrom('port', 'state', 'next', 'code_challenge', 'cursor'),
    fc.oneof(anyText, fc.nat(70_000).map(String)),
  );
  await holds(fc.uint8Array(), query, (bytes, fields) => {
    const parsers = [
      () => parseJson(Buffer.from(bytes)),
      () => cursorParameter(new URLSearchParams(fields)),
      () => {
        const { port = 1024, next = '/' } = parseLogin(new URLSearchParams(fields)).purpose;
        assert.ok(port >= 1024 && port <= 65535 && next === '/');
      },
    ];
    for (const parse of parsers) {
      try {
        parse();
      } catch (error) {
        assert.ok(error instanceof Refusal, error);
      }
    }
  });
});

test('a cursor survives the wire', async () => {
  await holds(
    fc.record({
      id: fc.emailAddress().map((id) => id.replaceAll('/', '__')),
      seconds: fc.nat(),
      nanos: fc.nat(999_999_999),
    }),
    (position) => {
      assert.deepEqual(cursorParameter(new URLSearchParams({ cursor: encodeCursor(position) })), { ...position });
    },
  );
});

test('a log entry is one line, and loses a token that an outside error quoted', () => {
  const line = logLine('error', 'unavailable', { cause: 'bad\n{"severity":"INFO"} ya29.abc-1 eyJhbGci.eyJzdWIi.c2ln' });
  assert.equal(JSON.parse(line).cause, 'bad\n{"severity":"INFO"} [removed] [removed]');
  assert.doesNotMatch(line, /\n/);
});
