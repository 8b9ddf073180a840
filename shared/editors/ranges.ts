// A1 notation, as far as is needed to ask for a range a few rows at a time.

export interface Area {
  /** Absent for the first visible sheet. */
  readonly sheet?: string;
  /** Letters. Absent for every column. */
  readonly columns?: readonly [string, string];
  readonly firstRow: number;
  /** Infinity for the end of the sheet. */
  readonly lastRow: number;
}

const CELLS = /^\$?([A-Z]{0,3})\$?([1-9]\d{0,7})?(?::\$?([A-Z]{0,3})\$?([1-9]\d{0,7})?)?$/;

function parseCells(text: string): Area | undefined {
  const [whole, left = '', top, right, bottom] = CELLS.exec(text.toUpperCase()) ?? [];
  if (!whole) return undefined;
  if (right === undefined) {
    return left && top ? { columns: [left, left], firstRow: Number(top), lastRow: Number(top) } : undefined;
  }
  if (left ? !right : right || !top || !bottom) return undefined;
  const rows = [Number(top ?? 1), Number(bottom ?? Infinity)];
  return { ...(left && { columns: [left, right] }), firstRow: Math.min(...rows), lastRow: Math.max(...rows) };
}

export const wholeSheet = (sheet: string): Area => ({ sheet, firstRow: 1, lastRow: Infinity });

/** Undefined for anything else, such as a bare name, which may be a sheet's or a named range's. */
export function parseRange(range: string): Area | undefined {
  const [, quoted, plain, cells] = /^(?:'((?:[^']|'')+)'|([^'].*)(?=![^!]*$))(?:!([^!]*))?$/s.exec(range) ?? [];
  const sheet = quoted?.replaceAll("''", "'") ?? plain;
  if (sheet === undefined) return parseCells(range);
  const area = cells === undefined ? wholeSheet(sheet) : parseCells(cells);
  return area && { ...area, sheet };
}

/** Q3 and FY24 are cells, and also likely names for a sheet. A1 always means the cell. */
export const mayNameSheet = (range: string): boolean => /^(?!a1$)[a-z]{1,3}\d+$/i.test(range);

export const quoteSheet = (sheet: string): string => `'${sheet.replaceAll("'", "''")}'`;

export function rowsOf({ sheet, columns: [left, right] = ['', ''] }: Area, first: number, last: number): string {
  return `${sheet === undefined ? '' : `${quoteSheet(sheet)}!`}${left}${first}:${right}${last}`;
}

export function rangeOf(area: Area): string {
  if (area.lastRow < Infinity) return rowsOf(area, area.firstRow, area.lastRow);
  if (!area.columns && area.firstRow === 1) return quoteSheet(area.sheet ?? '');
  return rowsOf({ ...area, columns: area.columns ?? ['A', 'ZZZ'] }, area.firstRow, Infinity).replace(/Infinity$/, '');
}

/** A for 0. */
export function columnName(index: number): string {
  return (index >= 26 ? columnName(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

/** 0 for A. */
export const columnIndex = (name: string): number =>
  [...name].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;

export const leftOf = ({ columns }: Area): number => (columns ? Math.min(...columns.map(columnIndex)) : 0);

export const rightOf = ({ columns }: Area): number => (columns ? Math.max(...columns.map(columnIndex)) : Infinity);

export const isOneCell = (area: Area): boolean => area.firstRow === area.lastRow && leftOf(area) === rightOf(area);

/** `column` counts from 0, and `row` from 1. */
export const cellName = (sheet: string | undefined, column: number, row: number): string =>
  `${sheet === undefined ? '' : `${quoteSheet(sheet)}!`}${columnName(column)}${row}`;

export const widthOf = (rows: readonly (readonly unknown[])[]): number =>
  rows.reduce((most, row) => Math.max(most, row.length), 0);

/** The cells that these rows fill, from the area's top left cell. */
export function filledBy(area: Area, rows: readonly (readonly unknown[])[]): Area {
  const left = leftOf(area);
  const columns = [columnName(left), columnName(left + Math.max(1, widthOf(rows)) - 1)] as const;
  return { sheet: area.sheet, columns, firstRow: area.firstRow, lastRow: area.firstRow + rows.length - 1 };
}

/** Google's GridRange. An end that is left out is the sheet's. */
export function gridRange(sheetId: number, area: Area): Record<string, number> {
  return {
    sheetId,
    startRowIndex: area.firstRow - 1,
    ...(area.lastRow < Infinity && { endRowIndex: area.lastRow }),
    ...(area.columns && { startColumnIndex: leftOf(area), endColumnIndex: rightOf(area) + 1 }),
  };
}
