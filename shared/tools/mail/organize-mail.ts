import { Refusal } from '../../protocol/errors.ts';
import { quote } from '../../text/plain-text.ts';
import { lines, oneLine } from '../pages.ts';
import { addresses, defineTool, invalid, REASON } from '../tool.ts';
import { Keeper } from '../undo/keep.ts';
import { threadIdOf } from './gmail.ts';
import { type LabelChange, planLabels, relabel, type Relabelled } from './labels.ts';
import { labelUndo } from './undo-labels.ts';

const MAX_THREADS = 30;

/** Each new one takes a call of its own. */
const MAX_LABELS = 5;

/** Gmail does not tell labels apart by case. */
function distinct(names: readonly string[]): string[] {
  const given = names.map((name) => name.trim()).filter(Boolean);
  return [...new Map(given.map((name) => [name.toLowerCase(), name])).values()];
}

function checkLabels({ add, remove }: LabelChange): void {
  const all = [...add, ...remove];
  if (all.length === 0) throw invalid('Give a label in add or in remove.');
  if (Math.max(add.length, remove.length) > MAX_LABELS) throw invalid(`add and remove take ${MAX_LABELS} labels each.`);
  if (distinct(all).length < all.length) throw invalid('A label cannot be in both add and remove.');
  if (add.some((name) => /^(?:trash|bin|spam)$/i.test(name))) {
    throw invalid('No agent may delete mail or mark it as spam. To archive it, remove INBOX.');
  }
  if (add.some((name) => /^(?:archived?|read)$/i.test(name) && name === name.toUpperCase())) {
    throw invalid('Gmail has no such label. To archive, remove INBOX. To mark as read, remove UNREAD.');
  }
  const fixed = all.find((name) => /^(?:sent|drafts?|spam|chats?)$/i.test(name));
  if (fixed) throw invalid(`Google lets no agent add or remove ${quote(fixed)}.`);
}

const isDone = ({ wasTried, refusal }: Relabelled): boolean => wasTried && !refusal;
const idsOf = (outcomes: readonly Relabelled[]): string => outcomes.map(({ thread }) => thread).join(', ');

function failureLine({ thread, done, refusal }: Relabelled): string | false {
  if (!refusal) return false;
  const unchanged = done.add.length > 0 ? 'got the added labels, but lost none' : 'is not changed';
  const state = refusal.fault === 'outcome_unknown' ? 'may be changed in part' : unchanged;
  return `${thread} ${state}: ${refusal.fault === 'approval_required' ? 'It waits for approval.' : oneLine(refusal.message, 400)}`;
}

function report(names: LabelChange, made: readonly string[], outcomes: readonly Relabelled[]): string {
  const changed = outcomes.filter(isDone);
  const untried = outcomes.filter(({ wasTried }) => !wasTried);
  const what = Object.entries({ added: names.add, removed: names.remove })
    .filter(([, list]) => list.length > 0)
    .map(([verb, list]) => `${verb} ${list.map(quote).join(', ')}`);
  return lines(
    `Changed ${changed.length} of ${outcomes.length} threads${changed.length > 0 ? `: ${what.join('; ')}` : ''}.`,
    made.length > 0 && `New label: ${made.map(quote).join(', ')}.`,
    changed.length > 0 && changed.length < outcomes.length && `Done: ${idsOf(changed)}`,
    ...outcomes.map(failureLine),
    untried.length > 0 && `Not tried: ${idsOf(untried)}`,
  );
}

export const organizeMail = defineTool(
  {
    name: 'organize_mail',
    title: 'Label or archive mail',
    description: 'Adds and removes labels on threads. Remove INBOX to archive, and UNREAD to mark as read.',
    effect: 'changes',
    methods: ['gmail.label_thread', 'gmail.unlabel_thread'],
    takes: {
      threads: addresses(`Up to ${MAX_THREADS} ids, from search_mail.`),
      add: addresses("Labels' names, such as STARRED. A new name makes a label."),
      remove: addresses("Labels' names."),
      reason: REASON,
    },
  },
  async (agent, { reason, ...given }) => {
    const threads = [...new Set(given.threads.flatMap((list) => list.split(',')).map(threadIdOf))];
    if (threads.length === 0 || threads.length > MAX_THREADS) {
      throw invalid(`threads takes 1 to ${MAX_THREADS} ids. For more, call organize_mail again.`);
    }
    const names = { add: distinct(given.add), remove: distinct(given.remove) };
    checkLabels(names);
    const keeper = await Keeper.of(agent, 'organize_mail');
    const { made, ...change } = await planLabels(agent, names, reason);
    const outcomes = await relabel(agent, threads, change, reason);

    const summary = report(names, made, outcomes);
    const refusals = outcomes.flatMap(({ refusal }) => refusal ?? []);
    const held = refusals.find(({ fault }) => fault === 'approval_required');
    const cause = held ?? (outcomes.some(isDone) ? undefined : refusals[0]);
    const undo = labelUndo(names, change, outcomes);
    if (!cause) return keeper?.done(summary, undo) ?? summary;
    const refusal = new Refusal(cause.fault, lines(summary, held?.message), cause.options);
    throw (await keeper?.stopped(refusal, undo)) ?? refusal;
  },
);
