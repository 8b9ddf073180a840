// The parts of Google's Document that we read. Google leaves out what is empty or zero.
import * as v from 'valibot';

const Text = v.optional(v.string(), '');
const Count = v.optional(v.pipe(v.union([v.number(), v.string()]), v.transform(Number), v.integer()), 0);
const list = <T>(item: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T[]> => v.optional(v.array(item), []);
const byId = <T>(item: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, Record<string, T>> =>
  v.optional(v.record(v.string(), item), {});

const SPAN = { startIndex: Count, endIndex: Count };
const Flag = v.optional(v.boolean());
const Opaque = v.optional(v.unknown());
const Target = v.optional(v.object({ id: Text, tabId: v.optional(v.string()) }));
const Points = v.optional(v.object({ magnitude: v.optional(v.number(), 0) }));
const Id = v.optional(v.string());

/** It is sent back as it came, so nothing here has a default. */
const TextStyle = v.object({
  bold: Flag,
  italic: Flag,
  strikethrough: Flag,
  underline: Flag,
  smallCaps: Flag,
  baselineOffset: Id,
  backgroundColor: Opaque,
  foregroundColor: Opaque,
  fontSize: Opaque,
  weightedFontFamily: Opaque,
  link: v.optional(v.object({ url: Id, tabId: Id, headingId: Id, bookmarkId: Id, heading: Target, bookmark: Target })),
});
export type TextStyle = v.InferOutput<typeof TextStyle>;

const Ids = v.optional(v.array(v.string()));
const SUGGESTED = { suggestedInsertionIds: Ids, suggestedDeletionIds: Ids };
const STYLED = { ...SUGGESTED, textStyle: v.optional(TextStyle), suggestedTextStyleChanges: Opaque };

const Element = v.object({
  ...SPAN,
  textRun: v.optional(v.object({ ...STYLED, content: Text })),
  inlineObjectElement: v.optional(v.object({ ...STYLED, inlineObjectId: Text })),
  footnoteReference: v.optional(v.object({ ...STYLED, footnoteId: Text, footnoteNumber: Text })),
  person: v.optional(v.object({ ...STYLED, personProperties: v.optional(v.object({ name: Text, email: Text })) })),
  richLink: v.optional(v.object({ ...STYLED, richLinkProperties: v.optional(v.object({ title: Text, uri: Text })) })),
  dateElement: v.optional(
    v.object({ ...STYLED, dateElementProperties: v.optional(v.object({ displayText: Text, timestamp: Text })) }),
  ),
  dropdown: v.optional(v.object({ ...STYLED, dropdownProperties: v.optional(v.object({ displayValue: Text })) })),
  autoText: v.optional(v.object({ ...STYLED, type: Text })),
  horizontalRule: v.optional(v.object(STYLED)),
  pageBreak: v.optional(v.object(STYLED)),
  columnBreak: v.optional(v.object(STYLED)),
  equation: v.optional(v.object(STYLED)),
});
export type ElementJson = v.InferOutput<typeof Element>;

const Paragraph = v.object({
  elements: list(Element),
  paragraphStyle: v.optional(v.looseObject({ namedStyleType: Text, indentStart: Points })),
  bullet: v.optional(v.object({ listId: Text, nestingLevel: Count })),
  positionedObjectIds: Ids,
  suggestedParagraphStyleChanges: Opaque,
  suggestedBulletChanges: Opaque,
});
export type ParagraphJson = v.InferOutput<typeof Paragraph>;

interface Span {
  readonly startIndex: number;
  readonly endIndex: number;
}

interface CellJson extends Span {
  readonly content: StructureJson[];
  readonly tableCellStyle?: { readonly rowSpan: number; readonly columnSpan: number };
}

export interface TableJson {
  readonly tableRows: (Span & { readonly tableCells: CellJson[] })[];
}

export interface StructureJson extends Span {
  readonly paragraph?: ParagraphJson;
  readonly table?: TableJson;
  readonly tableOfContents?: object;
}

const Content: v.GenericSchema<unknown, StructureJson[]> = list(v.lazy(() => Structure));
const Cell = v.object({
  ...SPAN,
  content: Content,
  tableCellStyle: v.optional(v.object({ rowSpan: Count, columnSpan: Count })),
});
const Structure = v.object({
  ...SPAN,
  paragraph: v.optional(Paragraph),
  table: v.optional(v.object({ tableRows: list(v.object({ ...SPAN, ...SUGGESTED, tableCells: list(Cell) })) })),
  tableOfContents: v.optional(v.object({})),
});

const Segment = v.object({ content: Content });
const Embedded = v.optional(v.object({ embeddedObject: v.optional(v.object({ title: Text, description: Text })) }));
const Level = v.object({ glyphType: Text, glyphSymbol: Text, startNumber: Count, indentStart: Points });

const TabContent = v.object({
  body: v.optional(Segment),
  headers: byId(Segment),
  footers: byId(Segment),
  footnotes: byId(Segment),
  lists: byId(v.object({ listProperties: v.optional(v.object({ nestingLevels: list(Level) })) })),
  inlineObjects: byId(v.object({ inlineObjectProperties: Embedded })),
  positionedObjects: byId(v.object({ positionedObjectProperties: Embedded })),
});
export type TabContentJson = v.InferOutput<typeof TabContent>;

export interface TabJson {
  readonly tabProperties?: { readonly tabId: string; readonly title: string };
  readonly documentTab?: TabContentJson;
  readonly childTabs: TabJson[];
}

const Tabs: v.GenericSchema<unknown, TabJson[]> = list(v.lazy(() => Tab));
const Tab = v.object({
  tabProperties: v.optional(v.object({ tabId: Text, title: Text })),
  documentTab: v.optional(TabContent),
  childTabs: Tabs,
});

/** A reply without tabs has the first tab's content at the top. */
export const DocumentJson = v.object({
  ...TabContent.entries,
  title: Text,
  revisionId: Id,
  tabs: Tabs,
  comments: Opaque,
});
export type DocumentJson = v.InferOutput<typeof DocumentJson>;

const Parsed = v.union([v.pipe(v.string(), v.parseJson()), v.unknown()]);

/** Google gives the document in `content`, or at the top. */
export const Unwrapped = v.union([
  v.pipe(
    v.object({ content: Parsed }),
    v.transform(({ content }) => content),
  ),
  v.unknown(),
]);

export const DocumentReply = v.pipe(
  Unwrapped,
  DocumentJson,
  v.check(({ tabs, body }) => tabs.length > 0 || Boolean(body)),
);
