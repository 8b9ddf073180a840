// The undo of organize_mail. It reverses each operation that Google did, and reads no mail.
import * as v from 'valibot';
import type { Agent } from '../agent.ts';
import type { Looking, NoUndo, Reversing, Undoable } from '../undo/reversal.ts';
import type { LabelChange, Relabelled } from './labels.ts';

const Ids = v.array(v.string());
const Reversal = v.array(v.object({ thread: v.string(), add: Ids, remove: Ids }));

/** `names` and `ids` are the same change. Undefined if no thread was changed. */
export function labelUndo(
  names: LabelChange,
  ids: LabelChange,
  outcomes: readonly Relabelled[],
): Undoable | NoUndo | undefined {
  const changed = outcomes.filter(({ done }) => done.add.length + done.remove.length > 0);
  if (changed.length === 0) return undefined;
  if (ids.remove.includes('TRASH')) return { because: 'no agent may move mail back to the trash' };
  if (ids.add.some((id) => id.startsWith('CATEGORY_')))
    return { because: 'Gmail does not say which category it replaced' };
  const shown = (kind: keyof LabelChange): string[] =>
    changed.some(({ done }) => done[kind].length > 0)
      ? names[kind].map((name, index) => (name.toUpperCase() === ids[kind][index] ? name.toUpperCase() : name))
      : [];
  return {
    place: 'the mailbox',
    shown: { parts: [{ kind: 'labels', threads: changed.length, added: shown('add'), removed: shown('remove') }] },
    reversal: changed.map(({ thread, done }) => ({ thread, add: done.remove, remove: done.add })),
    caveat: 'An undo reverses the labels on each of these threads, whichever labels it had before.',
  };
}

export function reverseLabels(_: Agent, reversal: unknown, { reason }: Looking): Reversing {
  const threads = v.parse(Reversal, reversal);
  const methods = [
    ['add', 'gmail.label_thread'],
    ['remove', 'gmail.unlabel_thread'],
  ] as const;
  const calls = methods.flatMap(([kind, method]) =>
    threads
      .filter((one) => one[kind].length > 0)
      .map((one) => ({ method, params: { threadId: one.thread, labelIds: one[kind] }, reason })),
  );
  return { calls, isBlind: true };
}
