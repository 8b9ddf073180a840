// Ranges in A1 notation.
import { invalid } from '../../workspace/refusal.ts';
import { listOf } from '../update-mask.ts';
import { type Area, areaOf, type Book, checkInside, newTab, nextSheetId, type Tab, tabNamed } from './grid.ts';

const CELLS = /^\$?([a-z]{1,3})?\$?([1-9]\d*)?(:\$?([a-z]{1,3})?\$?([1-9]\d*)?)?$/i;

export const columnNumber = (letters: string): number =>
  [...letters.toUpperCase()].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0);

export const columnName = (number: number): string =>
  number > 0 ? columnName(Math.floor((number - 1) / 26)) + String.fromCharCode(65 + ((number - 1) % 26)) : '';

export function boundsOf(text: string): Omit<Area, 'tab'> | undefined {
  const [, column, row, colon, lastColumn, lastRow] = CELLS.exec(text) ?? [];
  if (colon ? !(column ?? row) || !(lastColumn ?? lastRow) : !column || !row) return undefined;
  const [top, left] = [Number(row ?? 1), columnNumber(column ?? 'A')];
  const bottom = colon ? Number(lastRow ?? Infinity) : top;
  const right = !colon ? left : lastColumn ? columnNumber(lastColumn) : Infinity;
  return {
    top: Math.min(top, bottom) - 1,
    left: Math.min(left, right) - 1,
    bottom: Math.max(top, bottom),
    right: Math.max(left, right),
  };
}

export function parseRange(book: Book, text: string): Area {
  const { tabs, blank } = book;
  const named = listOf(book.parts.namedRanges).find(({ name }) => name === text);
  if (named) return areaOf(book, named.range);
  const unreadable = (): never => invalid(`Unable to parse range: ${text}`);
  const inFirst = boundsOf(text);
  const [, quoted, bare, cells] = /^(?:'((?:[^']|'')+)'|(.+?))(?:!([^!]*))?$/s.exec(text) ?? unreadable();
  const title = quoted?.replaceAll("''", "'") ?? bare ?? '';
  const whole = { top: 0, left: 0, bottom: Infinity, right: Infinity };
  const bounds = inFirst ?? (cells === undefined ? whole : (boundsOf(cells) ?? unreadable()));
  if (!inFirst && blank && !tabNamed(tabs, title)) tabs.push(newTab(nextSheetId(tabs), title));
  const area = { tab: (inFirst ? tabs[0] : tabNamed(tabs, title)) ?? unreadable(), ...bounds };
  checkInside(area.tab, area.top, area.left, text);
  return area;
}

export const sheetName = ({ title }: Tab): string =>
  /^[a-z_]\w*$/i.test(title) && !boundsOf(title) ? title : `'${title.replaceAll("'", "''")}'`;

/** As Google echoes it: with the sheet's name, and cut to the grid. */
export function rangeName({ tab, top, left, bottom, right }: Area): string {
  const first = `${columnName(left + 1)}${top + 1}`;
  const last = `${columnName(Math.min(right, tab.columnCount))}${Math.min(bottom, tab.rowCount)}`;
  return `${sheetName(tab)}!${first === last ? first : `${first}:${last}`}`;
}
