// The requests of Sheets' batchUpdate that change cells.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { cannot, invalid } from '../../workspace/refusal.ts';
import { type Changes, patternOf } from '../batch.ts';
import { Json, listOf, objectOf, updated, updateMask, without } from '../update-mask.ts';
import { type Cell, compact, entered, formatOf, formatted, full, isEmpty, withFormat } from './cell.ts';
import { calculator, compared, Failure } from './formulas.ts';
import {
  type Area,
  areaOf,
  type Book,
  cellAt,
  cellsIn,
  changeAll,
  checkInside,
  Start,
  tabWithId,
  whole,
  widthOf,
  write,
} from './grid.ts';
import { rowsInHtml, rowsInText } from './pasted.ts';
import { copied } from './references.ts';
import { enteredData } from './view.ts';

const Entered = v.optional(
  v.partial(
    v.object({ numberValue: v.number(), boolValue: v.boolean(), stringValue: v.string(), formulaValue: v.string() }),
  ),
  {},
);
const Text = v.optional(v.string(), '');
const READ_ONLY = ['effectiveValue', 'formattedValue', 'effectiveFormat', 'hyperlink'];
const DELIMITERS: Readonly<Record<string, string>> = { COMMA: ',', SEMICOLON: ';', PERIOD: '.', SPACE: ' ' };

function cellFrom(data: Json): Cell {
  const { numberValue, boolValue, stringValue, formulaValue } = read(Entered, data.userEnteredValue);
  const { numberFormat } = objectOf(data.userEnteredFormat);
  if (numberFormat && !objectOf(numberFormat).type) invalid('The type of a number format must be set.');
  const more = without(data, 'userEnteredValue', ...READ_ONLY);
  return compact({ value: numberValue ?? boolValue ?? stringValue ?? '', formula: formulaValue, more });
}

/** Sets the fields of a cell that the request's mask names. */
function setter(request: unknown): (data: Json, old: Cell | undefined) => Cell {
  const mask = updateMask(request, 'sheets.CellData');
  return (data, old) => cellFrom(updated(enteredData(old), data, mask));
}

const rowsIn = (request: unknown): Json[][] => listOf(objectOf(request).rows).map(({ values }) => listOf(values));

const rangeIn = (book: Book, request: unknown, name = 'range'): Area => areaOf(book, objectOf(request)[name]);

const movedBy = (cell: Cell, down: number, across: number): Cell =>
  typeof cell === 'object' && cell.formula ? { ...cell, formula: copied(cell.formula, down, across) } : cell;

function findReplace(book: Book, request: unknown): object {
  const given = read(v.looseObject({ find: v.pipe(v.string(), v.nonEmpty()), replacement: Text }), request);
  const { replacement, range, sheetId, allSheets, searchByRegex } = given;
  if (!range && sheetId === undefined && !allSheets) invalid('A range, a sheet or all sheets must be named.');
  const found = patternOf(given.find, Boolean(given.matchCase), Boolean(searchByRegex));
  const pattern = given.matchEntireCell ? new RegExp(`^(?:${found.source})$`, found.flags) : found;
  const areas = allSheets ? book.tabs.map(whole) : [areaOf(book, range ?? { sheetId })];
  const counts = { valuesChanged: 0, formulasChanged: 0, rowsChanged: 0, sheetsChanged: 0, occurrencesChanged: 0 };
  function replaced(cell: Cell): string | undefined {
    const { value, formula } = full(cell);
    const text = formula ?? formatted(value);
    const matches = isEmpty(cell) || (formula && !given.includeFormulas) ? null : text.match(pattern);
    if (!matches) return undefined;
    counts.occurrencesChanged += matches.length;
    counts[formula ? 'formulasChanged' : 'valuesChanged']++;
    return text.replace(pattern, searchByRegex ? replacement : replacement.replaceAll('$', '$$$$'));
  }
  for (const area of areas) {
    const rows = cellsIn(area).map((row) => row.map(replaced));
    const changed = rows.filter((row) => row.some((text) => text !== undefined)).length;
    counts.rowsChanged += changed;
    counts.sheetsChanged += Math.sign(changed);
    write(area, rows, entered);
  }
  return Object.fromEntries(Object.entries(counts).filter(([, count]) => count > 0));
}

export const CELL_CHANGES: Changes<Book> = {
  findReplace,
  updateCells(book, request) {
    const [{ start, range }, rows, set] = [objectOf(request), rowsIn(request), setter(request)];
    if (!start === !range) invalid('Either start or range must be set.');
    const area = start ? cellAt(book, start) : areaOf(book, range);
    const [bottom, right] = [area.top + rows.length, area.left + widthOf(rows)];
    if (!book.blank) checkInside(area.tab, bottom - 1, right - 1);
    if (start) return void write(area, rows, set);
    if (bottom > area.bottom || right > area.right) invalid('Attempting to write beyond the requested range.');
    changeAll(area, (old, down, across) => set(rows[down]?.[across] ?? {}, old));
  },
  appendCells({ tabs }, request) {
    const tab = tabWithId(tabs, read(v.object({ sheetId: Start }), request).sheetId);
    if (objectOf(request).tableId) cannot('append to a table by its id');
    write({ tab, top: cellsIn(whole(tab)).length, left: 0 }, rowsIn(request), setter(request));
  },
  repeatCell(book, request) {
    const [data, set] = [objectOf(objectOf(request).cell), setter(request)];
    const fresh = set(data, undefined);
    changeAll(rangeIn(book, request), (old, down, across) => {
      const cell = old === undefined ? fresh : set(data, old);
      return full(fresh).formula ? movedBy(cell, down, across) : cell;
    });
  },
  setDataValidation(book, request) {
    const { rule } = objectOf(request);
    changeAll(rangeIn(book, request), (old) =>
      cellFrom({ ...without(enteredData(old), 'dataValidation'), ...(rule ? { dataValidation: rule } : {}) }),
    );
  },
  updateBorders(book, request) {
    const [area, given] = [rangeIn(book, request), objectOf(request)];
    changeAll(area, (old, down, across) => {
      const kept = objectOf(formatOf(old).borders);
      const sides = Object.entries({
        top: (down === 0 ? given.top : given.innerHorizontal) ?? kept.top,
        bottom: (area.top + down === area.bottom - 1 ? given.bottom : given.innerHorizontal) ?? kept.bottom,
        left: (across === 0 ? given.left : given.innerVertical) ?? kept.left,
        right: (area.left + across === area.right - 1 ? given.right : given.innerVertical) ?? kept.right,
      }).filter(([, border]) => border && objectOf(border).style !== 'NONE');
      return withFormat(old, { borders: Object.fromEntries(sides) });
    });
  },
  pasteData(book, request) {
    const Pasted = v.object({
      coordinate: Json,
      data: Text,
      delimiter: Text,
      type: Text,
      html: v.optional(v.boolean()),
    });
    const { coordinate, data, delimiter, type, html } = read(Pasted, request);
    if (/FORMAT|VALIDATION/.test(type)) cannot('paste formats');
    if (!html && !delimiter) invalid('A delimiter or html must be set.');
    write(cellAt(book, coordinate), html ? rowsInHtml(data) : rowsInText(data, delimiter), entered);
  },
  textToColumns(book, request) {
    const { delimiter, delimiterType } = read(v.object({ delimiter: Text, delimiterType: Text }), request);
    const area = rangeIn(book, request, 'source');
    if (area.right - area.left !== 1) invalid('The source must span exactly one column.');
    const separator = DELIMITERS[delimiterType] ?? (delimiter || cannot('detect a delimiter'));
    const rows = cellsIn(area).map(([cell]) =>
      full(cell).formula ? [] : formatted(full(cell).value).split(separator),
    );
    write(area, rows, entered);
  },
  sortRange(book, request) {
    const area = rangeIn(book, request);
    const { sortSpecs } = read(
      v.object({ sortSpecs: v.array(v.object({ dimensionIndex: Start, sortOrder: Text })) }),
      request,
    );
    const resultOf = calculator(book);
    const rows = cellsIn(area).map((cells, from) => {
      const results = sortSpecs.map(({ dimensionIndex }) =>
        resultOf(area.tab, cells[dimensionIndex - area.left] ?? ''),
      );
      const keys = results.map((result) => (result instanceof Failure ? '' : result));
      return { from, keys, cells: area.tab.rows[area.top + from]?.slice(area.left, area.right) ?? [] };
    });
    // Empty cells come last in either order.
    const order = (a: Cell = '', b: Cell = '', sortOrder: string): number =>
      Number(a === '') - Number(b === '') ||
      compared(full(a).value, full(b).value) * (sortOrder === 'DESCENDING' ? -1 : 1);
    rows.sort((a, b) => sortSpecs.reduce((sign, spec, at) => sign || order(a.keys[at], b.keys[at], spec.sortOrder), 0));
    changeAll({ ...area, bottom: area.top + rows.length }, (_, down, across) =>
      movedBy(rows[down]?.cells[across] ?? '', down - (rows[down]?.from ?? 0), 0),
    );
  },
};
