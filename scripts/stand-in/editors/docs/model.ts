// A document. Each segment is a flat list with one unit for each of Docs' indexes, so an index is a place in the list.
import type { Remark } from '../../drive/remark.ts';
import type { Discussion } from '../../drive/remark.ts';
import { type Json, objectOf } from '../update-mask.ts';
import { DOCUMENT_STYLE, NAMED_STYLES, PLAIN_PARAGRAPH, SECTION_STYLE } from './defaults.ts';

/** Units are shared and never changed, so a draft needs to copy only the lists. */
export interface Unit {
  /**
   * Google's name for the element, such as `textRun`, `person`, `table`, `tableRow` or `tableCell`. `end` closes a
   * table or a table of contents, and `more` continues an element that takes several indexes.
   */
  readonly kind: string;
  /** The element without its text, children and indexes. */
  readonly fields: Json;
  /** One UTF-16 unit of a text run. */
  readonly char?: string;
  /** A newline holds the style and the bullet of the paragraph that it ends. */
  readonly paragraph?: Json;
  /** Google began a run here, though the run before it looks the same. */
  readonly startsRun?: boolean;
}

export interface Segment {
  /** Empty for the body. */
  readonly id: string;
  readonly kind: 'body' | 'headers' | 'footers' | 'footnotes';
  readonly units: Unit[];
}

export interface Range {
  readonly startIndex: number;
  readonly endIndex: number;
  readonly segmentId?: string;
  readonly tabId?: string;
}

/** A named range or, without a name, a comment's anchor. It moves with its text. */
export interface Anchor {
  readonly id: string;
  readonly name?: string;
  readonly ranges: readonly Range[];
}

export interface DocumentTab {
  readonly tabId: string;
  parentTabId?: string;
  /** The title and the emoji. */
  properties: Json;
  segments: Segment[];
  anchors: readonly Anchor[];
  /** The rest of Google's DocumentTab: lists, styles and objects. */
  parts: Json;
}

export interface Document {
  /** Child tabs too. Siblings are in their order. */
  tabs: DocumentTab[];
  readonly suggestions: Remark[];
  /** The one that it was loaded with, until the first edit. */
  readonly revisionId?: string;
}

export interface Draft extends Discussion {
  readonly document: Document;
  readonly mayEdit: boolean;
  /** Set while a request is a suggestion. */
  readonly suggestionId?: string;
}

export interface Place {
  readonly tab: DocumentTab;
  readonly segment: Segment;
}

const STRUCTURE = new Set(['sectionBreak', 'table', 'tableRow', 'tableCell', 'tableOfContents', 'end']);

export const inParagraph = (unit: Unit | undefined): unit is Unit => unit !== undefined && !STRUCTURE.has(unit.kind);

export const opensBlock = (unit: Unit | undefined): boolean =>
  unit?.kind === 'table' || unit?.kind === 'tableOfContents';

export const newline = (paragraph: Json = PLAIN_PARAGRAPH, fields: Json = { textStyle: {} }): Unit => ({
  kind: 'textRun',
  char: '\n',
  fields,
  paragraph,
});

/** Adds to `units`. Equal characters share a unit, which keeps a long text small. */
export function addText(units: Unit[], text: string, fields: Json, paragraph: Json = PLAIN_PARAGRAPH): Unit[] {
  const known = new Map([['\n', newline(paragraph, fields)]]);
  for (let index = 0; index < text.length; index++) {
    const char = text.charAt(index);
    const unit = known.get(char) ?? { kind: 'textRun', char, fields };
    if (!known.has(char)) known.set(char, unit);
    units.push(unit);
  }
  return units;
}

export const firstSection = (): Unit => ({ kind: 'sectionBreak', fields: { sectionStyle: SECTION_STYLE } });

export const newDocumentTab = (tabId: string, title: string, units = [firstSection(), newline()]): DocumentTab => ({
  tabId,
  properties: { title },
  segments: [{ id: '', kind: 'body', units }],
  anchors: [],
  parts: { documentStyle: DOCUMENT_STYLE, namedStyles: { styles: NAMED_STYLES } },
});

export const newDocument = (tab = newDocumentTab('t.0', 'Tab 1')): Document => ({ tabs: [tab], suggestions: [] });

export const copyOf = ({ tabs, suggestions }: Document): Document => ({
  tabs: tabs.map((tab) => ({ ...tab, segments: tab.segments.map((one) => ({ ...one, units: one.units.slice() })) })),
  suggestions: structuredClone(suggestions),
});

export const placesIn = (tabs: readonly DocumentTab[]): Place[] =>
  tabs.flatMap((tab) => tab.segments.map((segment) => ({ tab, segment })));

/** Adds or replaces one of a tab's lists or objects. */
export function putPart(tab: DocumentTab, group: string, id: string, part: Json): void {
  tab.parts = { ...tab.parts, [group]: { ...objectOf(tab.parts[group]), [id]: part } };
}

/** Every change of length goes through here, so that anchors follow their text. */
export function splice(
  { tab, segment }: { tab: Pick<DocumentTab, 'anchors'>; segment: Pick<Segment, 'id' | 'units'> },
  start: number,
  end: number,
  added: readonly Unit[] = [],
): void {
  segment.units.splice(start, end - start);
  // A call takes only so many arguments.
  for (let done = 0; done < added.length; done += 50_000) {
    segment.units.splice(start + done, 0, ...added.slice(done, done + 50_000));
  }
  const shift = added.length - (end - start);
  const moved = (range: Range): Range => ({
    ...range,
    startIndex: range.startIndex >= end ? range.startIndex + shift : Math.min(range.startIndex, start),
    endIndex: range.endIndex <= start ? range.endIndex : Math.max(range.endIndex, end) + shift,
  });
  tab.anchors = tab.anchors.map((anchor) => ({
    ...anchor,
    ranges: anchor.ranges
      .map((range) => ((range.segmentId ?? '') === segment.id ? moved(range) : range))
      .filter(({ startIndex, endIndex }) => startIndex < endIndex),
  }));
}

/** Replaces each unit of a span with what `change` makes of it. */
export function rewrite(units: Unit[], start: number, end: number, change: (unit: Unit) => Unit): void {
  units.slice(start, end).forEach((unit, offset) => (units[start + offset] = change(unit)));
}

/** From the first index of a paragraph to the one after its newline. */
export function paragraphAt(units: readonly Unit[], index: number): { start: number; end: number } {
  let [start, end] = [index, index];
  while (inParagraph(units[start - 1]) && !units[start - 1]?.paragraph) start--;
  while (end < units.length && !units[end]?.paragraph) end++;
  return { start, end: end + 1 };
}

export function paragraphsIn(units: readonly Unit[], from: number, to: number): { start: number; end: number }[] {
  const found = [];
  for (let index = from; index < to; index++) {
    if (!inParagraph(units[index])) continue;
    const paragraph = paragraphAt(units, index);
    found.push(paragraph);
    index = paragraph.end - 1;
  }
  return found;
}

export const textIn = (units: readonly Unit[]): string => units.map(({ char = '' }) => char).join('');
