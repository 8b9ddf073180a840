// A sheet's cells. A formula is kept but not calculated, so it reads back as its text.
import { invalid } from '../workspace/refusal.ts';

export type Cell = string | number | boolean;

export interface Tab {
  readonly sheetId: number;
  title: string;
  rowCount: number;
  columnCount: number;
  /** A row is replaced and never changed, so that a batch can work on a shallow copy. */
  rows: (readonly (Cell | undefined)[] | undefined)[];
}

/** Counted from 0. The ends are excluded, and are infinite where the range is open. */
export interface Area {
  readonly tab: Tab;
  readonly top: number;
  readonly left: number;
  readonly bottom: number;
  readonly right: number;
}

const MOST_CELLS = 10_000_000;

export function newTab(sheetId: number, title: string, rows: Cell[][] = []): Tab {
  const columnCount = rows.reduce((most, row) => Math.max(most, row.length), 26);
  return { sheetId, title, rows: [...rows], rowCount: Math.max(rows.length, 1000), columnCount };
}

export function resize(tab: Tab, rowCount: number, columnCount: number): void {
  if (rowCount < 1 || columnCount < 1) invalid("You can't delete all the rows or columns on the sheet.");
  if (rowCount * columnCount > MOST_CELLS) {
    invalid(`This action would increase the number of cells in the workbook above the limit of ${MOST_CELLS} cells.`);
  }
  if (rowCount < tab.rows.length) tab.rows = tab.rows.slice(0, rowCount);
  if (columnCount < tab.columnCount) tab.rows = tab.rows.map((row) => row?.slice(0, columnCount));
  Object.assign(tab, { rowCount, columnCount });
}

export const formatted = (cell: Cell = ''): string =>
  typeof cell === 'boolean' ? String(cell).toUpperCase() : String(cell);

/** As if a person typed it. */
export function entered(cell: Cell): Cell {
  if (typeof cell !== 'string') return cell;
  if (/^(true|false)$/i.test(cell)) return cell.toLowerCase() === 'true';
  return /^-?\d+(\.\d+)?$/.test(cell) ? Number(cell) : cell.replace(/^'/, '');
}

export function transposed<T>(rows: readonly (readonly T[])[]): (T | undefined)[][] {
  const length = rows.reduce((most, row) => Math.max(most, row.length), 0);
  return Array.from({ length }, (_, column) => rows.map((row) => row[column]));
}

/** Google leaves out the empty cells that end a row, and the empty rows at the end. */
export function trimmed(rows: readonly (readonly (Cell | undefined)[])[]): Cell[][] {
  const short = rows.map((row) =>
    Array.from(row.slice(0, row.findLastIndex((cell = '') => cell !== '') + 1), (cell = '') => cell),
  );
  return short.slice(0, short.findLastIndex((row) => row.length > 0) + 1);
}

export const cellsIn = ({ tab, top, left, bottom, right }: Area): Cell[][] =>
  trimmed(Array.from(tab.rows.slice(top, bottom), (row = []) => row.slice(left, right)));

/** An undefined cell stays as it is. The grid grows to fit. */
export function write(tab: Tab, top: number, left: number, rows: readonly (readonly (Cell | undefined)[])[]): Area {
  const bottom = top + rows.length;
  const right = left + rows.reduce((most, row) => Math.max(most, row.length), 0);
  resize(tab, Math.max(tab.rowCount, bottom), Math.max(tab.columnCount, right));
  rows.forEach((cells, down) => {
    const row = [...(tab.rows[top + down] ?? [])];
    cells.forEach((cell, across) => (row[left + across] = cell ?? row[left + across]));
    tab.rows[top + down] = row;
  });
  return { tab, top, left, bottom: Math.max(bottom, top + 1), right: Math.max(right, left + 1) };
}

export function clear({ tab, top, left, bottom, right }: Area): void {
  tab.rows = tab.rows.map((row, down) =>
    down >= top && down < bottom ? row?.map((cell, across) => (across >= left && across < right ? '' : cell)) : row,
  );
}

export function insertRows(tab: Tab, at: number, count: number): void {
  resize(tab, tab.rowCount + count, tab.columnCount);
  if (at < tab.rows.length)
    tab.rows = [...tab.rows.slice(0, at), ...Array.from({ length: count }, () => []), ...tab.rows.slice(at)];
}

export const tabNamed = (tabs: Tab[], title: string): Tab | undefined =>
  tabs.find((tab) => tab.title.toLowerCase() === title.toLowerCase());

export const nextSheetId = (tabs: Tab[]): number => Math.max(-1, ...tabs.map(({ sheetId }) => sheetId)) + 1;
