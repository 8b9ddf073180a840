// The words of an approval page, where Google's own would tell a person nothing.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { calling, OUTSIDER } from '../support/calls.ts';
import { link } from '../support/files.ts';
import { usingMcp } from '../support/mcp.ts';
import { useBroker } from '../support/stack.ts';
import { UNDO } from '../undo/undoing.ts';
import { insert, meeting, WRITES } from './calls.ts';
import { openWords, titleOf } from './pages.ts';

const write = WRITES.mcp;
const policy = { default: 'allow', rules: [{ access: 'write', effect: 'ask' }] };
const smallPrint = (page) => /Approving for 15 minutes lets your agent (.*?)\s*Approve once/s.exec(openWords(page))[1];
const deleteSheet = write.sheet('budget', { deleteSheet: { sheetId: 1 } });
const addSheet = (title) => write.sheet('budget', { addSheet: { properties: { title } } });

describe('the words of an approval page', () => {
  const broker = useBroker({ settings: { ...UNDO, UPSTREAM: 'mcp' }, policy, memory: true });
  const { held, made } = calling(broker);
  const { use, fails, listed } = usingMcp(broker);
  const budget = link('spreadsheets', 'budget');
  let session;
  before(async () => void (session = await broker.signIn()));
  const pageOf = async (name, input) => session.browser.open(/http\S+/.exec(await fails(session, name, input))[0]);
  const approve = (page) => session.browser.submit(page, { answer: 'once' });

  test('a sort names its range, columns and directions, and any outline gives a column as its letter', async () => {
    const range = { sheetId: 0, startRowIndex: 1 };
    const byB = { dimensionIndex: 1, sortOrder: 'DESCENDING' };
    const sort = (...sortSpecs) => held(session, write.sheet('budget', { sortRange: { range, sortSpecs } }));
    assert.equal(titleOf(await sort(byB)), 'Sort all cells from A2 in “Quarterly budget” by column B, descending?');
    assert.match(
      openWords(await sort(byB, { dimensionIndex: 0, sortOrder: 'ASCENDING' })),
      /Sheet1\s+Sorts all cells from A2 by column B, descending, then by column A, ascending/,
    );
    assert.match(openWords(await sort({ ...byB, backgroundColor: { red: 1 } })), /column: B.*background color/s);
    const source = { sheetId: 0, startRowIndex: 1, endRowIndex: 3, startColumnIndex: 1, endColumnIndex: 3 };
    const cutPaste = { source, destination: { sheetId: 0, rowIndex: 9, columnIndex: 26 } };
    const words = openWords(await held(session, write.sheet('budget', { cutPaste })));
    for (const line of ['first row: 2', 'last row: 3', 'first column: B', 'last column: C', 'row: 10', 'column: AA'])
      assert.ok(words.includes(line), line);
  });

  test('a list and a link are said in words', async () => {
    const content = '# Costs\n- [Rent](https://example.net/a) is up\n- Travel is down';
    const words = openWords(await pageOf('add_slides', { file: link('presentation', 'roadmap'), content }));
    assert.match(words, /“Rent is up \/ Travel is down”: shown as a bulleted list/);
    assert.match(words, /“Rent”: links to https:..example.net.a/);
  });

  test('Markdown marks are said to become formatting in a new document, and to stay in a mail', async () => {
    const file = async (kind) => openWords(await pageOf('create_file', { title: 'Agenda', kind, content: '# Agenda' }));
    assert.match(await file('document'), /Create the document “Agenda” in My Drive\?.*turns Markdown marks/s);
    assert.doesNotMatch(await file('spreadsheet'), /Markdown/);
    const mail = async (body) => openWords(await pageOf('draft_mail', { to: [OUTSIDER], subject: 'Offer', body }));
    assert.match(await mail('By **June**.'), /stay in the mail as typed/);
    assert.doesNotMatch(await mail('By June.'), /as typed/);
  });

  test('create_file tells the model of the title slide', async () => {
    const { inputSchema } = (await listed(session)).find(({ name }) => name === 'create_file');
    assert.match(inputSchema.properties.content.description, /after a title slide/);
  });

  test('the undo of one cell is titled as that alone, but a note beside a value is more', async () => {
    const input = { file: budget, range: 'Sheet1!A2', values: [['Art']] };
    await approve(await pageOf('write_cells', input));
    const [, change] = /Change (\w+) can be undone/.exec(await use(session, 'write_cells', input));
    assert.equal(titleOf(await pageOf('undo', { change })), 'Change cell A2 in “Quarterly budget”?');
    const rows = [{ values: [{ userEnteredValue: { numberValue: 1 }, note: 'Hi' }] }];
    const updateCells = { start: { sheetId: 0 }, rows, fields: 'userEnteredValue,note' };
    assert.match(titleOf(await held(session, write.sheet('budget', { updateCells }))), /, and more\?$/);
  });

  test("write_cells' second step says that it formats", async () => {
    const input = { file: budget, range: 'B2', values: [[14]], format: { bold: true, number_format: '0%' } };
    await approve(await pageOf('write_cells', input));
    const page = await pageOf('write_cells', input);
    assert.equal(titleOf(page), 'Change the formatting of “Quarterly budget”?');
    assert.match(openWords(page), /Sheet1, B2: bold/);
  });

  test('the small print says what 15 minutes cover for this call', async () => {
    broker.google.control({ events: { [session.email]: [meeting('design')] } });
    const archive = { method: 'gmail.unlabel_thread', params: { threadId: 'thread-budget', labelIds: ['INBOX'] } };
    for (const [request, expected] of [
      [archive, 'remove labels from any mail thread without asking again.'],
      [write.cancel('design'), 'delete this event without asking again.'],
      [write.clear('budget', 'A1:B2'), 'clear cells in this file without asking again.'],
      [
        write.draft('bob@example.com', 'Hi', 'One'),
        'draft any mail without asking again. It may add anyone in your organization, but nobody outside it.',
      ],
      [
        write.invite('Review', OUTSIDER),
        'create any event in this calendar without asking again. It may add anyone in your organization, but no outsider who is not shown here.',
      ],
      [
        write.edit('proposal', [insert(1, 'x')]),
        'edit any part of this document without asking again. That includes deleting long passages or pictures. If another outsider is involved, it is not covered.',
      ],
    ])
      assert.equal(smallPrint(await held(session, request)), expected);
  });

  test('where nothing tells deletions apart, a harmless change says that its 15 minutes cover them, and they do', async () => {
    const page = await held(session, addSheet('More'));
    assert.match(smallPrint(page), /^change any part of this spreadsheet .* That includes deleting sheets/);
    await page.answer('window');
    await made(session, deleteSheet);
  });

  test("an event's row in the activity says what changed in Calendar's own words", async () => {
    broker.google.control({ events: { [session.email]: [meeting('review')] } });
    const params = { eventId: 'review', summary: 'Plan', notificationLevel: 'ALL' };
    await held(session, { method: 'calendar.update_event', params });
    const words = openWords(await session.browser.open(`${broker.url}/account/activity`));
    assert.match(words, /changing “title”(?! and|,)/);
    assert.doesNotMatch(words, /notification level/);
  });
});

describe('the small print, with DESTRUCTIVE_CALLS=ask', () => {
  const broker = useBroker({ settings: { UPSTREAM: 'mcp', DESTRUCTIVE_CALLS: 'ask' }, policy, memory: true });
  const { held } = calling(broker);

  test('says that only the 15 minutes of a deletion cover further deletions', async () => {
    const session = await broker.signIn();
    const harmless = await held(session, addSheet('More'));
    assert.match(smallPrint(harmless), /It does not cover destructive changes, such as deleting sheets/);
    await harmless.answer('window');
    assert.match(smallPrint(await held(session, deleteSheet)), /It covers only further destructive changes/);
  });
});
