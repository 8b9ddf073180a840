// Finding the rows and cells of a table. A cell that a merged cell covers is still there, as it is at Google.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { invalid } from '../../workspace/refusal.ts';
import { type Json, objectOf } from '../update-mask.ts';
import { CELL_STYLE, points } from './defaults.ts';
import { type Document, newline, opensBlock, type Place, rewrite, type Unit } from './model.ts';
import { Location, placeOf } from './places.ts';

export interface Cell {
  readonly start: number;
  end: number;
  readonly row: number;
  readonly column: number;
  readonly rowSpan: number;
  readonly columnSpan: number;
  readonly style: Json;
}

export interface Table extends Place {
  readonly start: number;
  readonly end: number;
  readonly rows: readonly { readonly start: number; readonly cells: Cell[] }[];
  readonly cells: readonly Cell[];
}

const Index = v.optional(v.number(), 0);
const CellLocation = v.object({ tableCellLocation: v.looseObject({ rowIndex: Index, columnIndex: Index }) });

export const EVEN_COLUMN = { widthType: 'EVENLY_DISTRIBUTED' };

export const newCell = (style: Json = CELL_STYLE, content = [newline()]): Unit[] => [
  { kind: 'tableCell', fields: { tableCellStyle: { ...style, rowSpan: 1, columnSpan: 1 } } },
  ...content,
];

export const newRow = (cells: Unit[][]): Unit[] => [
  { kind: 'tableRow', fields: { tableRowStyle: { minRowHeight: points(0) } } },
  ...cells.flat(),
];

export const newTable = (rows: Unit[][][]): Unit[] => [
  { kind: 'table', fields: { tableStyle: { tableColumnProperties: rows[0]?.map(() => EVEN_COLUMN) } } },
  ...rows.flatMap(newRow),
  { kind: 'end', fields: {} },
];

/** The table at `tableStartLocation`. */
export function tableOf(document: Document, holder: unknown): Table {
  const location = read(v.object({ tableStartLocation: Location }), holder).tableStartLocation;
  const place = placeOf(document, location);
  const { units } = place.segment;
  if (units[location.index]?.kind !== 'table') invalid('The provided table start location is invalid.');
  const rows: Table['rows'][number][] = [];
  let [at, depth] = [location.index + 1, 0];
  for (let unit = units[at]; unit && (depth > 0 || unit.kind !== 'end'); unit = units[++at]) {
    const cells = rows.at(-1)?.cells ?? [];
    if (depth === 0 && unit.kind === 'tableRow') rows.push({ start: at, cells: [] });
    else if (depth === 0 && unit.kind === 'tableCell') {
      const style = objectOf(unit.fields.tableCellStyle);
      const spans = { rowSpan: Number(style.rowSpan ?? 1), columnSpan: Number(style.columnSpan ?? 1) };
      cells.push({ start: at, end: at, row: rows.length - 1, column: cells.length, style, ...spans });
    } else {
      depth += opensBlock(unit) ? 1 : unit.kind === 'end' ? -1 : 0;
      Object.assign(cells.at(-1) ?? {}, { end: at + 1 });
    }
  }
  return { ...place, start: location.index, end: at + 1, rows, cells: rows.flatMap(({ cells }) => cells) };
}

/** The cell at `tableCellLocation`. */
export function cellOf(document: Document, holder: unknown): { table: Table; cell: Cell } {
  const location = read(CellLocation, holder).tableCellLocation;
  const table = tableOf(document, location);
  const cell = table.rows[location.rowIndex]?.cells[location.columnIndex];
  return { table, cell: cell ?? invalid('The row or column index is outside the table.') };
}

/** The cells of `tableRange`, and its size. */
export function cellsOf(document: Document, request: unknown): { table: Table; cells: Cell[]; spans: Json } {
  const { tableRange } = read(v.object({ tableRange: v.looseObject({ rowSpan: Index, columnSpan: Index }) }), request);
  const { rowSpan, columnSpan } = tableRange;
  const { table, cell } = cellOf(document, tableRange);
  const cells = table.rows
    .slice(cell.row, cell.row + rowSpan)
    .flatMap((row) => row.cells.slice(cell.column, cell.column + columnSpan));
  if (rowSpan < 1 || columnSpan < 1 || cells.length !== rowSpan * columnSpan) invalid('The table range is invalid.');
  return { table, cells, spans: { rowSpan, columnSpan } };
}

/** Changes the style that the first unit of a table, a row or a cell holds. */
export function restyle({ segment }: Place, at: number, change: (style: Json) => Json): void {
  rewrite(segment.units, at, at + 1, (unit) => {
    const name = `${unit.kind}Style`;
    return { ...unit, fields: { ...unit.fields, [name]: change(objectOf(unit.fields[name])) } };
  });
}
