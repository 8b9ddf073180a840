// A sheet's cells.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { invalid } from '../../workspace/refusal.ts';
import type { Discussion } from '../../drive/remark.ts';
import { type Json, objectOf } from '../update-mask.ts';
import { type Cell, holding, isEmpty } from './cell.ts';

export type Dimension = 'ROWS' | 'COLUMNS';

export interface Tab {
  readonly sheetId: number;
  title: string;
  rowCount: number;
  columnCount: number;
  /** A row is replaced and never changed, so that a batch can work on a shallow copy. So are the fields below. */
  rows: (readonly (Cell | undefined)[] | undefined)[];
  /** The rest of Google's SheetProperties. */
  properties: Json;
  /** The rest of Google's Sheet, such as `merges` and `charts`. */
  parts: Json;
  /** Sizes, and what is hidden. */
  lines: Readonly<Record<Dimension, readonly (Json | undefined)[]>>;
}

export interface Book {
  readonly tabs: Tab[];
  /** The rest of Google's Spreadsheet, such as `properties` and `namedRanges`. */
  parts: Json;
  /** Nobody said what is in the file, so it has whichever sheets and rows a request names. */
  readonly blank?: boolean;
}

export type Draft = Book & Discussion;

/** Counted from 0. The ends are excluded, and are infinite where the range is open. */
export interface Area {
  readonly tab: Tab;
  readonly top: number;
  readonly left: number;
  readonly bottom: number;
  readonly right: number;
}

const MOST_CELLS = 10_000_000;

export const Start = v.optional(v.pipe(v.number(), v.minValue(0)), 0);
const End = v.optional(v.number(), Infinity);
const GridRange = v.object({
  sheetId: Start,
  startRowIndex: Start,
  startColumnIndex: Start,
  endRowIndex: End,
  endColumnIndex: End,
});

export const widthOf = (rows: readonly (readonly unknown[] | undefined)[]): number =>
  rows.reduce((most, row) => Math.max(most, row?.length ?? 0), 0);

export const newTab = (sheetId: number, title: string, rows: Cell[][] = []): Tab => ({
  ...{ sheetId, title, rows: [...rows], properties: {}, parts: {}, lines: { ROWS: [], COLUMNS: [] } },
  rowCount: Math.max(rows.length, 1000),
  columnCount: Math.max(widthOf(rows), 26),
});

export const whole = (tab: Tab): Area => ({ tab, top: 0, left: 0, bottom: Infinity, right: Infinity });

export const tabWithId = (tabs: Tab[], id = 0): Tab =>
  tabs.find(({ sheetId }) => sheetId === id) ?? invalid(`No grid with id: ${id}`);

export const tabNamed = (tabs: Tab[], title: string): Tab | undefined =>
  tabs.find((tab) => tab.title.toLowerCase() === title.toLowerCase());

export const nextSheetId = (tabs: Tab[]): number => Math.max(-1, ...tabs.map(({ sheetId }) => sheetId)) + 1;

export function checkInside({ title, rowCount, columnCount }: Tab, row: number, column: number, name = title): void {
  if (row >= rowCount || column >= columnCount) {
    invalid(`Range (${name}) exceeds grid limits. Max rows: ${rowCount}, max columns: ${columnCount}`);
  }
}

/** A GridRange, cut to the grid. */
export function areaOf({ tabs }: Book, range: unknown): Area {
  const { sheetId, startRowIndex: top, startColumnIndex: left, endRowIndex, endColumnIndex } = read(GridRange, range);
  const tab = tabWithId(tabs, sheetId);
  checkInside(tab, top, left);
  if (endRowIndex < top || endColumnIndex < left) invalid('The end of a range cannot be before its start.');
  return {
    tab,
    top,
    left,
    bottom: Math.min(endRowIndex, tab.rowCount),
    right: Math.min(endColumnIndex, tab.columnCount),
  };
}

/** The one cell at a GridCoordinate. */
export function cellAt(book: Book, coordinate: unknown): Area {
  const given = read(v.object({ sheetId: Start, rowIndex: Start, columnIndex: Start }), coordinate);
  const { sheetId, rowIndex: top, columnIndex: left } = given;
  const area = areaOf(book, { sheetId, startRowIndex: top, startColumnIndex: left });
  return { ...area, bottom: top + 1, right: left + 1 };
}

export const gridRange = ({ tab, top, left, bottom, right }: Area): Json => ({
  ...(tab.sheetId !== 0 && { sheetId: tab.sheetId }),
  ...{ startRowIndex: top, endRowIndex: bottom, startColumnIndex: left, endColumnIndex: right },
});

export function resize(tab: Tab, rowCount: number, columnCount: number): void {
  if (rowCount < 1 || columnCount < 1) invalid("You can't delete all the rows or columns on the sheet.");
  const { frozenRowCount = 0, frozenColumnCount = 0 } = objectOf(tab.properties.gridProperties);
  if (Number(frozenRowCount) >= rowCount || Number(frozenColumnCount) >= columnCount) {
    invalid("You can't freeze all the rows or columns on the sheet, or delete all that are not frozen.");
  }
  if (rowCount * columnCount > MOST_CELLS) {
    invalid(`This action would increase the number of cells in the workbook above the limit of ${MOST_CELLS} cells.`);
  }
  if (rowCount < tab.rows.length) tab.rows = tab.rows.slice(0, rowCount);
  if (columnCount < tab.columnCount) tab.rows = tab.rows.map((row) => row?.slice(0, columnCount));
  Object.assign(tab, { rowCount, columnCount });
}

export const transposed = <T>(rows: readonly (readonly T[])[]): (T | undefined)[][] =>
  Array.from({ length: widthOf(rows) }, (_, column) => rows.map((row) => row[column]));

/** Google leaves out the empty cells that end a row, and the empty rows at the end. */
export function trimmed(rows: readonly (readonly (Cell | undefined)[])[], isBlank = isEmpty): Cell[][] {
  const short = rows.map((row) =>
    Array.from(row.slice(0, row.findLastIndex((cell) => !isBlank(cell)) + 1), (cell = '') => cell),
  );
  return short.slice(0, short.findLastIndex((row) => row.length > 0) + 1);
}

export const cellsIn = ({ tab, top, left, bottom, right }: Area, isBlank = isEmpty): Cell[][] =>
  trimmed(
    Array.from(tab.rows.slice(top, bottom), (row = []) => row.slice(left, right)),
    isBlank,
  );

/** Puts each item that is not undefined into its cell. The grid grows to fit. */
export function write<T>(
  { tab, top, left }: Pick<Area, 'tab' | 'top' | 'left'>,
  rows: readonly (readonly (T | undefined)[])[],
  put: (item: T, old: Cell | undefined) => Cell,
): Area {
  const [bottom, right] = [top + rows.length, left + widthOf(rows)];
  resize(tab, Math.max(tab.rowCount, bottom), Math.max(tab.columnCount, right));
  rows.forEach((items, down) => {
    const row = [...(tab.rows[top + down] ?? [])];
    items.forEach((item, across) => {
      if (item !== undefined) row[left + across] = put(item, row[left + across]);
    });
    tab.rows[top + down] = row;
  });
  return { tab, top, left, bottom: Math.max(bottom, top + 1), right: Math.max(right, left + 1) };
}

/** Changes every cell of a bounded area, which `change` is told by its distance from the first. */
export function changeAll(area: Area, change: (old: Cell | undefined, down: number, across: number) => Cell): void {
  const { tab, top, left, bottom, right } = area;
  for (let at = top; at < bottom; at++) {
    const row = [...(tab.rows[at] ?? [])];
    for (let column = left; column < right; column++) row[column] = change(row[column], at - top, column - left);
    tab.rows[at] = row;
  }
}

/** Formats stay. */
export function clear({ tab, top, left, bottom, right }: Area): void {
  tab.rows = tab.rows.map((row, down) =>
    down >= top && down < bottom
      ? row?.map((cell, across) => (across >= left && across < right ? holding(cell, '') : cell))
      : row,
  );
}
