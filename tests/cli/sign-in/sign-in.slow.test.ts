import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { browserLaunches } from '../../../cli/client/sign-in/browser.ts';
import { listenOnLoopback } from '../../../cli/client/sign-in/callback.ts';
import { ScriptedBrowser } from '../../../scripts/local/scripted-browser.ts';
import { createCli, failed } from '../../support/cli.ts';
import { atClient, eventually, someone, useBroker } from '../../support/stack.ts';
import { serve, sessionAt, tokenReply } from '../servers.ts';

const callback = (url, query, host = '127.0.0.1') =>
  fetch(`http://${host}:${url.searchParams.get('port')}/on-authentication?${new URLSearchParams(query)}`);

const bind = (host, port = 0) =>
  new Promise((resolve) => {
    const server = createServer().on('error', () => resolve(undefined));
    server.listen({ host, port }, () => resolve(server));
  });
const hasIpv6 = Boolean((await bind('::1'))?.close());

describe('signing in', () => {
  const broker = useBroker({ memory: true });
  const newCli = (env = {}) => createCli({ EXTRASUITE_SERVER_URL: broker.url, ...env });

  test('stray requests neither end nor stall it: an icon, a wrong state, a planted code, an idle connection', async () => {
    const [cli, email] = [newCli(), someone()];
    const { url, done } = await cli.startLogin();
    const port = Number(url.searchParams.get('port'));
    const idle = connect(port, '127.0.0.1').on('error', () => {});
    await once(idle, 'connect');
    assert.equal((await fetch(`http://127.0.0.1:${port}/favicon.ico`)).status, 404);
    assert.equal((await callback(url, {})).status, 400);
    assert.equal((await callback(url, { error: 'access_denied', state: 'wrong' })).status, 400);
    assert.equal((await callback(url, { error: 'access_denied' })).status, 400);
    assert.equal((await callback(url, { code: await broker.code(someone()) })).status, 400);

    const back = (await new ScriptedBrowser({ email }).open(url, atClient)).url;
    const code = back.searchParams.get('code');
    for (const state of ['wrong', '']) assert.equal((await callback(url, { code, state })).status, 400);
    assert.equal((await callback(url, back.searchParams)).status, 200);
    assert.match((await done).stdout, new RegExp(`Signed in as ${email}`));
  });

  test('it works against a server that knows neither state nor PKCE, and still takes no wrong state', async (t) => {
    const older = await serve(t, ({ url, body }) => {
      if (url === '/api/health') return { body: { status: 'healthy' } };
      if (JSON.parse(body).code !== 'good') return { status: 400, body: { detail: 'Invalid code' } };
      return { body: { session_token: 'older', email: 'user@example.com', expires_at: '2031-01-01T00:00:00+00:00' } };
    });
    const cli = createCli();
    const { url, done } = await cli.startLogin(['--server', older.url]);
    assert.equal((await callback(url, { code: 'good', state: 'wrong' })).status, 400);
    assert.equal(older.seen.length, 1);
    assert.equal((await callback(url, { code: 'good' })).status, 200);
    assert.equal((await done).code, 0);
    assert.deepEqual(cli.read('session-default.json'), {
      raw_token: 'older',
      email: 'user@example.com',
      expires_at: 1924992000,
      server_url: older.url,
    });
  });

  test('a refusal ends it, and its text stays text in the page and the terminal', async () => {
    const { url, done } = await newCli().startLogin();
    const error_description = '<script>alert(1)</script>\u001b[2J';
    const page = await callback(url, {
      error: 'access_denied',
      error_description,
      state: url.searchParams.get('state'),
    });
    assert.match(page.headers.get('content-security-policy'), /default-src 'none'/);
    assert.match(await page.text(), /&#60;script&#62;alert/);
    failed(await done, 6, /<\/script>\\u001b\[2J/);
  });

  test(
    'the listener holds its port on ::1 too, and moves on if another program has it',
    { skip: !hasIpv6 },
    async (t) => {
      const squatter = await bind('::1');
      const listener = await listenOnLoopback((_, response) => response.end('ours'), squatter.address().port);
      t.after(() => (listener.close(), squatter.close()));
      assert.notEqual(listener.port, squatter.address().port);
      for (const host of ['127.0.0.1', '[::1]']) {
        assert.equal(await (await fetch(`http://${host}:${listener.port}`)).text(), 'ours');
      }
    },
  );

  test(
    'a server on localhost is sought at 127.0.0.1 first, not at another program on ::1',
    { skip: !hasIpv6 },
    async (t) => {
      const server = await serve(t, () => tokenReply());
      const squatter = await bind('::1', server.port);
      t.after(() => squatter.close());
      let knocks = 0;
      squatter.on('connection', (socket) => (knocks++, socket.destroy()));
      await createCli(sessionAt({ url: `localhost:${server.port}` })).ok(['token', 'sheet.pull']);
      assert.deepEqual([server.seen[0].headers.host, knocks], [`localhost:${server.port}`, 0]);
    },
  );

  test('$BROWSER gets the whole URL, even as a script with a space in its path', async () => {
    const cli = newCli();
    const script = join(cli.home, 'my browser');
    writeFileSync(script, '#!/bin/sh\nprintf %s "$1" > "$HOME/opened"\n', { mode: 0o755 });
    const { url, child, done } = await cli.startLogin([], { BROWSER: script });
    await eventually(() => assert.equal(readFileSync(join(cli.home, 'opened'), 'utf8'), url.href));
    child.kill('SIGINT');
    failed(await done, 130, /Interrupted/);
  });

  test('no shell sees the URL, so Windows does not cut it at &', () => {
    const url = 'https://auth.example.com/?a=1&b=$&';
    assert.deepEqual(browserLaunches(url, 'win32'), [['rundll32', 'url.dll,FileProtocolHandler', url]]);
    assert.deepEqual(browserLaunches(url, 'linux', 'one --url=%s -n:"two words" -x'), [
      ['one', `--url=${url}`, '-n'],
      ['two words', '-x', url],
    ]);
  });

  test('with no browser it says so, and the printed URL works', async () => {
    const { url, shows, done } = await newCli({ BROWSER: 'no-such-browser' }).startLogin();
    await shows(/No browser opened/);
    await new ScriptedBrowser({ email: someone() }).open(url);
    assert.equal((await done).code, 0);
  });

  test('headless, it takes a code with white space around it, or the whole callback URL', async () => {
    const pastes = [
      [(code) => `\n  ${code} \r\n`, 0],
      [(code, state) => `http://localhost:4000/on-authentication?code=${code}&state=${state}\n`, 0],
      [(code) => `http://localhost:4000/on-authentication?code=${code}&state=wrong\n`, 4],
    ];
    for (const [paste, exit] of pastes) {
      const { url, child, done } = await newCli().startLogin(['--headless']);
      const page = await new ScriptedBrowser({ email: someone() }).open(url);
      child.stdin.write(paste(/id="auth-code">([^<]+)/.exec(page.text)[1], url.searchParams.get('state')));
      assert.equal((await done).code, exit);
    }
    failed(await newCli().run(['login', '--headless']), 2, /No code was given/);
  });

  test('it tries the exchange again while the agent account is not ready', async (t) => {
    const session = { session_token: 'late', email: 'user@example.com', expires_at: '2031-01-01T00:00:00+00:00' };
    const slow = await serve(t, (_, count) => {
      if (count === 1) return { body: { status: 'healthy' } };
      const notReady = { status: 503, headers: { 'retry-after': '0' }, body: { error_description: 'Not ready.' } };
      return count < 7 ? notReady : { body: session };
    });
    const { stderr } = await createCli().ok(['login', '--headless', '--server', slow.url], {}, 'code\n');
    assert.match(stderr, /Not ready\. Trying again/);
  });

  test('a second profile asks which account, and signing in again revokes the session that it replaces', async () => {
    const [cli, first, second] = [newCli(), someone(), someone()];
    await cli.login(first);
    const replaced = cli.read('session-default.json').raw_token;
    assert.doesNotMatch((await cli.login(first)).stderr, /prompt=/);
    assert.equal((await broker.token(replaced)).status, 401);
    assert.match((await cli.login(second, ['--profile', '007'])).stderr, /prompt=select_account/);
    assert.deepEqual(cli.read('profiles.json'), { profiles: { default: first, '007': second }, active: '007' });

    const current = async (args, env) =>
      (await cli.ok(['status', '--json', ...args], env)).json.profiles.find((row) => row.current).email;
    await cli.ok(['activate', 'default']);
    assert.equal(await current([]), first);
    assert.equal(await current([], { EXTRASUITE_PROFILE: '007' }), second);
    assert.equal(await current(['--profile', 'default'], { EXTRASUITE_PROFILE: '007' }), first);
    failed(await cli.run(['activate', 'nobody']), 2, /no profile "nobody".*default/);

    assert.deepEqual(
      (await cli.ok(['logout', '--all', '--json'])).json.map(({ revoked }) => revoked),
      [true, true],
    );
    assert.deepEqual(cli.read('profiles.json').profiles, {});
  });

  test('a stored session is sent only to the server that issued it', async (t) => {
    const cli = createCli({ EXTRASUITE_REASON: 'A test' });
    await cli.login(someone(), ['--server', broker.url]);
    const other = await serve(t, () => ({ body: { status: 'healthy' } }));
    cli.write('gateway.json', { EXTRASUITE_SERVER_URL: other.url });
    for (const args of [['token', 'sheet.pull'], ['status'], ['doctor'], ['sessions', 'list']]) {
      failed(await cli.run(args), 4, /so its session was not sent to/);
    }
    await cli.ok(['token', 'sheet.pull'], { EXTRASUITE_SERVER_URL: broker.url });
    assert.equal((await cli.ok(['logout', '--json', '--server', other.url])).json[0].revoked, true);
    assert.deepEqual(
      other.seen.filter(({ headers }) => headers.authorization),
      [],
    );
  });

  test('logout forgets, and says so, when the server cannot be told', async (t) => {
    const portal = await serve(t, () => ({ body: '<html>Welcome</html>' }));
    const cli = createCli();
    cli.write('session-default.json', {
      raw_token: 'a',
      email: 'user@example.com',
      expires_at: 1,
      server_url: portal.url,
    });
    const { stderr } = await cli.ok(['logout']);
    assert.match(stderr, /could not be told.*sessions revoke ca978112ca1bbdca/);
    assert.equal(existsSync(join(cli.config, 'session-default.json')), false);
  });
});
