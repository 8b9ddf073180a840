// A spreadsheet's cells as CSV, a window of rows at a time.
import { Refusal } from '../../protocol/errors.ts';
import { asData, fillPage, lines, more, oneLine, type Place } from '../pages.ts';
import type { NamedFile } from '../files/file-link.ts';
import { locate, sheetNames, withinSheet } from './locate.ts';
import { type Area, mayNameSheet, parseRange, quoteSheet, rowsOf } from '../../editors/ranges.ts';
import type { Cells } from './replies.ts';
import type { Sheets } from './sheets.ts';

export interface SheetReading {
  readonly range: string;
  readonly formulas?: boolean;
  readonly from: Place;
}

/** Rows to ask for. The next size is tried when the reply is too large. */
export const WINDOWS = [2000, 200, 10, 1];

/** Cells are given as they are. text/csv.ts is for files that a spreadsheet will open, and alters what looks like a formula. */
export function csvRow(cells: readonly (string | number)[]): string {
  const quoted = cells.map(String).map((cell) => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell));
  return `${quoted.join(',')}\n`;
}

/** A value that is written back replaces the formula that gave it. */
export const whatCellsShow = (formulas?: boolean): string =>
  formulas ? 'Formulas are shown in place of their results.' : 'These are values. Set formulas to see any formulas.';

export interface Window extends Cells {
  /** The last row that was asked for. */
  readonly last: number;
  /** Whether the area has rows below that, filled or not. */
  readonly goesOn: boolean;
}

export async function readWindow(
  sheets: Sheets,
  area: Area,
  first: number,
  formulas = false,
  sizes = WINDOWS,
): Promise<Window> {
  for (const size of sizes) {
    const last = Math.min(area.lastRow, first + size - 1);
    // Google refuses a range that starts below the sheet. One row more shows whether the next window would.
    const range = rowsOf(area, first, Math.min(area.lastRow, last + 1));
    const cells = formulas ? (await sheets.grids([range], true))?.[0] : await sheets.values(range);
    if (!cells) continue;
    const goesOn = Math.min(area.lastRow, cells.lastRow) > last;
    return { ...cells, rows: cells.rows.slice(0, last - first + 1), last, goesOn };
  }
  throw new Refusal('request_too_large', `Row ${first} is too large to read whole. Name fewer columns in range.`);
}

async function areaOf(sheets: Sheets, { gid }: NamedFile, range: string): Promise<{ area: Area; names?: string }> {
  const given = parseRange(range);
  if (given && (given.sheet !== undefined || (gid === undefined && !mayNameSheet(range)))) return { area: given };
  const outline = await sheets.outline();
  return {
    area: withinSheet(locate(outline, gid, range)),
    names: outline.sheets.length > 1 ? sheetNames(outline) : undefined,
  };
}

export async function readSpreadsheet(
  sheets: Sheets,
  file: NamedFile,
  { range, formulas, from }: SheetReading,
): Promise<string> {
  const { area, names } = await areaOf(sheets, file, range);
  const first = Math.max(area.firstRow, from.item);
  if (first > area.lastRow) return 'There is nothing more.';
  const { rows, sheet = area.sheet ?? '', last, goesOn } = await readWindow(sheets, area, first, formulas);
  const { content, next } = fillPage(rows.map(csvRow), { item: first, offset: from.offset });
  const shownTo = next ? next.item - Number(next.offset === 0) : first + rows.length - 1;
  const about = lines(`This sheet: ${oneLine(quoteSheet(sheet))}`, names && `All sheets: ${names}`);
  return lines(
    content
      ? `Rows ${first} to ${shownTo}, from column ${area.columns?.[0] ?? 'A'}, as CSV. ${whatCellsShow(formulas)}\n${asData(content)}`
      : `There are no values from row ${first}.`,
    from.item === 1 && parseRange(range)?.sheet === undefined && asData(about),
    !next &&
      goesOn &&
      rows.length < last - first + 1 &&
      `The rows from there to ${last} are empty, so the data has probably ended.`,
    more(next ?? (goesOn ? { item: last + 1, offset: 0 } : undefined)),
  );
}
