// The Sheets API.
import * as v from 'valibot';
import { type Call, flag, type Handlers, param, read, unlessEmpty } from '../workspace/call.ts';
import { type Drive, type DriveFile, touch } from '../drive/drive.ts';
import { invalid } from '../workspace/refusal.ts';
import { parseRange, rangeName } from './a1.ts';
import { applyBatch } from './batch.ts';
import { type Area, type Cell, cellsIn, clear, formatted, newTab, type Tab } from './grid.ts';
import { addCopy, propertiesOf, SHEET_CHANGES, tabWithId } from './sheet-changes.ts';
import { append, countsOf, rowsOf, update, ValueRange, valuesOf } from './sheet-values.ts';

const ValuesBatch = v.object({
  valueInputOption: v.optional(v.string(), ''),
  data: v.optional(v.array(ValueRange), []),
});
const Rename = v.object({ properties: v.object({ title: v.optional(v.string()) }), fields: v.string() });

interface Book {
  readonly file: DriveFile;
  readonly tabs: Tab[];
  readonly area: (range: string) => Area;
}

function cellView(cell: Cell): object {
  if (cell === '') return {};
  const text = String(cell).startsWith('=') ? 'formulaValue' : 'stringValue';
  const value = { [typeof cell === 'number' ? 'numberValue' : typeof cell === 'boolean' ? 'boolValue' : text]: cell };
  return {
    userEnteredValue: value,
    ...(text === 'stringValue' && { effectiveValue: value }),
    formattedValue: formatted(cell),
  };
}

const gridView = (area: Area): object => ({
  startRow: area.top || undefined,
  startColumn: area.left || undefined,
  rowData: unlessEmpty(cellsIn(area).map((row) => ({ values: unlessEmpty(row.map(cellView)) }))),
});

function bookView({ file, tabs, area }: Book, ranges: string[], withCells: boolean): object {
  const wholes = tabs.map((tab) => ({ tab, top: 0, left: 0, bottom: Infinity, right: Infinity }));
  const areas = ranges.length > 0 ? ranges.map(area) : wholes;
  const sheets = tabs.flatMap((tab) => {
    const own = areas.filter((one) => one.tab === tab);
    return own.length > 0
      ? [{ properties: propertiesOf(tabs, tab), data: withCells ? own.map(gridView) : undefined }]
      : [];
  });
  return {
    spreadsheetId: file.id,
    properties: { title: file.name, locale: 'en_US', timeZone: 'America/New_York' },
    sheets,
    spreadsheetUrl: `https://docs.google.com/spreadsheets/d/${encodeURIComponent(file.id)}/edit`,
  };
}

function updateReply(call: Call, written: Area, rows: (Cell | undefined)[][]): ReturnType<typeof countsOf> & object {
  const reply = {
    spreadsheetId: param(call, 'spreadsheetId'),
    updatedRange: rangeName(written),
    ...countsOf(written, rows),
    updatedData: flag(call, 'includeValuesInResponse')
      ? valuesOf(written, param(call, 'responseValueRenderOption'))
      : undefined,
  };
  return reply;
}

function rowsGiven(call: Call): (Cell | undefined)[][] {
  const given = read(ValueRange, call.body);
  if (given.range && given.range !== param(call, 'range')) {
    invalid(`Request range[${param(call, 'range')}] does not match value's range[${given.range}]`);
  }
  return rowsOf(given, param(call, 'valueInputOption'));
}

function cleared(area: Area): string {
  clear(area);
  return rangeName(area);
}

export function sheetsMethods(drive: Drive): Handlers<'sheets'> {
  function open(call: Call, role: 'reader' | 'writer', id = param(call, 'spreadsheetId')): Book {
    const file = drive.openAs('spreadsheet', call, id, role);
    const kept = (file.tabs ??= [newTab(0, 'Sheet1')]);
    const tabs = role === 'reader' ? kept : kept.map((tab) => ({ ...tab, rows: [...tab.rows] }));
    return { file, tabs, area: (range) => parseRange(tabs, range, file.blank) };
  }

  /** Works on a copy, which is kept only if nothing is refused. */
  function change(call: Call, work: (book: Book) => object, id?: string): object {
    const book = open(call, 'writer', id);
    const reply = work(book);
    touch(Object.assign(book.file, { tabs: book.tabs }));
    return id ? reply : { spreadsheetId: book.file.id, ...reply };
  }

  const values = (call: Call, area: Area): object =>
    valuesOf(area, param(call, 'valueRenderOption'), param(call, 'majorDimension'));

  return {
    'sheets.spreadsheets.get'(call) {
      // With a mask, the mask decides whether cells are given.
      const fields = param(call, 'fields');
      const withCells = fields ? /\bdata\b|\*|\bsheets\s*(,|$)/.test(fields) : flag(call, 'includeGridData');
      return bookView(open(call, 'reader'), call.params.getAll('ranges'), withCells);
    },
    'sheets.spreadsheets.values.get': (call) => values(call, open(call, 'reader').area(param(call, 'range'))),
    'sheets.spreadsheets.values.batchGet'(call) {
      const { file, area } = open(call, 'reader');
      const valueRanges = unlessEmpty(call.params.getAll('ranges').map((range) => values(call, area(range))));
      return { spreadsheetId: file.id, valueRanges };
    },
    'sheets.spreadsheets.values.update': (call) =>
      change(call, ({ area }) => {
        const rows = rowsGiven(call);
        return updateReply(call, update(area(param(call, 'range')), rows), rows);
      }),
    'sheets.spreadsheets.values.append': (call) =>
      change(call, ({ area }) => {
        const rows = rowsGiven(call);
        const { table, written } = append(
          area(param(call, 'range')),
          rows,
          param(call, 'insertDataOption') === 'INSERT_ROWS',
        );
        return { tableRange: table && rangeName(table), updates: updateReply(call, written, rows) };
      }),
    'sheets.spreadsheets.values.clear': (call) =>
      change(call, ({ area }) => ({ clearedRange: cleared(area(param(call, 'range'))) })),
    'sheets.spreadsheets.values.batchClear': (call) =>
      change(call, ({ area }) => {
        const { ranges } = read(v.object({ ranges: v.optional(v.array(v.string()), []) }), call.body);
        return { clearedRanges: unlessEmpty(ranges.map(area).map(cleared)) };
      }),
    'sheets.spreadsheets.values.batchUpdate': (call) =>
      change(call, ({ area }) => {
        const { valueInputOption, data } = read(ValuesBatch, call.body);
        const responses = data.map((given) => {
          const rows = rowsOf(given, valueInputOption);
          return updateReply(call, update(area(given.range ?? ''), rows), rows);
        });
        const total = (name: keyof ReturnType<typeof countsOf>): number =>
          responses.reduce((sum, one) => sum + (one[name] ?? 0), 0);
        return {
          totalUpdatedRows: total('updatedRows'),
          totalUpdatedColumns: total('updatedColumns'),
          totalUpdatedCells: total('updatedCells'),
          totalUpdatedSheets: new Set(data.map(({ range = '' }) => area(range).tab)).size,
          responses: unlessEmpty(responses),
        };
      }),
    'sheets.spreadsheets.batchUpdate': (call) =>
      change(call, (book) => {
        let { name } = book.file;
        const replies = applyBatch(call, book.file, book.tabs, {
          ...SHEET_CHANGES,
          updateSpreadsheetProperties: (_, request) => void (name = read(Rename, request).properties.title ?? name),
        });
        book.file.name = name;
        const { includeSpreadsheetInResponse } = read(
          v.object({ includeSpreadsheetInResponse: v.optional(v.boolean()) }),
          call.body,
        );
        return { replies, updatedSpreadsheet: includeSpreadsheetInResponse ? bookView(book, [], false) : undefined };
      }),
    'sheets.spreadsheets.sheets.copyTo'(call) {
      const source = tabWithId(open(call, 'reader').tabs, Number(param(call, 'sheetId')));
      const { destinationSpreadsheetId } = read(
        v.object({ destinationSpreadsheetId: v.pipe(v.string(), v.nonEmpty()) }),
        call.body,
      );
      return change(call, ({ tabs }) => propertiesOf(tabs, addCopy(tabs, source)), destinationSpreadsheetId);
    },
  };
}
