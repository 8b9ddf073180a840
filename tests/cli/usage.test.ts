import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { Script } from 'node:vm';
import { parseArguments } from '../../cli/arguments.ts';
import { EXIT_CODES } from '../../cli/client/errors.ts';
import { cacheName, PROGRAM, TOKEN_PROGRAM } from '../../cli/code-cache.ts';
import { CLI_COMMANDS } from '../../cli/command-table.ts';
import { helpFor } from '../../cli/help.ts';
import { inProject } from '../../scripts/paths.ts';
import { ALL_COMMANDS } from '../../shared/protocol/commands.ts';
import { createCli, failed } from '../support/cli.ts';
import { serve, sessionAt, tokenReply } from './servers.ts';
import { NEEDS_TERMINAL, startAtTerminal } from './terminal.ts';

const cli = createCli();
const words = (line) => line.match(/"[^"]*"|'[^']*'|\S+/g).map((word) => word.replace(/^["']|["']$/g, ''));

describe('using the CLI', () => {
  test("each command's help shows examples, and each example parses", async () => {
    for (const command of CLI_COMMANDS) {
      assert.match(helpFor([command]), /--json[^]*Examples\n {2}extrasuite-auth /);
      for (const example of command.examples)
        assert.equal(parseArguments(words(example.split(/ >>? /)[0])).command, command);
    }
    assert.match((await cli.ok(['--help'])).stdout, /Commands\n {2}login[^]*Exit codes/);
    assert.match((await cli.ok(['sessions', 'revoke', '-h'])).stdout, /sessions revoke \[options\] <id>/);
  });

  test('the manual names every command, option and error code', () => {
    const manual = readFileSync(inProject('docs', 'cli.md'), 'utf8');
    const flags = CLI_COMMANDS.flatMap(({ options = [] }) => options.map(([names]) => /--[\w-]+/.exec(names)[0]));
    const names = [...CLI_COMMANDS.map(({ name }) => name), ...flags, ...Object.keys(EXIT_CODES)];
    assert.deepEqual(
      names.filter((name) => !manual.includes(name)),
      [],
    );
  });

  test('a mistake exits 2, says what was meant, and asks the server nothing', async (t) => {
    const server = await serve(t, () => tokenReply());
    const mistakes = {
      '--wait': /Name a command/,
      'tokn sheet.pull': /Did you mean token\?/,
      'sessions revok': /Did you mean sessions revoke\?/,
      'token sheets.pul': /Did you mean sheet\.pull\?/,
      'token gmail.send': /Did you mean gmail\.compose or/,
      token: /missing\. Usage: extrasuite-auth token <type>/,
      'token sheet.pull --reason two words': /Put quotes around/,
      'token sheet.pull --reson x': /Did you mean --reason\?/,
      'token sheet.pull --reason --wait': /--reason needs a value/,
      'token sheet.pull --reason a --reason b': /given twice/,
      'token sheet.pull --context type=gmail.read': /cannot set "type"/,
      'token gmail.list --context max_results=many': /whole number/,
      'token sheet.pull --server ftp://localhost': /must begin with https/,
      'audit --since 01/02/2026': /takes 2026-01-31/,
    };
    const env = sessionAt(server);
    for (const [line, message] of Object.entries(mistakes)) failed(await cli.run(words(line), env), 2, message);
    const { code, json } = await cli.run(['token', 'sheet.pull', '--json'], { ...env, EXTRASUITE_REASON: ' ' });
    assert.deepEqual([code, Object.keys(json)], [2, ['error', 'error_description']]);
    assert.deepEqual(server.seen, []);
  });

  test('context takes its types from the command table, and a field that is not kept is pointed out', async (t) => {
    const server = await serve(t, () => tokenReply());
    const context = ['query=007=x', 'max_results=5', 'body=text'].flatMap((pair) => ['--context', pair]);
    const { stderr } = await cli.ok(['token', 'gmail.list', ...context], sessionAt(server));
    assert.deepEqual(JSON.parse(server.seen[0].body).command, {
      type: 'gmail.list',
      query: '007=x',
      max_results: 5,
      body: 'text',
    });
    assert.match(stderr, /will not keep "body"/);
  });

  test('an empty variable counts as unset', async (t) => {
    const server = await serve(t, () => tokenReply());
    const own = createCli();
    // A session that our clock takes for long expired is still sent: the server decides.
    own.write('session-default.json', {
      raw_token: 'a',
      email: 'user@example.com',
      expires_at: 1,
      server_url: server.url,
    });
    const names = ['SERVER_URL', 'PROFILE', 'SESSION_TOKEN', 'GOOGLE_API_URL'];
    await own.ok(
      ['token', 'sheet.pull', '--reason', 'x'],
      Object.fromEntries(names.map((name) => [`EXTRASUITE_${name}`, ''])),
    );
    assert.equal(server.seen[0].headers.authorization, 'Bearer a');
  });

  test('commands lists the whole table', async () => {
    const { json } = await cli.ok(['commands', '--json']);
    assert.deepEqual(
      json.map(({ type }) => type),
      ALL_COMMANDS,
    );
    assert.match(
      (await cli.ok(['commands', 'form'])).stdout,
      /^TYPE.*\nform\.pull +agent +read +forms\.body\.readonly.*\n.*\n$/,
    );
  });

  test('there is colour only at a terminal, and not under NO_COLOR', NEEDS_TERMINAL, async () => {
    assert.ok((await startAtTerminal(cli, ['commands']).done).stdout.includes('\u001b[1m'));
    assert.ok(!(await startAtTerminal(cli, ['commands'], { NO_COLOR: '1' }).done).stdout.includes('\u001b'));
  });

  test('token loads no proxy library, no keyring and no crypto that it does not use', async (t) => {
    const own = createCli(sessionAt(await serve(t, () => tokenReply())));
    own.write(
      'spy.cjs',
      "process.on('exit', () => console.error(process.moduleLoadList.join(), Object.keys(require.cache)))",
    );
    const { stderr } = await own.ok(['token', 'sheet.pull'], { NODE_OPTIONS: `--require ${own.config}/spy.cjs` });
    assert.match(stderr, /NativeModule http\b/);
    assert.doesNotMatch(stderr, /node_modules.(?:undici|keytar)|NativeModule (?:crypto|tls|child_process)\b/);
  });

  test("token's own program holds no other command, and not the table of methods", async () => {
    assert.doesNotMatch(
      readFileSync(inProject('dist', 'cli', TOKEN_PROGRAM), 'utf8'),
      /valueInputOption|on-authentication/,
    );
    assert.match((await cli.ok(['token', '--help'])).stdout, /--reason/);
  });

  test('V8 accepts the code caches that the build made', () => {
    for (const name of [PROGRAM, TOKEN_PROGRAM]) {
      const source = readFileSync(inProject('dist', 'cli', name), 'utf8');
      const cachedData = readFileSync(inProject('dist', 'cli', cacheName(source)));
      assert.equal(new Script(source, { cachedData }).cachedDataRejected, false);
    }
  });
});
