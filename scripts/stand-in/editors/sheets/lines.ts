// Inserting and deleting rows and columns. Formulas, comments and every kept range follow their cells.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { invalid } from '../../workspace/refusal.ts';
import type { Changes } from '../batch.ts';
import { Json, objectOf, updated, updateMask } from '../update-mask.ts';
import { type Cell, formatOf, compact } from './cell.ts';
import { type Book, type Dimension, resize, Start, type Tab, tabWithId } from './grid.ts';
import { followLines, shifted } from './references.ts';

const Which = v.picklist(['ROWS', 'COLUMNS']);
const Span = v.object({ sheetId: Start, dimension: Which, startIndex: Start, endIndex: v.optional(v.number()) });

const sizeOf = (tab: Tab, dimension: Dimension): number => (dimension === 'ROWS' ? tab.rowCount : tab.columnCount);

function grow(tab: Tab, dimension: Dimension, count: number): void {
  resize(tab, tab.rowCount + (dimension === 'ROWS' ? count : 0), tab.columnCount + (dimension === 'ROWS' ? 0 : count));
}

/** Moves each GridRange inside `parts`. Whatever loses its whole range goes. */
function movedRanges(parts: Json, tab: Tab, dimension: Dimension, at: number, count: number): Json {
  const name = dimension === 'ROWS' ? 'RowIndex' : 'ColumnIndex';
  function walk(value: unknown): unknown {
    if (Array.isArray(value)) return value.map(walk).filter((item) => item !== undefined);
    if (typeof value !== 'object') return value;
    const fields = objectOf(value);
    if ((`start${name}` in fields || `end${name}` in fields) && (fields.sheetId ?? 0) === tab.sheetId) {
      const start = shifted(Number(fields[`start${name}`] ?? 0), at, count, false);
      const end = shifted(Number(fields[`end${name}`] ?? Infinity), at, count, true);
      return start < end
        ? { ...fields, [`start${name}`]: start, ...(end < Infinity && { [`end${name}`]: end }) }
        : undefined;
    }
    const result = Object.fromEntries(Object.entries(fields).map(([key, item]) => [key, walk(item)]));
    return fields.range && !result.range ? undefined : result;
  }
  return objectOf(walk(parts));
}

/** Adds `count` lines at `at`, with the formats of the line at `model`. A negative count deletes. */
export function changeLines(book: Book, tab: Tab, dimension: Dimension, at: number, count: number, model = at): void {
  const spliced = <T>(items: readonly T[], added: T): T[] =>
    at > items.length
      ? [...items]
      : [...items.slice(0, at), ...Array<T>(Math.max(count, 0)).fill(added), ...items.slice(at - Math.min(count, 0))];
  const formatOnly = (cell: Cell | undefined): Cell =>
    typeof cell === 'object' && cell.more?.userEnteredFormat
      ? compact({ value: '', more: { userEnteredFormat: formatOf(cell) } })
      : '';
  const grid = objectOf(tab.properties.gridProperties);
  const frozen = dimension === 'ROWS' ? 'frozenRowCount' : 'frozenColumnCount';
  if (grid[frozen]) {
    const gridProperties = { ...grid, [frozen]: shifted(Number(grid[frozen]), at, count, true) || undefined };
    tab.properties = { ...tab.properties, gridProperties };
  }
  if (count > 0) grow(tab, dimension, count);
  tab.rows =
    dimension === 'ROWS'
      ? spliced(tab.rows, tab.rows[model]?.map(formatOnly))
      : tab.rows.map((row) => row && spliced(row, formatOnly(row[model])));
  if (count < 0) grow(tab, dimension, count);
  tab.lines = { ...tab.lines, [dimension]: spliced(tab.lines[dimension], tab.lines[dimension][model]) };
  followLines(book, tab, dimension, at, count);
  for (const holder of [book, ...book.tabs]) holder.parts = movedRanges(holder.parts, tab, dimension, at, count);
}

function spanOf({ tabs }: Book, request: unknown): { tab: Tab; dimension: Dimension; start: number; end: number } {
  const { sheetId, dimension, startIndex: start, endIndex } = read(v.object({ range: Span }), request).range;
  const tab = tabWithId(tabs, sheetId);
  const end = endIndex ?? sizeOf(tab, dimension);
  return end > start ? { tab, dimension, start, end } : invalid('The end of the range must be after its start.');
}

export const LINE_CHANGES: Changes<Book> = {
  appendDimension({ tabs }, request) {
    const Appended = v.object({ sheetId: Start, dimension: Which, length: v.pipe(v.number(), v.minValue(1)) });
    const { sheetId, dimension, length } = read(Appended, request);
    grow(tabWithId(tabs, sheetId), dimension, length);
  },
  insertDimension(book, request) {
    const { tab, dimension, start, end } = spanOf(book, request);
    const before = objectOf(request).inheritFromBefore === true;
    const size = sizeOf(tab, dimension);
    if (before && start === 0) invalid('range.startIndex must not be 0 if inheritFromBefore is true.');
    if (start > size - Number(!before)) {
      invalid(`range.startIndex must be less than the grid size (${size}) if inheritFromBefore is false.`);
    }
    changeLines(book, tab, dimension, start, end - start, start - Number(before));
  },
  deleteDimension(book, request) {
    const { tab, dimension, start, end } = spanOf(book, request);
    const count = Math.min(end, sizeOf(tab, dimension)) - start;
    if (count < 1) invalid("Cannot delete a row or column that doesn't exist.");
    changeLines(book, tab, dimension, start, -count);
  },
  updateDimensionProperties(book, request) {
    const { tab, dimension, start, end } = spanOf(book, request);
    const { properties } = read(v.object({ properties: Json }), request);
    const mask = updateMask(request, 'sheets.DimensionProperties');
    const lines = [...tab.lines[dimension]];
    if (start >= sizeOf(tab, dimension)) invalid("Cannot update a row or column that doesn't exist.");
    for (let at = start; at < Math.min(end, sizeOf(tab, dimension)); at++) {
      lines[at] = updated(lines[at] ?? {}, properties, mask);
    }
    tab.lines = { ...tab.lines, [dimension]: lines };
  },
};
