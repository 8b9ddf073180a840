// Works out the undo of a batch before it is sent, from the document as it was read.
import * as v from 'valibot';
import { digestOf } from '../../../broker/approvals/question.ts';
import { Change } from '../../../broker/changes/change.ts';
import { documentChange } from '../../../broker/changes/documents/document-change.ts';
import { fitChange } from '../../../broker/changes/fit-change.ts';
import type { DocumentJson } from '../../../editors/documents/docs-json.ts';
import { MAX_OLD_BYTES, type NoUndo, TOO_LARGE, TOO_MUCH } from '../../undo/reversal.ts';
import type { Step } from '../edits/steps.ts';
import { apply, changeRuns } from './apply.ts';
import { Draft, unmodelled } from './draft.ts';
import { type Address, Inexact, type Item, type Json, segmentAt, type SegmentItems } from './items.ts';
import { keyOf, numbersIn } from './keys.ts';
import type { EditedSegment } from './look.ts';
import { restoreStyles } from './restyle.ts';
import { type Placed, Reversing } from './reverse.ts';

const WITHIN = { tabId: v.optional(v.string()), segmentId: v.optional(v.string()) };
const Location = v.object({ ...WITHIN, index: v.number() });
const Request = v.looseObject({
  location: v.optional(Location),
  range: v.optional(v.object({ ...WITHIN, startIndex: v.number(), endIndex: v.number() })),
  tableCellLocation: v.optional(
    v.object({ tableStartLocation: Location, rowIndex: v.number(), columnIndex: v.number() }),
  ),
});

function stepOf(request: Json): { address: Address; step: Step } {
  const [[kind, body] = ['', {}]] = Object.entries(request);
  const { location, range, tableCellLocation: cell, ...fields } = v.parse(Request, body);
  const point = location ?? cell?.tableStartLocation;
  const { tabId, segmentId } = point ?? range ?? {};
  const step = { kind, start: point?.index ?? range?.startIndex ?? 0, end: range?.endIndex, cell, fields };
  return { address: { tabId, segmentId }, step };
}

/** Throws unless the draft of the undo came out as the segment was. */
function checkRestored(document: unknown, old: SegmentItems, items: readonly Item[], keys: readonly string[]): void {
  const oldKeys = old.items.map((item) => keyOf(old, item));
  for (const [at, was] of old.items.entries()) {
    const now = items[at];
    if (was.kind !== 'paragraph' || now?.kind !== 'paragraph') continue;
    if (keys[at] !== oldKeys[at]) throw unmodelled();
    const { headingId } = was.style;
    const isLost = typeof headingId === 'string' && now.style.headingId !== headingId;
    if (isLost && JSON.stringify(document).split(`"${headingId}"`).length > 2)
      throw new Inexact('it removed a heading that a link leads to');
    const level = was.bullet && old.lists.get(was.bullet.list)?.[was.bullet.level];
    const isCheckbox = level && !level.glyphSymbol && level.glyphType === 'GLYPH_TYPE_UNSPECIFIED';
    if (isCheckbox && now.runs.every(({ isFresh }) => isFresh))
      throw new Inexact('Google does not say whether a checkbox was ticked');
  }
  if (numbersIn(old, items).join() !== numbersIn(old, old.items).join())
    throw new Inexact('a list would come back with other numbers');
}

/** The stretches of the edited segment that the steps depend on, in order. */
function stretchesOf(steps: readonly Placed[]): { first: number; last: number }[] {
  const found: { first: number; last: number }[] = [];
  for (const { first, last } of steps.toSorted((a, b) => a.first - b.first)) {
    const open = found.at(-1);
    if (open && first <= open.last) open.last = Math.max(open.last, last);
    else found.push({ first, last });
  }
  return found;
}

function reverseSegment(document: unknown, address: Address, steps: readonly Step[]): EditedSegment {
  const old = segmentAt(document, address);
  if (!old) throw unmodelled();
  const edited = new Draft(old);
  for (const { startIndex, endIndex } of old.anchors)
    changeRuns(edited, startIndex, endIndex, (run) => ({ ...run, isAnchored: true }));
  for (const step of steps) apply(edited, step);

  const undo = new Reversing(edited);
  undo.restoreText(edited.splices);
  restoreStyles(undo, old);
  const restored = undo.draft.items;
  const keys = restored.map((item) => keyOf(old, item));
  checkRestored(document, old, restored, keys);

  const stretches = stretchesOf(undo.steps);
  return {
    ...address,
    keys: edited.items.map((item) => keyOf(old, item)),
    was: digestOf(keys),
    comments: old.anchors.flatMap(({ id }) => id ?? []),
    stretches: stretches.map(({ first, last }) => ({
      first,
      count: last - first + 1,
      start: edited.startOf(first),
      old: keys.filter((_, at) => (restored[at]?.origin ?? -1) >= first && (restored[at]?.origin ?? -1) <= last),
    })),
    steps: undo.steps.map(({ first, last, ...step }) => ({
      ...step,
      stretch: stretches.findIndex((one) => one.first <= first && last <= one.last),
    })),
  };
}

/** `document` is Google's reply, with its comments. */
export function reverseBatch(document: unknown, requests: readonly Json[]): EditedSegment[] | NoUndo {
  const bySegment = new Map<string, { address: Address; steps: Step[] }>();
  for (const { address, step } of requests.map(stepOf)) {
    const name = `${address.tabId} ${address.segmentId}`;
    if (!bySegment.has(name)) bySegment.set(name, { address, steps: [] });
    bySegment.get(name)?.steps.push(step);
  }
  try {
    const segments = [...bySegment.values()].map(({ address, steps }) => reverseSegment(document, address, steps));
    const texts = segments.flatMap(({ steps }) => steps.filter(({ kind }) => kind === 'insertText'));
    return Buffer.byteLength(JSON.stringify(texts)) > MAX_OLD_BYTES ? TOO_LARGE : segments;
  } catch (error) {
    if (error instanceof Inexact) return { because: error.message };
    if (v.isValiError(error)) return { because: unmodelled().message };
    throw error;
  }
}

export const DocumentUndo = v.union([
  v.object({ because: v.string() }),
  v.object({ place: v.string(), shown: Change, reversal: v.unknown() }),
]);

/** With the batch, it must fit among the steps that a held tool keeps. */
const MAX_PLAN_BYTES = 650_000;

export function documentUndo(
  file: string,
  { reply, document }: { reply: unknown; document: DocumentJson },
  requests: readonly Json[],
): v.InferOutput<typeof DocumentUndo> {
  const segments = reverseBatch(reply, requests);
  if ('because' in segments) return segments;
  const shown = fitChange({
    file: { id: file, name: document.title },
    parts: documentChange(document, requests).parts,
  });
  const undo = { place: file, shown, reversal: { file, segments } };
  return Buffer.byteLength(JSON.stringify(JSON.stringify([undo, requests]))) > MAX_PLAN_BYTES ? TOO_MUCH : undo;
}
