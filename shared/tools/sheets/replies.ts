// What Sheets answers, in the same shapes on both upstreams.
import * as v from 'valibot';
import { listOf, Text } from '../agent.ts';
import { inContent } from '../files/content.ts';
import { parseRange } from '../../editors/ranges.ts';

export const Index = v.optional(v.number(), 0);
const End = v.optional(v.number());

const Properties = v.object({
  sheetId: Index,
  title: Text,
  hidden: v.optional(v.boolean()),
  gridProperties: v.optional(v.object({ rowCount: End })),
});

export const GridRange = v.object({
  sheetId: Index,
  startRowIndex: Index,
  endRowIndex: End,
  startColumnIndex: Index,
  endColumnIndex: End,
});

export const Outline = inContent(
  v.object({
    sheets: listOf(v.object({ properties: Properties })),
    namedRanges: listOf(v.object({ name: Text, range: GridRange })),
  }),
);
export type Outline = v.InferOutput<typeof Outline>;

/** The cells of one range. Empty rows and cells at the end are left out. */
export interface Cells {
  readonly sheet?: string;
  readonly rows: readonly (readonly string[])[];
  /** Where the sheet ends, if that is known. */
  readonly lastRow: number;
}

const Shown = v.pipe(
  v.nullable(v.union([v.string(), v.number(), v.boolean()]), ''),
  v.transform((cell) => String(cell)),
);

export const Values = inContent(
  v.pipe(
    v.object({ range: Text, values: listOf(v.array(Shown)) }),
    v.transform(({ range, values }): Cells => {
      const { sheet, lastRow = Infinity } = parseRange(range) ?? {};
      return { sheet, lastRow, rows: values };
    }),
  ),
);

const GridCell = v.object({ formattedValue: Text, userEnteredValue: v.optional(v.object({ formulaValue: Text })) });
const GridSheet = v.object({
  properties: Properties,
  data: listOf(v.object({ rowData: listOf(v.object({ values: listOf(GridCell) })) })),
});

export const upToLast = <T extends { length: number }>(items: T[]): T[] =>
  items.slice(0, items.findLastIndex(({ length }) => length > 0) + 1);

/** A cell is its formula, where the reply has one. */
export const Grids = inContent(
  v.pipe(
    v.object({ sheets: listOf(GridSheet) }),
    v.transform(({ sheets }) =>
      sheets.map(({ properties, data }): Cells => {
        const rows = (data[0]?.rowData ?? []).map(({ values }) =>
          upToLast(values.map((cell) => cell.userEnteredValue?.formulaValue || cell.formattedValue)),
        );
        const lastRow = properties.gridProperties?.rowCount ?? Infinity;
        return { sheet: properties.title, rows: upToLast(rows), lastRow };
      }),
    ),
  ),
);

/** The range that a write filled, or '' if Google does not say. */
export const Written = inContent(
  v.pipe(
    v.object({ updatedRange: Text, updates: v.optional(v.object({ updatedRange: Text })) }),
    v.transform(({ updatedRange, updates }) => updates?.updatedRange || updatedRange),
  ),
);
