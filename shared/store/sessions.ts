import * as v from 'valibot';
import { collection, type Stored, textOrEmpty } from './collection.ts';
import type { Filter } from './store.ts';

const lifetime = {
  email: v.string(),
  created_at: v.date(),
  /** Required, because queries find active sessions by this null. */
  revoked_at: v.nullable(v.date()),
  active_expires_at: v.date(),
  /** When the document may be deleted. */
  expires_at: v.optional(v.date()),
  device_ip: textOrEmpty,
};

const SessionFields = v.object({
  ...lifetime,
  device_mac: textOrEmpty,
  device_hostname: textOrEmpty,
  device_os: textOrEmpty,
  device_platform: textOrEmpty,
  /** Copied from the user, so that a token needs one read. The reference server's sessions lack it. */
  service_account_email: v.optional(v.string()),
  account_changed_at: v.optional(v.date()),
  former_addresses: v.optional(v.array(v.string())),
  last_used_at: v.optional(v.date()),
  /** Until then a tool of this session, or of one that it lent, may be held half way. */
  holds_tools_until: v.optional(v.date()),
  /** Likewise, for a tool that makes a call before any step. Until then, every tool first looks whether it is held. */
  checks_tools_until: v.optional(v.date()),
  /** Its person has refused a request of this session, or of one that it lent. */
  has_refusals: v.optional(v.boolean()),
  /** Raised by each lending, so that two cannot both take the last place. */
  lend_count: v.optional(v.number()),
  /** Makes it an MCP connection. Its id is then random, so no release takes any token for it as a full session. */
  connection: v.optional(v.object({ client_id: v.string(), client_name: v.string(), commands: v.array(v.string()) })),
});

const LentFields = v.object({
  ...lifetime,
  parent_hash: v.string(),
  allowed_commands: v.array(v.string()),
  /** The scopes that its lender was shown, as URLs. Release 0.1 did not keep them. */
  scopes: v.optional(v.array(v.string())),
  /** Makes it a session for calls only. `allowed_commands` is then empty, so that release 0.1 gives it no token. */
  calls: v.optional(v.object({ commands: v.array(v.string()), files: v.optional(v.array(v.string())) })),
  label: textOrEmpty,
});

export type SessionFields = v.InferOutput<typeof SessionFields>;
export type Session = Stored<SessionFields>;
export type LentSession = Stored<v.InferOutput<typeof LentFields>>;

export const sessions = collection('session_tokens', SessionFields);

/** Apart from `session_tokens`, where the reference server would take one for a full session. */
export const lentSessions = collection('lent_sessions', LentFields);

export function isActive(session: Session | LentSession, now: Date): boolean {
  return session.revoked_at === null && session.active_expires_at > now;
}

function active(name: string, equal: Record<string, string>, now: Date): Filter {
  return { collection: name, equal: { ...equal, revoked_at: null }, time: { field: 'active_expires_at', from: now } };
}

export const activeSessionsOf = (email: string, now: Date): Filter => active(sessions.name, { email }, now);

export const activeLentSessionsOf = (email: string, now: Date): Filter => active(lentSessions.name, { email }, now);

export const activeLentFrom = (parent: string, now: Date): Filter =>
  active(lentSessions.name, { parent_hash: parent }, now);
