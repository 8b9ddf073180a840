// Undoing write_cells: whether the cells are as it left them, and the batch that restores them.
import * as v from 'valibot';
import { digestOf } from '../../../broker/approvals/question.ts';
import { isRefusal, Refusal } from '../../../protocol/errors.ts';
import type { Agent } from '../../agent.ts';
import type { Found, Looking } from '../../undo/reversal.ts';
import { type Area, columnName } from '../../../editors/ranges.ts';
import { sheetsOf } from '../sheets.ts';
import {
  ASPECTS,
  cellAt,
  cellData,
  CellState,
  marginsOf,
  PATHS,
  placesIn,
  type Snapshot,
  snapshotOf,
  type Spreadsheet,
  textOf,
} from './snapshot.ts';

/** `row` and `column` count from 0. Both states hold only the `aspects` that changed. */
const ChangedCell = v.object({
  row: v.number(),
  column: v.number(),
  aspects: v.array(v.picklist(ASPECTS)),
  old: CellState,
  left: CellState,
});
export type ChangedCell = v.InferOutput<typeof ChangedCell>;

const Labels = v.array(v.tuple([v.number(), v.string()]));

const ChangedSheet = v.object({
  sheetId: v.number(),
  /** In reading order. */
  cells: v.array(ChangedCell),
  frozenRows: v.optional(v.object({ old: v.number(), left: v.number() })),
  /** Rows that were inserted to make room. */
  inserted: v.optional(v.object({ startIndex: v.number(), endIndex: v.number() })),
  /** What column A said in the changed rows, and row 1 in the changed columns. */
  rowLabels: Labels,
  columnLabels: Labels,
});
export type ChangedSheet = v.InferOutput<typeof ChangedSheet>;

const Reversal = v.object({ file: v.string(), sheets: v.array(ChangedSheet) });
export type Reversal = v.InferOutput<typeof Reversal>;

export const isSame = (one: unknown, other: unknown): boolean =>
  one === other || (!!one && !!other && digestOf(one) === digestOf(other));

function areaAround({ cells, inserted }: ChangedSheet, sheet: string): Area {
  const ends = (all: readonly number[]): [number, number] => [
    all.reduce((least, one) => Math.min(least, one), all[0] ?? 0),
    all.reduce((most, one) => Math.max(most, one), 0),
  ];
  const [left, right] = ends(cells.map(({ column }) => column));
  const [top, bottom] = ends([
    ...cells.map(({ row }) => row),
    ...(inserted ? [inserted.startIndex, inserted.endIndex - 1] : []),
  ]);
  return {
    sheet,
    columns: inserted ? undefined : [columnName(left), columnName(right)],
    firstRow: top + 1,
    lastRow: bottom + 1,
  };
}

async function read(spreadsheet: Spreadsheet, areas: readonly Area[]): Promise<Snapshot> {
  const snapshot = await snapshotOf(spreadsheet, areas, true);
  if (snapshot) return snapshot;
  throw new Refusal('request_too_large', 'Those cells now hold too much to compare, so nothing was undone.');
}

/** After a sort or an insertion, another row can hold the same value at the same address. Its label gives it away. */
async function hasMoved(
  spreadsheet: Spreadsheet,
  { rowLabels, columnLabels }: ChangedSheet,
  now: Snapshot,
): Promise<boolean> {
  const [, beside, above] = now.blocks;
  const rows = rowLabels.filter(([row, label]) => textOf(cellAt(beside, row, 0)) !== label);
  const columns = columnLabels.filter(([column, label]) => textOf(cellAt(above, 0, column)) !== label);
  if (rows.length + columns.length === 0) return false;
  const { blocks } = await read(spreadsheet, marginsOf({ sheet: now.title, firstRow: 1, lastRow: Infinity }));
  return [rows, columns].some((lost, index) => {
    const labels = new Set(blocks[index]?.rows.flat().map(textOf));
    return lost.some(([, label]) => labels.has(label));
  });
}

async function stateOf(
  spreadsheet: Spreadsheet,
  changed: ChangedSheet,
  title: string,
): Promise<'left' | 'old' | 'other'> {
  const { cells, frozenRows, inserted } = changed;
  const area = areaAround(changed, title);
  const now = await read(spreadsheet, [area, ...marginsOf(area)]).catch((error: unknown) => {
    if (isRefusal(error, 'google_error') && error.message.includes('exceeds grid limits')) return undefined;
    throw error;
  });
  if (now?.sheetId !== changed.sheetId) return 'other';
  const [block] = now.blocks;
  const isIn = (state: 'old' | 'left'): boolean =>
    (!frozenRows || now.frozenRows === frozenRows[state]) &&
    cells.every((cell) =>
      cell.aspects.every((name) => isSame(cellAt(block, cell.row, cell.column)[name], cell[state][name])),
    );
  if (!isIn('left')) return !inserted && isIn('old') ? 'old' : 'other';
  const ours = new Set(cells.filter(({ left }) => left.value).map(({ row, column }) => `${row} ${column}`));
  const isTheirs = ([row, column]: [number, number]): boolean =>
    isInserted(changed, row) && !!cellAt(block, row, column).value && !ours.has(`${row} ${column}`);
  return placesIn(block).some(isTheirs) || (await hasMoved(spreadsheet, changed, now)) ? 'other' : 'left';
}

const isInserted = ({ inserted }: ChangedSheet, row: number): boolean =>
  !!inserted && row >= inserted.startIndex && row < inserted.endIndex;

function requestsFor(changed: ChangedSheet): object[] {
  const { sheetId, cells, frozenRows, inserted } = changed;
  const runs: { first: ChangedCell; values: object[] }[] = [];
  for (const cell of cells.filter(({ row }) => !isInserted(changed, row))) {
    const last = runs.at(-1);
    const follows = last?.first.row === cell.row && last.first.column + last.values.length === cell.column;
    if (follows && last.first.aspects.join() === cell.aspects.join()) last.values.push(cellData(cell.old));
    else runs.push({ first: cell, values: [cellData(cell.old)] });
  }
  const properties = { sheetId, gridProperties: { frozenRowCount: frozenRows?.old } };
  return [
    ...runs.map(({ first: { row, column, aspects }, values }) => ({
      updateCells: {
        start: { sheetId, rowIndex: row, columnIndex: column },
        rows: [{ values }],
        fields: aspects.map((name) => PATHS[name]).join(),
      },
    })),
    ...(frozenRows ? [{ updateSheetProperties: { properties, fields: 'gridProperties.frozenRowCount' } }] : []),
    ...(inserted ? [{ deleteDimension: { range: { sheetId, dimension: 'ROWS', ...inserted } } }] : []),
  ];
}

export async function lookAtCells(agent: Agent, reversal: unknown, { reason, mayHaveRun }: Looking): Promise<Found> {
  const { file, sheets } = v.parse(Reversal, reversal);
  // The rows that moved up after a deletion may look the same, so a look cannot show that it did not happen.
  if (mayHaveRun && sheets.some(({ inserted }) => inserted)) return 'changed';
  // The look-ups for the write run here, so that the least time passes between the last look and the write.
  const outline = await sheetsOf(agent, file, reason, true).outline();
  const states = new Set<string>();
  for (const changed of sheets) {
    const title = outline.sheets.find(({ properties }) => properties.sheetId === changed.sheetId)?.properties.title;
    states.add(title === undefined ? 'other' : await stateOf({ agent, id: file, reason }, changed, title));
  }
  if (states.size > 1 || states.has('other')) return 'changed';
  if (states.has('old')) return 'restored';
  // What is undefined must not be sent as an argument.
  const requests: unknown = JSON.parse(JSON.stringify(sheets.flatMap(requestsFor)));
  return { calls: [{ method: 'sheets.update_spreadsheet', params: { spreadsheetId: file, requests }, reason }] };
}
