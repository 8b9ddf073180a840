import { type AdminChange, approveAdminChange } from './admin-gate.ts';
import type { RequestBroker } from '../broker.ts';
import type { Actor } from '../policy/admission.ts';
import type { Caller } from '../callers/authenticate.ts';

/**
 * An agent holds its owner's session, so a session's change to someone else may need approval. A cookie's does not:
 * approvals are given with that cookie. Call it once, after every other check, because it spends the approval.
 */
export async function requireApproval(
  broker: RequestBroker,
  actor: Actor | Caller,
  change: AdminChange,
): Promise<void> {
  if ('session' in actor && change.email !== actor.email) await approveAdminChange(broker, actor, change);
}
