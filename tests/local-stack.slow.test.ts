// The commands that a newcomer runs first.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { describe, test } from 'node:test';
import { freePort } from '../scripts/loopback-server.ts';
import { ScriptedBrowser } from '../scripts/local/scripted-browser.ts';
import { createCli, watch } from './support/cli.ts';
import { needs, ROOT } from './support/needs.ts';
import { atClient, eventually } from './support/stack.ts';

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
    test(`does the main job ${where}, and leaves no process or profile behind`, options, async () => {
      const demo = script('local/demo.ts', env);
      const { code, stdout, stderr } = await demo.done;
      assert.equal(code, 0, stdout + stderr);
      assert.match(stdout, store);
      assert.match(
        stdout,
        /Design.*\/approvals\/.*drive#permission.*issued.*permissions\.create, file 1.*permissions\.create, file 1.*insufficient authentication scopes.*Revoked 1.*was revoked/s,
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

test('npm run bench measures the function beside the floor, as JSON', needs('emulator'), async () => {
  const env = { FIRESTORE_EMULATOR_HOST: process.env.FIRESTORE_EMULATOR_HOST };
  const { json } = await script('bench/main.ts', env, '--json', '--quick', '--only', 'trips,cold,reads').done;
  const [trips, token, call, mcp, ...reads] = json.results.map(({ value }) => value);
  assert.deepEqual([trips, Math.min(token, call, mcp) > 0, reads], [2, true, [1, 1, 1]]);
});
