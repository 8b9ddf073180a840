// Where a request points, checked as Docs checks it.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { invalid } from '../../workspace/refusal.ts';
import { type Document, type DocumentTab, inParagraph, opensBlock, type Place, type Unit } from './model.ts';
import { childrenOf } from './view.ts';

const Id = v.optional(v.string(), '');
const InSegment = v.object({ tabId: Id, segmentId: Id });
export const Location = v.object({ ...InSegment.entries, index: v.optional(v.number(), 0) });
const Insertion = v.object({ location: v.optional(Location), endOfSegmentLocation: v.optional(InSegment) });
const Ranged = v.object({ range: v.object({ ...InSegment.entries, startIndex: v.number(), endIndex: v.number() }) });
const Criteria = v.object({ tabsCriteria: v.optional(v.object({ tabIds: v.optional(v.array(v.string()), []) }), {}) });

export interface Point extends Place {
  readonly index: number;
}

export interface Span extends Place {
  readonly start: number;
  readonly end: number;
}

/** The tab that `tabId` names, or else the first. */
export function tabOf(document: Document, holder: unknown): DocumentTab {
  const { tabId } = read(InSegment, holder);
  const tab = tabId ? document.tabs.find((one) => one.tabId === tabId) : childrenOf(document)[0];
  return tab ?? invalid(`The tab with ID ${tabId} was not found.`);
}

/** The tabs that `tabsCriteria` names, or else all. */
export function tabsOf(document: Document, request: unknown): DocumentTab[] {
  const { tabIds } = read(Criteria, request).tabsCriteria;
  return tabIds.length > 0 ? [...new Set(tabIds)].map((tabId) => tabOf(document, { tabId })) : document.tabs;
}

export function placeOf(document: Document, where: v.InferOutput<typeof InSegment>): Place {
  const tab = tabOf(document, where);
  const segment = tab.segments.find(({ id }) => id === where.segmentId);
  return { tab, segment: segment ?? invalid(`Segment with ID ${where.segmentId} was not found.`) };
}

export const splitsPair = (units: readonly Unit[], index: number): boolean =>
  /^[\ud800-\udbff][\udc00-\udfff]$/.test(`${units[index - 1]?.char}${units[index]?.char}`);

const pastTheEnd = (index: number, { segment }: Place): never =>
  invalid(`Index ${index} must be less than the end index of the referenced segment, ${segment.units.length}.`);

/** The tables and tables of contents that an index is in, by their first index, innermost last. */
export function blocksAround(units: readonly Unit[], index: number): number[] {
  const open = [];
  for (let at = 0; at < index; at++) {
    if (opensBlock(units[at])) open.push(at);
    else if (units[at]?.kind === 'end') open.pop();
  }
  return open;
}

export function pointOf(document: Document, request: unknown): Point {
  const { location, endOfSegmentLocation } = read(Insertion, request);
  if (location && endOfSegmentLocation) invalid('Only one location may be set.');
  const place = placeOf(document, location ?? endOfSegmentLocation ?? invalid('A location must be set.'));
  const { units } = place.segment;
  const index = location?.index ?? units.length - 1;
  if (index >= units.length) pastTheEnd(index, place);
  if (!inParagraph(units[index]) || units[index].kind === 'more') {
    invalid('The insertion index must be inside the bounds of an existing paragraph.');
  }
  if (splitsPair(units, index)) invalid('The insertion index cannot be within a grapheme cluster.');
  return { ...place, index };
}

export function spanOf(document: Document, request: unknown): Span {
  const { range } = read(Ranged, request);
  const { startIndex: start, endIndex: end } = range;
  const place = placeOf(document, range);
  if (start < 0) invalid('The start index must not be negative.');
  if (end <= start) invalid('The range should not be empty.');
  if (end > place.segment.units.length) pastTheEnd(end - 1, place);
  return { ...place, start, end };
}
