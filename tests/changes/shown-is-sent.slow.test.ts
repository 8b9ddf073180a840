// Random batches are held, read back from their pages, approved and made. The stand-in's result must be what was shown.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import * as fc from 'fast-check';
import { columnIndex } from '../../shared/editors/ranges.ts';
import { calling } from '../support/calls.ts';
import { useBroker } from '../support/stack.ts';
import { asColleague, boxesOf, plain } from './pages.ts';

const RUNS = { seed: 20261221, numRuns: Number(process.env.PROPERTY_RUNS ?? 35), endOnFailure: true };
const anyOf = (kinds) => fc.oneof(...kinds.map(([kind, fields]) => fc.record({ [kind]: fc.record(fields) })));
const one = (...values) => fc.constantFrom(...values);

// The table starts at index 7, until an edit moves it.
const DOCUMENT = `# Plan

| Item | Cost |
|-|-|
| Café 😀 | 12 |

First we meet.

Then we vote.

Nobody objects.

## Later

* one
* two

The end.`;
const index = fc.integer({ min: 1, max: 110 });
const location = fc.record({ index });
const range = fc
  .tuple(index, fc.integer({ min: 1, max: 25 }))
  .map(([startIndex, length]) => ({ startIndex, endIndex: startIndex + length }));
const tableCellLocation = fc.record({
  tableStartLocation: fc.constant({ index: 7 }),
  rowIndex: fc.nat(2),
  columnIndex: fc.nat(2),
});
const text = one('x', 'New line\n', '\tdeep\n\t\tdeeper', '😀', 'a\rb\ue000c', '<b>&');
const anyEdit = anyOf([
  ...Array(2).fill(['insertText', { location, text }]),
  ['insertText', { endOfSegmentLocation: fc.constant({}), text }],
  ...Array(3).fill(['deleteContentRange', { range }]),
  [
    'replaceAllText',
    {
      containsText: fc.record({ text: one('we', 'THE', 'x', '.'), matchCase: fc.boolean() }),
      replaceText: one('', 'they', '$&\n'),
    },
  ],
  ['updateTextStyle', { range, textStyle: fc.constant({ bold: true }), fields: fc.constant('bold') }],
  ['createParagraphBullets', { range, bulletPreset: fc.constant('NUMBERED_DECIMAL_NESTED') }],
  ['insertTable', { location, rows: one(1, 2), columns: one(1, 2) }],
  ['insertPageBreak', { location }],
  ['insertTableRow', { tableCellLocation, insertBelow: fc.boolean() }],
  ['insertTableColumn', { tableCellLocation, insertRight: fc.boolean() }],
  ['deleteTableRow', { tableCellLocation }],
  ['deleteTableColumn', { tableCellLocation }],
]);

const GRID = Array.from({ length: 5 }, (_, row) =>
  Array.from({ length: 4 }, (_, column) => ((row + column) % 5 === 3 ? '' : `r${row}c${column}`)),
);
const place = fc.nat(5);
const size = fc.integer({ min: 1, max: 3 });
const gridRange = fc.tuple(place, place, size, size).map(([top, left, height, width]) => ({
  sheetId: 0,
  startRowIndex: top,
  endRowIndex: top + height,
  startColumnIndex: left,
  endColumnIndex: left + width,
}));
const lines = fc
  .tuple(one('ROWS', 'COLUMNS'), place, size)
  .map(([dimension, startIndex, length]) => ({ sheetId: 0, dimension, startIndex, endIndex: startIndex + length }));
const cell = one(
  {},
  ...[{ stringValue: 'new' }, { numberValue: 7 }, { formulaValue: '=1+1' }].map((userEnteredValue) => ({
    userEnteredValue,
  })),
);
const rows = fc.array(fc.record({ values: fc.array(cell, { maxLength: 2 }) }), { maxLength: 2 });
const fields = one('userEnteredValue', '*');
const anyChange = anyOf([
  ['updateCells', { start: fc.record({ sheetId: fc.constant(0), rowIndex: place, columnIndex: place }), rows, fields }],
  ['updateCells', { range: gridRange, rows, fields }],
  ['repeatCell', { range: gridRange, cell: one({}, { userEnteredValue: { stringValue: 'all' } }), fields }],
  [
    'repeatCell',
    {
      range: gridRange,
      cell: fc.constant({ userEnteredFormat: { textFormat: { bold: true } } }),
      fields: fc.constant('userEnteredFormat.textFormat'),
    },
  ],
  ['insertDimension', { range: lines }],
  ['deleteDimension', { range: lines }],
]);
const a1 = fc.tuple(place, place).map(([row, column]) => `Sheet1!${'ABCDEF'[column]}${row + 1}`);
const anyValues = fc.record({
  range: a1,
  majorDimension: one('ROWS', 'COLUMNS'),
  values: fc.array(fc.array(one('v', '', null, 3, '=2+2'), { minLength: 1, maxLength: 3 }), {
    minLength: 1,
    maxLength: 3,
  }),
});

/** Replaces each passage's old text by its new, and fails if the old is not there. */
function withPassages(old, page) {
  const lineByLine = (markup) => plain(markup).replaceAll(' │ ', '\n').replaceAll('¶', '');
  let [done, rest] = ['', old];
  for (const { where, markup } of boxesOf(page).filter((box) => /characters? (?:added|removed)/.test(box.where))) {
    const inner = markup.slice(0, markup.indexOf('</div>'));
    const [was, will] = ['ins', 'del'].map((tag) =>
      lineByLine(inner.replace(new RegExp(`<${tag}>.*?</${tag}>`, 'gs'), '')),
    );
    const at = rest.indexOf(was);
    assert.ok(at >= 0, `${where}: ${JSON.stringify(was)} is not in ${JSON.stringify(rest)}`);
    // The next passage may begin with the lines that this one ends with.
    const tail = lineByLine(inner.replace(/^.*<\/(?:ins|del)>/s, '')).length;
    [done, rest] = [done + rest.slice(0, at) + will.slice(0, will.length - tail), rest.slice(at + was.length - tail)];
  }
  return done + rest;
}

/** Does to a grid what the page says, and fails if an old value is not as the page has it. */
function withCells(old, page) {
  let grid = Array.from({ length: 40 }, (_, row) =>
    Array.from({ length: 40 }, (_, column) => String(old[row]?.[column] ?? '')),
  );
  for (const { where, markup } of boxesOf(page)) {
    const [, verb, axis, first, last = first] =
      /^(Deletes|Inserts empty) (row|column)s? (\d+|[A-Z]+?(?=Sheet| ))(?: to (\d+|[A-Z]+?(?=Sheet| )))?/.exec(where) ??
      [];
    if (verb) {
      const [start, end] = [first, last].map((name) => (axis === 'row' ? name - 1 : columnIndex(name)));
      const count = end - start + 1;
      const shifted = (list, blank) =>
        verb === 'Deletes'
          ? list.toSpliced(start, count)
          : list.toSpliced(start, 0, ...Array.from({ length: count }, blank));
      const before = grid.flat().filter(Boolean).length;
      grid = axis === 'row' ? shifted(grid, () => Array(40).fill('')) : grid.map((row) => shifted(row, () => ''));
      if (verb === 'Deletes')
        assert.equal(Number(/(\d+) filled/.exec(where)?.[1] ?? 0), before - grid.flat().filter(Boolean).length);
    }
    for (const [, column, row, ...values] of markup.matchAll(
      /<th scope="row">([A-Z]+)(\d+)<\/th><td>(.*?)<\/td><td>(.*?)<\/td>/g,
    )) {
      const [was, will] = values.map((value) => plain(value.replace('<span class="soft">empty</span>', '')));
      assert.equal(grid[row - 1][columnIndex(column)], was);
      grid[row - 1][columnIndex(column)] = will;
    }
  }
  return grid;
}
const filled = (grid) =>
  grid.flatMap((cells, row) => cells.flatMap((value, column) => (value === '' ? [] : `${row} ${column} ${value}`)));

describe('what a page shows is what is sent', () => {
  const broker = useBroker({
    settings: { UPSTREAM: 'mcp', REST_METHODS: '*', DAILY_REQUESTS: '100000' },
    policy: { default: 'ask' },
  });
  const { held, made } = calling(broker);
  const colleague = asColleague(broker);
  let session;
  let count = 0;
  before(async () => void (session = await broker.signIn()));

  /** A new file, and those of the requests that Google takes on a twin of it. */
  async function prepared(content, requests = [], apply = undefined) {
    const [id, twin] = [`file-${++count}`, `twin-${count}`];
    broker.google.control({ files: [id, twin].map((one) => ({ id: one, ...content })) });
    const taken = [];
    for (const request of requests) if (await apply(twin, request)) taken.push(request);
    return [id, taken];
  }
  async function approvedAndMade(request) {
    const page = await held(session, request);
    await page.answer('once');
    await made(session, request);
    return page;
  }

  test('for a document', () =>
    fc.assert(
      fc.property(fc.array(anyEdit, { minLength: 3, maxLength: 9 }), fc.boolean(), async (edits, isTool) => {
        const [documentId, requests] = await prepared({ text: DOCUMENT }, edits, colleague.edit);
        fc.pre(requests.length > 0);
        const old = await colleague.text(documentId);
        const page = await approvedAndMade(
          isTool
            ? { method: 'docs.update_doc', params: { documentId, requests } }
            : { method: 'docs.documents.batchUpdate', params: { documentId }, body: { requests } },
        );
        assert.equal(withPassages(old, page), await colleague.text(documentId));
      }),
      RUNS,
    ));

  test("for a spreadsheet's batch", () =>
    fc.assert(
      fc.property(fc.array(anyChange, { minLength: 1, maxLength: 6 }), async (changes) => {
        const [spreadsheetId, requests] = await prepared({ rows: GRID }, changes, colleague.changeSheet);
        fc.pre(requests.length > 0);
        const page = await approvedAndMade({
          method: 'sheets.update_spreadsheet',
          params: { spreadsheetId, requests },
        });
        assert.deepEqual(filled(withCells(GRID, page)), filled(await colleague.cells(spreadsheetId)));
      }),
      RUNS,
    ));

  test('for values in ranges that overlap', () =>
    fc.assert(
      fc.property(fc.array(anyValues, { minLength: 1, maxLength: 3 }), async (data) => {
        const [spreadsheetId] = await prepared({ rows: GRID });
        const page = await approvedAndMade({
          method: 'sheets.spreadsheets.values.batchUpdate',
          params: { spreadsheetId },
          body: { valueInputOption: 'USER_ENTERED', data },
        });
        assert.deepEqual(filled(withCells(GRID, page)), filled(await colleague.cells(spreadsheetId)));
      }),
      { ...RUNS, numRuns: Math.ceil(RUNS.numRuns / 2) },
    ));

  test('a row is shown as deleted although another table has merged cells', async () => {
    const [documentId] = await prepared({ text: `${DOCUMENT}\n\n| a | b |\n|-|-|\n| c | d |` });
    const { content } = (await colleague.document(documentId)).body;
    const [plainCell, tableCellLocation] = content
      .filter(({ table }) => table)
      .map(({ startIndex: index }) => ({ tableStartLocation: { index }, rowIndex: 1, columnIndex: 0 }));
    const tableRange = { tableCellLocation, rowSpan: 1, columnSpan: 2 };
    assert.ok(await colleague.edit(documentId, { mergeTableCells: { tableRange } }));
    const deleting = (cell) => ({
      method: 'docs.update_doc',
      params: { documentId, requests: [{ deleteTableRow: { tableCellLocation: cell } }] },
    });
    assert.match((await held(session, deleting(tableCellLocation))).words, /Edit a document.*Delete table row/s);
    const old = await colleague.text(documentId);
    assert.equal(withPassages(old, await approvedAndMade(deleting(plainCell))), await colleague.text(documentId));
  });

  test('a request that is not modelled is named as not shown, and so is all that follows it', async () => {
    const [documentId] = await prepared({ text: DOCUMENT });
    const requests = [
      { insertText: { location: { index: 1 }, text: 'Our ' } },
      { replaceAllText: { containsText: { text: 'w.', searchByRegex: true }, replaceText: 'nobody' } },
      { deleteContentRange: { range: { startIndex: 1, endIndex: 3 } } },
    ];
    const page = await held(session, { method: 'docs.update_doc', params: { documentId, requests } });
    assert.match(
      page.words,
      /Add “Our” to .*, and more\?.*not shown above:Replace all text.*nobody.*Delete content range.*end index: 3/s,
    );
  });
});
