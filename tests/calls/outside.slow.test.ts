import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { batch, calling, draft, member, OUTSIDER, share, TYPE, upload, writeCells } from '../support/calls.ts';
import { refused, useBroker } from '../support/stack.ts';

const URL_ = 'https://example.org/pixel?d=1';
const FORMULA = `=IMPORTXML("${URL_}", "//a")`;
const ROOM = 'c_1@resource.calendar.google.com';
const times = { start: { dateTime: '2027-01-04T10:00:00Z' }, end: { dateTime: '2027-01-04T11:00:00Z' } };

const event = (body, calendarId = 'primary') => ({
  method: 'calendar.events.insert',
  params: { calendarId, sendUpdates: 'none' },
  body: { ...times, ...body },
});
const onEvent = (verb, eventId, body) => ({
  method: `calendar.events.${verb}`,
  params: { calendarId: 'primary', eventId },
  body,
});
const comment = (body) => ({ method: 'drive.comments.create', params: { fileId: 'notes', fields: '*' }, body });
const cell = (data) => batch('sheets', { updateCells: { rows: [{ values: [{}, data] }], fields: '*', start: {} } });
const condition = { type: 'CUSTOM_FORMULA', values: [{ userEnteredValue: FORMULA }] };
const htmlDraft = (markup) => draft(`To: bob@example.com\nContent-Type: text/html\n\n${markup}`);
/** An approval does not quote an attachment, so all that it shows of one is what the broker found there. */
const attachedPage = (markup, encoding = 'utf8') =>
  draft(
    'To: bob@example.com\nContent-Type: text/html\nContent-Disposition: attachment; filename=a.html\n' +
      `Content-Transfer-Encoding: base64\n\n${Buffer.from(markup, encoding).toString('base64')}`,
  );
const copy = (fileId, body = {}) => ({ method: 'drive.files.copy', params: { fileId }, body });
const asSheet = { name: 'n', mimeType: TYPE('spreadsheet') };

describe('a call that reaches outside, with no policy file', () => {
  const broker = useBroker({ settings: { TRUSTED_DOMAINS: 'example.net' } });
  const { call, held, made, rows, writes } = calling(broker);
  let session;

  before(async () => {
    session = await broker.signIn();
    const sheet = (id, more) => ({ id, mimeType: TYPE('spreadsheet'), ...more });
    const staff = Array.from({ length: 150 }, (_, n) => member(`staff${n}@example.com`));
    broker.google.control({
      files: [
        sheet('theirs', {
          name: 'Their sheet',
          permissions: [member(OUTSIDER, 'owner'), member(session.service_account_email, 'writer')],
        }),
        sheet('given-away', { madeByBroker: true, owner: OUTSIDER }),
        sheet('public', { permissions: [{ type: 'anyone', role: 'reader' }] }),
        sheet('other-domain', { permissions: [{ type: 'domain', domain: 'example.org', role: 'reader' }] }),
        sheet('published', { published: true }),
        sheet('second-page', { permissions: [...staff, member(OUTSIDER)] }),
        sheet('crowded', { permissions: Array.from({ length: 40 }, (_, n) => member(`a${n}@example.org`)) }),
        sheet('hidden', { hideMembers: true }),
        sheet('staff', { permissions: [...staff, member('pat@example.net')] }),
        { id: 'their-folder', mimeType: TYPE('folder'), permissions: [member(OUTSIDER)] },
        { id: 'in-their-folder', parents: ['their-folder'] },
      ],
      events: {
        [session.email]: [
          { id: 'guest', summary: 'Vendor call', ...times, attendees: [{ email: OUTSIDER }, { email: session.email }] },
          { id: 'invited', ...times, organizer: { email: OUTSIDER }, attendees: [{ email: session.email }] },
          { id: 'internal', ...times, attendees: [{ email: ROOM }, { email: 'bob@example.com' }] },
        ],
      },
    });
  });

  /** Each is held for that kind of reason, and its page shows the outsider, URL or formula whole. */
  async function allHeld(kind, shown, requests) {
    for (const request of requests) {
      const label = JSON.stringify(request);
      const page = await held(session, request).catch((error) => assert.fail(`${label}: ${error.message}`));
      assert.ok(page.words.includes(shown), `${label} does not show ${shown}: ${page.words}`);
      const { outside, outcome } = (await rows(session)).at(-1);
      assert.deepEqual([outside.includes(kind), outcome], [true, 'denied'], label);
    }
  }

  test('inviting, sharing with or assigning to an outsider is held', async () => {
    await allHeld('recipient', OUTSIDER, [
      share('notes', member(OUTSIDER), { sendNotificationEmail: false }),
      share('notes', { type: 'group', role: 'reader', emailAddress: OUTSIDER }),
      event({ attendees: [{ email: 'bob@example.com' }, { email: OUTSIDER }] }),
      onEvent('patch', 'internal', { attendees: [{ email: OUTSIDER }] }),
      comment({ content: 'x', assigneeEmailAddress: OUTSIDER }),
      comment({ content: `See this, @${OUTSIDER}.` }),
      {
        method: 'drive.replies.create',
        params: { fileId: 'notes', commentId: 'c' },
        body: { assigneeEmailAddress: OUTSIDER },
      },
      ...['sheets', 'docs', 'slides'].flatMap((api) => [
        batch(api, { insertComment: { assigneeEmailAddress: OUTSIDER } }),
        batch(api, { addCommentReply: { post: { assigneeEmail: OUTSIDER } } }),
      ]),
      batch('sheets', { addProtectedRange: { protectedRange: { editors: { users: [OUTSIDER] } } } }),
    ]);
    await allHeld('recipient', 'anyone', [
      share('notes', { type: 'anyone', role: 'reader', emailAddress: 'bob@example.com' }),
      event({ eventType: 'outOfOffice', outOfOfficeProperties: { declineMessage: 'x' } }),
      onEvent('patch', 'internal', { focusTimeProperties: { declineMessage: 'x' } }),
    ]);
    await allHeld('recipient', 'example.org', [
      share('notes', { type: 'domain', role: 'reader', domain: 'example.org' }),
    ]);
    for (const address of [
      'a@sub.example.com',
      'a@example.com.example.org',
      'a%example.org@example.com',
      `${OUTSIDER},a@example.com`,
      'a@ex\u0430mple.com',
      'a@other.iam.gserviceaccount.com',
      ROOM,
    ]) {
      await allHeld('recipient', address, [share('notes', member(address))]);
    }
  });

  test('writing where an outsider can see is held, and the agent learns nothing of the file', async () => {
    const copyTo = {
      method: 'sheets.spreadsheets.sheets.copyTo',
      params: { spreadsheetId: 'budget', sheetId: 0 },
      body: { destinationSpreadsheetId: 'theirs' },
    };
    await allHeld('shared_file', OUTSIDER, [
      writeCells([[1]], 'theirs'),
      writeCells([[1]], 'second-page'),
      copyTo,
      upload({ parents: ['their-folder'] }, 'text/plain', 'x'),
      copy('notes', { parents: ['their-folder'] }),
      copy('in-their-folder'),
      copy('theirs'),
    ]);
    await allHeld('shared_file', 'anyone', [writeCells([[1]], 'public'), writeCells([[1]], 'published')]);
    await allHeld('shared_file', 'example.org', [writeCells([[1]], 'other-domain')]);
    await allHeld('shared_file', 'a9@example.org', [writeCells([[1]], 'crowded')]);
    await allHeld('unknown_members', 'would not say', [writeCells([[1]], 'hidden')]);
    const { refusal, words } = await held(session, writeCells([[2]], 'theirs'));
    assert.match(words, /eve@example.org can see Their sheet/);
    const audit = await broker.call('GET', '/api/admin/audit?file=theirs', { session });
    assert.doesNotMatch(JSON.stringify([refusal, audit.json]), /eve@|Their sheet/);
  });

  test('where the agent account may edit a file but not share it, the refusal says how to mend that', async () => {
    const account = session.service_account_email;
    const file = { id: 'locked', rows: [[1]], membersOnly: true, permissions: [member(account, 'writer')] };
    broker.google.control({ files: [{ ...file, writersCanShare: false }] });
    const { refusal } = await held(session, writeCells([[1]], 'locked'));
    assert.ok(refusal.error_description.includes(`make ${account} an editor and let editors share`));
    broker.google.control({ files: [file] });
    await made(session, writeCells([[1]], 'locked'));
  });

  test('a file that is shared a moment after a write is held at the next', async () => {
    await made(session, writeCells([[1]], 'fresh'));
    broker.google.control({ files: [{ id: 'fresh', mimeType: TYPE('spreadsheet'), permissions: [member(OUTSIDER)] }] });
    await held(session, writeCells([[1]], 'fresh'));
  });

  test("another's calendar, and an event that has an outsider, are held", async () => {
    for (const id of [OUTSIDER, 'x@group.calendar.google.com', 'example.com'])
      await allHeld('calendar', id, [event({}, id)]);
    await allHeld('event', OUTSIDER, [
      onEvent('patch', 'guest', { description: 'x' }),
      onEvent('patch', 'invited', { summary: 'x' }),
      onEvent('delete', 'guest'),
      event({ recurringEventId: 'guest' }),
    ]);
    broker.google.control({ faults: [{ method: 'calendar.events.get', status: 500, times: 2 }] });
    await allHeld('unknown_members', 'the event', [onEvent('patch', 'internal', { summary: 'y' })]);
  });

  test('a URL to fetch is held', async () => {
    const image = { sourceUri: URL_ };
    const question = { choiceQuestion: { options: [{ value: 'a', image }] } };
    const inPart = `To: b@example.com\nContent-Type: multipart/alternative; boundary=b\n\n--b\n\nHi\n--b\nContent-Type: text/html\nContent-Transfer-Encoding: base64\n\n${btoa(`<img src="${URL_}">`)}\n--b--`;
    await allHeld('url', URL_, [
      batch('docs', { insertText: { text: 'x' } }, { insertInlineImage: { uri: URL_ } }),
      batch('docs', { replaceImage: { uri: URL_ } }),
      batch('slides', { createImage: { url: URL_ } }),
      batch('slides', { replaceImage: { url: URL_ } }),
      batch('slides', { replaceAllShapesWithImage: { imageUrl: URL_ } }),
      batch('slides', {
        updatePageProperties: {
          pageProperties: { pageBackgroundFill: { stretchedPictureFill: { contentUrl: URL_ } } },
        },
      }),
      batch('forms', { createItem: { item: { imageItem: { image } } } }),
      batch('forms', { updateItem: { item: { questionItem: { question } } } }),
      event({ attachments: [{ fileUrl: 'https://example.com/a', iconLink: URL_ }] }),
      draft(inPart),
      attachedPage(`<img src="${URL_}">`, 'utf16le'),
      draft(
        `Content-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n<img s=\nrc=3D"${URL_.replace('=', '=3D')}">`,
      ),
      ...[
        `<IMG/SRC=${URL_}>`,
        `<td background='${URL_}'>`,
        `<p style="background:u\\72l(${URL_})">`,
        `<p style="background:&#117;rl(${URL_})">`,
        `<p style="background:\\75&Tab;rl(${URL_})">`,
        `<p style="background:\\75&#13;&#10;rl(${URL_})">`,
        `<link rel=stylesheet href="${URL_}">`,
        `<img src="cid:a" srcset="cid:a 1x, ${URL_} 2x">`,
        `<style>@import "${URL_}";</style>`,
      ].map(htmlDraft),
    ]);
  });

  test('the start of an address is never shown as all of it', async () => {
    await allHeld(
      'url',
      '@example.org/x',
      [
        '"https://example.com}@example.org/x"',
        'https://example.com}@example.org/x',
        '"https://example.com\\"}@example.org/x"',
      ].map((address) => attachedPage(`<style>p{background:url(${address})}</style>`)),
    );
    const padded = `<img src="${'https://example.com'.padStart(4000)}.example.org/x">`;
    refused(await call(session, htmlDraft(padded)), 403, 'access_denied', /too many/);
  });

  test('a formula that fetches is held, in any field that takes one', async () => {
    await allHeld('formula', FORMULA, [
      writeCells([['a'], [1, FORMULA]]),
      writeCells([[`x${FORMULA}`]], 'budget', 'RAW'),
      { ...writeCells([[FORMULA]]), method: 'sheets.spreadsheets.values.append' },
      {
        method: 'sheets.spreadsheets.values.batchUpdate',
        params: { spreadsheetId: 'budget' },
        body: { data: [{ values: [[FORMULA]] }] },
      },
      cell({ userEnteredValue: { formulaValue: FORMULA } }),
      cell({ dataValidation: { condition } }),
      cell({ pivotTable: { values: [{ formula: FORMULA }] } }),
      batch('sheets', { addConditionalFormatRule: { rule: { booleanRule: { condition } } } }),
      batch('sheets', { addConditionalFormatRule: { rule: { gradientRule: { minpoint: { value: FORMULA } } } } }),
      batch('sheets', { setBasicFilter: { filter: { criteria: { 0: { condition } } } } }),
      batch('sheets', { pasteData: { data: `a\t${FORMULA}`, delimiter: '\t' } }),
      batch('sheets', { pasteData: { data: `<td>${FORMULA}</td>`, html: true } }),
      upload(asSheet, 'text/csv', `a,b\n1,${FORMULA}\n`),
    ]);
    for (const formula of [
      '=importdata(A1)',
      '+IMPORTHTML (A1)',
      '-IMPORTFEED(A1)',
      '=IF(1,\nIMAGE(A1))',
      '=IMPORTRANGE(A1,A2)',
      '＝ＩＭＡＧＥ（A1）',
    ]) {
      await allHeld('formula', formula.replace('\n', '\\n'), [writeCells([[formula]])]);
    }
    await allHeld('formula', 'Replace', [
      batch('sheets', { findReplace: { find: 'SUM', replacement: 'X', includeFormulas: true } }),
      batch('sheets', { findReplace: { find: 'x', replacement: '=' } }),
      batch('sheets', { findReplace: { find: 'x', replacement: 'IMPORTX' } }),
      batch('sheets', { findReplace: { find: '.(.*)', replacement: '$1', searchByRegex: true } }),
    ]);
    await allHeld('formula', 'IMPORTDATA', [
      batch('sheets', { pasteData: { data: '"=IMPORTDATA(""x"")"', delimiter: 'M' } }),
      batch('sheets', { pasteData: { data: 'xM"+IMPORTDATA(""x"")"', delimiter: 'M' } }),
      batch('sheets', { pasteData: { data: 'xhtml+IMPORTDATA("x")', delimiter: 'html' } }),
      batch('sheets', { pasteData: { data: '+"a b"&IMPORTDATA(A1)', delimiter: ',' } }),
      batch('sheets', { pasteData: { data: 'x +"a b"&IMPORTDATA(A1)', delimiter: ' ' } }),
      upload(asSheet, 'text/csv', 'x,"+""a b""&IMPORTDATA(A1)"'),
    ]);
    await allHeld(
      'formula',
      'RTDATA',
      ['<b title=">"></b>', '<!-- > -->', '<b <></b>', '<style>x</style>'].map((gap) =>
        batch('sheets', { pasteData: { data: `<td>=IMPO${gap}RTDATA(A1)</td>`, html: true } }),
      ),
    );
    const longGap = batch('sheets', { pasteData: { data: 'a', delimiter: 'a'.repeat(17) } });
    refused(await call(session, longGap), 422, 'invalid_request', /delimiter is over 16/);
    await allHeld('formula', 'Split text', [batch('sheets', { textToColumns: {} })]);
    await allHeld('formula', 'XML', [
      batch('sheets', { pasteData: { data: '<td>&#61;IMPORT<b></b>XML(A1)</td>', html: true } }),
    ]);
    await allHeld('data_source', 'importFunctions', [
      batch('sheets', {
        updateSpreadsheetProperties: { properties: { importFunctionsExternalUrlAccessAllowed: true } },
      }),
    ]);
    await allHeld(
      'data_source',
      'theirs',
      ['addDataSource', 'updateDataSource'].map((name) =>
        batch('sheets', { [name]: { dataSource: { spec: { bigQuery: { projectId: 'theirs' } } } } }),
      ),
    );
  });

  test('what cannot be checked is held', async () => {
    await allHeld('unchecked', 'cannot check', [
      { method: 'script.projects.updateContent', params: { scriptId: 'reminder' }, body: { files: [] } },
      { method: 'script.projects.create', body: { title: 't' } },
      upload({ mimeType: TYPE('document') }, 'text/html', '<p>x'),
      upload(asSheet, 'application/vnd.ms-excel', 'x'),
      upload(asSheet, 'text/csv', Buffer.from(FORMULA, 'utf16le')),
      upload(asSheet, 'text/csv; charset=utf-7', 'x'),
      upload({ mimeType: TYPE('script') }, 'text/plain', '{}'),
      upload({}, `${TYPE('script')}+json`, '{}'),
      ...['theirs', 'hidden'].map((spreadsheetId) => ({
        method: 'sheets.spreadsheets.sheets.copyTo',
        params: { spreadsheetId, sheetId: 0 },
        body: { destinationSpreadsheetId: 'budget' },
      })),
      copy('handbook', { mimeType: TYPE('document') }),
      { method: 'gmail.users.drafts.create', body: { message: { payload: { mimeType: 'text/html' } } } },
      draft('Content-Type: text/html; charset=utf-7\n\n+ADw-img'),
    ]);
  });

  test('a share or a copy of a file that the broker did not make fails, and says what to do', async () => {
    for (const request of [share('notes', member('bob@example.com')), copy('notes')]) {
      refused(
        await call(session, request),
        424,
        'google_error',
        /made through the broker\. Ask the user to share or copy/,
      );
    }
  });

  test('everyday work inside is not held', async () => {
    const created = (await made(session, upload(asSheet, 'text/csv', 'Team,Change\nSales,-5\nSum,=SUM(B2)\n'))).json.id;
    for (const request of [
      share(created, member(session.service_account_email, 'writer')),
      writeCells([['=SUM(A1:A3)', 'Image (front)', 'How IMPORTXML works', -5, null, `=HYPERLINK("${URL_}")`]], created),
      writeCells(
        [['- Important (see notes)', '- new hero image (v2)', '=SUM(ImportData!A:A)', '- Imported(2)']],
        'staff',
      ),
      share(created, member('Bob@Example.COM')),
      share(created, member('pat@example.net')),
      share(created, { type: 'domain', role: 'reader', domain: 'example.com' }),
      batch('sheets', { findReplace: { find: 'Sales', replacement: 'Important sales', allSheets: true } }),
      batch('sheets', {
        pasteData: { coordinate: {}, data: '- new hero image (v2),"- an old image (v1)"', delimiter: ',' },
      }),
      batch('sheets', { pasteData: { coordinate: {}, data: '<!--x--><td class="a">1 < 2</td>', html: true } }),
      comment({ content: `Mail ${OUTSIDER}, @bob@example.com` }),
      event({ attendees: [{ email: ROOM }, { email: 'bob@example.com' }], description: `<a href="${URL_}">x</a>` }),
      event({}, session.email),
      onEvent('patch', 'internal', { summary: 'x' }),
      onEvent('patch', 'guest', {
        attendeesOmitted: true,
        attendees: [{ email: session.email, responseStatus: 'declined' }],
      }),
      draft(`To: ${OUTSIDER}\n\n<img src="${URL_}"> is plain text here`),
      htmlDraft(`<p>See <a href="${URL_}&src=mail">this</a><img src="cid:logo"></p>`),
      upload({ name: 'a.html' }, 'text/html', `<img src="${URL_}">`),
      copy(created),
      copy('given-away', { parents: ['team'] }),
      { method: 'sheets.spreadsheets.values.get', params: { spreadsheetId: 'theirs', range: 'A1' } },
    ]) {
      await made(session, request).catch((error) => assert.fail(`${JSON.stringify(request)}: ${error.message}`));
    }
  });

  test('a call with too many outsiders to show is refused', async () => {
    const before = writes().length;
    const attendees = Array.from({ length: 200 }, (_, n) => ({ email: `guest${n}@example.org` }));
    refused(await call(session, event({ attendees })), 403, 'access_denied', /too many/);
    refused(await call(session, writeCells([[`=IMAGE("${'x'.repeat(5000)}")`]])), 403, 'access_denied', /too many/);
    assert.equal(writes().length, before);
  });
});

describe('where anyone may sign in', () => {
  const broker = useBroker({ settings: { ALLOWED_EMAIL_DOMAINS: '*' }, memory: true });
  const { held, made } = calling(broker);

  test("only the user's own domain is inside, and Gmail's is nobody's", async () => {
    const [ann, private_] = [await broker.signIn('ann@example.com'), await broker.signIn('extrasuite.test@gmail.com')];
    await made(ann, event({ attendees: [{ email: 'bob@example.com' }] }));
    await held(ann, event({ attendees: [{ email: OUTSIDER }] }));
    await held(private_, event({ attendees: [{ email: 'extrasuite.other@gmail.com' }] }));
  });
});
