// Ends all that an address holds: sessions, lent sessions, MCP connections, cookies and unused codes.
import type { Fields, Write } from '../../store/store.ts';
import { getUser, newEpoch, type User, type UserFields, users } from '../../store/users.ts';
import { auditEvent, type EventType } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { retryOnConflict } from '../retry.ts';
import { recordingFailure } from '../audit/record-failure.ts';
import { revokeSessionsOf } from '../sessions/revocation.ts';
import type { Actor } from '../policy/admission.ts';

export interface Ending {
  /** The audit row's type and context. */
  readonly event: EventType;
  readonly context?: Fields;
  /** Changes to the user, in the same commit. */
  readonly change?: Partial<UserFields>;
  /** Nothing is done unless this holds, for a caller that decided on an earlier read. */
  readonly onlyIf?: (user: User) => boolean;
}

/**
 * Returns how many sessions ended. It does not stop the owner from signing in again, and does not ask whether `actor`
 * may do this. If it breaks off, the scheduled job or the address's next sign-in finishes it.
 */
export async function endAccess(
  broker: RequestBroker,
  actor: Actor,
  email: string,
  { event, context, change, onlyIf = () => true }: Ending,
): Promise<number> {
  const row = await retryOnConflict(broker, async (): Promise<Write | undefined> => {
    const user = await getUser(broker.store, email);
    if (!user || !onlyIf(user)) return undefined;
    const written = auditEvent(broker, actor, event, email, context);
    const fields = { ...change, ...newEpoch(user), sessions_pending: true, updated_at: broker.now() };
    await broker.store.commit([users.change(user, fields), written]);
    return written;
  });
  return row ? recordingFailure(broker, row, () => endPendingSessions(broker, email)) : 0;
}

/** Does what `sessions_pending` asks for. No sign-in goes through while it is set, so no new session is caught. */
export async function endPendingSessions(broker: RequestBroker, email: string): Promise<number> {
  let count = 0;
  await retryOnConflict(broker, async () => {
    const user = await getUser(broker.store, email);
    if (!user?.sessions_pending) return;
    count += await revokeSessionsOf(broker, email);
    await broker.store.commit([users.change(user, { sessions_pending: false })]);
  });
  return count;
}
