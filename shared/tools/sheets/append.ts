// Where added rows go. Left to itself, Google starts at the last block of filled cells, which after a row such as
// `a,,b` is in column C.
import { type Area, cellName, columnName, isOneCell, leftOf, rightOf, rowsOf, widthOf } from '../../editors/ranges.ts';
import type { Rows, Sheets } from './sheets.ts';

export interface Anchor {
  /** For Google's append. */
  readonly range: string;
  /** The row above which empty rows must be inserted first. */
  readonly roomAt?: number;
}

/** No sheet has more, since a spreadsheet holds 10 million cells. */
const LAST_ROW = 10_000_000;

/** For a sheet that may not be read, or is too large to: the last table that has a cell in the area's first column. */
export const blindAnchor = (area: Area): Anchor => ({
  range: `${cellName(area.sheet, leftOf(area), area.firstRow)}:${columnName(leftOf(area))}`,
});

/** Column A, unless the sheet has a margin of empty columns and the new rows leave it out. */
function firstColumn(rows: Rows, values: Rows): number {
  const marginOf = (some: Rows): number =>
    some.reduce((least, row) => {
      const first = row.findIndex((cell) => cell !== '' && cell !== null);
      return first < 0 ? least : Math.min(least, first);
    }, Infinity);
  const margin = marginOf(rows);
  return margin < Infinity && marginOf(values) === 0 ? margin : 0;
}

/** Below the last filled row of an open range, or else below the table that the range touches. */
export async function anchorOf(sheets: Sheets, area: Area, values: Rows): Promise<Anchor> {
  if (isOneCell(area) && sheets.appendInserts) return { range: cellName(area.sheet, leftOf(area), area.firstRow) };
  const cells = await sheets.values(rowsOf({ ...area, columns: undefined }, area.firstRow, LAST_ROW));
  if (!cells) return blindAnchor(area);

  const left = area.columns ? leftOf(area) : firstColumn(cells.rows, values);
  const right = Math.max(rightOf(area), left + widthOf(values) - 1);
  const filled = cells.rows.map((row) => row.slice(left, right + 1).some(Boolean));
  let height = filled.slice(0, area.lastRow - area.firstRow + 1).lastIndexOf(true) + 1;
  while (filled[height]) height++;
  const start = area.firstRow + height;

  // From a filled cell Google goes to the end of its table, so rows that someone adds meanwhile are safe.
  const row = cells.rows[height - 1]?.[left] ? start - 1 : start;
  // One row more keeps the gap between this table and whatever is below it.
  const below = cells.rows.slice(height, height + values.length + 1);
  const isInTheWay = !sheets.appendInserts && below.flat().some(Boolean);
  return { range: cellName(area.sheet, left, row), roomAt: isInTheWay || row > cells.lastRow ? start : undefined };
}
