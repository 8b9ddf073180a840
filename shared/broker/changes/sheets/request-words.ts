// A request of Sheets whose effect on the cells is not worked out, with its places as a person names them.
import * as v from 'valibot';
import { columnName } from '../../../editors/ranges.ts';
import type { Part } from '../change.ts';
import { requestOn } from '../comments.ts';
import { isJson, type Json, jsonIn, without } from '../outline.ts';
import { boxInWords } from './apply.ts';
import { GridRange, MAX_COLUMNS } from './operations.ts';

const Index = v.pipe(v.number(), v.integer(), v.minValue(0));
const Column = v.pipe(Index, v.maxValue(MAX_COLUMNS));

/** A table and a slicer count columns from their own first, and not from A. */
const COUNTING_APART = ['columnProperties', 'spec'];

function placeIn(name: string, value: unknown): [string, string | number] | undefined {
  if (v.is(Column, value)) {
    if (name === 'dimensionIndex' || name === 'columnIndex') return ['column', columnName(value)];
    if (name === 'startColumnIndex') return ['firstColumn', columnName(value)];
    if (name === 'endColumnIndex' && value > 0) return ['lastColumn', columnName(value - 1)];
  }
  if (!v.is(Index, value)) return undefined;
  if (name === 'rowIndex') return ['row', value + 1];
  if (name === 'startRowIndex') return ['firstRow', value + 1];
  return name === 'endRowIndex' ? ['lastRow', value] : undefined;
}

/** With each index as the letter or the number that Sheets shows. */
export function withPlaces(value: unknown, parent = ''): unknown {
  if (Array.isArray(value)) return value.map((item) => withPlaces(item, parent));
  if (!isJson(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(
      ([name, inner]) => (!COUNTING_APART.includes(parent) && placeIn(name, inner)) || [name, withPlaces(inner, name)],
    ),
  );
}

/** A sort by anything more, such as a colour, is left to the outline. */
const PlainSort = v.strictObject({
  sortSpecs: v.pipe(
    v.array(v.strictObject({ dimensionIndex: Column, sortOrder: v.picklist(['ASCENDING', 'DESCENDING']) })),
    v.nonEmpty(),
  ),
});

export function inSheet(kind: string, fields: Json, sheetWith: (id: unknown) => { title: string } | undefined): Part[] {
  const { sheetId, rowIndex: top = 0, columnIndex: left = 0 } = jsonIn(fields.coordinate);
  const cell = {
    sheetId,
    startRowIndex: top,
    endRowIndex: Number(top) + 1,
    startColumnIndex: left,
    endColumnIndex: Number(left) + 1,
  };
  const name = fields.coordinate ? 'coordinate' : 'range';
  const isGrid = fields.coordinate ?? (fields.range && !jsonIn(fields.range).dimension);
  const range = v.safeParse(GridRange, isGrid && (fields.coordinate ? cell : fields.range));
  const sheet = range.success && range.output.box.left <= MAX_COLUMNS ? sheetWith(range.output.sheetId) : undefined;
  if (!range.success || !sheet) return requestOn(kind, undefined, jsonIn(withPlaces(fields)));
  const [cells, rest] = [boxInWords(range.output.box), without(fields, [name])];
  if (kind !== 'sortRange' || !v.is(PlainSort, rest))
    return requestOn(kind, `${cells} of ${sheet.title}`, jsonIn(withPlaces(rest)));
  const by = rest.sortSpecs.map((one) => `column ${columnName(one.dimensionIndex)}, ${one.sortOrder.toLowerCase()}`);
  return [{ kind: 'sorted', sheet: sheet.title, what: cells, by: by.join(', then by ') }];
}
