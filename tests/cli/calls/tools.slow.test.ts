import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { before, describe, test } from 'node:test';
import { ExtraSuite } from '../../../cli/client/index.ts';
import { listMember } from '../../../cli/client/calls/pages.ts';
import { toolExampleOf } from '../../../cli/commands/google/google-tool.ts';
import { GOOGLE_TOOL_IDS } from '../../../shared/protocol/methods/offered-tools.ts';
import { isMethodId } from '../../../shared/protocol/methods/offered.ts';
import { SCHEMAS } from '../../../shared/protocol/methods/schemas.ts';
import { createCli, failed } from '../../support/cli.ts';
import { attached, multipart, part, usingPerson } from '../../support/personal.ts';
import { usingMcp } from '../../support/mcp.ts';
import { refused, useBroker } from '../../support/stack.ts';
import { sessionAt } from '../servers.ts';

const LINK = /http:\S+\/approvals\/[0-9a-f]{64}/;
const PICTURE = Buffer.from('GIF89a\x01\0\x01\0', 'latin1');

function usingCli(broker) {
  const person = usingPerson(broker);
  before(() => {
    person.cli = createCli({ ...sessionAt(broker, person.session), EXTRASUITE_REASON: 'A test' });
  });
  person.tool = async (...args) => (await person.cli.ok(['tool', ...args])).stdout;
  person.call = async (...args) => JSON.parse((await person.cli.ok(['call', ...args])).stdout);
  return person;
}

describe('the CLI, with UPSTREAM=mcp and no MCP server of our own', () => {
  const broker = useBroker({
    memory: true,
    settings: { UPSTREAM: 'mcp', AGENT_ACCESS: 'calls' },
    policy: { default: 'allow', rules: [{ effect: 'deny', commands: ['doc.*'] }] },
  });
  const person = usingCli(broker);
  const { tool, call } = person;
  const ran = (method) => broker.google.calls.filter((entry) => entry.method === method && entry.ran);
  const sent = (method) => JSON.parse(ran(method).at(-1).body).params.arguments;

  test('searches, reads, writes cells, drafts a reply and creates an event, with no REST request', async () => {
    person.deliver('lunch', { subject: 'Lunch', content: part('text/plain', 'Soup or salad?') });
    writeFileSync(join(person.cli.home, 'reply.txt'), Buffer.from('Soup, for \x805.', 'latin1'));
    assert.match(await tool('search_drive', 'query=budget'), /budget/);
    await tool('write_cells', 'file=budget', 'range=F1', 'values:=[["Travel",300]]');
    assert.match(await tool('read_file', '-d', '{"file":"budget","range":"F1:G1"}'), /\nTravel,300\n/);
    assert.match(await tool('search_mail', 'query=Lunch'), /lunch/);
    await tool('draft_mail', 'thread=lunch', 'body@=reply.txt');
    const guests = ['bob@example.com', 'carol@example.com'];
    const times = ['start=2030-01-07T10:00', 'end=2030-01-07T11:00'];
    await tool('create_event', 'title=007', ...times, 'video=true', ...guests.map((one) => `attendees=${one}`));

    const [draft, event] = [sent('gmail.create_draft'), sent('calendar.create_event')];
    assert.deepEqual(draft.to, ['bob@example.com']);
    assert.match(draft.body, /^Soup, for €5\./);
    assert.deepEqual([event.summary, event.addGoogleMeetUrl], ['007', true]);
    assert.match(JSON.stringify(event), new RegExp(guests.join('.*')));
    assert.deepEqual(
      broker.google.calls.filter(({ method }) => isMethodId(method)),
      [],
    );
  });

  test('lists the tools that the session can use, and shows the arguments of one', async () => {
    const listed = await tool();
    assert.match(listed, /\nwrite_cells +write /);
    assert.doesNotMatch(listed, /edit_document/);
    assert.match(await tool('write_cells', '--help'), /\nfile \(required\) +text [^]*\nappend +true\|false /);
    assert.match(await tool('--help'), /Usage/);
  });

  test('a refusal has the exit code that it has for a call, and one audit row', async () => {
    const run = (...args) => person.cli.run(['tool', ...args]);
    failed(await run('read_fil'), 2, /no tool "read_fil"\. Did you mean read_file/);
    failed(await run('read_file', 'link=budget'), 2, /file is required\. There is no argument link/);
    failed(await run('write_cells', 'values:=[[1]'), 2, /takes JSON/);
    failed(await run('draft_mail', 'body=@-'), 2, /write body@=FILE/);
    failed(await person.cli.run(['tool', 'search_drive'], { EXTRASUITE_REASON: '' }), 2, /reason is required/);
    failed(await run('read_thread', 'thread=nothing', '--json'), 1, /"error":"not_found"/);
    failed(await run('read_file', 'file=https://docs.google.com/document/d/notes/edit'), 6, /policy/);
    const rows = await broker.docs('access_logs', { email: person.email });
    assert.equal(rows.filter(({ error }) => error === 'access_denied').length, 1);
    refused(await broker.call('POST', '/api/tool', { body: { tool: 'whoami' } }), 401, 'invalid_token');
    refused(await broker.call('POST', '/api/tool', { session: person.session, body: [] }), 422, 'invalid_request');
  });

  test("a held tool waits for the user's answer, writes once, and reads as waiting in the audit table", async (t) => {
    broker.google.control({ review: { insideWrite: 'ask' } });
    t.after(() => broker.google.control({ review: {} }));
    const args = ['tool', 'write_cells', 'file=budget', 'append=true', 'values=[["Rent",9]]'];
    failed(await person.cli.run(args), 6, LINK);
    assert.match((await person.cli.ok(['audit', '--limit', '1'])).stdout, /sheet\.\w+ +waiting /);
    const { shows, done } = person.cli.start([...args, '--wait']);
    const { browser } = person.session;
    await browser.submit(await browser.open(await shows(LINK)), { answer: 'ALLOW_ONCE' });
    const { code, stderr } = await done;
    assert.equal(code, 0, stderr);
    assert.equal((await tool('read_file', 'file=budget')).match(/Rent,9/g).length, 1);
  });

  test('a client that waits announces each further question at the same link', async (t) => {
    broker.google.control({ review: { outsideWrite: 'ask' }, questions: { rounds: 2 } });
    t.after(() => broker.google.control({ review: {}, questions: {} }));
    const times = ['start=2030-01-07T10:00', 'end=2030-01-07T11:00'];
    const { shows, done } = person.cli.start([
      'tool',
      'create_event',
      'title=Tea',
      ...times,
      'attendees=eve@example.org',
      '--wait',
    ]);
    const { browser } = person.session;
    const link = await shows(LINK);
    for (const [earlier, answer] of ['once', 'ALLOW_ONCE', 'ALLOW_ONCE'].entries()) {
      await shows(new RegExp(`(?:${link}[^]*){${earlier + 1}}`));
      await browser.submit(await browser.open(link), { answer });
    }
    const { code, stderr } = await done;
    assert.deepEqual([code, stderr.split(link).length - 1], [0, 3], stderr);
  });

  test('a tool that fails is not repeated, and one whose answer is lost says so', async (t) => {
    let requests = 0;
    const server = createServer((request, response) => {
      if (++requests > 1) return void request.socket.destroy();
      response.writeHead(503, { 'x-extrasuite-function': 'call', 'retry-after': '0' });
      response.end('{"error":"temporarily_unavailable"}');
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    t.after(() => server.close());
    const client = new ExtraSuite({ server: `http://127.0.0.1:${server.address().port}`, sessionToken: 'a' });
    for (const code of ['temporarily_unavailable', 'outcome_unknown']) {
      await assert.rejects(client.tool('create_file', {}, { reason: 'A test' }), { code });
    }
    assert.equal(requests, 2);
  });

  test("call gives Google's tools their arguments in the types that they take", async () => {
    await call('sheets.update_values', 'spreadsheetId=budget', 'range=H1', 'values=[["007",1]]');
    assert.deepEqual(sent('sheets.update_values').values, [['007', 1]]);
    const times = ['startTime=2030-01-08T09:00:00Z', 'endTime=2030-01-08T10:00:00Z'];
    const event = await call('calendar.create_event', 'summary=12', ...times, 'attendees={"email":"bob@example.com"}');
    assert.deepEqual([event.summary, sent('calendar.create_event').attendees], ['12', [{ email: 'bob@example.com' }]]);
    const paged = await call('drive.list_recent_files', 'pageSize=3', '--all');
    assert.ok(paged.files.length > 3 && !paged.nextPageToken);
    writeFileSync(join(person.cli.home, 'dot.gif'), PICTURE);
    assert.equal(
      (await call('drive.create_file', '--upload', 'dot.gif', 'disableConversionToGoogleType=true')).title,
      'dot.gif',
    );
    assert.equal(sent('drive.create_file').base64Content, PICTURE.toString('base64'));
    failed(await person.cli.run(['call', 'gmail.list_labels', 'page=1']), 2, /page/);
  });

  test("each of Google's tools has an example with its own arguments, and --all knows each that has pages", async () => {
    for (const id of GOOGLE_TOOL_IDS) {
      for (const [, name] of toolExampleOf(id).matchAll(/ (\w+)=/g)) assert.ok(SCHEMAS.get(id)[name], `${id} ${name}`);
      assert.equal(Boolean(listMember(id)), 'pageToken' in SCHEMAS.get(id), id);
    }
    const { ok } = person.cli;
    assert.match((await ok(['methods', 'gmail.get_thread'])).stdout, /UPSTREAM=mcp[^]*threadId +string, required/);
    assert.equal((await ok(['completion', 'bash', '--', 'call', 'gmail.get_thread', 'th'])).stdout, 'threadId=\n');
  });

  test('the commands that only calls have can be lent, and give no token', async () => {
    broker.google.control({ authorizedScopes: ['gmail.modify'] });
    const lent = (await person.cli.ok(['lend', '--only', 'gmail.label,contacts.directory', '--json'])).json;
    const client = new ExtraSuite({ server: broker.url, sessionToken: lent.session_token });
    const asked = { reason: 'A test' };
    const made = await client.call({ method: 'gmail.create_label', params: { displayName: 'Receipts' } }, asked);
    assert.match(await made.text(), /Receipts/);
    await assert.rejects(client.tool('read_file', { file: 'budget' }, asked), { code: 'access_denied' });
    assert.ok((await client.tools()).some(({ name }) => name === 'find_person'));
    failed(await person.cli.run(['token', 'gmail.label']), 2, /gmail\.label gives no token/);
  });
});

describe('attachments, in the functions as they are built', () => {
  const REST_METHODS = 'gmail.users.messages.attachments.get';
  const broker = useBroker({ settings: { UPSTREAM: 'mcp', REST_METHODS } });
  const person = usingCli(broker);
  const { use } = usingMcp(broker);

  test('call and mcp each read a PDF in their thread, and -o saves a picture', async () => {
    const pdf = readFileSync(new URL('../../tools/samples/reportlab.pdf', import.meta.url));
    const files = [attached('bill.pdf', 'application/pdf', pdf), attached('dot.gif', 'image/gif', PICTURE)];
    person.deliver('bill', { content: multipart('mixed', part('text/plain', 'Attached.'), ...files) });
    assert.match(await person.tool('read_attachment', 'thread=bill', 'name=bill.pdf'), /Müller pays €5/);
    assert.match(await use(person.session, 'read_attachment', { thread: 'bill', name: 'bill.pdf' }), /Müller pays €5/);
    await person.tool('read_attachment', 'thread=bill', 'name=dot.gif', '-o', 'dot.gif');
    assert.deepEqual(readFileSync(join(person.cli.home, 'dot.gif')), PICTURE);
  });
});

describe('a broker that makes no checked calls', () => {
  const broker = useBroker({ memory: true, settings: { AGENT_ACCESS: 'tokens,mcp' } });
  const person = usingCli(broker);

  test('offers no tools to the CLI, and says which setting would', async () => {
    failed(await person.cli.run(['tool', 'whoami', '--json']), 1, /not_offered.*add `calls` to AGENT_ACCESS/);
  });
});
