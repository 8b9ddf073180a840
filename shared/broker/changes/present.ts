// What is at Google now, as far as a change needs it. Each is undefined if Google asks about the read, or refuses it.
import * as v from 'valibot';
import type { DocumentJson } from '../../editors/documents/docs-json.ts';
import type { ShownEvent, ShownMail } from './change.ts';
import { enteredIn } from './sheets/operations.ts';

const text = v.optional(v.string(), '');
const listOf = <T>(item: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T[]> => v.optional(v.array(item), []);
const Count = v.optional(v.number(), Infinity);

const Properties = v.object({
  sheetId: v.optional(v.number(), 0),
  title: text,
  hidden: v.optional(v.boolean(), false),
  gridProperties: v.optional(v.object({ rowCount: Count, columnCount: Count }), {}),
});

export const SHEET_FIELDS = ['sheetId', 'title', 'hidden', 'gridProperties'].map((name) => `sheets.properties.${name}`);

export const SheetOutline = v.object({
  sheets: v.array(
    v.pipe(
      v.object({ properties: Properties }),
      v.transform(({ properties: { gridProperties, ...sheet } }) => ({ ...sheet, ...gridProperties })),
    ),
  ),
  namedRanges: listOf(v.object({ name: text, range: v.unknown() })),
});
export type SheetOutline = v.InferOutput<typeof SheetOutline>;

export const CELL_FIELDS = [
  'sheets.properties.title',
  'sheets.data.rowData.values.formattedValue',
  'sheets.data.rowData.values.userEnteredValue.formulaValue',
];

/** A cell is its formula, or else reads as it is shown. */
const Cell = v.pipe(
  v.object({ formattedValue: text, userEnteredValue: v.optional(v.object({ formulaValue: v.optional(v.string()) })) }),
  v.transform((cell) => enteredIn(cell) || enteredIn({ userEnteredValue: { stringValue: cell.formattedValue } })),
);

export const SheetCells = v.pipe(
  v.object({
    sheets: v.strictTuple([
      v.object({
        properties: Properties,
        data: listOf(v.object({ rowData: listOf(v.object({ values: listOf(Cell) })) })),
      }),
    ]),
  }),
  v.transform(({ sheets: [{ properties, data }] }) => ({
    title: properties.title,
    rows: (data[0]?.rowData ?? []).map(({ values }) => values),
  })),
);

export const Deck = v.object({ slides: listOf(v.object({ objectId: text, pageElements: listOf(v.unknown()) })) });

export const Form = v.object({ items: listOf(v.looseObject({ title: text, description: text })) });

export const Labels = v.object({ labels: listOf(v.object({ labelId: text, name: text })) });

export const Mail = v.object({ subject: text, sender: text });

export const Thread = v.object({ messages: listOf(Mail) });

export const Calendars = v.object({ calendars: listOf(v.object({ id: text, timeZone: text })) });

export interface OldEvent {
  readonly shown: ShownEvent;
  /** That of its start, if it names one. */
  readonly zone?: string;
}

export interface OldDraft {
  readonly mail: ShownMail;
  readonly hasAttachments: boolean;
}

export interface Present {
  document(id: string): Promise<DocumentJson | undefined>;
  sheets(id: string): Promise<SheetOutline | undefined>;
  cells(id: string, range: string): Promise<v.InferOutput<typeof SheetCells> | undefined>;
  deck(id: string): Promise<v.InferOutput<typeof Deck> | undefined>;
  form(id: string): Promise<v.InferOutput<typeof Form> | undefined>;
  event(calendarId: string, id: string): Promise<OldEvent | undefined>;
  draft(id: string): Promise<OldDraft | undefined>;
  thread(id: string): Promise<v.InferOutput<typeof Thread> | undefined>;
  mail(id: string): Promise<v.InferOutput<typeof Mail> | undefined>;
  fileName(id: string): Promise<string | undefined>;
  /** That of the person's own calendar. */
  timeZone(): Promise<string | undefined>;
  labels(): Promise<v.InferOutput<typeof Labels> | undefined>;
  /** The broker's own record, which costs no look-up. */
  isAgentsDraft(id: string): Promise<boolean>;
}
