import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { refusedWith, useGoogle } from './google.ts';

const cells = (startRowIndex, endRowIndex, startColumnIndex, endColumnIndex) => ({
  ...{ startRowIndex, endRowIndex, startColumnIndex, endColumnIndex },
});
const lines = (dimension, startIndex, endIndex) => ({ range: { dimension, startIndex, endIndex } });
const format = (range, userEnteredFormat, field) => ({
  repeatCell: { range, cell: { userEnteredFormat }, fields: `userEnteredFormat.${field}` },
});
const freeze = (frozenRowCount) => ({
  updateSheetProperties: {
    properties: { gridProperties: { frozenRowCount } },
    fields: 'gridProperties.frozenRowCount',
  },
});

describe("the stand-in's Sheets", () => {
  const google = useGoogle();
  let count = 0;

  function open(rows = [], more = {}) {
    const spreadsheetId = `book-${++count}`;
    google.control({ files: [{ id: spreadsheetId, sheets: { Sheet1: rows, ...more } }] });
    const call = (method, params, body) =>
      google.ok(`sheets.spreadsheets.${method}`, { spreadsheetId, ...params }, body);
    return {
      spreadsheetId,
      get: (params) => call('get', params),
      read: async (valueRenderOption = 'FORMATTED_VALUE', range = 'Sheet1') =>
        (await call('values.get', { range, valueRenderOption })).values,
      write: (range, values, valueInputOption = 'USER_ENTERED') =>
        call('values.update', { range, valueInputOption }, { values }),
      append: async (range) =>
        (await call('values.append', { range, valueInputOption: 'RAW' }, { values: [['x']] })).updates.updatedRange,
      edit: (...requests) => call('batchUpdate', {}, { requests }),
      attempt: (...requests) => google.call('sheets.spreadsheets.batchUpdate', { spreadsheetId }, { requests }),
    };
  }

  test('text is read as if a person typed it, unless it is raw or the cell is formatted as text', async () => {
    const typed = [
      ['02138', 2138, '2138'],
      ["'02138", '02138', '02138'],
      ['2026-01-07', 46029, '2026-01-07'],
      ['1/7/2026', 46029, '1/7/2026'],
      ['10:30', 0.4375, '10:30'],
      ['12.5%', 0.125, '12.50%'],
      ['$1,200.50', 1200.5, '$1,200.50'],
      ['1,200', 1200, '1,200'],
      ['true', true, 'TRUE'],
      ['A-17', 'A-17', 'A-17'],
      ['+1 555 0100', '#ERROR!', '#ERROR!'],
      ['=1+1', 2, '2'],
    ];
    const column = (index) => typed.map((one) => one[index]);
    const book = open();
    await book.write('A1', [column(0)]);
    await book.write('A2', [column(0)], 'RAW');
    await book.edit(format(cells(2, 3), { numberFormat: { type: 'TEXT' } }, 'numberFormat'));
    await book.write('A3', [['02138']]);
    assert.deepEqual(await book.read('UNFORMATTED_VALUE'), [column(1), column(0), ['02138']]);
    assert.deepEqual((await book.read())[0], column(2));
  });

  test('simple formulas are calculated, and any other reads as its text', async () => {
    const results = {
      '=SUM(A1:C1, 4)*2': 14,
      '=-A1^2+(B1-1)/4': 1.25,
      '=\'Other sheet\'!A1&"!"': 'far!',
      '=IF(A1>B1, 1/0, ROUND(AVERAGE(1:1)))': 2,
      '=1/D1': '#DIV/0!',
      '=C1+1': '#VALUE!',
      '=A8': '#REF!',
      '=VLOOKUP(1, A1:B1, 2)': '=VLOOKUP(1, A1:B1, 2)',
    };
    const book = open([[1, 2, 'text'], ...Object.keys(results).map((one) => [one])], { 'Other sheet': [['far']] });
    assert.deepEqual((await book.read('UNFORMATTED_VALUE', 'A2:A')).flat(), Object.values(results));
    assert.deepEqual((await book.read('FORMULA', 'A2:A')).flat(), Object.keys(results));
    await book.write('A1', [[10]]);
    assert.deepEqual(await book.read('FORMATTED_VALUE', 'A2'), [['32']]);
  });

  test('a format changes only what its mask names, and outlasts a new value', async () => {
    const book = open([[1]]);
    const numberFormat = { type: 'NUMBER', pattern: '#,##0.0' };
    await book.edit(
      format(cells(0, 1, 0, 1), { numberFormat, textFormat: { italic: true } }, 'numberFormat'),
      format(cells(0, 1, 0, 1), { textFormat: { bold: true } }, 'textFormat.bold'),
      freeze(1),
    );
    await book.write('A1', [['=1000+234']]);
    const [{ properties, data }] = (await book.get({ includeGridData: true })).sheets;
    const { effectiveFormat, ...cell } = data[0].rowData[0].values[0];
    assert.deepEqual(cell, {
      userEnteredValue: { formulaValue: '=1000+234' },
      userEnteredFormat: { numberFormat, textFormat: { bold: true } },
      effectiveValue: { numberValue: 1234 },
      formattedValue: '1,234.0',
    });
    assert.equal(effectiveFormat.textFormat.bold, true);
    assert.deepEqual(properties.gridProperties, { rowCount: 1000, columnCount: 26, frozenRowCount: 1 });
  });

  test('cells are updated, repeated, appended and sorted', async () => {
    const book = open([
      [3, 'old'],
      [1, 'old'],
    ]);
    const given = (userEnteredValue) => ({ rows: [{ values: [{ userEnteredValue }] }], fields: 'userEnteredValue' });
    await book.edit(
      { updateCells: { range: cells(0, 2, 1, 2), ...given({ stringValue: '=A1' }) } },
      { appendCells: given({ numberValue: 2 }) },
      {
        repeatCell: { range: cells(0, 3, 2, 3), cell: { userEnteredValue: { formulaValue: '=A1*$E$1' } }, fields: '*' },
      },
      { sortRange: { range: cells(0, 3, 0, 2), sortSpecs: [{ dimensionIndex: 0, sortOrder: 'ASCENDING' }] } },
    );
    assert.deepEqual(await book.read('FORMULA'), [
      [1, '', '=A1*$E$1'],
      [2, '', '=A2*$E$1'],
      [3, '=A1', '=A3*$E$1'],
    ]);
    assert.deepEqual(await book.read('FORMATTED_VALUE', 'B3'), [['=A1']]);
  });

  test('pasted text and HTML are typed into cells, and can be split and searched', async () => {
    const book = open();
    const { replies } = await book.edit(
      { pasteData: { coordinate: {}, data: '07,"a;b"', delimiter: ',' } },
      { pasteData: { coordinate: { rowIndex: 1 }, data: '<tr><td>50%</td><td><b>b</b>;c</td></tr>', html: true } },
      { textToColumns: { source: cells(0, 2, 1, 2), delimiterType: 'SEMICOLON' } },
      { findReplace: { find: 'B', replacement: '$&', allSheets: true } },
    );
    assert.deepEqual(await book.read('UNFORMATTED_VALUE'), [
      [7, 'a', '$&'],
      [0.5, '$&', 'c'],
    ]);
    assert.equal(replies[3].findReplace.occurrencesChanged, 2);
  });

  test('formulas and comments follow their cells when lines come and go, and when a sheet is renamed', async () => {
    const book = open([[1], [2], [3], ['=SUM(A1:A3)', '=A2', '="A3"']], { Other: [['=Sheet1!A3+A3']] });
    const { commentUpdateState } = await book.edit(
      { insertComment: { coordinate: { rowIndex: 2 }, content: 'Why?' } },
      { deleteDimension: lines('ROWS', 1, 2) },
      { insertDimension: lines('COLUMNS', 0, 1) },
      { updateSheetProperties: { properties: { title: 'New name' }, fields: 'title' } },
    );
    assert.deepEqual(await book.read('FORMULA', 'B3:D3'), [['=SUM(B1:B2)', '=#REF!', '="A3"']]);
    assert.deepEqual(await book.read('FORMULA', 'Other'), [["='New name'!B2+A3"]]);
    const { comments, sheets } = await book.get({ commentsViewMode: 'COMMENTS_VIEW_MODE_INCLUDED' });
    assert.deepEqual([commentUpdateState, comments[0].plainTextQuote], ['ALL_SAVED', '3']);
    assert.deepEqual(sheets[0].commentAnchors, [{ anchorId: comments[0].anchorId, range: cells(1, 2, 1, 2) }]);
  });

  test('an append goes below the last table that its range meets, from the first column of that table', async () => {
    const two = [[1, 1, 1], [1, 1, 1], [], ['', 2, 2, 2], ['', 2, 2, 2], ['', 2, 2, 2]];
    for (const [rows, range, expected] of [
      [two, 'Sheet1', 'B7'],
      [two, 'A1', 'A3'],
      [two, 'C5:D5', 'B7'],
      [two, 'B2:D4', 'B7'],
      [two, 'E4', 'E4'],
      [[['a', '', 'b']], 'Sheet1', 'C2'],
      [[['a', '', 'b']], 'A1', 'A2'],
    ]) {
      assert.equal(await open(rows).append(range), `Sheet1!${expected}`, range);
    }
  });

  test('a read shows the objects that a batch added', async () => {
    const book = open([['a', 'b']]);
    const range = cells(0, 1, 0, 2);
    const { replies } = await book.edit(
      { addProtectedRange: { protectedRange: { range } } },
      { addChart: { chart: { spec: { title: 'Costs' }, position: { overlayPosition: { anchorCell: {} } } } } },
      { addNamedRange: { namedRange: { name: 'Head', range } } },
      { addDataSource: { dataSource: { spec: { bigQuery: { projectId: 'project' } } } } },
      { mergeCells: { range } },
    );
    const { sheets, dataSources } = await book.get();
    assert.deepEqual([sheets[0].charts, sheets[0].merges], [[replies[1].addChart.chart], [range]]);
    assert.deepEqual([dataSources.length, await book.read('FORMULA', 'Head')], [1, [['a']]]);
    assert.deepEqual(sheets[0].protectedRanges, [replies[0].addProtectedRange.protectedRange]);
    await book.edit({ deleteProtectedRange: { protectedRangeId: sheets[0].protectedRanges[0].protectedRangeId } });
    assert.equal((await book.get()).sheets[0].protectedRanges, undefined);
  });

  test('what leaves the grid, or is beyond the stand-in, is refused with the rest of its batch', async () => {
    const book = open([['kept']]);
    for (const [request, why] of [
      [{ updateCells: { start: { rowIndex: 998 }, rows: [{}, {}], fields: '*' } }, /exceeds grid limits/],
      [{ updateCells: { range: cells(0, 1), rows: [{}, {}], fields: '*' } }, /beyond the requested range/],
      [{ repeatCell: { range: {}, cell: {} } }, /At least one field/],
      [format({}, { numberFormat: { pattern: '0' } }, 'numberFormat'), /type of a number format/],
      [{ insertDimension: { ...lines('ROWS', 0, 1), inheritFromBefore: true } }, /must not be 0/],
      [{ deleteDimension: lines('ROWS', 0, 1000) }, /can't delete all/],
      [freeze(999), /can't freeze all/],
      [{ autoFill: { range: {} } }, /requests\[1\].autoFill: The stand-in cannot/],
    ]) {
      await refusedWith(book.attempt({ deleteDimension: lines('ROWS', 0, 1) }, request), 400, why);
    }
    assert.deepEqual(await book.read(), [['kept']]);
  });
});
