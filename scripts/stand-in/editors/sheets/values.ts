// Reading and writing a ValueRange.
import * as v from 'valibot';
import { unlessEmpty } from '../../workspace/call.ts';
import { invalid } from '../../workspace/refusal.ts';
import { rangeName } from './a1.ts';
import { type Cell, entered, formatted, full, holding, isEmpty, numberFormatOf, type Value } from './cell.ts';
import { calculator, Failure, type Result } from './formulas.ts';
import { type Area, type Book, cellsIn, transposed, trimmed, widthOf, write } from './grid.ts';
import { changeLines } from './lines.ts';

export const ValueRange = v.object({
  range: v.optional(v.string()),
  majorDimension: v.optional(v.string()),
  values: v.optional(v.array(v.array(v.nullable(v.union([v.string(), v.number(), v.boolean()])))), []),
});

/** Values to write. An undefined one leaves its cell as it is. */
export interface Input {
  readonly rows: (Value | undefined)[][];
  readonly put: (value: Value, old: Cell | undefined) => Cell;
}

export interface Rendering {
  readonly values?: string;
  readonly dates?: string;
  readonly dimension?: string;
}

/** A formula that the stand-in cannot calculate reads as its own text. */
export function displayed(cell: Cell, result: Result): string {
  if (result instanceof Failure) return result.message || (full(cell).formula ?? '');
  return formatted(result, typeof cell === 'object' ? numberFormatOf(cell) : undefined);
}

export function shownIn(book: Book, area: Area, { values, dates }: Rendering = {}): Value[][] {
  const resultOf = calculator(book);
  function shown(cell: Cell): Value {
    const formula = values === 'FORMULA' && full(cell).formula;
    if (formula) return formula;
    const result = resultOf(area.tab, cell);
    const asText =
      (values !== 'FORMULA' && values !== 'UNFORMATTED_VALUE') ||
      (dates === 'FORMATTED_STRING' && /DATE|TIME/.test(String(numberFormatOf(cell).type)));
    return asText || result instanceof Failure ? displayed(cell, result) : result;
  }
  return cellsIn(area).map((row) => row.map(shown));
}

export function valuesOf(book: Book, area: Area, rendering: Rendering): object {
  const rows = shownIn(book, area, rendering);
  const byColumn = rendering.dimension === 'COLUMNS';
  return {
    range: rangeName(area),
    majorDimension: byColumn ? 'COLUMNS' : 'ROWS',
    values: unlessEmpty(byColumn ? trimmed(transposed(rows)) : rows),
  };
}

export function inputOf({ values, majorDimension }: v.InferOutput<typeof ValueRange>, option: string): Input {
  if (option !== 'RAW' && option !== 'USER_ENTERED') invalid("'valueInputOption' is required but not specified");
  const rows = values.map((row) => row.map((value) => value ?? undefined));
  return {
    rows: majorDimension === 'COLUMNS' ? transposed(rows) : rows,
    put: option === 'RAW' ? (value, old) => holding(old, value) : entered,
  };
}

/** A single cell is only where the values start. A larger range bounds them. */
export function update(area: Area, { rows, put }: Input): Area {
  const [height, width] = [area.bottom - area.top, area.right - area.left];
  if (height * width > 1 && (rows.length > height || widthOf(rows) > width)) {
    invalid(`Requested writing within range [${rangeName(area)}], but tried writing beyond it`);
  }
  return write(area, rows, put);
}

/** The last block of touching cells that the range meets. An empty row or column parts one table from the next. */
function tableIn(area: Area): Area | undefined {
  const { tab } = area;
  const cells = cellsIn(area);
  if (cells.length === 0) return undefined;
  let [bottom, right] = [area.top + cells.length, area.left + (cells.at(-1)?.length ?? 0)];
  let [top, left] = [bottom - 1, right - 1];
  const inRow = (row: number): boolean =>
    tab.rows[row]?.slice(Math.max(left - 1, 0), right + 1).some((cell) => !isEmpty(cell)) ?? false;
  const inColumn = (column: number): boolean => tab.rows.slice(top, bottom).some((row) => !isEmpty(row?.[column]));
  for (let size = 0; size !== (bottom - top) * (right - left);) {
    size = (bottom - top) * (right - left);
    while (inRow(top - 1)) top--;
    while (inRow(bottom)) bottom++;
    while (inColumn(left - 1)) left--;
    while (inColumn(right)) right++;
  }
  return { tab, top, left, bottom, right };
}

/** Below the table, from its first column. With no table, at the start of the range. */
export function append(book: Book, area: Area, input: Input, insert: boolean): { table?: Area; written: Area } {
  const table = tableIn(area);
  const start = table ? { ...table, top: table.bottom } : area;
  if (insert) changeLines(book, area.tab, 'ROWS', start.top, input.rows.length, start.top - 1);
  return { table, written: write(start, input.rows, input.put) };
}

export function countsOf(
  written: Area,
  { rows }: Input,
): { updatedRows?: number; updatedColumns?: number; updatedCells?: number } {
  const updatedCells = rows.reduce((sum, row) => sum + row.filter((cell) => cell !== undefined).length, 0);
  return updatedCells > 0
    ? { updatedRows: rows.length, updatedColumns: written.right - written.left, updatedCells }
    : {};
}
