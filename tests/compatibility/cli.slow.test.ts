// A release's CLI and today's, each against both brokers.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { parseArguments } from '../../cli/arguments.ts';
import { EXIT_CODES } from '../../cli/client/errors.ts';
import { createCli, failed } from '../support/cli.ts';
import { startKeyring } from '../support/keyring.ts';
import { needs } from '../support/needs.ts';
import { checkOut, needsRelease, RELEASES } from '../support/released.ts';
import { someone } from '../support/stack.ts';
import { useDeployment } from './deployment.ts';
import { fieldsOf, holdsAll, stillThere } from './still-there.ts';

const SHEET = 'https://sheets.googleapis.com/v4/spreadsheets/budget';
const policy = { default: 'allow', rules: [{ commands: ['script.push'], effect: 'ask' }] };

/** The CLI of `code`, which is 'released' or 'today'. */
function cliOf(broker, code, env = {}) {
  const standard = { EXTRASUITE_GOOGLE_API_URL: broker.google.url, EXTRASUITE_REASON: 'A test' };
  return createCli({ ...standard, ...env }, code === 'released' ? { script: broker.release.cli } : {});
}

async function mainJob(broker, cli, email) {
  const { stdout: token } = await cli.ok(['token', 'gmail.read', '--reason', 'Find the invoice']);
  assert.match(token, /^\S+\n$/);
  assert.equal(broker.google.world.liveToken(token.trim()).email, email);
  assert.equal((await cli.ok(['request', 'sheet.pull', SHEET])).json.properties.title, 'Quarterly budget');
  holdsAll((await cli.ok(['audit', '--outcome', 'issued', '--limit', '2', '--json'])).json, [
    { email, command_type: 'sheet.pull' },
    { email, command_type: 'gmail.read', reason: 'Find the invoice' },
  ]);
}

/** Runs the main job and every command. Returns a line for each exit code and JSON field, and the commands run. */
async function tour(broker, code, { ways }) {
  const [cli, email] = [cliOf(broker, code), someone()];
  const [facts, ran] = [[], ['login']];
  async function json(exit, command, args = [], env = {}) {
    const result = await cli.run([...command.split(' '), '--json', ...args], env);
    assert.equal(result.code, exit, `${command}: ${result.stderr}${result.stdout}`);
    ran.push(command);
    facts.push(...fieldsOf(result.json, `${command} ${exit} ${result.json.error ?? ''}`));
    return result.json;
  }
  await json(10, 'login');
  const server = ['--server', broker.url];
  await json(4, 'token', ['sheet.pull', ...server]);
  await cli.login('admin@example.com', [...server, '--profile', 'admin']);
  facts.push(...fieldsOf((await cli.login(email, [...server, '--profile', 'work', '--json'])).json, 'login'));
  await mainJob(broker, cli, email);

  await json(0, 'status');
  await json(0, 'doctor');
  await json(0, 'commands');
  await json(0, 'token', ['gmail.compose', '--context', 'recipients=a@example.com,b@example.com']);
  await json(2, 'token', ['sheet.pul']);
  await json(6, 'token', ['script.push', '--no-wait']);
  await json(0, 'request', ['sheet.batchupdate', `${SHEET}:batchUpdate`, '-d', '{"requests": []}']);
  await json(6, 'request', ['sheet.pull', `${SHEET}:batchUpdate`, '-d', '{"requests": []}']);
  const tokenVariables = 'Object.fromEntries(Object.entries(process.env).filter(([, v]) => v.startsWith("ya29.")))';
  await json(0, 'exec', ['drive.ls', '--', process.execPath, '-p', `JSON.stringify(${tokenVariables})`]);
  await json(127, 'exec', ['drive.ls', '--', 'no-such-program']);

  if (ways.includes('calls')) {
    const read = ['sheets.spreadsheets.values.get', 'spreadsheetId=budget', 'range=A1:B2'];
    assert.deepEqual((await json(0, 'call', read)).values[0], ['Team', 'Budget']);
    const { id } = await json(0, 'call', ['drive.files.create', '-d', '{"name": "Plan"}']);
    await json(6, 'call', [
      'drive.permissions.create',
      `fileId=${id}`,
      '-d',
      '{"type": "anyone", "role": "reader"}',
      '--no-wait',
    ]);
    await json(0, 'audit', ['--file', id, '--method', 'drive.*', '--outside']);
    await json(0, 'lend', ['--only', 'sheet.pull', '--calls-only', '--file', 'budget']);
    await json(0, 'methods', [read[0]]);
    for (const command of ['guide', 'skill']) await json(0, command);
    assert.match((await cli.ok(['completion', 'bash', '--', 'sess'])).stdout, /^sessions$/m);
    ran.push('completion');
  }

  await json(0, 'lend', ['--only', 'doc.*', '--for', '2h', '--label', 'nightly']);
  const lent = (await cli.ok(['lend', '--only', 'doc.pull'])).stdout.trim();
  const asLent = { EXTRASUITE_SESSION_TOKEN: lent, EXTRASUITE_SERVER_URL: broker.url };
  await json(0, 'token', ['doc.pull'], asLent);
  await json(6, 'token', ['sheet.pull'], asLent);
  facts.push(`a lent session is ${(await json(0, 'status', [], asLent)).profiles.find((one) => one.current).state}`);
  const sessions = await json(0, 'sessions list');
  await json(0, 'sessions revoke', [sessions.find(({ label }) => label === 'nightly').session_hash_prefix]);
  await json(1, 'sessions revoke', ['0'.repeat(16)]);
  await json(0, 'audit', ['--since', '1h']);
  const [header] = (await cli.ok(['audit', '--csv'])).stdout.split(/\r?\n/);
  facts.push(...header.split(',').map((name, index) => `CSV column ${index} is ${name}`));
  await json(6, 'users list');
  await json(0, 'sessions revoke-all', ['--yes']);
  await json(4, 'token', ['sheet.pull']);

  await json(0, 'activate', ['admin']);
  await json(0, 'users list');
  for (const change of ['offboard', 'reinstate', 'reset']) await json(0, `users ${change}`, [email]);
  await json(0, 'logout', ['--all']);
  return { facts, ran };
}

/** One CLI signs in to two profiles, and the other takes over its home. Then the first comes back. */
async function handOver(broker, [first, second], env) {
  const [writer, home, work] = [cliOf(broker, first, env), someone(), someone()];
  const reader = cliOf(broker, second, writer.env);
  await writer.login(home, ['--server', broker.url]);
  await writer.login(work, ['--server', broker.url, '--profile', 'work']);
  const { json: status } = await writer.ok(['status', '--json']);
  const summary = ({ profile, current, state, email, expires_at }) => ({ profile, current, state, email, expires_at });
  holdsAll((await reader.ok(['status', '--json'])).json.profiles, status.profiles.map(summary));
  await mainJob(broker, reader, work);

  await reader.ok(['logout']);
  await reader.ok(['activate', 'default']);
  await mainJob(broker, writer, home);
  failed(await writer.run(['token', 'sheet.pull', '--profile', 'work', '--server', broker.url]), 4, /login/);
}

for (const row of RELEASES) {
  describe(`the command line of ${row.version}`, needsRelease(row), () => {
    test('every command, flag and example still parses', async () => {
      const { CLI_COMMANDS, GLOBAL_OPTIONS } = await (await checkOut(row)).load('cli/command-table.ts');
      const words = (line) => line.match(/"[^"]*"|'[^']*'|\S+/g).map((word) => word.replace(/^["']|["']$/g, ''));
      for (const { name, args = '', options = [], examples } of CLI_COMMANDS) {
        const withFlags = [...options, ...GLOBAL_OPTIONS].flatMap(([flags]) =>
          flags
            .match(/(?<![\w-])--?\w[\w-]*/g)
            .map((flag) => `${name} ${flag}${flags.includes('<') ? ' x' : ''} ${args}`),
        );
        for (const line of [...withFlags, ...examples.map((example) => example.replace(/ >>? .*/, ''))]) {
          assert.equal(parseArguments(words(line)).command?.name, name, line);
        }
      }
    });

    test('every error keeps its exit code', async () => {
      holdsAll(EXIT_CODES, (await (await checkOut(row)).load('cli/client/errors.ts')).EXIT_CODES);
    });
  });

  describe(`the CLI of ${row.version} and today's`, needsRelease(row), () => {
    const broker = useDeployment(row, { policy, memory: true });
    let released;
    before(async () => {
      broker.serve('released');
      released = await tour(broker, 'released', row);
      const { CLI_COMMANDS } = await broker.release.load('cli/command-table.ts');
      // If this fails, the release has a command that the tour does not run yet.
      stillThere(
        CLI_COMMANDS.map(({ name }) => name),
        released.ran,
      );
    });

    for (const [name, cli, served] of [
      ["the released CLI runs the main job and every command against today's broker", 'released', 'today'],
      ["today's CLI does so against the released broker", 'today', 'released'],
      ["today's CLI and broker together give every exit code and JSON field that the release gave", 'today', 'today'],
    ]) {
      test(name, async () => {
        broker.serve(served);
        stillThere(released.facts, (await tour(broker, cli, row)).facts);
      });
    }

    for (const [name, ...order] of [
      ["today's CLI uses the profiles and sessions that the released CLI stored", 'released', 'today'],
      ["the released CLI uses those that today's stored", 'today', 'released'],
    ]) {
      test(`${name} in files`, () => {
        broker.serve(order[0]);
        return handOver(broker, order);
      });

      test(`${name} in the keyring`, needs('keyring'), async (t) => {
        const keyring = await startKeyring();
        t.after(keyring.stop);
        broker.serve(order[0]);
        await handOver(broker, order, keyring.env);
        assert.match(keyring.secretTool(['lookup', 'service', 'extrasuite', 'account', 'default']), /raw_token/);
      });
    }
  });
}
