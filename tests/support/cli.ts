import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { CLI } from '../../scripts/paths.ts';

const SIGN_IN_URL = /https?:\S+\/api\/token\/auth\S*(?=\s)/;

const homes = [];
process.once('exit', () => homes.forEach((home) => rmSync(home, { recursive: true, force: true })));

/** A running program. `done` gives `{code, signal, stdout, stderr, json}`; `shows` waits for a match in its output. */
export function watch(child) {
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => {});
  const done = new Promise((resolve, reject) => {
    child
      .on('error', reject)
      .on('close', (code, signal) =>
        resolve(Object.defineProperty({ code, signal, ...output }, 'json', { get: () => JSON.parse(output.stdout) })),
      );
  });
  const shows = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(output.stderr) ?? pattern.exec(output.stdout);
        if (match) resolve(match[0]);
      };
      child.stdout.on('data', look);
      child.stderr.on('data', look);
      look();
      done.then(() => reject(new Error(`It ended without ${pattern}:\n${output.stderr}${output.stdout}`)), reject);
    });
  return { child, done, shows };
}

/**
 * The built CLI with a home and a temp folder of its own, which go when this process exits. It inherits only `PATH`,
 * keeps sessions in files and opens no browser. `env` adds to that, and an undefined value removes a variable.
 * For the keyring, pass `startKeyring()`'s `env`.
 */
export function createCli(env = {}, { script = CLI } = {}) {
  const home = mkdtempSync(join(tmpdir(), 'cli-home-'));
  homes.push(home);
  mkdirSync(join(home, 'tmp'));
  const config = join(home, '.config', 'extrasuite');

  const cli = {
    home,
    config,
    env: {
      PATH: process.env.PATH,
      HOME: home,
      USERPROFILE: home,
      TMPDIR: join(home, 'tmp'),
      BROWSER: 'true',
      EXTRASUITE_SESSION_STORE: 'file',
      DBUS_SESSION_BUS_ADDRESS: `unix:path=${join(home, 'no-bus')}`,
      ...env,
    },

    /** Leaves standard input open. */
    start: (args, more = {}) =>
      watch(spawn(process.execPath, [script, ...args], { cwd: home, env: { ...cli.env, ...more }, timeout: 120_000 })),

    run(args, more = {}, input = '') {
      const running = cli.start(args, more);
      running.child.stdin.end(input);
      return running.done;
    },

    /** Like `run`, and asserts that it exits 0. */
    async ok(args, more = {}, input = '') {
      const result = await cli.run(args, more, input);
      assert.equal(result.code, 0, result.stderr + result.stdout);
      return result;
    },

    /** Starts `login`, and adds the `url` that it printed. */
    async startLogin(args = [], more = {}) {
      const running = cli.start(['login', ...args], more);
      return { ...running, url: new URL(await running.shows(SIGN_IN_URL)) };
    },

    /** Signs in at the stand-in. The result has the `browser`, and the last `page` that it saw. */
    async login(email, args = [], more = {}) {
      const browser = new ScriptedBrowser({ email });
      const { url, done } = await cli.startLogin(args, more);
      const page = await browser.open(url);
      const result = await done;
      assert.equal(result.code, 0, result.stderr + result.stdout);
      return Object.assign(result, { browser, page });
    },

    /** A file in the settings folder. An object is written as JSON. */
    write(name, content) {
      mkdirSync(config, { recursive: true });
      writeFileSync(join(config, name), content.constructor === Object ? JSON.stringify(content) : content);
    },

    read: (name) => JSON.parse(readFileSync(join(config, name), 'utf8')),
  };
  return cli;
}

/** Asserts a run's exit code and its message, and that no stack trace came with it. */
export function failed(result, code, message) {
  assert.equal(result.code, code, result.stderr + result.stdout);
  assert.match(result.stderr + result.stdout, message);
  assert.doesNotMatch(result.stderr, /^\s+at |fetch failed/m);
}
