// Requests to Google, before they are addressed to a tab and a segment.
import type { Segment } from '../../../editors/documents/content.ts';

export interface Step {
  /** As in Google's `Request`. */
  readonly kind: string;
  readonly start: number;
  /** For a new list: the number that its first item was given. No request can set that. */
  readonly firstNumber?: number;
  /** With it the request takes a range, and without it a location. */
  readonly end?: number;
  /** A cell of the table at `start`. */
  readonly cell?: { readonly rowIndex: number; readonly columnIndex: number };
  readonly fields?: object;
}

export const insertText = (start: number, text: string): Step => ({ kind: 'insertText', start, fields: { text } });
export const deleteRange = (start: number, end: number): Step[] =>
  start < end ? [{ kind: 'deleteContentRange', start, end }] : [];

export const shifted = (steps: readonly Step[], by: number): Step[] =>
  steps.map((step) => ({ ...step, start: step.start + by, end: step.end === undefined ? undefined : step.end + by }));

export function requestOf(
  { kind, start, end, cell, fields }: Step,
  segment: Partial<Pick<Segment, 'tabId' | 'segmentId'>>,
): Record<string, unknown> {
  const { tabId, segmentId } = segment;
  const within = { ...(tabId && { tabId }), ...(segmentId && { segmentId }) };
  const location = { index: start, ...within };
  if (cell) return { [kind]: { tableCellLocation: { tableStartLocation: location, ...cell }, ...fields } };
  const place = end === undefined ? { location } : { range: { startIndex: start, endIndex: end, ...within } };
  return { [kind]: { ...place, ...fields } };
}
