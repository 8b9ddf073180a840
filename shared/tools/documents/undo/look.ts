// Undoing edit_document: finding the edited paragraphs again, wherever other edits have moved them.
import * as v from 'valibot';
import { digestOf } from '../../../broker/approvals/question.ts';
import { Refusal } from '../../../protocol/errors.ts';
import type { Agent } from '../../agent.ts';
import { perform } from '../../long-work/perform.ts';
import { defineWork } from '../../long-work/work.ts';
import type { Found, Looking } from '../../undo/reversal.ts';
import { align } from '../edits/align.ts';
import { requestOf, type Step } from '../edits/steps.ts';
import { Batch, documentIn, fetchDocument, updateCall } from '../google-docs.ts';
import { TEXT_FIELDS } from './apply.ts';
import { Draft } from './draft.ts';
import { type Address, type Json, segmentAt } from './items.ts';
import { isParagraphKey, keyOf } from './keys.ts';

const Keys = v.array(v.string());

/** Items that the undo changes. `first` and `start` are their position and their index as the edit left them. */
const Stretch = v.object({ first: v.number(), count: v.number(), start: v.number(), old: Keys });
type Stretch = v.InferOutput<typeof Stretch>;

export const EditedSegment = v.object({
  tabId: v.optional(v.string()),
  segmentId: v.optional(v.string()),
  /** Of each item, as the edit left it. */
  keys: Keys,
  /** The digest of the keys before it. */
  was: v.string(),
  comments: Keys,
  stretches: v.array(Stretch),
  steps: v.array(
    v.object({
      stretch: v.number(),
      kind: v.string(),
      start: v.number(),
      end: v.optional(v.number()),
      cell: v.optional(v.object({ rowIndex: v.number(), columnIndex: v.number() })),
      fields: v.optional(v.looseObject({})),
    }),
  ),
});
export type EditedSegment = Omit<v.InferOutput<typeof EditedSegment>, 'steps'> & {
  steps: (Step & { stretch: number })[];
};

const Reversal = v.object({ file: v.string(), segments: v.array(EditedSegment) });

/** Shorter text, such as a cell's "Yes", may be another's that only reads the same. */
const DISTINCTIVE = 16;

const placesOf = (part: readonly string[], keys: readonly string[]): number[] =>
  keys.flatMap((_, at) => (part.every((key, index) => keys[at + index] === key) ? at : []));

/** For each old position, the new one of the same item. */
function positionsIn(old: readonly string[], now: readonly string[]): Map<number, number> {
  const [one, other] = [old, now].map((keys) => keys.map((key, at) => ({ key, at })));
  const same = align(one ?? [], other ?? []).filter(({ isSame }) => isSame);
  return new Map(same.flatMap(({ old: items, wanted }) => items.map(({ at }, index) => [at, wanted[index]?.at ?? -1])));
}

function neighbour(keys: readonly string[], from: number, step: 1 | -1): string | undefined {
  let at = from;
  while (keys[at] !== undefined && !isParagraphKey(keys[at] ?? '')) at += step;
  return keys[at];
}

/** The undo would only add to these items, so they are still there once someone has put the old text back. */
const isOnlyAddedTo = ({ first, count, old }: Stretch, left: readonly string[]): boolean =>
  placesOf(left.slice(first, first + count), old).length > 0 && old.length > count;

/** The position that a stretch has now. Undefined if it has changed, or cannot be told from another. */
function locate(
  stretch: Stretch,
  left: readonly string[],
  now: Draft,
  keys: readonly string[],
  aligned?: number,
): number | undefined {
  const { first, count, old } = stretch;
  const part = left.slice(first, first + count);
  if (isOnlyAddedTo(stretch, left) && placesOf(old, keys).length > placesOf(old, left).length) return undefined;
  const [then, places] = [placesOf(part, left), placesOf(part, keys)];
  const [only] = then.length === 1 && places.length === 1 ? places : [];
  if (only !== undefined && now.startOf(only + count) - now.startOf(only) >= DISTINCTIVE) return only;
  if (aligned === undefined || !places.includes(aligned)) return undefined;
  const sides = [
    neighbour(left, first - 1, -1) === neighbour(keys, aligned - 1, -1),
    neighbour(left, first + count, 1) === neighbour(keys, aligned + count, 1),
  ];
  // If one of several that read the same is gone, it may be ours.
  return (places.length < then.length ? sides.every(Boolean) : sides.some(Boolean)) ? aligned : undefined;
}

function requestFor(step: Step, address: Address): Json {
  const { kind, start, cell, fields } = step;
  const tableStartLocation = { index: start, ...address };
  if (kind === 'updateTextStyle')
    return requestOf({ ...step, fields: { ...fields, fields: TEXT_FIELDS.join() } }, address);
  if (kind === 'updateTableCellStyle')
    return {
      [kind]: {
        tableRange: { tableCellLocation: { tableStartLocation, ...cell }, rowSpan: 1, columnSpan: 1 },
        ...fields,
      },
    };
  return /^updateTable|^pinTable/.test(kind) ? { [kind]: { tableStartLocation, ...fields } } : requestOf(step, address);
}

export function lookAtSegment(
  document: unknown,
  edited: EditedSegment,
  mayHaveRun: boolean,
): 'changed' | 'restored' | Json[] {
  const { tabId, segmentId, keys: left, stretches } = edited;
  const address = { ...(tabId && { tabId }), ...(segmentId && { segmentId }) };
  const segment = segmentAt(document, address);
  if (!segment) return 'changed';
  const [now, keys] = [new Draft(segment), segment.items.map((item) => keyOf(segment, item))];
  const isUntouched = keys.join() === left.join();
  if (!isUntouched && digestOf(keys) === edited.was) return 'restored';
  if (!isUntouched && mayHaveRun && stretches.some((stretch) => isOnlyAddedTo(stretch, left))) return 'changed';

  const positions = positionsIn(left, keys);
  const comments = segment.anchors.filter(({ id }) => id !== undefined && !edited.comments.includes(id));
  const shifts: number[] = [];
  let passed = 0;
  for (const stretch of stretches) {
    const at = isUntouched ? stretch.first : locate(stretch, left, now, keys, positions.get(stretch.first));
    if (at === undefined || at < passed) return 'changed';
    const [start, end] = [now.startOf(at), now.startOf((passed = at + stretch.count))];
    if (comments.some(({ startIndex, endIndex }) => startIndex < end && endIndex > start)) return 'changed';
    shifts.push(start - stretch.start);
  }
  return edited.steps.map((step) => {
    const shift = shifts[step.stretch] ?? 0;
    return requestFor(
      { ...step, start: step.start + shift, end: step.end === undefined ? undefined : step.end + shift },
      address,
    );
  });
}

export const LOOKING = defineWork({
  name: 'look',
  input: v.object({ reply: v.unknown(), segments: Reversal.entries.segments, mayHaveRun: v.boolean() }),
  output: v.union([v.picklist(['restored', 'changed']), Batch]),
  run({ reply, segments, mayHaveRun }) {
    const { revisionId } = documentIn(reply);
    const found = segments.map((segment) => lookAtSegment(reply, segment, mayHaveRun));
    if (found.every((one) => one === 'restored')) return 'restored' as const;
    if (!found.every((one) => typeof one !== 'string')) return 'changed' as const;
    return { requests: found.flat(), revisionId };
  },
});

export async function lookAtDocument(agent: Agent, reversal: unknown, { reason, mayHaveRun }: Looking): Promise<Found> {
  const { file: id, segments } = v.parse(Reversal, reversal);
  const { reply, load } = await fetchDocument(agent, { id, reason }, { comments: true, beforeWrite: true });
  const found = await perform(LOOKING, { reply, segments, mayHaveRun }, load);
  if (typeof found === 'string') return found;
  // Google gives a revision to everyone who may edit.
  if (!found.revisionId)
    throw new Refusal('access_denied', 'Google does not let this document be edited, so nothing was undone.');
  return { calls: [updateCall({ id, reason }, found)] };
}
