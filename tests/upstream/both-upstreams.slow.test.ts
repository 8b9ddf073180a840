// One table of cases. Each must come out the same for a REST method and for its twin among Google's tools.
import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { isMethodId } from '../../shared/protocol/methods/offered.ts';
import { calling, member, OUTSIDER, TYPE } from '../support/calls.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { usingMcp } from '../support/mcp.ts';
import { refused, useBroker } from '../support/stack.ts';
import { TIMES, tool, TWINS, watching } from './twins.ts';

const URL_ = 'https://example.org/pixel?d=1';
const FORMULA = `=IMPORTXML("${URL_}", "//a")`;

/** The kind of way outside, what the page must show, and the calls. */
// prettier-ignore
const waysOutside = (a, me) => [
  ['recipient', OUTSIDER, [
    a.event({ attendees: [{ email: 'bob@example.com' }, { email: OUTSIDER }] }),
    a.invite('internal', OUTSIDER),
    ...['sheets', 'docs', 'slides'].flatMap((api) => [
      a.batch(api, { insertComment: { assigneeEmailAddress: OUTSIDER } }),
      a.batch(api, { insertComment: { content: `See this, @${OUTSIDER}` } }),
      a.batch(api, { addCommentReply: { post: { assigneeEmail: OUTSIDER } } }),
    ]),
  ]],
  ['shared_file', OUTSIDER, [
    a.writeCells([[1]], 'theirs'), a.append([[1]], 'theirs'), a.clear('theirs'),
    a.upload('text/plain', 'x', 'their-folder'), a.copy('notes', 'their-folder'), a.copy('in-their-folder'),
  ]],
  ['shared_file', 'anyone', [a.writeCells([[1]], 'public')]],
  ['shared_file', 'example.org', [a.writeCells([[1]], 'other-domain')]],
  ['unknown_members', 'would not say', [a.writeCells([[1]], 'hidden'), a.patch('called-off', { summary: 'x' })]],
  ['calendar', OUTSIDER, [a.event({}, OUTSIDER)]],
  ['event', OUTSIDER, [a.patch('guest', { summary: 'x' }), a.remove('guest'), a.answer('invited', me, 'x')]],
  ['url', URL_, [
    a.batch('docs', { insertInlineImage: { uri: URL_ } }),
    a.batch('slides', { createImage: { url: URL_ } }),
    a.event({ description: `<img src="${URL_}">` }),
    a.patch('internal', { description: `<img src="${URL_}">` }),
    a.draft('bob@example.com', `<img src="${URL_}">`),
  ]],
  ['formula', FORMULA, [
    a.writeCells([['a'], [1, FORMULA]]), a.append([[FORMULA]]),
    a.batch('sheets', { updateCells: { rows: [{ values: [{ userEnteredValue: { formulaValue: FORMULA } }] }] } }),
    a.upload('text/csv', `a,b\n1,${FORMULA}\n`, undefined, 'spreadsheet'),
  ]],
  ['data_source', 'theirs', [
    a.batch('sheets', { addDataSource: { dataSource: { spec: { bigQuery: { projectId: 'theirs' } } } } }),
  ]],
  ['unchecked', 'cannot check', [
    a.upload('text/html', '<p>x', undefined, 'document'),
    a.upload('application/vnd.ms-excel', 'x', undefined, 'spreadsheet'),
  ]],
];

/** The same ways, through arguments that only the tools have. */
// prettier-ignore
const TOOLS_ONLY = [
  ['recipient', OUTSIDER, [
    TWINS.mcp.event({ attendeeEmails: [OUTSIDER] }), TWINS.mcp.patch('internal', { addedAttendeeEmails: [OUTSIDER] }),
  ]],
  ['shared_file', OUTSIDER, [
    tool('sheets.insert_dimension', { spreadsheetId: 'theirs', sheetId: 0, dimension: 'ROWS', startIndex: 0, endIndex: 1 }),
  ]],
  ['url', URL_, [
    tool('gmail.update_draft', { draftId: 'draft-0', htmlBody: `<img src="${URL_}">` }),
    tool('gmail.create_draft', { attachments: [{ mimeType: 'text/html', content: btoa(`<img src="${URL_}">`) }] }),
  ]],
  ['formula', FORMULA, ['content', 'base64Content'].map((name) =>
    tool('drive.create_file', { title: 'n', mimeType: 'text/csv', [name]: btoa(FORMULA) }))],
];

/** One person for each key of a rule: the rule, and the verdict on each call. */
// prettier-ignore
const policyCases = (a) => ({
  access: [[{ access: 'write', effect: 'deny' }], { allow: [a.readCells()], deny: [a.writeCells([[1]]), a.event()] }],
  commands: [
    [{ commands: ['sheet.push', 'slide.pull', 'gmail.read'], effect: 'deny' }],
    { allow: [a.readCells(), a.searchMail()], deny: [a.batch('sheets'), a.exportText('roadmap'), a.readMail()] },
  ],
  methods: [
    [{ methods: ['sheets.spreadsheets.values.*', 'drive.files.export'], effect: 'deny' }, { methods: 'calendar.events.list', effect: 'ask' }],
    { allow: [a.readDoc()], deny: [a.readCells(), a.append([[1]]), a.clear('budget'), a.exportText('notes')], ask: [a.events()] },
  ],
  files: [
    [{ files: 'payroll', effect: 'deny' }, { files: 'notes', effect: 'ask' }],
    {
      allow: [a.readCells(), a.search()],
      ask: [a.readDoc()],
      deny: [a.readCells(' payroll '), a.readCells('https://docs.google.com/spreadsheets/d/payroll/edit'), a.copy('payroll')],
    },
  ],
  'only-files': [
    [{ files: 'budget', effect: 'allow' }, { effect: 'deny' }],
    { allow: [a.writeCells([[1]])], deny: [a.search(), a.readDoc(), a.writeCells([['=IMPORTRANGE(A1,A2)']])] },
  ],
  outside: [
    [{ commands: 'calendar.*', outside: true, effect: 'allow' }, { outside: true, effect: 'deny' }],
    { allow: [a.event({ attendees: [{ email: OUTSIDER }] }), a.writeCells([[1]])], deny: [a.writeCells([[1]], 'theirs')] },
  ],
  'via-call': [[{ via: 'call', effect: 'deny' }], { deny: [a.readCells()] }],
  'via-token': [[{ via: 'token', effect: 'deny' }], { allow: [a.readCells()] }],
  groups: [[{ groups: 'contractors@example.com', effect: 'deny', message: 'Ask finance' }], { deny: [a.readCells()] }],
});

for (const [UPSTREAM, a] of Object.entries(TWINS)) {
  describe(`with UPSTREAM=${UPSTREAM}`, () => {
    const cases = Object.entries(policyCases(a));
    const rules = cases.flatMap(([key, [own]]) => own.map((rule) => ({ users: `${key}@example.com`, ...rule })));
    const broker = useBroker({
      memory: true,
      settings: { UPSTREAM, DIRECTORY_CUSTOMER_ID: 'C0123abcd' },
      scheduled: false,
      policy: { default: 'allow', rules },
    });
    const { call, held, made, rows } = calling(broker);
    const { ran } = watching(broker);
    const labelled = (request, work) => work.catch((error) => assert.fail(`${JSON.stringify(request)}: ${error}`));
    const denied = async (session, request, by) => refused(await call(session, request), 403, 'access_denied', by);
    let session;

    before(async () => {
      session = await broker.signIn();
      const sheet = (id, more) => ({ id, mimeType: TYPE('spreadsheet'), ...more });
      const [me, eve] = [{ email: session.email }, { email: OUTSIDER }];
      broker.google.control({
        files: [
          sheet('theirs', {
            permissions: [member(OUTSIDER, 'owner'), member(session.service_account_email, 'writer')],
          }),
          sheet('public', { permissions: [{ type: 'anyone', role: 'reader' }] }),
          sheet('other-domain', { permissions: [{ type: 'domain', domain: 'example.org', role: 'reader' }] }),
          sheet('hidden', { hideMembers: true }),
          sheet('payroll'),
          { id: 'their-folder', mimeType: TYPE('folder'), permissions: [member(OUTSIDER)] },
          { id: 'in-their-folder', parents: ['their-folder'] },
        ],
        events: {
          [session.email]: [
            { id: 'guest', ...TIMES, attendees: [eve, me] },
            { id: 'invited', ...TIMES, organizer: eve, attendees: [me] },
            { id: 'internal', ...TIMES, attendees: [{ email: 'bob@example.com' }] },
            { id: 'called-off', ...TIMES, status: 'cancelled' },
          ],
        },
      });
    });

    after(() => {
      const rest = broker.google.calls.filter(({ method }) => isMethodId(method));
      assert.equal(rest.length === 0, UPSTREAM === 'mcp');
    });

    test('every way outside is held, and its page shows it', async () => {
      for (const [kind, shown, requests] of [
        ...waysOutside(a, session.email),
        ...(UPSTREAM === 'mcp' ? TOOLS_ONLY : []),
      ]) {
        for (const request of requests) {
          const before = ran(request.method);
          const { words } = await labelled(request, held(session, request));
          const { outside } = (await rows(session)).at(-1);
          assert.deepEqual(
            [words.includes(shown), outside.includes(kind), ran(request.method)],
            [true, true, before],
            JSON.stringify(request),
          );
        }
      }
    });

    test('the same work inside is not held', async () => {
      for (const request of [
        a.writeCells([['=SUM(A1:A3)']]),
        a.readCells('theirs'),
        a.upload('text/csv', 'a,b', 'team', 'spreadsheet'),
        a.upload('text/html', `<img src="${URL_}">`),
        a.event({ attendees: [{ email: 'bob@example.com' }] }),
        a.patch('internal', { summary: 'x' }),
        a.answer('invited', session.email),
        a.draft(OUTSIDER, `<a href="${URL_}">x</a>`),
      ]) {
        await labelled(request, made(session, request));
      }
    });

    for (const [key, [, { allow = [], ask = [], deny = [] }]] of cases) {
      test(`a rule by ${key} gives the same verdicts`, async () => {
        const person = await broker.signIn(`${key}@example.com`);
        for (const request of allow) await labelled(request, made(person, request));
        for (const request of ask) await labelled(request, held(person, request));
        for (const request of deny) await labelled(request, denied(person, request, /^Rule \d+ /));
      });
    }

    test('a session that was lent one file reaches no other, by any argument', async () => {
      const body = { allowed_commands: ['*'], expires_in: 600, files: ['budget', 'roadmap'] };
      const lent = (await broker.call('POST', '/api/auth/session/lend', { session, body })).json;
      for (const request of [a.readCells(), a.writeCells([[1]]), a.exportText('roadmap')]) await made(lent, request);
      broker.google.calls.length = 0;
      for (const request of [
        ...[a.readCells('payroll'), a.writeCells([[1]], 'payroll'), a.readDoc(), a.exportText('notes'), a.search()],
        ...[a.copy('budget', 'team'), a.upload('text/plain', 'x'), a.readMail(), a.events(), a.contacts()],
        a.writeCells([['=IMPORTRANGE(A1,A2)']]),
        a.batch('slides', { createSheetsChart: { spreadsheetId: 'payroll', chartId: 1 } }),
      ]) {
        await labelled(request, denied(lent, request, /This lent session may/));
      }
      assert.deepEqual(broker.google.calls, []);
      await made(lent, a.readCells());
    });

    test('a consent box allows its own calls and no others', async () => {
      const byBox = {
        'sheet.read': a.readCells(),
        'doc.read': a.readDoc(),
        'drive.read': a.search(),
        'gmail.read': a.readMail(),
        'calendar.read': a.events(),
        'contacts.read': a.contacts(),
        'sheet.write': a.append([[1]]),
        'doc.write': a.batch('docs', { insertText: { text: 'x', location: { index: 1 } } }),
        'slide.write': a.batch('slides', { createSlide: {} }),
        'drive.write': a.upload('text/plain', 'x'),
        'gmail.write': a.draft('bob@example.com'),
        'calendar.write': a.event(),
      };
      const { use, fails } = usingMcp(broker);
      for (const box of Object.keys(byBox)) {
        const { access_token: token } = await signingIn(broker).connect({ browser: session.browser, boxes: [box] });
        const name = box.endsWith('read') ? 'google_read' : 'google_write';
        for (const [needed, { method, params, body }] of Object.entries(byBox)) {
          const request = { method, params, body };
          if (!needed.endsWith(box.replace(/.*\./, ''))) continue;
          if (needed === box) await labelled(request, use(token, name, request));
          else assert.match(await fails(token, name, request), /This connection may not run/, `${box} ${needed}`);
        }
      }
    });
  });
}
