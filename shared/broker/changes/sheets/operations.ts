// What a write to a spreadsheet does to its cells, as a list of operations in order.
import * as v from 'valibot';
import { type Area, leftOf, rightOf } from '../../../editors/ranges.ts';
import { type Json, jsonIn, listIn, textIn } from '../outline.ts';

/** From 0, without `bottom` and `right`, which are Infinity at a sheet's edge. */
export interface Box {
  readonly top: number;
  readonly left: number;
  readonly bottom: number;
  readonly right: number;
}

/** Undefined leaves a cell as it is. */
export type Rows = readonly (readonly (string | undefined)[])[];

export type Operation =
  | { readonly kind: 'write'; readonly box: Box; readonly rows: Rows }
  | { readonly kind: 'clear'; readonly box: Box }
  | { readonly kind: 'insert' | 'delete'; readonly box: Box; readonly axis: 'row' | 'column' }
  | { readonly kind: 'drop'; readonly box: Box };

export const WHOLE: Box = { top: 0, left: 0, bottom: Infinity, right: Infinity };

/** More than a page holds. */
export const MAX_CELLS = 20_000;

/** Up to ZZZ. */
export const MAX_COLUMNS = 18_278;

export const boxOf = (area: Area): Box => ({
  top: area.firstRow - 1,
  bottom: area.lastRow,
  left: leftOf(area),
  right: rightOf(area) + 1,
});

const widthOf = (rows: Rows): number => rows.reduce((most, { length }) => Math.max(most, length), 0);

export const writing = ({ top, left }: Pick<Box, 'top' | 'left'>, rows: Rows): Operation => ({
  kind: 'write',
  box: { top, left, bottom: top + rows.length, right: left + Math.max(1, widthOf(rows)) },
  rows,
});

/** A typed apostrophe keeps text from being taken for a formula. */
const literal = (text: string): string => (text.startsWith('=') ? `'${text}` : text);

function shown(value: unknown, isTyped: boolean): string | undefined {
  if (value === null || value === undefined) return undefined;
  if (typeof value === 'string') return isTyped ? value : literal(value);
  return typeof value === 'boolean' ? String(value).toUpperCase() : JSON.stringify(value);
}

/** Of Google's ValueRange. Undefined if turning its columns into rows would take too much. */
export function rowsIn({ values, majorDimension }: Json, isTyped: boolean): Rows | undefined {
  const lines = listIn(values).map((line) => listIn(line).map((value) => shown(value, isTyped)));
  if (!majorDimension || majorDimension === 'ROWS' || majorDimension === 'DIMENSION_UNSPECIFIED') return lines;
  if (majorDimension !== 'COLUMNS' || lines.length * widthOf(lines) > 10 * MAX_CELLS) return undefined;
  return Array.from({ length: widthOf(lines) }, (_, row) => lines.map((column) => column[row]));
}

export function enteredIn(cell: unknown): string {
  const { formulaValue, stringValue, numberValue, boolValue } = jsonIn(jsonIn(cell).userEnteredValue);
  return shown(formulaValue, true) ?? shown(numberValue ?? boolValue ?? stringValue, false) ?? '';
}

/** Of Google's RowData. */
export const cellsIn = (row: unknown): readonly unknown[] => listIn(jsonIn(row).values);

export const cellRowsIn = ({ rows }: Json): string[][] => listIn(rows).map((row) => cellsIn(row).map(enteredIn));

const Start = v.optional(v.pipe(v.number(), v.integer(), v.minValue(0)), 0);
const End = v.optional(v.pipe(v.number(), v.minValue(0)), Infinity);
const SheetId = v.optional(v.number(), 0);

export const GridRange = v.pipe(
  v.object({ sheetId: SheetId, startRowIndex: Start, endRowIndex: End, startColumnIndex: Start, endColumnIndex: End }),
  v.transform((range) => ({
    sheetId: range.sheetId,
    box: {
      top: range.startRowIndex,
      bottom: range.endRowIndex,
      left: range.startColumnIndex,
      right: range.endColumnIndex,
    },
  })),
  v.check(({ box }) => box.top < box.bottom && box.left < box.right),
);

const Coordinate = v.object({ sheetId: SheetId, rowIndex: Start, columnIndex: Start });
const Lines = v.object({
  sheetId: SheetId,
  dimension: v.picklist(['ROWS', 'COLUMNS']),
  startIndex: Start,
  endIndex: v.number(),
});

export const maskOf = ({ fields }: Json): string[] =>
  textIn(fields)
    .split(',')
    .map((name) => name.trim());

/** Whether a request's mask is sure to leave the cells' values alone. */
export const keepsValues = (fields: Json): boolean =>
  /^(?:\s*(?:userEnteredFormat|note|dataValidation|textFormatRuns)(?:\.[\w.]+|\([\w.,\s]*\))?\s*(?:,|$))+$/.test(
    textIn(fields.fields).slice(0, 2000),
  ) && textIn(fields.fields).length <= 2000;

export interface OnSheet {
  readonly sheetId: number;
  readonly operations: readonly Operation[];
}

function changesCells(kind: string, fields: Json): OnSheet | undefined {
  if (!maskOf(fields).some((name) => name === '*' || name === 'userEnteredValue')) return undefined;
  const [start, range] = [v.safeParse(Coordinate, fields.start), v.safeParse(GridRange, fields.range)];
  if (fields.start && !fields.range && start.success && kind === 'updateCells') {
    const { sheetId, rowIndex: top, columnIndex: left } = start.output;
    return { sheetId, operations: [writing({ top, left }, cellRowsIn(fields))] };
  }
  if (fields.start || !range.success) return undefined;
  const { sheetId, box } = range.output;
  // What the rows do not cover is cleared.
  if (kind === 'updateCells')
    return { sheetId, operations: [{ kind: 'clear', box }, writing(box, cellRowsIn(fields))] };
  const [value, height, width] = [enteredIn(fields.cell), box.bottom - box.top, box.right - box.left];
  if (value === '') return { sheetId, operations: [{ kind: 'clear', box }] };
  // A formula's references move from cell to cell.
  if (height * width > (value.startsWith('=') ? 1 : MAX_CELLS)) return undefined;
  return { sheetId, operations: [writing(box, Array<string[]>(height).fill(Array<string>(width).fill(value)))] };
}

/** Undefined for a request whose effect on the cells is not worked out. */
export function operationsOf(kind: string, fields: Json): OnSheet | undefined {
  if (kind === 'updateCells' || kind === 'repeatCell') return changesCells(kind, fields);
  if (kind === 'deleteSheet') {
    const { sheetId = 0 } = fields;
    return typeof sheetId === 'number' ? { sheetId, operations: [{ kind: 'drop', box: WHOLE }] } : undefined;
  }
  const lines = v.safeParse(Lines, fields.range);
  if ((kind !== 'insertDimension' && kind !== 'deleteDimension') || !lines.success) return undefined;
  const { sheetId, dimension, startIndex, endIndex } = lines.output;
  if (endIndex <= startIndex) return undefined;
  const box =
    dimension === 'ROWS'
      ? { ...WHOLE, top: startIndex, bottom: endIndex }
      : { ...WHOLE, left: startIndex, right: endIndex };
  return {
    sheetId,
    operations: [
      { kind: kind === 'insertDimension' ? 'insert' : 'delete', box, axis: dimension === 'ROWS' ? 'row' : 'column' },
    ],
  };
}

/** They change how cells look. */
export const FORMAT_REQUESTS =
  'updateBorders updateDimensionProperties autoResizeDimensions addBanding updateBanding deleteBanding'.split(' ');

/** They neither change a cell's value nor move one. */
export const isStill = (kind: string): boolean =>
  /^(?:add(?:Sheet|Chart|Slicer|CommentReply)|insertComment|appendDimension|setDataValidation|clearBasicFilter|unmergeCells)$|(?:Comment\w*|ConditionalFormatRule|FilterView|NamedRange|ProtectedRange|DimensionGroup|DeveloperMetadata|EmbeddedObject\w*|Spec)$/.test(
    kind,
  );
