import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { counterRef, slotCounts } from '../../shared/store/counters.ts';
import { calling, OUTSIDER, readCells, writeCells } from '../support/calls.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { usingMcp } from '../support/mcp.ts';
import { refused, useBroker } from '../support/stack.ts';

const BUDGET = 'https://docs.google.com/spreadsheets/d/budget/edit';
const ADMIN = 'admin@example.com';

describe('a connection under the policy', () => {
  const rules = [
    { effect: 'deny', files: ['payroll'], message: 'Payroll is private.' },
    { effect: 'ask', commands: ['gmail.compose'] },
    { effect: 'deny', users: ['narrow@example.com'], commands: ['calendar.*', 'gmail.read'] },
    { effect: 'allow', users: ['narrow@example.com'], files: ['budget'] },
    { effect: 'deny', users: ['narrow@example.com'], commands: ['sheet.*'] },
  ];
  const broker = useBroker({
    settings: { AGENT_ACCESS: 'mcp', ADMIN_EMAILS: ADMIN },
    policy: { default: 'allow', rules },
  });
  const { rpc, use, fails, listed } = usingMcp(broker);
  const { received, writes, rows } = calling(broker);
  const connect = (options) => signingIn(broker).connect(options);
  const names = async (token) => (await listed(token)).map(({ name }) => name).join(' ');
  const approve = async ({ browser }, text) =>
    browser.submit(await browser.open(/http\S+\/approvals\/\w+/.exec(text)[0]), { answer: 'once' });

  it('lists twelve tools in under 16 KB, with true hints', async () => {
    const tools = await listed((await connect()).access_token);
    assert.ok(Buffer.byteLength(JSON.stringify(tools)) < 16_000);
    const having = (hint) =>
      tools
        .filter(({ annotations }) => annotations[hint])
        .map(({ name }) => name)
        .join(' ');
    assert.equal(
      having('readOnlyHint'),
      'whoami search_drive read_file search_mail read_thread list_events describe_method google_read',
    );
    assert.equal(having('destructiveHint'), 'write_cells google_write');
    assert.equal(tools.filter(({ title, inputSchema }) => title && inputSchema.properties.reason).length, 12);
  });

  it('lists only what the boxes and the policy leave', async () => {
    const { access_token: token } = await connect({ boxes: ['sheet.read'] });
    assert.equal(await names(token), 'whoami read_file describe_method google_read');
    assert.doesNotMatch(await use(token, 'describe_method'), /google_write|gmail/);
    assert.match(await use(token, 'whoami'), /Allowed: Read a spreadsheet; Read cells;.*\nNot allowed: .*Write cells/);

    const narrow = (await connect({ email: 'narrow@example.com' })).access_token;
    assert.equal(
      await names(narrow),
      'whoami search_drive read_file write_cells search_mail draft_mail describe_method google_read google_write',
    );
    assert.match(await use(narrow, 'search_mail', { query: 'invoice' }), /Thread: thread-invoice\nSnippet:/);
  });

  it('refuses and audits a tool that is not listed, and a file that the policy denies', async () => {
    const connection = await connect({ boxes: ['sheet.read'], name: 'Notebook' });
    const token = connection.access_token;
    const earlier = writes().length;
    const unticked = await fails(token, 'write_cells', { file: BUDGET, range: 'A1', values: [['x']] });
    assert.match(unticked, /^access_denied: This connection may not[^]*connect again/);
    assert.match(await fails(token, 'read_file', { file: 'payroll' }), /^access_denied: .*Payroll is private/);
    await use(token, 'read_file', { file: BUDGET, range: 'A1:B2', reason: 'User asked for the budget' });
    assert.equal(writes().length, earlier);
    const audited = await rows(connection);
    assert.deepEqual(
      audited.map(({ outcome, files }) => `${outcome} ${files}`),
      ['denied budget', 'denied payroll', 'issued budget'],
    );
    assert.equal(audited[2].reason, 'User asked for the budget');
    assert.match(JSON.stringify(audited[2]), /Notebook/);
  });

  it('lets google_read make no write, and google_write no read', async () => {
    const { access_token: token } = await connect();
    const earlier = writes().length;
    assert.match(await fails(token, 'google_read', writeCells([['x']])), /is a write\. Use google_write/);
    assert.match(await fails(token, 'google_write', readCells()), /is a read\. Use google_read/);
    assert.match(await fails(token, 'google_write', { method: 'gmail.users.messages.send' }), /describe_method/);
    assert.match(
      await fails(token, 'google_read', { ...readCells(), reason: null, url: 'x' }),
      /reason is required.*no argument url/,
    );
    assert.equal(writes().length, earlier);
  });

  for (const [name, input] of [
    ['draft_mail', { to: ['bob@example.com'], subject: 'Hi', body: 'Hello' }],
    ['create_event', { title: 'Call', start: '2030-01-07T10:00', end: '2030-01-07T11:00', attendees: [OUTSIDER] }],
    ['write_cells', { file: `${BUDGET}#gid=0`, range: 'D1', values: [['=IMAGE("https://example.org/a")']] }],
  ]) {
    it(`holds ${name} until it is approved, and then writes once`, async () => {
      const connection = await connect();
      const earlier = writes().length;
      const text = await fails(connection.access_token, name, input);
      assert.equal(writes().length, earlier);
      await approve(connection, text);
      await use(connection.access_token, name, { ...input, reason: 'In other words' });
      assert.match(await fails(connection.access_token, name, input), /^approval_required/);
      assert.equal(writes().length, earlier + 1);
    });
  }

  it('has a client that can open links show the approval, once', async () => {
    const connection = await connect();
    const call = { name: 'draft_mail', arguments: { body: 'Hello', reason: 'A test' } };
    const send = async (more, elicitation = { url: {} }) =>
      (await rpc(connection.access_token, 'tools/call', { ...call, ...more }, { capabilities: { elicitation } })).json
        .result;
    assert.equal((await send({}, { form: {} })).isError, true);
    const { mode, url } = (await send()).inputRequests.approval.params;
    assert.equal(mode, 'url');
    const answered = { inputResponses: { approval: { action: 'accept' } } };
    const waiting = await send(answered);
    assert.ok(waiting.isError && waiting.content[0].text.includes(url));
    assert.equal(waiting._meta['extrasuite/error'].approval_url, url);
    await approve(connection, url);
    assert.match((await send(answered)).content[0].text, /draft is saved/);
  });

  it('sends a write once, and says whether it was done', async () => {
    const { access_token: token } = await connect();
    const method = 'sheets.spreadsheets.values.append';
    const input = { file: BUDGET, append: true, values: [['x']] };
    const earlier = received(method).length;
    await broker.google.control({ faults: [{ method, mode: 'lose-reply', times: 1 }] });
    assert.match(await fails(token, 'write_cells', input), /^outcome_unknown: .*look before you repeat/);
    await broker.google.control({ faults: [{ method, mode: 'half-reply', times: 1 }] });
    assert.equal(await use(token, 'write_cells', input), 'Added 1 row.');
    assert.equal(received(method).length, earlier + 2);
  });

  it('keeps a lent session to its files', async () => {
    const body = { allowed_commands: ['sheet.pull', 'gmail.list'], files: ['budget'], expires_in: 600 };
    const { json: lent } = await broker.call('POST', '/api/auth/session/lend', {
      session: await broker.signIn(),
      body,
    });
    assert.equal(await names(lent), 'whoami read_file describe_method google_read');
    await use(lent, 'read_file', { file: 'budget' });
    assert.match(await fails(lent, 'read_file', { file: 'other' }), /^access_denied/);
  });

  it('ends with offboarding', async () => {
    const { access_token: token, email } = await connect();
    await use(token, 'google_read', readCells());
    await broker.call('POST', `/api/admin/users/offboard?email=${email}`, { session: await broker.signIn(ADMIN) });
    refused(await rpc(token, 'tools/call', { name: 'google_read', arguments: readCells() }), 401, 'invalid_token');
  });
});

describe("a connection's limit", () => {
  const broker = useBroker({ settings: { AGENT_ACCESS: 'mcp', RATE_LIMITS: 'mcp=7' }, memory: true });
  const { rpc, use, fails } = usingMcp(broker);

  it('counts each call in the store, and each request that makes none', async () => {
    const { access_token: token } = await signingIn(broker).connect();
    const stored = async () =>
      (await broker.docs(counterRef('any').collection)).reduce(
        (sum, fields) => sum + [...slotCounts({ fields }, 's').values()].reduce((a, b) => a + b, 0),
        0,
      );
    for (const [request, count] of [
      [() => rpc(token, 'tools/list'), 1],
      [() => broker.call('POST', '/mcp', { session: token, body: '{' }), 1],
      [() => fails(token, 'google_read', { method: 'sheets.spreadsheets.get' }), 1],
      [
        () => fails(token, 'write_cells', { file: BUDGET, range: 'A1', values: [['=IMAGE("https://example.org")']] }),
        1,
      ],
      [() => use(token, 'google_read', readCells()), 1],
      [() => use(token, 'read_file', { file: BUDGET }), 2],
    ]) {
      const earlier = await stored();
      await request();
      assert.equal((await stored()) - earlier, count, String(request));
    }
    refused(await rpc(token, 'tools/list'), 429, 'rate_limited');
    broker.advance(61_000);
    await use(token, 'whoami');
  });

  it('holds for each call of a tool that makes several, in requests that come at once', async () => {
    const { access_token: token, email } = await signingIn(broker).connect();
    const read = { name: 'read_file', arguments: { file: BUDGET, reason: 'A test' } };
    await Promise.all(Array.from({ length: 7 }, () => rpc(token, 'tools/call', read)));
    assert.equal((await broker.docs('access_logs', { email, outcome: 'issued' })).length, 7);
  });

  it('gives a missing or expired token its 401, from an address that is over its limit', async () => {
    const { access_token: token } = await signingIn(broker).connect();
    broker.advance(61 * 60_000);
    for (let count = 0; count < 7; count++) refused(await rpc('wrong', 'tools/list'), 401, 'invalid_token');
    for (const guess of ['wrong', `mcp.${'0'.repeat(64)}.a`])
      refused(await rpc(guess, 'tools/list'), 429, 'rate_limited');
    for (const held of [undefined, token]) {
      const answer = await rpc(held, 'tools/list');
      refused(answer, 401, 'invalid_token');
      assert.match(answer.headers.get('www-authenticate'), /resource_metadata/);
    }
    broker.advance(-61 * 60_000);
  });

  it('costs a read two round trips to the store', async (t) => {
    const { access_token: token } = await signingIn(broker).connect();
    await use(token, 'google_read', readCells());
    const spies = ['read', 'commit', 'query'].map((name) => t.mock.method(broker.store, name));
    await use(token, 'read_file', { file: BUDGET, range: 'A1:B2' });
    assert.deepEqual(
      spies.map(({ mock }) => mock.callCount()),
      [1, 1, 0],
    );
  });
});
