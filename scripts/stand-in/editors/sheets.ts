// The Sheets API.
import * as v from 'valibot';
import { type Call, flag, type Handlers, param, read, unlessEmpty } from '../workspace/call.ts';
import { type Drive, type DriveFile, touch } from '../drive/drive.ts';
import { invalid } from '../workspace/refusal.ts';
import { applyBatch, type Changes } from './batch.ts';
import { parseRange, rangeName } from './sheets/a1.ts';
import { CELL_CHANGES } from './sheets/cell-changes.ts';
import { type Area, type Book, clear, type Draft, newTab, tabWithId } from './sheets/grid.ts';
import { LINE_CHANGES } from './sheets/lines.ts';
import { OBJECT_CHANGES } from './sheets/objects.ts';
import { addCopy, TAB_CHANGES } from './sheets/tab-changes.ts';
import { append, countsOf, type Input, inputOf, update, ValueRange, valuesOf } from './sheets/values.ts';
import { bookView, propertiesOf } from './sheets/view.ts';
import { commentsView, discussionOf, isAnchored, roleFor, saveComments, THREAD_CHANGES } from './threads.ts';
import { objectOf, without } from './update-mask.ts';

const CHANGES: Changes<Draft> = {
  ...CELL_CHANGES,
  ...LINE_CHANGES,
  ...TAB_CHANGES,
  ...OBJECT_CHANGES,
  ...THREAD_CHANGES,
};

const ValuesBatch = v.object({
  valueInputOption: v.optional(v.string(), ''),
  data: v.optional(v.array(ValueRange), []),
});
const Echo = v.object({
  includeSpreadsheetInResponse: v.optional(v.boolean()),
  responseIncludeGridData: v.optional(v.boolean(), false),
  responseRanges: v.optional(v.array(v.string()), []),
  commentsViewMode: v.optional(v.string(), ''),
});

interface Opened extends Draft {
  readonly file: DriveFile;
}

/** A batch of values has these options in its body, and a single write in its parameters. */
const optionOf = (call: Call, name: string): string =>
  read(v.optional(v.pipe(v.unknown(), v.transform(String)), param(call, name)), objectOf(call.body)[name]);

function updateReply(call: Call, book: Book, written: Area, input: Input): ReturnType<typeof countsOf> & object {
  const rendering = {
    values: optionOf(call, 'responseValueRenderOption'),
    dates: optionOf(call, 'responseDateTimeRenderOption'),
  };
  const echoes = optionOf(call, 'includeValuesInResponse').toLowerCase() === 'true';
  const reply = {
    spreadsheetId: param(call, 'spreadsheetId'),
    updatedRange: rangeName(written),
    ...countsOf(written, input),
    updatedData: echoes ? valuesOf(book, written, rendering) : undefined,
  };
  return reply;
}

function inputGiven(call: Call): Input {
  const given = read(ValueRange, call.body);
  if (given.range && given.range !== param(call, 'range')) {
    invalid(`Request range[${param(call, 'range')}] does not match value's range[${given.range}]`);
  }
  return inputOf(given, param(call, 'valueInputOption'));
}

function cleared(book: Book, range: string): string {
  const area = parseRange(book, range);
  clear(area);
  return rangeName(area);
}

const values = (call: Call, book: Book, range: string): object =>
  valuesOf(book, parseRange(book, range), {
    values: param(call, 'valueRenderOption'),
    dates: param(call, 'dateTimeRenderOption'),
    dimension: param(call, 'majorDimension'),
  });

export function sheetsMethods(drive: Drive): Handlers<'sheets'> {
  /** For a change, it gives a copy. */
  function open(call: Call, role: 'reader' | 'commenter' | 'writer', id = param(call, 'spreadsheetId')): Opened {
    const file = drive.openAs('spreadsheet', call, id, role);
    const kept = (file.tabs ??= [newTab(0, 'Sheet1')]);
    const tabs = role === 'reader' ? kept : kept.map((tab) => ({ ...tab, rows: [...tab.rows] }));
    return { ...discussionOf(call, file), file, tabs, parts: file.workbook ?? {}, blank: file.blank };
  }

  function keep({ file, tabs, parts }: Opened): void {
    const properties = objectOf(parts.properties);
    if (typeof properties.title === 'string') file.name = properties.title;
    touch(Object.assign(file, { tabs, workbook: { ...parts, properties: without(properties, 'title') } }));
  }

  /** The copy is kept only if nothing is refused. */
  function change(call: Call, work: (book: Opened) => object): object {
    const book = open(call, 'writer');
    const reply = work(book);
    keep(book);
    return { spreadsheetId: book.file.id, ...reply };
  }

  function view(call: Call, book: Opened, areas: Area[], withCells: boolean): object {
    const { file } = book;
    const comments = commentsView(call, file, drive.allows(call.caller, file, 'commenter'));
    const showsAnchor = comments && ((id: string) => isAnchored(file, id));
    return { ...bookView(file.id, file.name, book, { areas, withCells, showsAnchor }), ...comments };
  }

  return {
    'sheets.spreadsheets.get'(call) {
      // With a mask, the mask decides whether cells are given.
      const fields = param(call, 'fields');
      const withCells = fields ? /\bdata\b|\*|\bsheets\s*(,|$)/.test(fields) : flag(call, 'includeGridData');
      const book = open(call, 'reader');
      const areas = call.params.getAll('ranges').map((range) => parseRange(book, range));
      return view(call, book, areas, withCells);
    },
    'sheets.spreadsheets.values.get': (call) => values(call, open(call, 'reader'), param(call, 'range')),
    'sheets.spreadsheets.values.batchGet'(call) {
      const book = open(call, 'reader');
      const valueRanges = unlessEmpty(call.params.getAll('ranges').map((range) => values(call, book, range)));
      return { spreadsheetId: book.file.id, valueRanges };
    },
    'sheets.spreadsheets.values.update': (call) =>
      change(call, (book) => {
        const input = inputGiven(call);
        return updateReply(call, book, update(parseRange(book, param(call, 'range')), input), input);
      }),
    'sheets.spreadsheets.values.append': (call) =>
      change(call, (book) => {
        const [input, inserts] = [inputGiven(call), param(call, 'insertDataOption') === 'INSERT_ROWS'];
        const { table, written } = append(book, parseRange(book, param(call, 'range')), input, inserts);
        return { tableRange: table && rangeName(table), updates: updateReply(call, book, written, input) };
      }),
    'sheets.spreadsheets.values.clear': (call) =>
      change(call, (book) => ({ clearedRange: cleared(book, param(call, 'range')) })),
    'sheets.spreadsheets.values.batchClear': (call) =>
      change(call, (book) => {
        const { ranges } = read(v.object({ ranges: v.optional(v.array(v.string()), []) }), call.body);
        return { clearedRanges: unlessEmpty(ranges.map((range) => cleared(book, range))) };
      }),
    'sheets.spreadsheets.values.batchUpdate': (call) =>
      change(call, (book) => {
        const { valueInputOption, data } = read(ValuesBatch, call.body);
        const writes = data.map((given) => {
          const input = inputOf(given, valueInputOption);
          return { input, written: update(parseRange(book, given.range ?? ''), input) };
        });
        const responses = writes.map(({ input, written }) => updateReply(call, book, written, input));
        const total = (name: keyof ReturnType<typeof countsOf>): number =>
          responses.reduce((sum, one) => sum + (one[name] ?? 0), 0);
        return {
          totalUpdatedRows: total('updatedRows'),
          totalUpdatedColumns: total('updatedColumns'),
          totalUpdatedCells: total('updatedCells'),
          totalUpdatedSheets: new Set(writes.map(({ written }) => written.tab)).size,
          responses: unlessEmpty(responses),
        };
      }),
    'sheets.spreadsheets.batchUpdate'(call) {
      const book = open(call, roleFor(call));
      const echo = read(Echo, call.body);
      const replies = applyBatch(call, book.file, book, CHANGES);
      const areas = echo.includeSpreadsheetInResponse && echo.responseRanges.map((range) => parseRange(book, range));
      keep(book);
      const saved = saveComments(call, book.file, book);
      const reading = { ...call, params: new URLSearchParams({ commentsViewMode: echo.commentsViewMode }) };
      const updatedSpreadsheet = areas ? view(reading, book, areas, echo.responseIncludeGridData) : undefined;
      return { spreadsheetId: book.file.id, replies, updatedSpreadsheet, ...saved };
    },
    'sheets.spreadsheets.sheets.copyTo'(call) {
      const source = tabWithId(open(call, 'reader').tabs, Number(param(call, 'sheetId')));
      const { destinationSpreadsheetId } = read(
        v.object({ destinationSpreadsheetId: v.pipe(v.string(), v.nonEmpty()) }),
        call.body,
      );
      const book = open(call, 'writer', destinationSpreadsheetId);
      const copy = addCopy(book.tabs, source);
      keep(book);
      return propertiesOf(book.tabs, copy);
    },
  };
}
