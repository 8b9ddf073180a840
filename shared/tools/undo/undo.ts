import * as v from 'valibot';
import { changesOfSession, type Kept, openChanges } from '../../broker/undo/kept.ts';
import { Refusal, unavailable } from '../../protocol/errors.ts';
import { SECOND } from '../../protocol/values/time.ts';
import { getUser } from '../../store/users.ts';
import { lines } from '../pages.ts';
import { mayTry } from '../reach.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';
import type { Outcome } from './engine.ts';
import { keepsChanges, noSuchChange } from './keep.ts';

const METHODS = [
  'sheets.update_spreadsheet',
  'docs.update_doc',
  'calendar.update_event',
  'calendar.delete_event',
  'gmail.label_thread',
] as const;

const STATES = {
  kept: 'can be undone',
  undone: 'undone',
  skipped: 'skipped, because its place had changed',
  held: 'its undo waits for the user',
  failed: 'its undo failed',
  unknown: 'the outcome of its undo is unknown',
};

const lineOf = ({ id, at, tool, place, progress }: Kept): string =>
  `${id} ${new Date(at).toISOString().slice(0, 19)}Z ${tool} in ${place}: ${STATES[progress.status]}`;

function refusalOf({ status, note = '', refusal }: Outcome, page: string): Refusal {
  if (refusal) return new Refusal(refusal.fault, note, refusal.options);
  if (status === 'already') return invalid('That change is undone already. An undo works once.');
  if (status === 'busy')
    return unavailable('Another request is undoing that change. List the changes to see how it ends.');
  if (status === 'paused') return unavailable('A part is undone, and the time ran out. Repeat this call for the rest.');
  const byHand = `The user can see the old content, and restore it by hand, at ${page}`;
  return status === 'skipped'
    ? invalid(
        `Nothing was undone, because that place has changed since. If your own later change did that, undo it first. ${byHand}`,
      )
    : new Refusal(
        'outcome_unknown',
        `Google may or may not have undone it. ${note && `${note} `}Repeating this call sends nothing twice. ${byHand}`,
      );
}

export const undo = defineTool(
  {
    name: 'undo',
    title: 'Undo a change',
    description: "Undoes one of this session's changes, unless its place has changed since. Undo the newest first.",
    effect: 'changes',
    methods: METHODS,
    isListed: (agent) => keepsChanges(agent) && METHODS.some((method) => mayTry(agent, method)),
    takes: { change: v.optional(text('From a result. Leave it out to list them.')), reason: REASON },
  },
  async (agent, { change = '', reason }) => {
    const { broker, caller } = agent;
    if (!keepsChanges(agent)) throw invalid('This broker keeps nothing to undo. An administrator can set UNDO_HOURS.');
    const user = await getUser(broker.store, caller.email);
    if (!change.trim()) {
      const all = user ? await changesOfSession(broker, user, caller) : [];
      return all.length > 0
        ? lines('The latest changes, newest first:', ...all.map(lineOf))
        : 'This session has no change to undo.';
    }
    const [kept] = user ? await openChanges(broker, user, [change.trim()]) : [];
    if (!user || kept?.session !== caller.hash) throw noSuchChange();
    const { undoChange } = await import('./engine.ts');
    const outcome = await undoChange(agent, kept, { user, reason, hasTime: () => broker.timeLeft() > 10 * SECOND });
    if (outcome.status === 'undone') return lines(`Undid change ${kept.id}.`, outcome.note ?? kept.caveat);
    throw refusalOf(outcome, `${broker.settings.SERVER_URL}/account/changes/${kept.id}`);
  },
);
