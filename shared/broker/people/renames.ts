// Records are kept by address, and a person's record follows them to a new one, with their agent account and status.
import type { Settings } from '../../settings/settings.ts';
import { Conflict, type Write } from '../../store/store.ts';
import {
  aliasesOf,
  getUser,
  isSamePerson,
  isVacant,
  newEpoch,
  newUser,
  type User,
  type UserFields,
  userId,
  users,
} from '../../store/users.ts';
import { auditEvent } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { endGrantsBeforeReset } from '../grants/grants.ts';
import { retryOnConflict } from '../retry.ts';
import { type Actor, domainRefusal, isAdmin } from '../policy/admission.ts';
import { endAccess, endPendingSessions } from './end-access.ts';

/** The most records that move at once, each onto the address that the next one leaves. */
const LONGEST_CHAIN = 20;

export type RenameOutcome =
  /** The person's record is at the new address. */
  | 'moved'
  /** The broker does not admit the new domain. The record stays. */
  | 'not-admitted'
  /** Another record holds the new address, or it is blocked. The record stays until that one moves or is reset. */
  | 'taken';

interface Move {
  readonly user: User;
  readonly to: string;
  /** What is at `to` now. */
  readonly replaces?: User;
}

/**
 * Acts on the provider's word that `user`, found by their `sub`, now has the address `to`, in lower case. Whatever the outcome, the old
 * address loses its access, and so does an earlier owner of the new one. It can stop anywhere, and be run again.
 */
export async function followRename(
  broker: RequestBroker,
  actor: Actor,
  user: User,
  to: string,
): Promise<RenameOutcome> {
  await leaveAddress(broker, actor, user, to);
  await displace(broker, actor, to, user);
  if (domainRefusal(broker.settings, to)) return 'not-admitted';

  return retryOnConflict(broker, async () => {
    const [mover, there] = await Promise.all([getUser(broker.store, user.email), getUser(broker.store, to)]);
    // Release 0.1 gave a renamed person a second record and account. They keep the one that they use now.
    if (there && isSamePerson(there, user) && there.service_account_email) return 'moved';
    if (mover?.renamed_to !== to || !isSamePerson(mover, user))
      return there && isSamePerson(there, user) ? 'moved' : 'taken';
    const moves = await movesFrom(broker, mover);
    if (!moves) return 'taken';
    await broker.store.commit(await writesFor(broker, actor, moves));
    return 'moved';
  });
}

/** Ends the access of an address that its person no longer has, and notes where they went. */
export async function leaveAddress(broker: RequestBroker, actor: Actor, user: User, to: string): Promise<void> {
  const context = { from: user.email, to };
  await endAccess(broker, actor, user.email, {
    event: 'user.rename',
    context,
    change: { renamed_to: to },
    onlyIf: (current) => isSamePerson(current, user),
  });
}

/** Ends the access of whoever else held an address that the provider has given to `owner`. */
export async function displace(
  broker: RequestBroker,
  actor: Actor,
  email: string,
  owner: Pick<User, 'identities'>,
): Promise<void> {
  const heldByAnother = (user: User): boolean =>
    (user.identities.length > 0 || !!user.service_account_email) && !isSamePerson(user, owner);
  await endAccess(broker, actor, email, { event: 'user.reassign', onlyIf: heldByAnother });
}

/** Whether `person` can have a record's address. An administrator's never passes to someone else without a reset. */
export function isFreeFor(settings: Settings, record: User, person: Pick<User, 'identities'>): boolean {
  if (isSamePerson(record, person)) return record.status !== 'offboarded' && !record.service_account_email;
  if (!isVacant(record)) return false;
  const { left_by: identities } = record;
  return identities.length === 0 || !isAdmin(settings, record.email) || isSamePerson({ identities }, person);
}

/** Follows those who wait for each other's addresses, to a free one or round to the first, as in a swap. */
async function movesFrom(broker: RequestBroker, first: User): Promise<Move[] | undefined> {
  const moves: Move[] = [];
  for (let user = first; moves.length < LONGEST_CHAIN;) {
    const to = user.renamed_to;
    if (!to || isVacant(user) || domainRefusal(broker.settings, to)) return undefined;
    if (user.sessions_pending) {
      await endPendingSessions(broker, user.email);
      throw new Conflict(`${user.email} still had sessions.`);
    }
    const replaces = await getUser(broker.store, to);
    moves.push({ user, to, replaces });
    if (!replaces || isFreeFor(broker.settings, replaces, user)) return moves;
    if (isAdmin(broker.settings, to)) return undefined;
    if (to === first.email) return moves;
    if (moves.some((move) => move.user.email === to)) return undefined;
    user = replaces;
  }
  return undefined;
}

/** One commit, so that an agent account is never mapped to two addresses or to none. */
async function writesFor(broker: RequestBroker, actor: Actor, moves: readonly Move[]): Promise<Write[]> {
  const now = broker.now();
  const writes: Write[] = [];
  for (const { user, to, replaces } of moves) {
    await endGrantsBeforeReset(broker, user);
    const arrived = {
      ...personalPart(user),
      former_addresses: [...user.former_addresses, user.email].filter((address) => address !== to),
      renamed_to: null,
      left_by: [],
      ...newEpoch(user),
      updated_at: now,
    };
    const resetAt = replaces && !isSamePerson(replaces, user) ? now : undefined;
    writes.push(
      replaces
        ? users.change(replaces, { ...arrived, reset_at: resetAt })
        : users.create(userId(to), { ...newUser(to, now), ...arrived }),
      auditEvent(broker, actor, 'user.rename', to, { from: user.email, to, account: user.service_account_email }),
      ...(await aliasesOf(broker.store, user)).map((alias) => users.change(alias, { service_account_email: null })),
    );
    // What stays is like a record that was reset, which release 0.1 gives to the next owner with nothing in it.
    if (!moves.some((move) => move.to === user.email)) {
      const vacant = personalPart(newUser(user.email, now));
      writes.push(users.change(user, { ...vacant, left_by: user.identities, reset_at: now, updated_at: now }));
    }
  }
  return writes;
}

/** What belongs to the person. The rest of a record belongs to the address. */
function personalPart(user: UserFields): Partial<UserFields> {
  const { identities, former_addresses, status, account_pending, account_changed_at, last_used_at } = user;
  return {
    identities,
    former_addresses,
    status,
    offboarded_by: user.offboarded_by ?? null,
    directory: user.directory ?? null,
    service_account_email: user.service_account_email ?? null,
    account_pending,
    account_changed_at,
    last_used_at,
  };
}
