import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { PRODUCTS } from '../../scripts/stand-in/mcp/knobs.ts';
import { GOOGLE_TOOL_IDS } from '../../shared/protocol/methods/offered-tools.ts';
import { AGENT, ANN, useGoogle } from './google.ts';
import { TOOL_EXAMPLES } from './tool-examples.ts';
import { usingTools } from './tools.ts';

const LUNCH = { summary: 'Lunch', startTime: '2030-03-05T12:00:00', endTime: '2030-03-05T13:00:00' };
const BUDGET = { spreadsheetId: 'budget', range: 'Sheet1!A1' };

describe("the stand-in's MCP servers", () => {
  const google = useGoogle();
  const { send, use, fails } = usingTools(google);
  beforeEach(() =>
    google.control({
      faults: [],
      review: {},
      replies: {},
      dailyQuota: 5000,
      plainAccounts: true,
      disabledServices: [],
    }),
  );

  test('every tool answers from the sample company, and is recorded once, under its own name', async () => {
    assert.deepEqual(Object.keys(TOOL_EXAMPLES).sort(), [...GOOGLE_TOOL_IDS].sort());
    for (const [method, [input, expected]] of Object.entries(TOOL_EXAMPLES)) {
      const before = google.calls.length;
      assert.match(JSON.stringify(await use(method, input)), expected, method);
      const entries = google.calls
        .slice(before)
        .map((one) => [one.method, one.caller, one.ran, JSON.parse(one.body).params.arguments]);
      assert.deepEqual(entries, [[method, ANN, true, input]]);
    }
  });

  test('every tool needs a live token, one of its scopes, and only arguments that it has', async () => {
    for (const [method, [input]] of Object.entries(TOOL_EXAMPLES)) {
      const stranger = await send(method, input, { headers: { authorization: 'Bearer no' } });
      assert.deepEqual([stranger.status, stranger.result.isError], [401, true], method);
      const narrow = await send(method, input, { scopes: ['tasks'] });
      assert.deepEqual([narrow.status, narrow.error], [403, 'insufficient_scope'], method);
      assert.match(await fails(method, { ...input, extra: 1 }), /Unknown name "extra"/);
      assert.deepEqual(
        google.calls.slice(-3).map(({ ran }) => ran),
        [false, false, false],
      );
    }
    assert.match(await fails('gmail.get_thread', {}), /threadId is missing/);
    assert.match(await fails('gmail.search_threads', { pageSize: 'ten' }), /Invalid value at 'pageSize'/);
    assert.equal((await send('gmail.send_message')).error.code, -32602);
  });

  test('the tools are listed without a token', async () => {
    const names = [];
    for (const product of PRODUCTS) {
      const { result } = await send(`${product}.tools/list`, undefined, { headers: { authorization: null } });
      assert.ok(result.tools.every(({ inputSchema }) => inputSchema.type === 'object'));
      names.push(...result.tools.map(({ name }) => `${product}.${name}`));
    }
    assert.deepEqual(names.sort(), [...GOOGLE_TOOL_IDS].sort());
  });

  test('a request whose headers or _meta are wrong runs nothing', async () => {
    const cases = [
      [{ headers: { 'mcp-method': null } }, 400, -32020],
      [{ headers: { 'mcp-name': 'get_message' } }, 400, -32020],
      [{ headers: { 'mcp-protocol-version': null } }, 400, -32020],
      [{ revision: '2025-11-25', headers: { 'mcp-protocol-version': '2026-07-28' } }, 400, -32020],
      [{ revision: '2031-01-01' }, 400, -32022],
      [{ headers: { accept: 'application/json' } }, 406, -32600],
      [{ headers: { 'content-type': 'text/plain' } }, 415, -32600],
      [{ params: { _meta: {} } }, 400, -32602],
    ];
    for (const [options, status, code] of cases) {
      const answer = await send('gmail.list_labels', {}, options);
      assert.deepEqual([answer.status, answer.error?.code, google.calls.at(-1).ran], [status, code, false]);
    }
  });

  test('People serves only the older revision', async () => {
    const { status, error } = await send('people.search_contacts', {}, { revision: '2026-07-28' });
    assert.deepEqual([status, error.data.supported], [400, ['2025-11-25']]);
  });

  test('the shape of a reply varies by product, and can be set', async () => {
    const shapeOf = async (...args) => {
      const { streamed, result } = await send(...args);
      return [streamed, result.content.length > 0, 'structuredContent' in result];
    };
    assert.deepEqual(await shapeOf('gmail.list_labels'), [false, true, true]);
    assert.deepEqual(await shapeOf('calendar.list_calendars'), [true, false, true]);
    assert.deepEqual(await shapeOf('drive.list_recent_files'), [false, true, false]);
    google.control({
      replies: { transport: 'stream', result: 'text', sheets: 'bare', download: 'resource', document: 'body' },
    });
    assert.deepEqual(await shapeOf('gmail.list_labels'), [true, true, false]);
    assert.equal((await use('sheets.get_spreadsheet', { spreadsheetId: 'budget' })).spreadsheetId, 'budget');
    assert.ok((await use('docs.read_doc', { documentId: 'notes' })).content.body);
    const { result } = await send('drive.download_file_content', { fileId: 'handbook' });
    assert.match(Buffer.from(result.content[0].resource.blob, 'base64').toString(), /^%PDF/);
  });

  test("the day's quota is the company's, counts a search as ten, and counts calls that fail", async () => {
    google.control({ dailyQuota: { gmail: 12 } });
    await use('gmail.search_threads');
    await fails('gmail.get_thread', { threadId: 'absent' }, { as: 'bob@example.com' });
    assert.equal((await send('gmail.list_drafts')).status, 429);
    await use('gmail.list_labels');
    const { status, result } = await send('gmail.list_labels');
    assert.deepEqual([status, result.isError], [429, true]);
    assert.match(result.content[0].text, /Daily Free Requests/);
    await use('sheets.get_values', BUDGET);
    google.control({ dailyQuota: 0 });
    assert.equal((await send('sheets.get_values', BUDGET)).status, 429);
  });

  test('an account that acts as itself can be refused', async () => {
    await use('sheets.get_values', BUDGET, { as: AGENT });
    google.control({ plainAccounts: false });
    assert.equal((await send('sheets.get_values', BUDGET, { as: AGENT })).status, 401);
    await use('sheets.get_values', BUDGET);
  });

  test('a service that is not enabled answers 403 with its list of tools', async () => {
    google.control({ disabledServices: ['sheets'] });
    const { status, result } = await send('sheets.get_values', BUDGET);
    assert.deepEqual([status, result.tools.length], [403, 7]);
    await use('gmail.list_labels');
  });

  test('a fault names a tool, and a lost reply has still done its work', async () => {
    const faults = [
      { method: 'gmail.list_labels', status: 429, times: 1 },
      { method: 'calendar.create_event', mode: 'lose-reply' },
    ];
    google.control({ faults });
    await use('gmail.search_threads');
    const { status, id, result } = await send('gmail.list_labels');
    assert.deepEqual([status, id, google.calls.at(-1).ran], [429, 7, false]);
    assert.match(result.content[0].text, /Units per minute per user/);
    await assert.rejects(send('calendar.create_event', { ...LUNCH, summary: 'Lost' }));
    assert.equal(google.calls.at(-1).ran, true);
    assert.equal((await use('calendar.search_events', { query: 'Lost' })).events.length, 1);
  });

  async function connect(t, product, scope, mode) {
    const options = { capabilities: { elicitation: { form: {} } }, versionNegotiation: { mode } };
    const client = new Client({ name: 'Official client', version: '1' }, options);
    const requestInit = { headers: { authorization: `Bearer ${google.token([scope])}` } };
    await client.connect(new StreamableHTTPClientTransport(new URL(`/${product}/mcp/v1`, google.url), { requestInit }));
    t.after(() => client.close());
    return client;
  }

  test("MCP's own client completes a call, and a question", async (t) => {
    google.control({ review: { outsideWrite: 'ask' } });
    const client = await connect(t, 'calendar', 'calendar', { pin: '2026-07-28' });
    const asked = [];
    client.setRequestHandler('elicitation/create', async ({ params }) => {
      asked.push(params.requestedSchema.properties.approval_choice.title);
      return { action: 'accept', content: { approval_choice: 'ALLOW_ONCE' } };
    });
    assert.equal((await client.listTools()).tools.length, 9);
    const review = await client.callTool({ name: 'get_event', arguments: { eventId: 'review' } });
    assert.equal(review.structuredContent.summary, 'Budget review');

    const input = { ...LUNCH, attendees: [{ email: 'dana@example.org' }] };
    const made = await client.callTool({ name: 'create_event', arguments: input });
    assert.equal(made.structuredContent.attendees[0].email, 'dana@example.org');
    assert.deepEqual(asked, ['Allow Official client to use create_event for these recipients?']);
    assert.deepEqual(
      google.calls.slice(-2).map(({ ran }) => ran),
      [false, true],
    );
  });

  test("MCP's own client falls back to the older revision for People", async (t) => {
    const client = await connect(t, 'people', 'contacts.readonly', 'auto');
    const { content } = await client.callTool({ name: 'search_contacts', arguments: { query: 'bob' } });
    assert.match(content[0].text, /bob@example.com/);
  });
});
