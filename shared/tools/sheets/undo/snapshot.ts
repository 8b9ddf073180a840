// Cells as they were entered: all that write_cells can replace in them.
import * as v from 'valibot';
import { isRefusal } from '../../../protocol/errors.ts';
import { type Agent, listOf, Text } from '../../agent.ts';
import { inContent } from '../../files/content.ts';
import { type Area, rangeOf } from '../../../editors/ranges.ts';
import { Index, upToLast } from '../replies.ts';

const Json = v.record(v.string(), v.unknown());

export const Entered = v.partial(
  v.object({ stringValue: v.string(), numberValue: v.number(), boolValue: v.boolean(), formulaValue: v.string() }),
);
export type Entered = v.InferOutput<typeof Entered>;

export const CellState = v.object({
  value: v.optional(Entered),
  numberFormat: v.optional(Json),
  bold: v.optional(v.boolean()),
  link: v.optional(Json),
  runs: v.optional(v.array(Json)),
});
export type CellState = v.InferOutput<typeof CellState>;

/** Where Google's CellData has each part of a cell's state. */
export const PATHS = {
  value: 'userEnteredValue',
  numberFormat: 'userEnteredFormat.numberFormat',
  bold: 'userEnteredFormat.textFormat.bold',
  link: 'userEnteredFormat.textFormat.link',
  runs: 'textFormatRuns',
} as const satisfies Record<keyof CellState, string>;

export const ASPECTS = ['value', 'numberFormat', 'bold', 'link', 'runs'] as const;

export const cellData = ({ value, numberFormat, bold, link, runs }: CellState): object => ({
  userEnteredValue: value,
  textFormatRuns: runs,
  ...((numberFormat ?? bold ?? link) !== undefined && {
    userEnteredFormat: { numberFormat, ...((bold ?? link) !== undefined && { textFormat: { bold, link } }) },
  }),
});

/** `text` is how it reads, where that is not just the text that it holds. */
const Cell = v.object({ ...CellState.entries, text: v.optional(v.string()), hasChip: v.optional(v.boolean()) });
export type Cell = v.InferOutput<typeof Cell>;

export const EMPTY: Cell = {};

export const textOf = ({ text, value }: Cell): string => text ?? value?.stringValue ?? '';

/** A formula is shown as one. */
export const shownText = (cell: Cell): string => cell.value?.formulaValue ?? textOf(cell);

const GoogleCell = v.pipe(
  v.object({
    formattedValue: Text,
    userEnteredValue: v.optional(Entered),
    userEnteredFormat: v.optional(
      v.object({
        numberFormat: v.optional(Json),
        textFormat: v.optional(v.object({ bold: v.optional(v.boolean()), link: v.optional(Json) })),
      }),
    ),
    textFormatRuns: v.optional(v.array(Json)),
    chipRuns: listOf(v.unknown()),
  }),
  v.transform(({ formattedValue, userEnteredValue, userEnteredFormat: format, textFormatRuns, chipRuns }): Cell => ({
    text: formattedValue === (userEnteredValue?.stringValue ?? '') ? undefined : formattedValue,
    value: Object.values(userEnteredValue ?? {}).some((one) => one !== '') ? userEnteredValue : undefined,
    numberFormat: format?.numberFormat,
    ...format?.textFormat,
    runs: textFormatRuns,
    hasChip: chipRuns.length > 0 || undefined,
  })),
);

/** `top` and `left` count from 0. Empty rows and cells at the end are left out. */
const Block = v.object({ top: v.number(), left: v.number(), rows: v.array(v.array(Cell)) });
export type Block = v.InferOutput<typeof Block>;

export const Snapshot = v.object({
  sheetId: v.number(),
  title: v.string(),
  frozenRows: v.number(),
  /** One for each area that was asked for. */
  blocks: v.array(Block),
});
export type Snapshot = v.InferOutput<typeof Snapshot>;

const GoogleSheet = v.object({
  properties: v.object({
    sheetId: Index,
    title: Text,
    gridProperties: v.optional(v.object({ frozenRowCount: Index }), {}),
  }),
  data: listOf(
    v.object({ startRow: Index, startColumn: Index, rowData: listOf(v.object({ values: listOf(GoogleCell) })) }),
  ),
});

const FIELDS = [
  ...['sheetId', 'title', 'gridProperties.frozenRowCount'].map((name) => `sheets.properties.${name}`),
  ...['startRow', 'startColumn'].map((name) => `sheets.data.${name}`),
  ...['formattedValue', 'chipRuns', ...Object.values(PATHS)].map((name) => `sheets.data.rowData.values.${name}`),
];

export interface Spreadsheet {
  readonly agent: Agent;
  readonly id: string;
  readonly reason: string;
}

/** The areas are on one sheet. Undefined if the reply is too large. */
export async function snapshotOf(
  { agent, id, reason }: Spreadsheet,
  areas: readonly Area[],
  beforeWrite?: true,
): Promise<Snapshot | undefined> {
  const params = { spreadsheetId: id, ranges: areas.map(rangeOf), includeGridData: true, fields: FIELDS };
  const call = { method: 'sheets.get_spreadsheet', params, reason, beforeWrite } as const;
  const reply = await agent.readIfSmall(inContent(v.object({ sheets: v.tuple([GoogleSheet]) })), call);
  if (!reply) return undefined;
  const [{ properties, data }] = reply.sheets;
  return {
    sheetId: properties.sheetId,
    title: properties.title,
    frozenRows: properties.gridProperties.frozenRowCount,
    blocks: data.map(({ startRow, startColumn, rowData }) => ({
      top: startRow,
      left: startColumn,
      rows: rowData.map(({ values }) => values),
    })),
  };
}

/** Without `cells`, they hold too much to keep. */
export const OldCells = v.object({
  area: v.object({
    sheet: v.optional(v.string()),
    columns: v.optional(v.pipe(v.tuple([v.string(), v.string()]), v.readonly())),
    firstRow: v.number(),
    lastRow: v.nullable(v.number(), Infinity),
  }),
  cells: v.optional(Snapshot),
});
export type OldCells = v.InferOutput<typeof OldCells>;

/** Two of these must fit among the steps that a held tool keeps. */
const MAX_SNAPSHOT_BYTES = 330_000;

/** Undefined if they may not be read. */
export async function oldCells(spreadsheet: Spreadsheet, area: Area): Promise<OldCells | undefined> {
  try {
    const cells = await snapshotOf(spreadsheet, [area], true);
    return { area, cells: Buffer.byteLength(JSON.stringify(cells ?? null)) > MAX_SNAPSHOT_BYTES ? undefined : cells };
  } catch (error) {
    if (isRefusal(error, 'access_denied') || isRefusal(error, 'google_error')) return undefined;
    throw error;
  }
}

/** Of the first area. */
export const rowsOfText = ({ blocks: [block] }: Snapshot, text: (cell: Cell) => string): string[][] =>
  upToLast((block?.rows ?? []).map((cells) => upToLast(cells.map(text))));

export const cellAt = (block: Block | undefined, row: number, column: number): Cell =>
  block?.rows[row - block.top]?.[column - block.left] ?? EMPTY;

/** The places of all that a block holds. */
export const placesIn = (block: Block | undefined): [row: number, column: number][] =>
  block?.rows.flatMap((cells, down) =>
    cells.map((_, across): [number, number] => [block.top + down, block.left + across]),
  ) ?? [];

/** Column A beside an area, and row 1 above it. They tell a row or a column that has moved from one that has not. */
export const marginsOf = (area: Area): Area[] => [
  { ...area, columns: ['A', 'A'] },
  { ...area, firstRow: 1, lastRow: 1 },
];
