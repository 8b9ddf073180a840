// The requests about tables.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { cannot, invalid } from '../../workspace/refusal.ts';
import type { Changes } from '../batch.ts';
import { Json, listOf, objectOf, updated, updateMask, without } from '../update-mask.ts';
import { type Draft, newline, rewrite, splice } from './model.ts';
import { pointOf } from './places.ts';
import { marked } from './suggestions.ts';
import {
  type Cell,
  cellOf,
  cellsOf,
  EVEN_COLUMN,
  newCell,
  newRow,
  newTable,
  restyle,
  type Table,
  tableOf,
} from './table-shape.ts';
import { forget, insert, styleAt } from './text.ts';

type Axis = 'row' | 'column';

const Count = v.pipe(v.number(), v.minValue(1));
const Indices = v.optional(v.array(v.number()), []);

/** A merged cell grows or shrinks with the lines that are added or deleted inside it. */
function stretch(table: Table, axis: Axis, from: number, to: number, added: number): void {
  for (const cell of table.cells) {
    const [first, span] = [cell[axis], cell[`${axis}Span`]];
    if (first >= from && first < to && first + span > to) cannot('delete the first line of a merged cell');
    if (first >= from || first + span <= from) continue;
    const lost = Math.min(first + span, to) - from;
    restyle(table, cell.start, (style) => ({ ...style, [`${axis}Span`]: span - lost + added }));
  }
}

function changeColumns(table: Table, change: (columns: Json[]) => Json[]): void {
  restyle(table, table.start, (style) => ({
    ...style,
    tableColumnProperties: change(listOf(style.tableColumnProperties)),
  }));
}

function cut({ suggestionId }: Draft, table: Table, start: number, end: number): void {
  const { units } = table.segment;
  if (suggestionId) return rewrite(units, start, end, (unit) => marked(unit, 'suggestedDeletionIds', suggestionId));
  forget(table, units.slice(start, end));
  splice(table, start, end);
}

const rowStart = (table: Table, row: number): number => table.rows[row]?.start ?? table.end - 1;

const within = (head: Cell, { row, column }: Cell): boolean =>
  row >= head.row && row < head.row + head.rowSpan && column >= head.column && column < head.column + head.columnSpan;

function checkSuggestible({ suggestionId }: Draft, { cells }: Table): void {
  if (suggestionId && cells.some((cell) => cell.rowSpan > 1)) cannot('suggest rows in a table with merged rows');
}

export const TABLE_CHANGES: Changes<Draft> = {
  insertTable(draft, request) {
    const { rows, columns } = read(v.object({ rows: Count, columns: Count }), request);
    const point = pointOf(draft.document, request);
    if (point.segment.kind === 'footnotes') invalid('Tables cannot be inserted inside a footnote.');
    if (rows * columns > 100_000) cannot('make a table of over 100,000 cells');
    const cells = Array.from({ length: rows }, () => Array.from({ length: columns }, () => newCell()));
    insert(draft, point, [newline({}, { textStyle: styleAt(point) }), ...newTable(cells)]);
  },
  insertTableRow(draft, request) {
    const { table, cell } = cellOf(draft.document, request);
    checkSuggestible(draft, table);
    const row = cell.row + (objectOf(request).insertBelow ? cell.rowSpan : 0);
    stretch(table, 'row', row, row, 1);
    const units = newRow(table.rows[cell.row]?.cells.map(({ style }) => newCell(style)) ?? []);
    const added = units.map((unit) => marked(unit, 'suggestedInsertionIds', draft.suggestionId));
    splice(table, rowStart(table, row), rowStart(table, row), added);
  },
  deleteTableRow(draft, request) {
    const { table, cell } = cellOf(draft.document, request);
    checkSuggestible(draft, table);
    if (cell.rowSpan === table.rows.length) return cut(draft, table, table.start, table.end);
    stretch(table, 'row', cell.row, cell.row + cell.rowSpan, 0);
    cut(draft, table, rowStart(table, cell.row), rowStart(table, cell.row + cell.rowSpan));
  },
  insertTableColumn({ document }, request) {
    const { table, cell } = cellOf(document, request);
    const column = cell.column + (objectOf(request).insertRight ? cell.columnSpan : 0);
    stretch(table, 'column', column, column, 1);
    changeColumns(table, (columns) => columns.toSpliced(column, 0, columns[cell.column] ?? EVEN_COLUMN));
    for (const [row, { cells }] of [...table.rows.entries()].reverse()) {
      const at = cells[column]?.start ?? rowStart(table, row + 1);
      splice(table, at, at, newCell(cells[cell.column]?.style));
    }
  },
  deleteTableColumn(draft, request) {
    const { table, cell } = cellOf(draft.document, request);
    const [from, to] = [cell.column, cell.column + cell.columnSpan];
    const going = table.cells.filter(({ column }) => column >= from && column < to);
    if (going.length === table.cells.length) return cut(draft, table, table.start, table.end);
    stretch(table, 'column', from, to, 0);
    changeColumns(table, (columns) => columns.toSpliced(from, to - from));
    for (const { start, end } of going.reverse()) cut(draft, table, start, end);
  },
  mergeTableCells({ document }, request) {
    const { table, cells, spans } = cellsOf(document, request);
    const [head, ...rest] = cells;
    for (const merged of table.cells.filter(({ rowSpan, columnSpan }) => rowSpan * columnSpan > 1)) {
      const shared = cells.filter((cell) => within(merged, cell)).length;
      if (shared > 0 && shared < merged.rowSpan * merged.columnSpan) invalid('The table range is not rectangular.');
    }
    if (!head) return;
    const filled = rest.filter(({ start, end }) => end - start > 2);
    const moved = filled.flatMap(({ start, end }) => table.segment.units.slice(start + 1, end));
    for (const cell of rest.reverse()) splice(table, cell.start, cell.end, newCell(cell.style));
    restyle(table, head.start, (style) => ({ ...style, ...spans }));
    splice(table, head.end - (head.end - head.start === 2 && moved.length > 0 ? 1 : 0), head.end, moved);
  },
  unmergeTableCells({ document }, request) {
    const { table, cells } = cellsOf(document, request);
    for (const { start } of cells) restyle(table, start, (style) => ({ ...style, rowSpan: 1, columnSpan: 1 }));
  },
  updateTableCellStyle({ document }, request) {
    const { tableCellStyle, tableRange } = read(v.object({ tableCellStyle: Json, tableRange: Json }), request);
    const mask = updateMask(request, 'docs.TableCellStyle');
    const range = tableRange.tableCellLocation ? cellsOf(document, request) : undefined;
    const table = range?.table ?? tableOf(document, request);
    for (const { start, rowSpan, columnSpan } of range?.cells ?? table.cells) {
      restyle(table, start, (style) => ({ ...updated(style, tableCellStyle, mask), rowSpan, columnSpan }));
    }
  },
  updateTableRowStyle({ document }, request) {
    const { tableRowStyle, rowIndices } = read(v.object({ tableRowStyle: Json, rowIndices: Indices }), request);
    const [table, mask] = [tableOf(document, request), updateMask(request, 'docs.TableRowStyle')];
    for (const index of rowIndices.length > 0 ? rowIndices : table.rows.keys()) {
      const { start } = table.rows[index] ?? invalid('The row index is outside the table.');
      restyle(table, start, (style) => updated(style, tableRowStyle, mask));
    }
  },
  updateTableColumnProperties({ document }, request) {
    const given = read(v.object({ tableColumnProperties: Json, columnIndices: Indices }), request);
    const mask = updateMask(request, 'docs.TableColumnProperties');
    changeColumns(tableOf(document, request), (columns) => {
      if (given.columnIndices.some((index) => !columns[index])) invalid('The column index is outside the table.');
      const chosen = (index: number): boolean =>
        given.columnIndices.length === 0 || given.columnIndices.includes(index);
      return columns.map((old, index) => (chosen(index) ? updated(old, given.tableColumnProperties, mask) : old));
    });
  },
  pinTableHeaderRows({ document }, request) {
    const table = tableOf(document, request);
    const count = Number(objectOf(request).pinnedHeaderRowsCount ?? 0);
    if (count < 0 || count > table.rows.length) invalid('The number of pinned rows is outside the table.');
    table.rows.forEach(({ start }, row) =>
      restyle(table, start, (style) => (row < count ? { ...style, tableHeader: true } : without(style, 'tableHeader'))),
    );
  },
};
