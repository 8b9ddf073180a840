import type { SessionEntry } from '../../protocol/replies.ts';
import { wireTime } from '../../protocol/values/time.ts';
import {
  activeLentSessionsOf,
  activeSessionsOf,
  type LentSession,
  lentSessions,
  type Session,
  sessions,
} from '../../store/sessions.ts';
import { type Doc, type Filter, pages } from '../../store/store.ts';
import { type Actor, requireSelfOrAdmin } from '../policy/admission.ts';
import { hashPrefix } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { limitsShown, restrictionOf } from '../callers/restriction.ts';

interface ActiveSession {
  readonly session: Session;
  /** Present when this entry is a session lent from `session`. */
  readonly lent?: LentSession;
}

/** Newest first, each followed by those lent from it. */
async function activeSessions(broker: RequestBroker, email: string): Promise<ActiveSession[]> {
  const all = async (filter: Filter): Promise<Doc[]> => {
    const docs: Doc[] = [];
    for await (const page of pages(broker.store, filter)) docs.push(...page.items);
    return docs;
  };
  const now = broker.now();
  const [fullDocs, lentDocs] = await Promise.all([
    all(activeSessionsOf(email, now)),
    all(activeLentSessionsOf(email, now)),
  ]);
  const borrowed = lentSessions.parseAll(lentDocs);
  return sessions
    .parseAll(fullDocs)
    .sort((a, b) => b.created_at.getTime() - a.created_at.getTime())
    .flatMap((session) => [
      { session },
      ...borrowed.filter((lent) => lent.parent_hash === session.id).map((lent) => ({ session, lent })),
    ]);
}

export async function listSessions(broker: RequestBroker, actor: Actor, email: string): Promise<SessionEntry[]> {
  requireSelfOrAdmin(broker.settings, actor, email);
  return (await activeSessions(broker, email)).map(({ session, lent }) => {
    const { id, created_at, active_expires_at, device_ip } = lent ?? session;
    return {
      session_hash: email === actor.email ? id : undefined,
      session_hash_prefix: hashPrefix(id),
      created_at: wireTime(created_at),
      active_expires_at: wireTime(active_expires_at),
      device_hostname: session.device_hostname,
      device_os: session.device_os,
      device_ip,
      is_active: true,
      ...(lent && { label: lent.label, parent_hash_prefix: hashPrefix(session.id) }),
      ...limitsShown(restrictionOf(session, lent)),
      client_name: session.connection?.client_name,
    };
  });
}
