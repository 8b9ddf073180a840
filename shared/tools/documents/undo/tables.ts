// What the requests about tables do to a draft.
import { type Axis, type Draft, restorable, unmodelled } from './draft.ts';
import { type Item, type Json, type Mark, withRuns } from './items.ts';

/** Positions in the draft's items. `end` is that of what follows. */
interface Extent {
  readonly at: number;
  end: number;
}

export interface Table extends Extent {
  readonly rows: (Extent & { readonly cells: Extent[] })[];
}

/** The table that begins at an index. */
export function tableAt(draft: Draft, index: number): Table {
  const at = draft.find(index);
  if (draft.items[at]?.kind !== 'table') throw unmodelled();
  const table: Table = { at, end: at, rows: [] };
  for (let [position, depth] = [at + 1, 0]; ; position++) {
    const kind = draft.items[position]?.kind;
    if (!kind) throw unmodelled();
    if (depth === 0 && kind === 'end') return { ...table, end: position + 1 };
    if (depth === 0 && kind === 'row') table.rows.push({ at: position, end: position, cells: [] });
    const row = table.rows.at(-1);
    if (depth === 0 && kind === 'cell') row?.cells.push({ at: position, end: position });
    depth += kind === 'table' ? 1 : kind === 'end' ? -1 : 0;
    for (const extent of [row, row?.cells.at(-1)]) if (extent) extent.end = position + 1;
  }
}

const mark = (kind: Mark['kind'], origin: number | undefined, style: Json = {}): Mark => ({
  kind,
  size: 1,
  style,
  origin,
  isFresh: true,
});

function newCell(origin: number | undefined, style?: Json): Item[] {
  const plain = { namedStyleType: 'NORMAL_TEXT', direction: 'LEFT_TO_RIGHT' };
  const paragraph = { kind: 'paragraph', style: plain, origin, doubts: ['namedStyleType', 'alignment'] } as const;
  return [mark('cell', origin, style), withRuns(paragraph, [{ text: '\n', style: {}, isFresh: true }])];
}

function textIn(draft: Draft, { at, end }: Extent): string {
  return restorable(
    Array.from({ length: end - at - 1 }, (_, index) => draft.paragraph(at + 1 + index).runs).flat(),
  ).slice(0, -1);
}

/** Google puts a newline first. */
export function insertTable(draft: Draft, index: number, rows: number, columns: number): void {
  draft.insert(index, '\n');
  const at = draft.find(index) + 1;
  const { origin } = draft.paragraph(at);
  const row = [mark('row', origin), ...Array.from({ length: columns }, () => newCell(origin)).flat()];
  const items = [mark('table', origin), ...Array.from({ length: rows }, () => row).flat(), mark('end', origin)];
  draft.replace(at, 0, items);
  draft.note(() => ({ kind: 'inserted', start: index + 1, end: index + 1 + items.length }));
}

export function removeTable(draft: Draft, start: number, end: number): void {
  const table = tableAt(draft, start);
  if (draft.startOf(table.end) !== end) throw unmodelled();
  draft.note(() => ({
    kind: 'table removed',
    start,
    cells: table.rows.map(({ cells }) => cells.map((cell) => textIn(draft, cell))),
  }));
  draft.replace(table.at, table.end - table.at, []);
}

export const cellsOf = ({ rows }: Table, axis: Axis, index: number): Extent[] =>
  axis === 'row' ? (rows[index]?.cells ?? []) : rows.flatMap(({ cells }) => cells[index] ?? []);

/** Google may share the table's width out anew. */
function columnsChanged(draft: Draft, { at }: Table): void {
  const { origin, style } = draft.items[at] ?? {};
  draft.items[at] = mark('table', origin, style);
}

/** A new row or column looks like the one at `beside`. */
export function insertLine(draft: Draft, start: number, axis: Axis, beside: number, isAfter: boolean): void {
  const table = tableAt(draft, start);
  const origin = draft.items[table.at]?.origin;
  const [models, row] = [cellsOf(table, axis, beside), table.rows[beside]];
  const like = ({ at }: Extent): Item[] => newCell(origin, draft.items[at]?.style);
  if (axis === 'column') {
    for (const cell of models.toReversed()) draft.replace(isAfter ? cell.end : cell.at, 0, like(cell));
    columnsChanged(draft, table);
  } else if (row) draft.replace(isAfter ? row.end : row.at, 0, [mark('row', origin), ...models.flatMap(like)]);
  draft.note(() => ({ kind: 'line inserted', start, axis, index: beside + Number(isAfter) }));
}

export function removeLine(draft: Draft, start: number, axis: Axis, index: number): void {
  const table = tableAt(draft, start);
  const cells = cellsOf(table, axis, index);
  const isLast = cells.length === table.rows.flatMap((row) => row.cells).length;
  if (isLast) return removeTable(draft, start, draft.startOf(table.end));
  draft.note(() => ({ kind: 'line removed', start, axis, index, cells: cells.map((cell) => textIn(draft, cell)) }));
  for (const { at, end } of axis === 'row' ? table.rows.slice(index, index + 1) : cells.toReversed())
    draft.replace(at, end - at, []);
  if (axis === 'column') columnsChanged(draft, table);
}
