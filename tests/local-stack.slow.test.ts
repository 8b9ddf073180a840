// The commands that a newcomer runs first.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { describe, test } from 'node:test';
import { freePort } from '../scripts/loopback-server.ts';
import { scratchCli } from '../scripts/local/cli-process.ts';
import { ScriptedBrowser } from '../scripts/local/scripted-browser.ts';
import { createCli, watch } from './support/cli.ts';
import { needs, ROOT } from './support/needs.ts';
import { atClient, eventually, useBroker } from './support/stack.ts';

/** In a process group of its own, so that whatever it leaves behind can be seen. */
function script(path, env, ...args) {
  const { home, env: base } = createCli();
  const child = spawn(process.execPath, ['scripts/run.mjs', `scripts/${path}`, ...args], {
    cwd: ROOT,
    env: { ...base, ...env },
    detached: true,
  });
  const leftNothing = () => eventually(() => assert.throws(() => process.kill(-child.pid, 0), { code: 'ESRCH' }));
  return { ...watch(child), home, leftNothing };
}

describe('npm run demo', () => {
  for (const [where, env, store, options] of [
    ['with only Node', { PATH: '' }, /Store: memory/, {}],
    ['on an emulator that it starts', {}, /Store: Google's Firestore emulator/, needs('emulator', 'gcloud')],
  ]) {
    test(`shows both set-ups ${where}, and leaves no process or profile behind`, options, async () => {
      const demo = script('local/demo.ts', env);
      const { code, stdout, stderr } = await demo.done;
      assert.equal(code, 0, stdout + stderr);
      assert.match(stdout, store);
      assert.match(
        stdout,
        /ya29.*Design.*insufficient authentication scopes.*issued.*Revoked 1.*was revoked.*Allow editing.*3 March.*Invite dana@example.org.*tool undo.*launch date is TBD/s,
      );
      await demo.leftNothing();
      assert.deepEqual(readdirSync(demo.home), ['tmp']);
    });
  }
});

describe('npm start', () => {
  test('serves on PORT with the stand-in beside it, takes settings from the environment, and stops whole', async (t) => {
    let port, started;
    // The next port may be taken.
    await eventually(async () => {
      port = await freePort();
      started = script('local/start.ts', {
        PORT: port,
        ALLOWED_EMAIL_DOMAINS: 'example.org',
        FIRESTORE_EMULATOR_HOST: process.env.FIRESTORE_EMULATOR_HOST,
      });
      await started.shows(/login --server/);
    }, 60_000);
    t.after(() => started.child.kill());
    await started.shows(RegExp(`Cursor[^]*VS Code[^]*claude mcp add .*:${port}/mcp[^]*gemini mcp add .*:${port}/mcp`));
    const { url } = await new ScriptedBrowser({ email: 'ann@example.org' }).open(
      `http://localhost:${port}/api/token/auth?port=4000`,
      atClient,
    );
    assert.ok(url.searchParams.get('code'));
    assert.ok(
      (await (await fetch(`http://127.0.0.1:${port + 1}/calls`)).json()).some(({ method }) => method === 'redeemCode'),
    );
    started.child.kill('SIGINT');
    assert.equal((await started.done).code, 130);
    await started.leftNothing();
  });

  test("--checked has the checked set-up and Google's questions, and a setting in the environment wins", async (t) => {
    let port, started;
    await eventually(async () => {
      port = await freePort();
      const env = { PORT: port, LOCAL_STORE: 'memory', AGENT_ACCESS: 'calls', UPSTREAM: '' };
      started = script('local/start.ts', env, '--checked');
      await started.shows(/tool read_file[^]*follow here/);
    }, 60_000);
    t.after(() => started.child.kill());
    const cli = scratchCli({});
    assert.doesNotMatch((await cli.login(`http://localhost:${port}`, 'ann@example.com')).stdout, /Share files/);
    const tool = async (...args) => (await cli.run(['tool', ...args, '--reason', 'A test'])).stderr;
    assert.match(await tool('read_file', 'file=budget'), /has not granted/);
    const event = ['title=Lunch', 'start=2030-01-07T12:00Z', 'end=2030-01-07T13:00Z', 'attendees=bob@example.com'];
    assert.match(await tool('create_event', ...event), /Google asks/);
    assert.equal((await fetch(`http://localhost:${port}/mcp`, { method: 'POST' })).status, 404);
  });

  test('refuses an unknown option, and one that npm kept for itself', async () => {
    for (const [env, args, message] of [
      [{}, ['--cheked'], /Unknown option '--cheked'.*Usage/s],
      [{ npm_config_checked: 'true' }, [], /Put -- before it/],
    ]) {
      const { code, stderr } = await script('local/start.ts', env, ...args).done;
      assert.equal(code, 1);
      assert.match(stderr, message);
    }
  });

  test('refuses bad settings, with every fault', async () => {
    const { code, stderr } = await script('local/start.ts', {
      PORT: await freePort(),
      TOKEN_EXPIRY_MINUTES: '1',
      LOG_LEVEL: 'loud',
    }).done;
    assert.equal(code, 1);
    assert.match(stderr, /TOKEN_EXPIRY_MINUTES.*LOG_LEVEL/s);
  });
});

describe('the gateway', () => {
  const broker = useBroker({ memory: true });

  test('goes on when a client leaves before its answer', async () => {
    const { session_token } = await broker.signIn();
    broker.google.control({ faults: [{ method: 'generateAccessToken', lagMs: 300, times: 1 }] });
    const leaving = new AbortController();
    const asked = fetch(`${broker.url}/api/auth/token`, {
      method: 'POST',
      headers: { authorization: `Bearer ${session_token}` },
      body: JSON.stringify({ command: { type: 'sheet.pull' }, reason: 'A test' }),
      signal: leaving.signal,
    });
    await eventually(() => assert.ok(broker.google.calls.some(({ method }) => method === 'generateAccessToken')));
    leaving.abort();
    await assert.rejects(asked);
    await broker.logged('token_issued');
    assert.equal((await broker.token(session_token)).status, 200);
  });
});

test('npm run bench measures the function beside the floor, as JSON', needs('emulator'), async () => {
  const env = { FIRESTORE_EMULATOR_HOST: process.env.FIRESTORE_EMULATOR_HOST };
  const { json } = await script('bench/main.ts', env, '--json', '--quick', '--only', 'trips,cold,reads').done;
  const [trips, ...rest] = json.results.map(({ value }) => value);
  const [starts, reads] = [rest.slice(0, 5), rest.slice(5)];
  assert.deepEqual([trips, Math.min(...starts) > 0, reads], [2, true, [1, 1, 1]]);
});
