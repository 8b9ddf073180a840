// Ranges in A1 notation.
import { invalid } from '../workspace/refusal.ts';
import { type Area, newTab, nextSheetId, type Tab, tabNamed } from './grid.ts';

const CELLS = /^\$?([a-z]{1,3})?\$?([1-9]\d*)?(:\$?([a-z]{1,3})?\$?([1-9]\d*)?)?$/i;

const columnNumber = (letters: string): number =>
  [...letters.toUpperCase()].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0);

const columnName = (number: number): string =>
  number > 0 ? columnName(Math.floor((number - 1) / 26)) + String.fromCharCode(65 + ((number - 1) % 26)) : '';

function boundsOf(text: string): Omit<Area, 'tab'> | undefined {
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

/** With `addMissing`, a sheet that is named and absent is added. */
export function parseRange(tabs: Tab[], text: string, addMissing = false): Area {
  const unreadable = (): never => invalid(`Unable to parse range: ${text}`);
  const inFirst = boundsOf(text);
  const [, quoted, bare, cells] = /^(?:'((?:[^']|'')+)'|(.+?))(?:!([^!]*))?$/s.exec(text) ?? unreadable();
  const title = quoted?.replaceAll("''", "'") ?? bare ?? '';
  const whole = { top: 0, left: 0, bottom: Infinity, right: Infinity };
  const bounds = inFirst ?? (cells === undefined ? whole : (boundsOf(cells) ?? unreadable()));
  if (!inFirst && addMissing && !tabNamed(tabs, title)) tabs.push(newTab(nextSheetId(tabs), title));
  const area = { tab: (inFirst ? tabs[0] : tabNamed(tabs, title)) ?? unreadable(), ...bounds };
  const { rowCount, columnCount } = area.tab;
  if (area.top >= rowCount || area.left >= columnCount) {
    invalid(`Range (${text}) exceeds grid limits. Max rows: ${rowCount}, max columns: ${columnCount}`);
  }
  return area;
}

/** As Google echoes it: with the sheet's name, and cut to the grid. */
export function rangeName({ tab, top, left, bottom, right }: Area): string {
  const plain = /^[a-z_]\w*$/i.test(tab.title) && !boundsOf(tab.title);
  const first = `${columnName(left + 1)}${top + 1}`;
  const last = `${columnName(Math.min(right, tab.columnCount))}${Math.min(bottom, tab.rowCount)}`;
  return `${plain ? tab.title : `'${tab.title.replaceAll("'", "''")}'`}!${first === last ? first : `${first}:${last}`}`;
}
