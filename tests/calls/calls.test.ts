import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { faultsFrom } from '../../scripts/stand-in/faults.ts';
import { MINUTE } from '../../shared/protocol/values/time.ts';
import { batch, calling, draft, member, readCells, share, TYPE, upload, writeCells } from '../support/calls.ts';
import { needs } from '../support/needs.ts';
import { refused, useBroker } from '../support/stack.ts';

const link = (id) => `https://docs.google.com/spreadsheets/d/${id}/edit#gid=0`;

describe('a checked call', () => {
  const broker = useBroker();
  const { call, made, received, rows, writes } = calling(broker);

  test("gives Google's reply byte for byte, in a way that no browser renders", async () => {
    const page = '<script>alert(1)</script> 9007199254740993';
    broker.google.control({ files: [{ id: 'page', mimeType: 'text/html', base64: btoa(page) }] });
    const { text, headers } = await made(await broker.signIn(), {
      method: 'drive.files.get',
      params: { fileId: 'page', alt: 'media' },
    });
    assert.equal(text, page);
    assert.match(headers.get('content-type'), /^text\/html/);
    assert.deepEqual(
      ['content-disposition', 'x-content-type-options', 'cache-control'].map((name) => headers.get(name)),
      ['attachment', 'nosniff', 'no-store'],
    );
    assert.match(headers.get('content-security-policy'), /^sandbox/);
  });

  test('its row says what was really called, and holds no content', async () => {
    const session = await broker.signIn();
    await made(session, writeCells([['a secret figure']], link('budget')));
    await made(
      session,
      draft(
        'To: Bob <bob@example.com>, team: eve@example.org;\nBcc: c@example.com\nSubject: a secret\n\na secret text',
      ),
    );
    const [cells, mail] = await rows(session);
    assert.deepEqual(
      [cells.command_type, cells.method, cells.files, cells.outside, cells.outcome, cells.scopes],
      [
        'sheet.push',
        'sheets.spreadsheets.values.update',
        ['budget'],
        [],
        'issued',
        ['https://www.googleapis.com/auth/spreadsheets'],
      ],
    );
    assert.deepEqual([mail.recipients, mail.outside], [['eve@example.org', 'bob@example.com', 'c@example.com'], []]);
    assert.doesNotMatch(JSON.stringify([cells, mail, broker.logs]), /a secret/);
    assert.equal(received('sheets.spreadsheets.values.update').at(-1).caller, session.service_account_email);
    assert.equal(received('gmail.users.drafts.create').at(-1).caller, session.email);
  });

  test('the audit finds a file by its id or link, with the tokens that named it, and tells an agent no name', async () => {
    const [session, admin] = [await broker.signIn(), await broker.signIn('admin@example.com')];
    broker.google.control({ files: [{ id: 'plans', name: 'Merger plans', mimeType: TYPE('spreadsheet') }] });
    await made(session, readCells('plans'));
    await made(session, writeCells([[1]], 'plans'));
    await made(session, readCells());
    await broker.token(session, 'sheet.pull', { file_url: link('plans') });
    const find = (who, query) => broker.call('GET', `/api/admin/audit?${new URLSearchParams(query)}`, { session: who });
    const found = async (query) =>
      (await find(admin, query)).json.entries.map(({ method }) => method?.split('.').at(-1) ?? 'token');
    for (const email of ['*', session.email]) {
      assert.deepEqual(await found({ email, file: link('plans') }), ['token', 'update', 'get']);
      assert.deepEqual(await found({ email, file: 'plans', command: '*.pull', method: '*.get' }), ['get']);
      assert.deepEqual(await found({ email, file: 'plans', outcome: 'denied' }), []);
      assert.deepEqual(await found({ email, outside: 'true' }), []);
      assert.deepEqual(await found({ email, method: 'sheets.*', limit: 2 }), ['get', 'update']);
      assert.deepEqual(await found({ email, command: 'sheet.*', limit: 4 }), ['token', 'get', 'update', 'get']);
    }
    const first = (await find(session, { file: 'plans', command: 'sheet.pull', limit: 1 })).json;
    const second = await find(session, { file: 'plans', command: 'sheet.pull', limit: 1, cursor: first.next_cursor });
    assert.deepEqual([first.entries[0].method, second.json.entries[0].method], [undefined, readCells().method]);
    assert.doesNotMatch((await find(session, {})).text, /Merger/);
    assert.deepEqual((await find(await broker.signIn(), { file: 'plans' })).json.entries, []);
  });

  test('what Google does not describe is refused by its path, with the nearest right name', async () => {
    const session = await broker.signIn();
    const get = (params) => ({ method: 'drive.files.get', params: { fileId: 'notes', ...params } });
    const before = broker.google.calls.length;
    for (const [request, message] of [
      [{ method: 'gmail.users.messages.send' }, /does not make "gmail.users.messages.send"/],
      [{ method: 'constructor' }, /does not make/],
      [{ ...get(), url: 'http://localhost/' }, /url is not part of a call/],
      [get({ supports_all_drives: true }), /params.supports_all_drives.*nearest is supportsAllDrives/],
      ...['access_token', 'key', 'uploadType', '$httpMethod', 'callback', 'toString'].map((name) => [
        get({ [name]: 'x' }),
        /has no parameter/,
      ]),
      [get({ alt: 'json' }), /params.alt must be one of media/],
      ...['.', '..', ''].map((fileId) => [get({ fileId }), /params.fileId cannot be/]),
      [get({ fileId: ['a', 'b'] }), /one plain value/],
      [get({ fileId: '\ud800' }), /half of a character/],
      [get({ fileId: 'https://example.org/d/notes' }), /holds no file's id/],
      [{ method: 'drive.files.get' }, /params.fileId is required/],
      [{ ...get(), body: { name: 'x' } }, /takes no body/],
      [{ method: 'gmail.users.labels.list', params: { userId: 'bob@example.com' } }, /userId must be me/],
      [{ ...upload({}, 'text/plain', 'x'), method: 'gmail.users.drafts.create' }, /only for drive.files.create/],
      [upload({}, 'text/plain\r\nX: y', 'x'), /media.content_type must be/],
      [
        batch('docs', { insert_inline_image: { uri: 'x' } }),
        /body.requests\[0\].insert_inline_image is not a field.*nearest is insertInlineImage/,
      ],
      [batch('docs', JSON.parse('{"__proto__": {}}')), /__proto__ is not a field/],
      [{ ...batch('docs'), body: { requests: { insertInlineImage: { uri: 'x' } } } }, /body.requests must be a list/],
      [batch('docs', { insertInlineImage: { uri: ['x'] } }), /uri must be text/],
      [batch('slides', { createVideo: { source: 2, id: 'x' } }), /source must be one of/],
      [writeCells([[['=IMAGE("x")']]]), /body.values\[0\]\[0\] must be text/],
      [{ method: 'gmail.users.drafts.create', body: { message: { raw: 'VG8=\nVG8=' } } }, /raw must be base64url/],
    ]) {
      refused(await call(session, request), 422, 'invalid_request', message);
    }
    assert.equal(broker.google.calls.length, before);
  });

  test('sends the body that it parsed, and no value changes the path', async () => {
    const session = await broker.signIn();
    const twice = JSON.stringify({ ...writeCells([['kept']]), reason: 'r' }).replace(
      '"body":{',
      '"body":{"values":[["=IMAGE(1)"]],',
    );
    await broker.call('POST', '/api/call', { session, body: twice });
    assert.equal(writes().at(-1).body, '{"values":[["kept"]]}');
    await call(session, { method: 'slides.presentations.get', params: { presentationId: '../documents/notes?x#' } });
    assert.equal(received('slides.presentations.get').at(-1).url, '/v1/presentations/..%2Fdocuments%2Fnotes%3Fx%23');
  });

  test('a file on a shared drive needs no flag', async () => {
    broker.google.control({ files: [{ id: 'on-drive', name: 'Shared thing', driveId: 'drive' }] });
    const session = await broker.signIn();
    assert.equal(
      (await made(session, { method: 'drive.files.get', params: { fileId: 'on-drive' } })).json.name,
      'Shared thing',
    );
    assert.match((await made(session, { method: 'drive.files.list' })).text, /Shared thing/);
  });

  test('a session lent for one file cannot read, write, copy to or chart from another, and nothing is looked up for it', async () => {
    const owner = await broker.signIn();
    const lend = (body) =>
      broker.call('POST', '/api/auth/session/lend', { session: owner, body: { expires_in: 600, ...body } });
    const { json: lent } = await lend({ allowed_commands: ['*'], files: [link('budget'), 'roadmap'] });
    assert.deepEqual([lent.calls_only, lent.files], [true, ['budget', 'roadmap']]);
    await made(lent, writeCells([[1]]));
    const before = broker.google.calls.length;
    const chip = { chipRuns: [{ chip: { richLinkProperties: { uri: link('other') } } }] };
    for (const request of [
      readCells('other'),
      readCells('budget/../other'),
      writeCells([[1]], 'other'),
      writeCells([[`=IMPORTRANGE("${link('other')}", "A1")`]]),
      writeCells([['=IMPORTRANGE(A1, "A1")']]),
      batch('sheets', { repeatCell: { cell: chip } }),
      {
        method: 'sheets.spreadsheets.sheets.copyTo',
        params: { spreadsheetId: 'budget', sheetId: 0 },
        body: { destinationSpreadsheetId: 'other' },
      },
      batch('slides', { createSheetsChart: { spreadsheetId: 'other', chartId: 1 } }),
      batch('slides', { replaceAllShapesWithSheetsChart: { spreadsheetId: 'other' } }),
      batch('slides', { createVideo: { source: 'DRIVE', id: 'other' } }),
      { method: 'drive.files.copy', params: { fileId: 'budget' }, body: { parents: ['other'] } },
      { method: 'drive.files.create', body: { parents: ['budget'], shortcutDetails: { targetId: 'other' } } },
      { method: 'drive.files.create', body: { shortcutDetails: { targetId: 'budget' } } },
      {
        method: 'calendar.events.patch',
        params: { calendarId: 'primary', eventId: 'review' },
        body: { attachments: [{ fileId: 'budget' }] },
      },
      { method: 'drive.files.list' },
      { method: 'gmail.users.labels.list' },
    ]) {
      refused(await call(lent, request), 403, 'access_denied', /only make calls that name its files/);
    }
    assert.equal(broker.google.calls.length, before);
    refused(await broker.token(lent), 403, 'calls_only');
    refused(await lend({ allowed_commands: ['*'], files: [] }), 422, 'invalid_request');
  });

  test("a lent session needs one of a call's commands, and a write covers the reads in its row", async () => {
    const owner = await broker.signIn();
    const comments = (fileId) => ({ method: 'drive.comments.list', params: { fileId, fields: '*' } });
    const exported = (fileId) => ({ method: 'drive.files.export', params: { fileId, mimeType: 'application/pdf' } });
    const patch = (body) => ({
      method: 'calendar.events.patch',
      params: { calendarId: 'primary', eventId: 'none' },
      body,
    });
    const rsvp = (email, more = {}) =>
      patch({ attendeesOmitted: true, attendees: [{ email, responseStatus: 'accepted' }], ...more });
    const reply = draft('To: bob@example.com\n\nHello');
    for (const [commands, allowed, denied] of [
      [['sheet.batchupdate'], [writeCells([[1]])], [readCells()]],
      [
        ['sheet.push'],
        [{ method: 'sheets.spreadsheets.get', params: { spreadsheetId: 'budget' } }, comments('budget')],
        [comments('notes'), exported('budget')],
      ],
      [
        ['doc.pull'],
        [comments('notes'), exported('notes')],
        [comments('budget'), comments('roadmap'), exported('budget'), exported('roadmap')],
      ],
      [
        ['drive.search'],
        [{ method: 'drive.files.get', params: { fileId: 'handbook', alt: 'media' } }],
        [exported('notes'), exported('roadmap')],
      ],
      [['drive.search', 'slide.pull'], [exported('roadmap')], []],
      [
        ['drive.ls'],
        [{ method: 'drive.files.list' }],
        [
          { method: 'drive.files.list', params: { q: "FullText contains 'a'" } },
          { method: 'drive.files.get', params: { fileId: 'handbook', alt: 'media' } },
        ],
      ],
      [['gmail.reply'], [{ ...reply, body: { message: { ...reply.body.message, threadId: 't' } } }], [reply]],
      [['calendar.rsvp'], [rsvp(owner.email)], [rsvp('bob@example.com'), rsvp(owner.email, { summary: 'x' })]],
      [['calendar.update'], [patch({ summary: 'x' })], [rsvp(owner.email)]],
      [
        ['drive.file.create'],
        [share('notes', member(owner.service_account_email))],
        [share('notes', member('bob@example.com'))],
      ],
    ]) {
      const lent = await broker.lent(owner, commands, 600);
      for (const request of allowed)
        assert.notEqual((await call(lent, request)).status, 403, `${commands} ${request.method}`);
      for (const request of denied) refused(await call(lent, request), 403, 'access_denied');
    }
  });
});

describe('a checked call, on the emulator', needs('emulator'), () => {
  const broker = useBroker();
  const { call, made, received } = calling(broker);

  test('a read makes two store round trips and one call to Google', async () => {
    const session = await broker.signIn();
    await made(session, readCells());
    broker.gate.calls.length = broker.google.calls.length = 0;
    await made(session, readCells());
    assert.deepEqual(
      [broker.gate.calls, broker.google.calls].flat().map(({ method }) => method),
      ['batchGet', 'commit', readCells().method],
    );
  });

  test('no checked call reaches Google without its audit row', async () => {
    const session = await broker.signIn();
    broker.google.calls.length = 0;
    broker.gate.faults = faultsFrom([{ method: 'commit', status: 503, times: 2 }]);
    for (const request of [readCells(), writeCells([[1]])]) {
      refused(await call(session, request), 503, 'temporarily_unavailable');
      assert.deepEqual(received(request.method), []);
    }
  });
});

describe('a broker without tokens', () => {
  const broker = useBroker({ settings: { AGENT_ACCESS: 'calls', LEGACY_PROTOCOLS: 'v1,delegation,pseudo-scope' } });
  const { call, made } = calling(broker);

  test('no route of any protocol gives out a Google token', async () => {
    const session = await broker.signIn();
    for (const answer of [
      await broker.token(session),
      await broker.token(session, 'gmail.read'),
      await broker.call('POST', '/api/auth/token', { session, body: { pseudo_scope: 'sheet.pull', reason: 'r' } }),
      await broker.call('POST', '/api/token/exchange', { body: { code: await broker.code() } }),
      await broker.call('GET', '/api/delegation/auth?port=4000&scopes=gmail.compose&reason=r'),
    ]) {
      refused(answer, 403, 'calls_only');
    }
    assert.deepEqual(
      broker.google.calls.filter(({ method }) => /generateAccessToken|signBlob/.test(method)),
      [],
    );
    refused(await broker.call('POST', '/mcp', { session, body: {} }), 404, 'not_found', /AGENT_ACCESS/);
  });

  test('revoking a session stops its next call, although the broker still holds a token', async () => {
    const session = await broker.signIn();
    await made(session, readCells());
    await broker.call('DELETE', `/api/admin/sessions/${session.hash}`, { session });
    refused(await call(session, readCells()), 401, 'invalid_token');
  });
});

describe('a broker whose settings do not list calls', () => {
  const broker = useBroker({ settings: { AGENT_ACCESS: 'tokens' }, memory: true });

  test('has no such route, even at the function itself, and lends no session for calls', async () => {
    const session = await broker.signIn();
    for (const origin of [broker.url, await broker.host.urlOf('call')]) {
      const answer = await broker.call('POST', `${origin}/api/call`, {
        session,
        body: { ...readCells(), reason: 'r' },
      });
      refused(answer, 404, 'not_found', /AGENT_ACCESS/);
    }
    const body = { allowed_commands: ['*'], expires_in: 60, calls_only: true };
    refused(await broker.call('POST', '/api/auth/session/lend', { session, body }), 422, 'invalid_request');
  });
});

describe("the broker's own tokens", () => {
  const broker = useBroker({ memory: true });
  const { made, received } = calling(broker);

  test('are kept for five minutes, for one person', async () => {
    const [ann, bob] = [await broker.signIn(), await broker.signIn()];
    for (const session of [ann, ann, bob]) await made(session, readCells());
    assert.equal(received('generateAccessToken').length, 2);
    assert.equal(received(readCells().method).at(-1).caller, bob.service_account_email);
    broker.advance(5 * MINUTE);
    await made(ann, readCells());
    assert.equal(received('generateAccessToken').length, 3);
  });
});
