// Reading and writing a ValueRange.
import * as v from 'valibot';
import { unlessEmpty } from '../workspace/call.ts';
import { invalid } from '../workspace/refusal.ts';
import { rangeName } from './a1.ts';
import { type Area, type Cell, cellsIn, entered, formatted, insertRows, transposed, trimmed, write } from './grid.ts';

export const ValueRange = v.object({
  range: v.optional(v.string()),
  majorDimension: v.optional(v.string()),
  values: v.optional(v.array(v.array(v.nullable(v.union([v.string(), v.number(), v.boolean()])))), []),
});

type Rows = (Cell | undefined)[][];

export function valuesOf(area: Area, render: string, dimension = ''): object {
  const cells = dimension === 'COLUMNS' ? trimmed(transposed(cellsIn(area))) : cellsIn(area);
  const asStored = render === 'UNFORMATTED_VALUE' || render === 'FORMULA';
  return {
    range: rangeName(area),
    majorDimension: dimension === 'COLUMNS' ? dimension : 'ROWS',
    values: unlessEmpty(asStored ? cells : cells.map((row) => row.map((cell) => formatted(cell)))),
  };
}

export function rowsOf({ values, majorDimension }: v.InferOutput<typeof ValueRange>, option: string): Rows {
  if (option !== 'RAW' && option !== 'USER_ENTERED') invalid("'valueInputOption' is required but not specified");
  const rows = values.map((row) =>
    row.map((cell) => (cell === null ? undefined : option === 'RAW' ? cell : entered(cell))),
  );
  return majorDimension === 'COLUMNS' ? transposed(rows) : rows;
}

/** A single cell is only where the values start. A larger range bounds them. */
export function update(area: Area, rows: Rows): Area {
  const [height, width] = [area.bottom - area.top, area.right - area.left];
  if (height * width > 1 && (rows.length > height || rows.some((row) => row.length > width))) {
    invalid(`Requested writing within range [${rangeName(area)}], but tried writing beyond it`);
  }
  return write(area.tab, area.top, area.left, rows);
}

/** Below the last row that has anything in the range's columns. */
export function append(area: Area, rows: Rows, insert: boolean): { table: Area | undefined; written: Area } {
  const { tab, top, left } = area;
  const below = cellsIn({ ...area, bottom: Infinity, right: area.bottom - top === 1 ? Infinity : area.right });
  const bottom = top + below.length;
  const right = left + below.reduce((most, row) => Math.max(most, row.length), 0);
  if (insert) insertRows(tab, bottom, rows.length);
  return { table: below.length > 0 ? { ...area, bottom, right } : undefined, written: write(tab, bottom, left, rows) };
}

export function countsOf(
  written: Area,
  rows: Rows,
): { updatedRows?: number; updatedColumns?: number; updatedCells?: number } {
  const updatedCells = rows.reduce((sum, row) => sum + row.filter((cell) => cell !== undefined).length, 0);
  return updatedCells > 0
    ? { updatedRows: rows.length, updatedColumns: written.right - written.left, updatedCells }
    : {};
}
