// What the console's buttons have `call` or `mcp` do: undo changes in order, for as long as the page can wait.
import type { Caller } from '../../broker/callers/authenticate.ts';
import { isClaimed, openChanges } from '../../broker/undo/kept.ts';
import type { Errand } from '../../protocol/errands.ts';
import type { User } from '../../store/users.ts';
import type { Agent } from '../agent.ts';
import { mayPass, undoChange } from './engine.ts';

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
  const { broker } = agentFor();
  const all = await openChanges(broker, user, ids);
  // Until a later change to a place is out of the way, an earlier one would look overwritten, or be undone out of order.
  const blocked = new Set<string>();
  let hasBegun = false;
  for (const kept of all) {
    const index = ids.indexOf(kept.id);
    let isInTheWay = kept.progress.status === 'held' || !!kept.progress.mayPass || isClaimed(broker, kept.progress);
    if (index >= from && kept.progress.status !== 'undone' && !blocked.has(kept.place)) {
      if (hasBegun && !hasTime()) return index;
      hasBegun = true;
      const outcome = await undoChange(agentFor({ outsiders: kept.outsiders }), kept, {
        user,
        reason: REASON,
        hasTime,
      });
      if (outcome.status === 'paused') return index;
      isInTheWay = outcome.status === 'held' || outcome.status === 'busy' || mayPass(outcome);
    }
    if (isInTheWay) blocked.add(kept.place);
  }
  return ids.length;
}
