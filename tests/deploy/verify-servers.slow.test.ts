import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { text } from 'node:stream/consumers';
import { beforeEach, describe, test } from 'node:test';
import { checkedSettings } from '../../scripts/local/checked.ts';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { send, serveOn } from '../../scripts/loopback-server.ts';
import { DEFAULT_REVIEW } from '../../scripts/stand-in/mcp/knobs.ts';
import { TOOLS } from '../../scripts/stand-in/mcp/servers.ts';
import { checkWithSession } from '../../scripts/verify/checks.ts';
import { compareToolLists } from '../../scripts/verify/tool-lists.ts';
import { watch } from '../support/cli.ts';
import { ROOT } from '../support/needs.ts';
import { LOOKS_SECRET, someone, startBroker, useBroker } from '../support/stack.ts';

const PRODUCTS = Object.keys(TOOLS).sort();

function summed(found) {
  const having = (wanted) => found.flatMap(({ outcome, text }) => (outcome === wanted ? text : []));
  const facts = Object.fromEntries(found.flatMap(({ fact }) => (fact ? [fact] : [])));
  return { failures: having('failed'), warnings: having('warning'), skipped: having('skipped').join('\n'), facts };
}

async function findings(broker, { session_token: session }, more = {}) {
  const [found, target] = [[], { server: broker.url, session, standIn: broker.google.url, ...more }];
  for await (const finding of checkWithSession(target, target)) found.push(finding);
  return summed(found);
}

/** The servers at which each kind of identity called a tool. */
function reached({ google }) {
  const calls = google.calls.filter(({ body }) => String(body).includes('"tools/call"'));
  const by = (isAgent) =>
    [
      ...new Set(
        calls.flatMap(({ caller, method }) =>
          caller.endsWith('.gserviceaccount.com') === isAgent ? method.split('.')[0] : [],
        ),
      ),
    ].sort();
  return { agent: by(true), employee: by(false) };
}

describe("verify's comparison of Google's lists of tools", () => {
  /** Serves the stand-in's lists as `change` leaves them, in pages of five. */
  async function compared(context, change, isInUse = true) {
    const lists = Object.fromEntries(
      PRODUCTS.map((product) => [
        product,
        Object.fromEntries(Object.entries(TOOLS[product]).map(([name, tool]) => [name, tool.inputSchema()])),
      ]),
    );
    change(lists);
    const server = await serveOn(0, async (request, response) => {
      const list = lists[request.url.split('/')[1]];
      const from = Number(JSON.parse(await text(request)).params.cursor ?? 0);
      if (!list || request.headers.authorization) return send(response, { status: 502 });
      const all = Object.entries(list).map(([name, inputSchema]) => ({ name, inputSchema }));
      const result = { tools: all.slice(from, from + 5), nextCursor: all[from + 5] && `${from + 5}` };
      send(response, { status: 200, body: { jsonrpc: '2.0', id: 1, result } });
    });
    context.after(server.stop);
    return summed(await compareToolLists(server.url, isInUse));
  }

  test('names each difference that breaks a call, and warns of what the broker would refuse', async (context) => {
    const { failures, warnings } = await compared(context, ({ gmail, drive, calendar, sheets, docs }) => {
      delete gmail.list_labels;
      gmail.send_message = { type: 'object' };
      gmail.get_thread.properties.messageFormat.enum = [
        'MESSAGE_FORMAT_UNSPECIFIED',
        'MINIMAL',
        'FULL_CONTENT',
        'METADATA_ONLY',
        'BRIEF',
      ];
      drive.copy_file.required.push('title');
      delete drive.get_file_metadata.properties.excludeContentSnippets;
      drive.search_files.properties.pageSize = { type: 'string' };
      drive.search_files.properties.orderBy.enum = ['name'];
      calendar.get_event.properties.etag = { type: 'string', readOnly: true };
      calendar.create_event.$defs = { Guest: calendar.create_event.properties.attendees.items };
      calendar.create_event.$defs.Guest.properties.phone = { type: 'string' };
      calendar.create_event.properties.attendees.items = { $ref: '#/$defs/Guest' };
      sheets.get_values.properties.mode = { type: 'string' };
      sheets.get_values.required.push('mode');
      docs.read_doc = 'a text';
    });
    assert.deepEqual(
      failures.map((line) => /^Google's (.*)\. Calls of it can fail/.exec(line)[1]),
      [
        'gmail.get_thread no longer takes PLAIN_TEXT for messageFormat',
        'gmail.list_labels is no longer listed',
        'drive.copy_file now requires title',
        'drive.get_file_metadata no longer takes excludeContentSnippets',
        'drive.search_files now takes only name for orderBy',
        'drive.search_files takes pageSize as string, and the broker sends integer',
        'sheets.get_values now requires mode',
        'docs.read_doc has its arguments in a form that this check cannot read',
      ],
    );
    assert.deepEqual(warnings, [
      "Google's gmail.get_thread now takes BRIEF for messageFormat, which the broker refuses.",
      "Google's calendar.create_event has the new argument attendees[].phone, which the broker refuses.",
    ]);
  });

  test('fails nothing where the broker does not use the servers', async (context) => {
    const change = (lists) => delete lists.people && delete lists.docs.read_doc;
    const { failures, warnings } = await compared(context, change, false);
    assert.deepEqual(failures, []);
    assert.match(
      warnings.join('\n'),
      /read_doc is no longer listed.*UPSTREAM=mcp.*\npeople.* did not list its tools.* 502/,
    );
    assert.equal((await compared(context, change)).failures.length, 2);
  });
});

describe('verify, on the checked set-up', () => {
  const broker = useBroker({ memory: true, settings: checkedSettings() });
  beforeEach(() => {
    broker.google.calls.length = 0;
    broker.google.control({ review: DEFAULT_REVIEW, faults: [] });
  });

  test(
    '--sign-in takes one code and one grant, reaches every server as the employee, and leaves no session',
    { timeout: 60_000 },
    async (context) => {
      const email = someone();
      const args = ['scripts/run.mjs', 'scripts/verify/main.ts', broker.url, '--sign-in', '--file', 'notes'];
      const child = spawn(process.execPath, args, { cwd: ROOT, env: { GOOGLE_API_URL: broker.google.url } });
      context.after(() => child.kill());
      const [run, browser] = [watch(child), new ScriptedBrowser({ email })];
      const link = await run.shows(/http\S+\/api\/token\/auth\?\S+(?=\n)/);
      child.stdin.write(`${/id="auth-code"[^>]*>([\w-]{20,})</.exec((await browser.open(link)).text)[1]}\n`);
      const held = await run.shows(/http\S+\/approvals\/\w+(?=\n)/);
      await browser.submit(await browser.open(held), { answer: 'allow' });
      const { code, stdout } = await run.done;
      assert.equal(code, 0, stdout);
      assert.deepEqual(reached(broker), { agent: [], employee: PRODUCTS });
      assert.deepEqual(
        broker.google.calls.filter(({ verb, url }) => verb && !url.endsWith('/mcp/v1')),
        [],
      );
      assert.equal(stdout.match(/Tools of \w+ +as expected/g).length, PRODUCTS.length);
      assert.match(stdout, /members +the employee can list them, with their addresses\n +Agent accounts +not needed/);
      assert.doesNotMatch(stdout.slice(stdout.indexOf('\nReport.')), /@|notes|http/i);
      assert.doesNotMatch(stdout.replace(link, '').replace(held, ''), LOOKS_SECRET);
      assert.doesNotMatch(stdout, /Meeting notes|offsite|[Ss]hare/);
      assert.deepEqual(
        (await broker.docs('session_tokens', { email })).map((one) => !!one.revoked_at),
        [true],
      );
    },
  );

  test("waits for the person's answer to a question of Google's, and gives none itself", async () => {
    const session = await broker.signIn();
    broker.google.control({ files: [{ id: 'theirs', name: 'Offer', text: 'An offer', owner: 'eve@example.org' }] });
    const unattended = await findings(broker, session, { fileId: 'theirs' });
    assert.deepEqual(unattended.failures, []);
    assert.match(unattended.skipped, /Drive by MCP.*\/approvals\//);
    assert.ok(!broker.google.calls.some(({ body }) => String(body).includes('inputResponses')));

    const answers = [];
    let link;
    const person = {
      tell: (words) => ([link] = /http\S+/.exec(words)),
      async pause() {
        const page = await session.browser.open(link);
        answers.push(page.text.includes('ALLOW_ONCE') ? 'ALLOW_ONCE' : 'allow');
        await session.browser.submit(page, { answer: answers.at(-1) });
      },
    };
    const { failures, facts } = await findings(broker, session, { fileId: 'theirs', person });
    assert.deepEqual([failures, facts['MCP: Docs']], [[], 'answers, as the employee']);
    assert.deepEqual([...new Set(answers)].sort(), ['ALLOW_ONCE', 'allow']);
  });

  test('names a server that is off, a scope that is lacking, and a call that Google cannot read', async (context) => {
    const all = [...broker.settings.DELEGATION_SCOPES, ...broker.settings.CALL_SCOPES];
    context.after(() => broker.google.control({ authorizedScopes: all, disabledServices: [] }));
    broker.google.control({
      disabledServices: ['calendar'],
      authorizedScopes: all.filter((scope) => scope !== 'gmail.modify'),
    });
    const { failures, skipped } = await findings(broker, await broker.signIn());
    assert.equal(failures.length, 2, failures.join('\n'));
    assert.match(failures.join('\n'), /lacks \S+gmail\.modify\n.*calendarmcp\S+ is not enabled/);
    assert.match(skipped, /Drive, Docs, Sheets and Slides by MCP: give --file/);

    const faults = [{ method: 'gmail.unlabel_thread', status: 400, message: 'Header mismatch: Mcp-Name' }];
    broker.google.control({ authorizedScopes: all, disabledServices: [], faults });
    assert.match((await findings(broker, await broker.signIn())).failures.join(), /^Gmail's labels.*Header mismatch/);
  });
});

describe('verify says whether agent accounts are accepted', () => {
  async function started(context, settings) {
    const broker = await startBroker({ memory: true, settings });
    context.after(broker.stop);
    return [broker, async (more) => findings(broker, await broker.signIn(), more)];
  }

  for (const AGENT_ACCESS of ['tokens,calls', 'mcp']) {
    test(`with UPSTREAM=mcp and AGENT_ACCESS=${AGENT_ACCESS}, by a call at each server as each identity`, async (context) => {
      const [broker, run] = await started(context, { UPSTREAM: 'mcp', AGENT_ACCESS });
      const { failures, facts, skipped } = await run();
      assert.deepEqual([failures, facts['Agent accounts']], [[], 'accepted']);
      assert.doesNotMatch(skipped, /by MCP/);
      assert.deepEqual(reached(broker), {
        agent: ['docs', 'drive', 'sheets', 'slides'],
        employee: ['calendar', 'drive', 'gmail', 'people'],
      });
      assert.deepEqual((await run({ fileId: 'budget' })).failures, []);
      broker.google.control({ plainAccounts: false });
      assert.match((await run()).failures.at(-1), /^Agent accounts.*: refused\. Set FILE_ACCESS=granted/);
    });
  }

  test('before the switch, by a token, and a refusal does not fail the run', async (context) => {
    const [broker, run] = await started(context, { AGENT_ACCESS: 'tokens' });
    assert.equal((await run()).facts['Agent accounts'], 'accepted');
    broker.google.control({ disabledServices: ['drive'] });
    assert.match((await run()).skipped, /not known.*gcloud services enable drivemcp\.googleapis\.com --project=test-/);
    broker.google.control({ disabledServices: [], plainAccounts: false });
    const { failures, warnings } = await run();
    assert.deepEqual([failures, warnings.length], [[], 1]);
    assert.match(warnings[0], /refused\. With UPSTREAM=mcp, also set FILE_ACCESS=granted/);
  });

  test('before the switch and without tokens, it says how to find out', async (context) => {
    const [broker, run] = await started(context, { AGENT_ACCESS: 'calls' });
    assert.match((await run()).skipped, /not known.*deploy a spare project with UPSTREAM=mcp/);
    assert.deepEqual(reached(broker), { agent: [], employee: [] });
  });
});
