// A segment of a document as a flat list, with all that an edit can replace in it. Each item takes `size` indexes.
import * as v from 'valibot';

export type Json = Readonly<Record<string, unknown>>;

export interface Run {
  /** A paragraph's newline is a run of its own. A picture or a chip has a placeholder. */
  readonly text: string;
  readonly style: Json;
  /** Google's name for what it is, unless it is text. */
  readonly object?: string;
  /** The suggestions that concern it. */
  readonly suggested?: string;
  /** A comment or a named range holds on to it. */
  readonly isAnchored?: boolean;
  /** A request has made or styled it, so its style is only what we expect of Google. */
  readonly isFresh?: boolean;
}

export interface Bullet {
  readonly list: string;
  readonly level: number;
  readonly style: Json;
}

interface Sized {
  readonly size: number;
  readonly style: Json;
  /** The position of the item that it came from, once the items are numbered. */
  readonly origin?: number;
}

export interface Paragraph extends Sized {
  readonly kind: 'paragraph';
  readonly runs: readonly Run[];
  readonly bullet?: Bullet;
  /** Pictures that are tied to it, and suggestions about it. No request can bring those back. */
  readonly attached?: string;
  /** The fields of its style, or `bullet`, of which Google does not say what a request leaves. */
  readonly doubts?: readonly string[];
}

/** Where a table, a row or a cell begins, or a table ends. `other` is a section break or a table of contents. */
export interface Mark extends Sized {
  readonly kind: 'table' | 'row' | 'cell' | 'end' | 'other';
  readonly isFresh?: boolean;
}

export type Item = Paragraph | Mark;

/** The edit did something that no request can reverse exactly. The message ends the sentence "no undo, because". */
export class Inexact extends Error {
  override name = 'Inexact';
}

export const OBJECT = '\ufffc';

const Style = v.optional(v.record(v.string(), v.unknown()), {});
const Count = v.optional(v.pipe(v.union([v.number(), v.string()]), v.transform(Number)), 0);
const list = <T>(item: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T[]> => v.optional(v.array(item), []);
const byId = <T>(item: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, Record<string, T>> =>
  v.optional(v.record(v.string(), item), {});
const SPAN = { startIndex: Count, endIndex: Count };

const Inner = v.looseObject({ content: v.optional(v.string()), textStyle: Style });
const ParagraphJson = v.looseObject({
  elements: list(v.looseObject(SPAN)),
  paragraphStyle: Style,
  bullet: v.optional(v.object({ listId: v.optional(v.string(), ''), nestingLevel: Count, textStyle: Style })),
});
const CellJson = v.object({ content: list(v.unknown()), tableCellStyle: Style });
const TableJson = v.object({
  tableStyle: Style,
  tableRows: list(v.object({ tableRowStyle: Style, tableCells: list(CellJson) })),
});
const Structure = v.object({ ...SPAN, paragraph: v.optional(ParagraphJson), table: v.optional(TableJson) });

const Segment = v.object({ content: v.optional(v.unknown()) });
const Ranges = list(v.object({ ...SPAN, segmentId: v.optional(v.string(), '') }));
const Level = v.object({
  glyphType: v.optional(v.string()),
  glyphSymbol: v.optional(v.string()),
  glyphFormat: v.optional(v.string(), ''),
  startNumber: Count,
});
export type Level = v.InferOutput<typeof Level>;

const NamedStyle = v.object({ namedStyleType: v.optional(v.string()), textStyle: Style, paragraphStyle: Style });

const TabContent = v.object({
  body: v.optional(Segment),
  headers: byId(Segment),
  footers: byId(Segment),
  footnotes: byId(Segment),
  lists: byId(
    v.object({ listProperties: v.optional(v.object({ nestingLevels: list(Level) }), { nestingLevels: [] }) }),
  ),
  namedStyles: v.optional(v.object({ styles: list(NamedStyle) }), { styles: [] }),
  commentAnchors: byId(v.object({ ranges: Ranges })),
  namedRanges: byId(v.object({ namedRanges: list(v.object({ ranges: Ranges })) })),
});

const Tabs = v.object({ tabs: list(v.unknown()), childTabs: list(v.unknown()) });
const Tab = v.object({
  tabProperties: v.optional(v.object({ tabId: v.optional(v.string()) })),
  documentTab: v.optional(v.unknown()),
});

function allTabs(holder: unknown): unknown[] {
  const { tabs, childTabs } = v.parse(Tabs, holder);
  return [...tabs, ...childTabs].flatMap((tab) => [tab, ...allTabs(tab)]);
}

const namesOf = (json: Json, pattern: RegExp): string | undefined => {
  const found = Object.entries(json).filter(([name]) => pattern.test(name));
  return found.length > 0 ? JSON.stringify(found) : undefined;
};

function runsOf({ startIndex, endIndex, ...element }: v.InferOutput<typeof ParagraphJson>['elements'][number]): Run[] {
  const [[kind, given] = ['', {}]] = Object.entries(element);
  const inner = v.parse(Inner, given);
  const shared = { style: inner.textStyle, suggested: namesOf(inner, /^suggested/) };
  if (kind !== 'textRun') return [{ ...shared, text: OBJECT.repeat(endIndex - startIndex), object: kind }];
  // Google puts a private character in place of a chip that it does not describe, and would not take it back.
  return (inner.content?.match(/\n|[\ue000-\uf8ff]|[^\n\ue000-\uf8ff]+/g) ?? []).map((text) =>
    /^[\ue000-\uf8ff]/.test(text) ? { ...shared, text, object: 'chip' } : { ...shared, text },
  );
}

export const textOf = (runs: readonly Run[]): string => runs.map(({ text }) => text).join('');

export const withRuns = (paragraph: Omit<Paragraph, 'size' | 'runs'>, runs: readonly Run[]): Paragraph => ({
  ...paragraph,
  runs,
  size: runs.reduce((sum, { text }) => sum + text.length, 0),
});

export const without = (json: Json, ...names: readonly string[]): Json =>
  Object.fromEntries(Object.entries(json).filter(([name]) => !names.includes(name)));

function itemsOf(content: unknown, mayBreakPage: boolean): Item[] {
  return v.parse(list(v.unknown()), content).flatMap((given): Item[] => {
    const { startIndex, endIndex, paragraph, table } = v.parse(Structure, given);
    if (table) {
      const rows = table.tableRows.flatMap(({ tableRowStyle, tableCells }): Item[] => [
        { kind: 'row', size: 1, style: tableRowStyle },
        ...tableCells.flatMap((cell): Item[] => [
          { kind: 'cell', size: 1, style: cell.tableCellStyle },
          ...itemsOf(cell.content, false),
        ]),
      ]);
      return [{ kind: 'table', size: 1, style: table.tableStyle }, ...rows, { kind: 'end', size: 1, style: {} }];
    }
    if (!paragraph) return [{ kind: 'other', size: endIndex - startIndex, style: {} }];
    const { elements, paragraphStyle, bullet } = paragraph;
    const fields = {
      kind: 'paragraph',
      // Google gives this field everywhere, and refuses it in tables, headers and footnotes.
      style: mayBreakPage ? paragraphStyle : without(paragraphStyle, 'pageBreakBefore'),
      bullet: bullet && { list: bullet.listId, level: bullet.nestingLevel, style: bullet.textStyle },
      attached: namesOf(paragraph, /^suggested|^positionedObjectIds$/),
    } as const;
    return [withRuns(fields, elements.flatMap(runsOf))];
  });
}

export interface Address {
  readonly tabId?: string;
  readonly segmentId?: string;
}

export interface Anchor {
  /** A comment's. A named range has none. */
  readonly id?: string;
  readonly startIndex: number;
  readonly endIndex: number;
}

export interface SegmentItems {
  readonly items: readonly Item[];
  /** By id. */
  readonly lists: Map<string, readonly Level[]>;
  readonly namedStyles: readonly v.InferOutput<typeof NamedStyle>[];
  readonly anchors: readonly Anchor[];
}

/** `document` is Google's reply. Undefined if it has no such segment. */
export function segmentAt(document: unknown, { tabId, segmentId = '' }: Address): SegmentItems | undefined {
  const tabs = allTabs(document).map((tab) => v.parse(Tab, tab));
  const found =
    tabs.length === 0 ? document : tabs.find((tab) => !tabId || tab.tabProperties?.tabId === tabId)?.documentTab;
  const tab = v.parse(TabContent, found ?? {});
  const segment = segmentId ? { ...tab.headers, ...tab.footers, ...tab.footnotes }[segmentId] : tab.body;
  const anchors = [
    ...Object.entries(tab.commentAnchors).flatMap(([id, { ranges }]) => ranges.map((range) => ({ ...range, id }))),
    ...Object.values(tab.namedRanges).flatMap(({ namedRanges }) => namedRanges.flatMap(({ ranges }) => ranges)),
  ];
  return (
    segment && {
      items: itemsOf(segment.content, !segmentId),
      lists: new Map(Object.entries(tab.lists).map(([id, { listProperties }]) => [id, listProperties.nestingLevels])),
      namedStyles: tab.namedStyles.styles,
      anchors: anchors.filter((anchor) => anchor.segmentId === segmentId),
    }
  );
}
