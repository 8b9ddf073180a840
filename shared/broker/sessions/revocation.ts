import { Refusal, unavailable } from '../../protocol/errors.ts';
import { HASH_PREFIX_LENGTH } from '../../protocol/limits.ts';
import { randomSecret } from '../../protocol/values/secrets.ts';
import {
  activeLentFrom,
  activeLentSessionsOf,
  activeSessionsOf,
  isActive,
  type LentSession,
  lentSessions,
  type Session,
  sessions,
} from '../../store/sessions.ts';
import { type Filter, pages, type Ref, type Write } from '../../store/store.ts';
import { getUser, users } from '../../store/users.ts';
import { type Actor, isAdmin, refuseIfRenamed, requireSelfOrAdmin } from '../policy/admission.ts';
import { auditEvent, type EventType, hashPrefix } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { retryOnConflict } from '../retry.ts';
import { requireApproval } from '../approvals/admin-approval.ts';
import { recordingFailure } from '../audit/record-failure.ts';

const revoked = ({ collection, id }: Ref, now: Date): Write => ({
  op: 'update',
  ref: { collection, id },
  fields: { revoked_at: now },
});

/**
 * `target` is a session's hash or, with the `email` of its owner, the hash's prefix. Repeating it is no fault.
 * Revoking a device also ends its owner's cookies, because its browser could otherwise get a new session with no
 * click. If they were the actor's own, it returns the new epoch, with which the actor's browser can stay signed in.
 */
export async function revokeSession(
  broker: RequestBroker,
  actor: Actor,
  target: string,
  email?: string,
): Promise<string | undefined> {
  const admin = isAdmin(broker.settings, actor.email);
  const session = await findSession(broker, target, admin ? email : undefined);
  if (!admin && session?.email !== actor.email) {
    throw new Refusal('access_denied', 'That is not one of your sessions. List them to see their hashes.');
  }
  if (!session)
    throw new Refusal('not_found', "There is no such session. Give its hash, or its prefix and its owner's email.");

  const owner = session.email.toLowerCase();
  const isLent = 'parent_hash' in session;
  // A lent session has no browser, and a session that logs out was not taken from anyone.
  const epoch = isLent || session.id === actor.hash || session.revoked_at ? undefined : randomSecret();
  if (!session.revoked_at) {
    const context = { session: hashPrefix(session.id) };
    const device = isLent ? session.label : session.device_hostname;
    await requireApproval(broker, actor, { type: 'session.revoke', email: owner, context: { ...context, device } });
    await retryOnConflict(broker, async () =>
      broker.store.commit([
        revoked((isLent ? lentSessions : sessions).ref(session.id), broker.now()),
        ...(epoch ? await epochWrites(broker, owner, epoch) : []),
        auditEvent(broker, actor, 'session.revoke', owner, context),
      ]),
    );
  }
  // These ended with their parent. Marking them only keeps counts true.
  if (!isLent && session.lend_count) await revokeMatching(broker, activeLentFrom(session.id, broker.now()));
  return owner === actor.email ? epoch : undefined;
}

/** Whether revoking `target` would end some of the actor's own access. */
export async function isOwnLiveSession(
  broker: RequestBroker,
  actor: Actor,
  target: string,
  email?: string,
): Promise<boolean> {
  const byPrefix = email === actor.email && isAdmin(broker.settings, email);
  const session = await findSession(broker, target, byPrefix ? email : undefined);
  return session?.email === actor.email && isActive(session, broker.now());
}

async function findSession(
  broker: RequestBroker,
  target: string,
  owner: string | undefined,
): Promise<Session | LentSession | undefined> {
  if (/^[0-9a-f]{64}$/.test(target)) {
    const [full, lent] = await broker.store.read([sessions.ref(target), lentSessions.ref(target)]);
    return sessions.parse(full) ?? lentSessions.parse(lent);
  }
  if (!owner || target.length !== HASH_PREFIX_LENGTH) return undefined;
  // Ended sessions are searched too, so that a repeated request gets the same answer.
  for (const { name } of [sessions, lentSessions]) {
    for await (const page of pages(broker.store, { collection: name, equal: { email: owner } })) {
      const match = page.items.find(({ id }) => id.startsWith(target));
      if (match) return findSession(broker, match.id, undefined);
    }
  }
  return undefined;
}

/** Ends a user's browser cookies and unused codes. A sign-in that races this fails its commit. */
async function epochWrites(broker: RequestBroker, email: string, epoch: string): Promise<Write[]> {
  const user = await getUser(broker.store, email);
  // An offboarded user has none, and a new epoch would look like a second offboarding to the directory sync.
  return user && user.status !== 'offboarded' ? [users.update(user.id, { epoch })] : [];
}

/** Returns the event's row. */
export function endCookiesAndCodes(
  broker: RequestBroker,
  actor: Actor,
  email: string,
  event: EventType,
): Promise<Write> {
  return retryOnConflict(broker, async () => {
    const row = auditEvent(broker, actor, event, email);
    await broker.store.commit([...(await epochWrites(broker, email, randomSecret())), row]);
    return row;
  });
}

export async function revokeAll(broker: RequestBroker, actor: Actor, email: string): Promise<number> {
  requireSelfOrAdmin(broker.settings, actor, email);
  await refuseIfRenamed(broker.store, await getUser(broker.store, email));
  await requireApproval(broker, actor, { type: 'session.revoke_all', email });
  const row = await endCookiesAndCodes(broker, actor, email, 'session.revoke_all');
  return recordingFailure(broker, row, () => revokeSessionsOf(broker, email, actor.hash));
}

/** `last` is revoked after all others, so that its holder can repeat a request that ran out of time. */
export async function revokeSessionsOf(broker: RequestBroker, email: string, last?: string): Promise<number> {
  const now = broker.now();
  const lent = await revokeMatching(broker, activeLentSessionsOf(email, now));
  return lent + (await revokeMatching(broker, activeSessionsOf(email, now), last));
}

async function revokeMatching(broker: RequestBroker, filter: Filter, last?: string): Promise<number> {
  let count = 0;
  const held: Ref[] = [];
  for await (const { items, next } of pages(broker.store, filter)) {
    held.push(...items.filter(({ id }) => id === last));
    const due = [...items.filter(({ id }) => id !== last), ...(next ? [] : held)];
    await retryOnConflict(broker, () => broker.store.commit(due.map((ref) => revoked(ref, broker.now()))));
    count += due.length;
    if (next && broker.timeLeft() <= 0)
      throw unavailable(`${count} sessions are revoked and more remain. Repeat the request.`, undefined, 1);
  }
  return count;
}
