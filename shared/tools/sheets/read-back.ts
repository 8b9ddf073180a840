// What a write really did to its cells.
import { Refusal } from '../../protocol/errors.ts';
import { quote } from '../../text/plain-text.ts';
import { asData, head, lines } from '../pages.ts';
import { type Area, cellName, leftOf, rowsOf } from '../../editors/ranges.ts';
import { areTooMany } from './given-cells.ts';
import type { Cells } from './replies.ts';
import type { Rows, Sheets } from './sheets.ts';
import { csvRow } from './spreadsheet.ts';

const MOST_SHOWN_ROWS = 20;
const MOST_SHOWN_CHARACTERS = 2000;
const MOST_NAMED = 10;
const MOST_READ_ROWS = 2000;

const DAY_OF_MONTH = /^\s*(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ ./-]*\d/i;

/** Text that Sheets may take for something else than it says: 02138 for 2138, 1-2 for a date, +1 555 for a formula. */
export function mayBeMisread(cell: Rows[number][number]): cell is string {
  if (typeof cell !== 'string' || /^['=]/.test(cell)) return false;
  const isPlainNumber = /^-?(?:0|[1-9]\d{0,14})(?:\.\d{0,5}[1-9])?$/.test(cell);
  return !isPlainNumber && (/^\s*(?:[+-].|[(.\p{Sc} ]*\d)/u.test(cell) || DAY_OF_MONTH.test(cell));
}

/** Where there are too many to look at, any may be. */
export const anyMayBeMisread = (typed: Rows): boolean =>
  areTooMany(typed) || typed.some((row) => row.some(mayBeMisread));

/** `pick` gives a line for each cell that is worth one. */
function aboutCells(
  area: Area,
  values: Rows,
  pick: (given: Rows[number][number], row: number, column: number) => string | false,
): string[] {
  return values.flatMap((cells, row) =>
    cells.flatMap((given, column) => {
      const line = pick(given, row, column);
      return line ? [`${cellName(undefined, leftOf(area) + column, area.firstRow + row)}${line}`] : [];
    }),
  );
}

const firstFew = (all: readonly string[]): string =>
  lines(...all.slice(0, MOST_NAMED), all.length > MOST_NAMED && `and ${all.length - MOST_NAMED} more`);

/** A line for each formula in `before` that these values replace with a constant. */
export const lostFormulas = (area: Area, values: Rows, before: Cells['rows']): string =>
  firstFew(
    aboutCells(area, values, (given, row, column) => {
      const old = before[row]?.[column] ?? '';
      return given !== null && old.startsWith('=') && !String(given).startsWith('=') && ` ${head(old, 500)}`;
    }),
  );

/** The write is done, so nothing that befalls this read may look like its failure. */
async function rowsNow(sheets: Sheets, area: Area): Promise<Cells['rows'] | undefined> {
  try {
    const last = Math.min(area.lastRow, area.firstRow + MOST_READ_ROWS - 1);
    return (await sheets.values(rowsOf(area, area.firstRow, last)))?.rows;
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

const KEEP = 'To keep text exactly, write it to the same cells again with as_text.';

export const unreadWarning = (typed: Rows): string =>
  anyMayBeMisread(typed)
    ? `The cells were not read back, and Sheets may have taken text such as 02138 for a number or a date. ${KEEP}`
    : '';

/** `typed` holds the values that Sheets read as if typed. */
export async function readBack(sheets: Sheets, area: Area, typed: Rows): Promise<string> {
  const rows = await rowsNow(sheets, area);
  if (!rows) return unreadWarning(typed) || 'The write is done, but the cells were not read back.';
  const changed = aboutCells(area, typed.slice(0, MOST_READ_ROWS), (given, row, column) => {
    const now = rows[row]?.[column] ?? '';
    return mayBeMisread(given) && now.trim() !== given.trim() && `: ${quote(given)} became ${quote(now)}`;
  });
  const all = rows.map(csvRow);
  const shown = head(all.slice(0, MOST_SHOWN_ROWS).join(''), MOST_SHOWN_CHARACTERS);
  return lines(
    shown
      ? `${shown === all.join('') ? 'The' : 'The first'} cells now read:\n${asData(shown)}`
      : 'The cells are empty.',
    changed.length > 0 &&
      `Sheets changed ${changed.length === 1 ? 'a value' : 'some values'}. ${KEEP}\n${firstFew(changed)}`,
    unreadWarning(typed.slice(MOST_READ_ROWS)).replace('The cells', `The rows after the first ${MOST_READ_ROWS}`),
  );
}
