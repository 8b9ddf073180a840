import { isRefusal, Refusal } from '../../protocol/errors.ts';
import { randomSecret, sha256Hex } from '../../protocol/values/secrets.ts';
import { isActive, type LentSession, lentSessions, type Session, sessions } from '../../store/sessions.ts';
import { connectionTokens } from '../../store/connections.ts';
import type { Write } from '../../store/store.ts';
import { getUser } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import type { Subject } from '../policy/judge.ts';
import { membershipIn, membershipRefs } from '../policy/membership.ts';
import { type Restriction, restrictionOf } from './restriction.ts';
import { countRequest } from './count-request.ts';
import { retryOnConflict } from '../retry.ts';

export interface Caller extends Subject {
  /** The id of its session: the hash of the token that was presented, unless it is an MCP connection. */
  readonly hash: string;
  /** For a lent session, its parent. */
  readonly session: Session;
  readonly lent?: LentSession;
  readonly restriction?: Restriction;
  /** It is the person at the console, and no agent. */
  readonly isPerson?: boolean;
  /** The person pressed Undo on a page that showed the change, and that these outsiders can see it. */
  readonly shown?: { readonly outsiders: readonly string[] };
  /** This request's rate count, still to be committed. */
  readonly count: readonly Write[];
  /** Counts a request, or a further call of one. It refuses if the session is over its limit. */
  readonly newCount: () => Write[];
}

/** A lent token names its parent, so that one read fetches both, and it cannot outlive the parent by any race. */
export const newLentToken = (parentHash: string): string => `lent.${parentHash}.${randomSecret()}`;

/** Likewise, an MCP access token names its connection. */
export const newConnectionToken = (sessionId: string): string => `mcp.${sessionId}.${randomSecret()}`;

/**
 * One read, never cached: the session, its parent if it is lent, its rate counter, and the policy's groups. An MCP
 * connection's token is unknown to every route but the one that sets `connections`.
 */
export async function authenticate(
  broker: RequestBroker,
  token: string | undefined,
  { connections = false, groups = true } = {},
): Promise<Caller> {
  const caller = await identify(broker, token, { connections, groups });
  return { ...caller, count: caller.newCount() };
}

/** The request is not counted yet. */
async function identify(
  broker: RequestBroker,
  token: string | undefined,
  { connections = false, groups = false } = {},
): Promise<Caller> {
  // An MCP client signs in or refreshes only on a 401, and a hosted one has a few addresses for all its customers. So
  // one that has no token yet, or one of a real connection, is never refused for its address's rate.
  const missing = 'No session token came in the Authorization header.';
  if (!token) throw connections ? invalidToken(missing) : await badSession(broker, missing);
  const tokenHash = sha256Hex(token);
  const parentHash = /^lent\.([0-9a-f]{64})\./.exec(token)?.[1];
  const connectionId = connections ? /^mcp\.([0-9a-f]{64})\./.exec(token)?.[1] : undefined;
  const hash = connectionId ?? tokenHash;
  const meters = broker.limiter.metersFor(hash, parentHash);
  const groupRefs = groups ? membershipRefs(broker) : [];
  const docs = await broker.store.read([
    ...groupRefs,
    sessions.ref(parentHash ?? hash),
    ...meters.map(({ ref }) => ref),
    ...(parentHash ? [lentSessions.ref(hash)] : []),
    ...(connectionId ? [connectionTokens.ref(tokenHash)] : []),
  ]);
  const [sessionDoc, ...others] = docs.slice(groupRefs.length);
  const session = sessions.parse(sessionDoc);
  const lent = parentHash ? lentSessions.parse(others.at(-1)) : undefined;
  const access = connectionId ? connectionTokens.parse(others.at(-1)) : undefined;
  const refuse = async (cause: string, email?: string): Promise<Refusal> =>
    connectionId && session?.connection ? invalidToken(cause, email) : badSession(broker, cause, email);
  if (!session || lent?.parent_hash !== parentHash || access?.session_id !== connectionId) {
    throw await refuse('This session is unknown.');
  }

  const now = broker.now();
  if (access && access.expires_at <= now) throw await refuse('This token has expired.', session.email);
  const ended = [session, lent].find((held) => held && !isActive(held, now));
  if (ended) throw await refuse(`This session ${ended.revoked_at ? 'was revoked' : 'has expired'}.`, session.email);
  // Revoke-all finds sessions by the lower-case address, and would miss this one.
  if (session.email !== session.email.toLowerCase()) {
    throw await badSession(broker, 'This session is from an earlier server and was not migrated.', session.email);
  }
  const restriction = restrictionOf(session, lent);
  broker.known.caller = { email: session.email, hash, label: restriction?.label, parentHash };
  const membership = groupRefs.length > 0 ? membershipIn(docs[0], session.email, now) : undefined;
  const { email, former_addresses: formerAddresses } = session;
  const newCount = (): Write[] => broker.limiter.admit(meters, others, broker.now());
  return { email, formerAddresses, hash, session, lent, restriction, groups: membership, count: [], newCount };
}

/** For the routes that a lent session may use too. The token route commits its count with the audit row instead. */
export async function admitAnySession(broker: RequestBroker, token: string | undefined): Promise<Caller> {
  const caller = await authenticate(broker, token, { groups: false });
  await retryOnConflict(broker, () => broker.store.commit(caller.count));
  return caller;
}

/** For the routes that revoke. A request that ends the caller's own access is neither counted nor refused. */
export async function admitLeaver(
  broker: RequestBroker,
  token: string | undefined,
  endsOwnAccess: (caller: Caller) => boolean | Promise<boolean>,
): Promise<Caller> {
  const caller = await identify(broker, token);
  if (await endsOwnAccess(caller)) return caller;
  const writes = caller.newCount();
  await retryOnConflict(broker, () => broker.store.commit(writes));
  return caller;
}

export async function admitSession(broker: RequestBroker, token: string | undefined): Promise<Caller> {
  return requireFullSession(await admitAnySession(broker, token));
}

export function requireFullSession(caller: Caller): Caller {
  if (!caller.restriction) return caller;
  throw new Refusal('access_denied', 'A lent session can only run its commands and revoke itself. Use a full session.');
}

/** A session of the reference server names no agent account, nor does one from a time without them. Its user may. */
export async function agentAccountOf(broker: RequestBroker, { session }: Caller): Promise<string> {
  if (session.service_account_email) return session.service_account_email;
  const user = await getUser(broker.store, session.email);
  if (user?.status === 'active' && user.service_account_email) return user.service_account_email;
  throw await badSession(broker, 'This session has no agent account.', session.email);
}

/** Bad tokens are counted per address, apart from good sessions, which they can therefore never block. */
async function badSession(broker: RequestBroker, cause: string, email?: string): Promise<Refusal> {
  try {
    await countRequest(broker);
  } catch (error) {
    if (isRefusal(error, 'rate_limited')) return error;
    // The token is bad whether or not it could be counted.
  }
  return invalidToken(cause, email);
}

const invalidToken = (cause: string, email?: string): Refusal =>
  new Refusal('invalid_token', `${cause} Sign in again.`, { internal: email });
