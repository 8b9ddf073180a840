// Gmail's labels, through Google's MCP server: from names to ids, and then onto threads.
import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { quote } from '../../text/plain-text.ts';
import { type Agent, listOf, Text } from '../agent.ts';
import { asData, oneLine } from '../pages.ts';
import { invalid } from '../tool.ts';

/** 30 threads take 60 calls of up to 2 seconds. So many at once end in about 20. */
const AT_ONCE = 8;

/** The id of each of these is its name. */
const SYSTEM = /^(?:INBOX|UNREAD|STARRED|IMPORTANT|TRASH|CATEGORY_(?:PERSONAL|SOCIAL|PROMOTIONS|UPDATES|FORUMS))$/i;

const Label = v.object({ labelId: Text, name: Text });
const Ids = v.array(v.nullable(v.string()));

/** By the labels' ids. To reverse it, swap the two. */
export interface LabelChange {
  readonly add: readonly string[];
  readonly remove: readonly string[];
}

export interface Relabelled {
  readonly thread: string;
  /** What Google has done of the change. */
  readonly done: LabelChange;
  /** Why that is not all of it. */
  readonly refusal?: Refusal;
  /** False if a refusal for another thread came first, and would have met this one too. */
  readonly wasTried: boolean;
}

/** The id of each name, `add` first. Null for a label to add that does not exist yet. */
async function idsOf(agent: Agent, { add, remove }: LabelChange, reason: string): Promise<(string | null)[]> {
  const names = [...add, ...remove];
  const call = { method: 'gmail.list_labels', params: {}, reason } as const;
  const { labels } = names.every((name) => SYSTEM.test(name))
    ? { labels: [] }
    : await agent.read(v.object({ labels: listOf(Label) }), call);
  return names.map((name, index) => {
    if (SYSTEM.test(name)) return name.toUpperCase();
    const found =
      labels.find((label) => label.name.toLowerCase() === name.toLowerCase()) ??
      labels.find(({ labelId }) => labelId === name);
    if (found || index < add.length) return found?.labelId ?? null;
    const known = oneLine(labels.map((label) => label.name).join(', '), 4000);
    throw invalid(
      `There is no label ${quote(name)} to remove, so nothing was changed. There are these.\n${asData(known)}`,
    );
  });
}

/** `names` has labels by name. One that is to be added and does not exist is made, and named in `made`. */
export async function planLabels(
  agent: Agent,
  names: LabelChange,
  reason: string,
): Promise<LabelChange & { made: string[] }> {
  const ids = await agent.step('labels', Ids, () => idsOf(agent, names, reason));
  const add: string[] = [];
  const made: string[] = [];
  for (const [index, displayName] of names.add.entries()) {
    const make = async (): Promise<string> => {
      const label = await agent.write(Label, { method: 'gmail.create_label', params: { displayName }, reason });
      if (label?.labelId) return label.labelId;
      throw new Refusal(
        'outcome_unknown',
        'Google made a label, and did not give its id. No thread was changed. Repeat this call.',
      );
    };
    add.push(ids[index] ?? (await agent.step(`label ${index}`, v.string(), make)));
    if (!ids[index]) made.push(displayName);
  }
  return { add, remove: ids.slice(add.length).filter((id) => id !== null), made };
}

async function relabelOne(agent: Agent, thread: string, change: LabelChange, reason: string): Promise<Relabelled> {
  let done: LabelChange = { add: [], remove: [] };
  // Adding comes first, so that a thread is not archived without the label that would find it again.
  for (const [kind, method] of [
    ['add', 'gmail.label_thread'],
    ['remove', 'gmail.unlabel_thread'],
  ] as const) {
    if (change[kind].length === 0) continue;
    try {
      await agent.step(`${kind} ${thread}`, v.boolean(), async () => {
        await agent.write(v.unknown(), { method, params: { threadId: thread, labelIds: change[kind] }, reason });
        return true;
      });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { thread, done, refusal: error, wasTried: true };
    }
    done = { ...done, [kind]: change[kind] };
  }
  return { thread, done, wasTried: true };
}

const OF_ONE_THREAD: readonly Refusal['fault'][] = ['google_error', 'outcome_unknown', 'temporarily_unavailable'];

/** Says what became of each thread, in their order. No refusal rejects it. */
export async function relabel(
  agent: Agent,
  threads: readonly string[],
  change: LabelChange,
  reason: string,
): Promise<Relabelled[]> {
  const outcomes = threads.map((thread): Relabelled => ({ thread, done: { add: [], remove: [] }, wasTried: false }));
  const waiting = [...threads.entries()];
  async function takeNext(): Promise<void> {
    const [index, thread] = waiting.shift() ?? [];
    if (index === undefined || thread === undefined) return;
    const outcome = await relabelOne(agent, thread, change, reason);
    outcomes[index] = outcome;
    if (outcome.refusal && !OF_ONE_THREAD.includes(outcome.refusal.fault)) waiting.length = 0;
  }
  // The first goes alone, so that a rule which asks or denies does so once, and not eight times.
  await takeNext();
  await Promise.all(
    Array.from({ length: AT_ONCE }, async () => {
      while (waiting.length > 0) await takeNext();
    }),
  );
  return outcomes;
}
