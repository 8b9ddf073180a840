// The references in a formula, which follow their cells when lines are added or deleted, and move when it is copied.
import { columnName, columnNumber, sheetName } from './a1.ts';
import { type Cell, full } from './cell.ts';
import { type Book, type Dimension, type Tab, tabNamed } from './grid.ts';

const CORNER = String.raw`\$?[a-z]{1,3}\$?\d+`;
const EDGE = String.raw`(?:${CORNER}|\$?[a-z]{1,3}|\$?\d+)`;

/** Its groups are the sheet and the cells. */
export const REFERENCE = String.raw`(?:('(?:[^']|'')+'|[\p{L}\w]+)!)?(${EDGE}:${EDGE}|${CORNER})(?![\w(])`;
export const STRING = '"(?:[^"]|"")*"';

const OUTSIDE_STRINGS = new RegExp(String.raw`${STRING}|(?<![\w.])${REFERENCE}`, 'giu');

export const titleIn = (sheet: string): string => sheet.replace(/^'(.*)'$/s, '$1').replaceAll("''", "'");

function mapReferences(formula: string, change: (sheet: string | undefined, cells: string) => string): string {
  return formula.replace(OUTSIDE_STRINGS, (all, sheet?: string, cells?: string) =>
    cells ? change(sheet, cells) : all,
  );
}

/** `move` is given an index from 0, whether it ends the range, and whether a `$` fixes it. */
function moved(
  cells: string,
  dimension: Dimension,
  move: (at: number, ends: boolean, fixed: boolean) => number,
): string {
  const corners = cells.split(':');
  const places: number[] = [];
  const texts = corners.map((corner, side) =>
    corner.replace(dimension === 'ROWS' ? /(\$?)(\d+)/ : /(\$?)([a-z]+)/i, (_, mark: string, name: string) => {
      const at = (dimension === 'ROWS' ? Number(name) : columnNumber(name)) - 1;
      const to = move(at, side === 1, mark === '$');
      places.push(to, ...(corners.length === 1 ? [move(at, true, mark === '$')] : []));
      return mark + (dimension === 'ROWS' ? to + 1 : columnName(to + 1));
    }),
  );
  const [first = 0, last = Infinity] = places;
  return first < 0 || last < first ? '#REF!' : texts.join(':');
}

const on = (sheet: string | undefined, cells: string): string =>
  sheet && cells !== '#REF!' ? `${sheet}!${cells}` : cells;

export const copied = (formula: string, down: number, across: number): string =>
  mapReferences(formula, (sheet, cells) => {
    const lower = moved(cells, 'ROWS', (at, _, fixed) => (fixed ? at : at + down));
    return on(sheet, lower === '#REF!' ? lower : moved(lower, 'COLUMNS', (at, _, fixed) => (fixed ? at : at + across)));
  });

/** Rewrites each reference to one sheet, in all the formulas of the book. */
function rewriteAll({ tabs }: Book, target: Tab, change: (sheet: string | undefined, cells: string) => string): void {
  for (const tab of tabs) {
    const rewritten = (cell: Cell | undefined): Cell | undefined => {
      if (typeof cell !== 'object' || !cell.formula) return cell;
      const formula = mapReferences(cell.formula, (sheet, cells) =>
        (sheet ? tabNamed(tabs, titleIn(sheet)) : tab) === target ? change(sheet, cells) : on(sheet, cells),
      );
      return { ...cell, formula };
    };
    tab.rows = tab.rows.map((row) => (row?.some((cell) => full(cell).formula) ? row.map(rewritten) : row));
  }
}

/** Where a boundary between lines goes when `count` lines are added at `at`, or with a negative count deleted. */
export const shifted = (boundary: number, at: number, count: number, ends: boolean): number =>
  boundary < at || (ends && boundary === at) ? boundary : Math.max(at, boundary + count);

export function followLines(book: Book, tab: Tab, dimension: Dimension, at: number, count: number): void {
  const move = (index: number, ends: boolean): number => shifted(index + Number(ends), at, count, ends) - Number(ends);
  rewriteAll(book, tab, (sheet, cells) => on(sheet, moved(cells, dimension, move)));
}

export function rename(book: Book, tab: Tab, title: string): void {
  rewriteAll(book, tab, (sheet, cells) => on(sheet && sheetName({ ...tab, title }), cells));
  tab.title = title;
}
