import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { describe, test } from 'node:test';
import { serveOn } from '../../scripts/loopback-server.ts';
import { createWorkspace } from '../../shared/google/workspace.ts';
import { methodSpec } from '../../shared/protocol/methods/methods.ts';
import { batch, calling, draft, readCells, upload, writeCells } from '../support/calls.ts';
import { usingMcp } from '../support/mcp.ts';
import { eventually, refused, useBroker } from '../support/stack.ts';

const MIB = 2 ** 20;
const hashOf = (bytes) => createHash('sha256').update(bytes).digest('hex');

describe('when Google fails', () => {
  const broker = useBroker();
  const { call, received, rows } = calling(broker);
  const under = async (session, request, fault) => {
    broker.google.control({ faults: [{ method: request.method, ...fault }] });
    const before = received(request.method).length;
    const answer = await call(session, request);
    broker.google.control({ faults: [] });
    return { ...answer, sent: received(request.method).length - before };
  };

  test('a write whose answer is lost is never sent again', async () => {
    const session = await broker.signIn();
    for (const fault of [{ mode: 'lose-reply' }, { mode: 'cut' }, { status: 500 }, { status: 503 }]) {
      const answer = await under(session, writeCells([[1]]), { ...fault, times: 1 });
      refused(answer, 424, 'outcome_unknown', /look before you repeat/);
      assert.equal(answer.sent, 1);
    }
    assert.deepEqual(
      [...new Set((await rows(session)).map(({ outcome, error }) => `${outcome} ${error}`))],
      ['failed outcome_unknown'],
    );
  });

  test('429 and 503 come only where repeating is safe', async () => {
    const session = await broker.signIn();
    assert.equal((await under(session, readCells(), { status: 503, times: 1 })).status, 200);
    refused(await under(session, readCells(), { mode: 'cut' }), 503, 'temporarily_unavailable');
    const throttled = await under(session, upload({}, 'text/plain', 'x'), {
      status: 403,
      reason: 'userRateLimitExceeded',
      retryAfter: 7,
    });
    refused(throttled, 429, 'rate_limited');
    assert.deepEqual([throttled.sent, throttled.headers.get('retry-after')], [1, '7']);
    const stale = await under(session, writeCells([[1]]), { status: 401 });
    refused(stale, 503, 'temporarily_unavailable', /Nothing was done/);
    assert.equal(stale.sent, 1);
  });

  test('a write whose account is disabled while Google is slow is not made, and both sides say so', async () => {
    const session = await broker.signIn();
    const [request, account] = [
      writeCells([['Too late']]),
      broker.google.world.accounts.get(session.service_account_email),
    ];
    broker.google.faults = (method) => {
      if (method !== request.method) return undefined;
      account.disabled = true;
      return { lagMs: 10 };
    };
    refused(await call(session, request), 503, 'temporarily_unavailable', /Nothing was done/);
    broker.google.control({ faults: [] });
    account.disabled = false;
    assert.equal(received(request.method).at(-1).caller, undefined);
    const cell = await call(session, { ...readCells(), params: { spreadsheetId: 'budget', range: 'D1' } });
    assert.deepEqual([cell.status, cell.text.includes('Too late')], [200, false]);
  });

  test("Google's refusal comes with its status, its body and a remedy that fits its reason", async () => {
    const session = await broker.signIn();
    const missing = await under(session, readCells(), { status: 404 });
    refused(missing, 424, 'google_error', new RegExp(session.service_account_email));
    assert.deepEqual([missing.json.google_status, missing.json.google_body.error.code], [404, 404]);
    const request = { method: 'drive.files.export', params: { fileId: 'notes', mimeType: 'application/pdf' } };
    refused(
      await under(session, request, { status: 403, reason: 'exportSizeLimitExceeded' }),
      424,
      'google_error',
      /10 MB/,
    );
  });

  test('an error that quotes the token is passed on without it', async () => {
    const session = await broker.signIn();
    await call(session, readCells());
    const [token] = [...broker.google.world.tokens].findLast(
      ([, { email }]) => email === session.service_account_email,
    );
    const answer = await under(session, readCells(), { status: 400, message: `Bad token ${token}` });
    refused(answer, 424, 'google_error', /Bad token \[removed\]/);
    assert.doesNotMatch(answer.text, /ya29/);
  });

  test('half a reply is never passed off as whole', async () => {
    await assert.rejects(under(await broker.signIn(), readCells(), { mode: 'half-reply', times: 1 }));
  });
});

describe('large calls', () => {
  const broker = useBroker();
  const { call, made } = calling(broker);
  const download = (session, fileId) =>
    fetch(`${broker.url}/api/call`, {
      method: 'POST',
      headers: { authorization: `Bearer ${session.session_token}` },
      body: JSON.stringify({ method: 'drive.files.get', params: { fileId, alt: 'media' }, reason: 'r' }),
    });

  /** Sends the headers of a request straight to the function, and holds its body back. */
  async function announce(session, bytes) {
    const headers = { 'content-length': bytes, ...(session && { authorization: `Bearer ${session.session_token}` }) };
    const request = httpRequest(`${await broker.host.urlOf('call')}/api/call`, { method: 'POST', headers });
    request.on('error', () => {}).flushHeaders();
    return {
      request,
      status: once(request, 'response').then(
        ([{ statusCode }]) => statusCode,
        () => 0,
      ),
    };
  }

  test('a 25 MiB download and an 8 MiB upload arrive intact', async () => {
    const session = await broker.signIn();
    const [large, medium] = [randomBytes(25 * MIB), randomBytes(8 * MIB)];
    broker.google.control({ files: [{ id: 'large', mimeType: 'application/zip', base64: large.toString('base64') }] });
    assert.equal(hashOf(Buffer.from(await (await download(session, 'large')).arrayBuffer())), hashOf(large));
    const { id } = (await made(session, upload({ name: 'a.zip', parents: ['team'] }, 'application/zip', medium))).json;
    const permission = { type: 'user', role: 'reader', emailAddress: session.service_account_email };
    await made(session, { method: 'drive.permissions.create', params: { fileId: id }, body: permission });
    assert.equal(hashOf(Buffer.from(await (await download(session, id)).arrayBuffer())), hashOf(medium));
  });

  test('a reply known to be over 30 MiB is refused', async () => {
    broker.google.control({ files: [{ id: 'huge', mimeType: 'application/zip', size: 30 * MIB + 1 }] });
    assert.equal((await download(await broker.signIn(), 'huge')).status, 413);
  });

  test('a body over the limit is refused unread, and none is read before the session is checked', async () => {
    for (const [session, bytes, status] of [
      [undefined, MIB, 401],
      [await broker.signIn(), 12 * MIB + 1, 413],
    ]) {
      const announced = await announce(session, bytes);
      assert.equal(await announced.status, status);
      announced.request.destroy();
    }
  });

  test('a body that nests too deep, or would take too much memory to parse, is refused', async () => {
    const session = await broker.signIn();
    for (const body of ['['.repeat(33) + ']'.repeat(33), `[${'{},'.repeat(3e6)}{}]`]) {
      refused(await broker.call('POST', '/api/call', { session, body }), 413, 'request_too_large');
    }
  });

  test('megabytes of awkward text are checked within the memory of the function', async () => {
    const session = await broker.signIn();
    const { fails } = usingMcp(broker);
    const event = (description) => ({
      method: 'calendar.events.insert',
      params: { calendarId: 'x' },
      body: { description },
    });
    for (const request of [
      draft('a\n'.repeat(3e6)),
      draft(
        `Content-Type: multipart/mixed; boundary=b\n\n--b\n\n${'<'.repeat(8e6)}\n--b\nContent-Type: text/html\n\n<img src=x>\n--b--`,
      ),
      writeCells([[`=${'IMPORTRANGE('.repeat(9e5)}`]]),
      writeCells([[`=IMAGE(a${'\u0301'.repeat(1e6)}${'\u0316'.repeat(1e6)}${'\ufdfa'.repeat(1e6)}`]]),
      batch('sheets', { pasteData: { data: `=IMAGE(${'\n'.repeat(5e6)}`, delimiter: ',' } }),
      batch('sheets', { pasteData: { data: `${'1 '.repeat(5e6)}+IMAGE(A1)`, delimiter: ' ' } }),
      event(`<a ${'/src=cid:'.repeat(1e6)}`),
      event(`<a ${'&#1;'.repeat(2e6)}`),
    ]) {
      assert.equal((await call(session, request)).status, 403);
    }
    for (const parent of ['%'.repeat(11e6), '..']) {
      refused(
        await call(session, { method: 'drive.files.create', body: { parents: [parent] } }),
        422,
        'invalid_request',
      );
    }
    assert.match(
      await fails(session, 'write_cells', { file: 'budget', range: 'A1', values: [Array(3e5).fill({})] }),
      /values/,
    );
  });

  test('a large draft takes more of the memory than its body, so it does not fit beside another large call', async () => {
    const session = await broker.signIn();
    const raw = Buffer.from(`To: bob@example.com\r\n\r\n${'x'.repeat(8 * MIB)}`).toString('base64url');
    const draft = { method: 'gmail.users.drafts.create', body: { message: { raw } } };
    const other = await announce(session, 11 * MIB);
    refused(await call(session, draft), 503, 'temporarily_unavailable', /busy with other large calls/);
    other.request.destroy();
    await other.status;
    await eventually(() => made(session, draft));
  });

  test('one person cannot hold the memory with bodies that never arrive, from however many sessions', async () => {
    const { email } = await broker.signIn();
    const stalled = [];
    for (const mib of [12, 12, 8]) stalled.push(await announce(await broker.signIn(email), mib * MIB));
    for (const { request } of stalled) request.write('{');
    const other = await broker.signIn();
    await made(other, upload({}, 'application/pdf', Buffer.alloc(MIB / 4)));
    await made(other, upload({}, 'application/pdf', Buffer.alloc(8 * MIB)));
    for (const { request } of stalled) request.destroy();
    await Promise.all(stalled.map(({ status }) => status));
  });

  test('a modest call has room, though others have taken all that large calls may', async () => {
    const stalled = [];
    for (const mib of [12, 12, 8]) stalled.push(await announce(await broker.signIn(), mib * MIB));
    await made(await broker.signIn(), upload({}, 'application/pdf', Buffer.alloc(MIB)));
    for (const { request } of stalled) request.destroy();
    await Promise.all(stalled.map(({ status }) => status));
  });

  test('of many large bodies at once, those that do not fit get a quick 503, and a small call passes', async () => {
    const session = await broker.signIn();
    const all = await Promise.all(Array.from({ length: 6 }, async () => announce(await broker.signIn(), 11 * MIB)));
    const statuses = [];
    await new Promise((resolve) =>
      all.forEach(({ status }) => status.then((code) => statuses.push(code) === 4 && resolve())),
    );
    assert.deepEqual(statuses, [503, 503, 503, 503]);
    await made(session, readCells());
    for (const { request } of all) request.destroy();
    await Promise.all(all.map(({ status }) => status));
    const text = 'x'.repeat(11 * MIB);
    for (
      let tries = 0;
      (await call(session, batch('docs', { insertText: { text }, wrong: 1 }))).status !== 422;
      tries++
    ) {
      assert.ok(tries < 20, 'the memory of requests that broke off was not given back');
    }
  });
});

test("a write's reply that trickles is ended at its deadline", async (t) => {
  const server = await serveOn(0, async (_, response) => void response.writeHead(200).write('{'));
  t.after(() => server.stop());
  const call = { method: methodSpec('drive.files.create'), params: {}, body: {} };
  const reply = await createWorkspace(server.url).send(call, 'token', 3000);
  await assert.rejects(once(reply.body.resume(), 'end'));
  assert.match(reply.body.req.errored?.message ?? reply.body.socket.errored.message, /no answer in time/);
});
