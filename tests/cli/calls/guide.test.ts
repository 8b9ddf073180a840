import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { exampleOf } from '../../../cli/commands/google/method-example.ts';
import { inProject } from '../../../scripts/paths.ts';
import { methodSpec } from '../../../shared/protocol/methods/methods.ts';
import { CALL_IDS } from '../../../shared/protocol/methods/offered-tools.ts';
import { METHOD_IDS } from '../../../shared/protocol/methods/offered.ts';
import { createCli, failed } from '../../support/cli.ts';
import { useBroker } from '../../support/stack.ts';
import { sessionAt } from '../servers.ts';
import { startShell } from '../terminal.ts';

const GUIDE = readFileSync(inProject('docs', 'agents.md'), 'utf8');
const SAMPLES = { SHEET_ID: 'budget', DOC_ID: 'notes', THREAD_ID: 'thread-budget' };

/** What each recipe prints, in the guide's order. */
const RESULTS = {
  'For AI agents': /Engineering/,
  'Find a row, and change a cell': /Quarterly budget[^]*Sales[^]*Wrote 1 row[^]*1500/,
  'Edit a document, or make one': /launch date is \*\*12 May\*\*[^]*Carol tells the team[^]*Made the document "Agenda"/,
  'Read mail, reply, and archive': /thread-budget[^]*Design needs 300 more[^]*Meeting notes\.pdf[^]*INBOX/,
  'Book a meeting': /2030-01-07 09:00 to 17:00[^]*The event is created/,
  'Do what no tool does': /"title": ?"May"/,
};

describe('the guide for agents', () => {
  const broker = useBroker({ memory: true, settings: { AGENT_ACCESS: 'calls', UPSTREAM: 'mcp', REST_METHODS: '*' } });

  test('each recipe runs as it is written, on a broker that gives no tokens', async () => {
    const cli = createCli({ ...sessionAt(broker, await broker.signIn()), EXTRASUITE_REASON: undefined });
    const recipes = [...GUIDE.matchAll(/^#+ (.*)\n(?:(?!#).*\n)*?```sh\n([^`]*)```/gm)];
    assert.deepEqual(
      recipes.map(([, title]) => title),
      Object.keys(RESULTS),
    );
    for (const [, title, script] of recipes) {
      const filled = script.replace(/\w+_ID/g, (name) => SAMPLES[name]);
      const { code, stdout, stderr } = await startShell(cli, `set -e\n${filled}`, { shell: 'sh' }).done;
      assert.equal(code, 0, `${title}: ${stderr}`);
      assert.match(stdout + stderr, RESULTS[title]);
    }
    assert.doesNotMatch(GUIDE, /base64|MIME|index/i);
  });

  test("neither the broker nor the stand-in finds fault with any method's example", async () => {
    const session = await broker.signIn();
    for (const [index, method] of METHOD_IDS.entries()) {
      const example = exampleOf(methodSpec(method)).replace(/\bID\b/g, `id${index}`);
      const pairs = [...example.matchAll(/ (\w+)=(?:"([^"]*)"|(\S+))/g)].map(([, name, quoted, bare]) => [
        name,
        quoted ?? bare,
      ]);
      const json = /-d '(.*)'/.exec(example)?.[1];
      const body = { method, params: Object.fromEntries(pairs), body: json && JSON.parse(json), reason: 'A test' };
      const { status, json: reply, text } = await broker.call('POST', '/api/call', { session, body });
      // Its ids are placeholders, which may name nothing.
      assert.ok(status < 300 || status === 403 || reply.google_status === 404, `${example}: ${text}`);
    }
  });

  test('--help leads to it, and guide and skill give the same text', async () => {
    const cli = createCli();
    assert.match((await cli.ok(['--help'])).stdout, /If you are an agent, run `extrasuite-auth guide`/);
    assert.equal((await cli.ok(['guide'])).stdout, GUIDE);
    await cli.ok(['skill', '--install', '~/.agents/skills']);
    const skill = readFileSync(join(cli.home, '.agents/skills/extrasuite-auth/SKILL.md'), 'utf8');
    assert.equal(skill.replace(/^---\nname: extrasuite-auth\ndescription: [^:\n]{1,1024}\n---\n\n/, ''), GUIDE);
  });

  test('methods lists them, describes one, and describes a type in its body', async () => {
    const cli = createCli();
    assert.deepEqual(
      (await cli.ok(['methods', '--json'])).json.map(({ method }) => method),
      CALL_IDS,
    );
    assert.match(
      (await cli.ok(['methods', 'docs'])).stdout,
      /^METHOD.*\ndocs\.documents\.get +rest +read +Read a document\n.*\ndocs\.read_doc +mcp +read .*\n.*\n$/,
    );
    const { stdout } = await cli.ok(['methods', 'docs.documents.batchUpdate']);
    assert.match(stdout, /documentId +string, required[^]*requests +docs\.Request\[\][^]*\nextrasuite-auth call docs/);
    assert.match((await cli.ok(['methods', 'docs.Request[]'])).stdout, /insertText/);
    failed(await cli.run(['methods', 'youtube']), 2, /offers no method/);
  });
});
