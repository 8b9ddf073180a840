// What the console's buttons have `call` or `mcp` do: undo changes in order, for as long as the page can wait.
import type { Caller } from '../../broker/callers/authenticate.ts';
import { openChanges } from '../../broker/undo/kept.ts';
import type { Errand } from '../../protocol/errands.ts';
import type { User } from '../../store/users.ts';
import type { Agent } from '../agent.ts';
import { undoChange } from './engine.ts';

const REASON = 'Undone on the account page';

/**
 * Resolves with how many of the changes have had their turn. Each outcome is in the store. `agentFor` gives the person
 * as the caller, with what the change's page showed them.
 */
export async function undoInOrder(
  agentFor: (shown?: Caller['shown']) => Agent,
  user: User,
  { changes: ids, from, milliseconds }: Extract<Errand, { kind: 'undo' }>,
): Promise<number> {
  const deadline = performance.now() + milliseconds;
  const hasTime = (): boolean => performance.now() < deadline;
  const all = await openChanges(agentFor().broker, user, ids);
  // Until a later change to a place is out of the way, an earlier one would only look overwritten.
  const blocked = new Set<string>();
  let hasBegun = false;
  for (const kept of all) {
    const index = ids.indexOf(kept.id);
    let status: string = kept.progress.status;
    if (index >= from && status !== 'undone' && !blocked.has(kept.place)) {
      if (hasBegun && !hasTime()) return index;
      hasBegun = true;
      ({ status } = await undoChange(agentFor({ outsiders: kept.outsiders }), kept, { user, reason: REASON, hasTime }));
      if (status === 'paused') return index;
    }
    if (status === 'held' || status === 'busy') blocked.add(kept.place);
  }
  return ids.length;
}
