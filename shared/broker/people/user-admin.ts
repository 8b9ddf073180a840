// What administrators do to users: who may, and to whom. offboarding.ts does the work.
import type { AgentAccounts } from '../../google/agent-accounts.ts';
import { Refusal } from '../../protocol/errors.ts';
import type { UserChangeReply, UserEntry } from '../../protocol/replies.ts';
import { wireTime } from '../../protocol/values/time.ts';
import type { Page, Position } from '../../store/store.ts';
import { getUser, isLeftBehind, isSamePerson, listUsers, type User } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import { requireApproval } from '../approvals/admin-approval.ts';
import { type Actor, domainRefusal, refuseIfRenamed, requireAdmin } from '../policy/admission.ts';
import { blockAddress, offboard, reinstate, reset } from './offboarding.ts';

export type UserOperation = (
  broker: RequestBroker,
  accounts: AgentAccounts,
  admin: Actor,
  email: string,
) => Promise<UserChangeReply>;

function entryOf(user: User): UserEntry {
  return {
    email: user.email,
    service_account_email: user.service_account_email ?? null,
    status: user.status,
    last_used_at: user.last_used_at ? wireTime(user.last_used_at) : null,
    account_pending: user.account_pending,
    renamed_to: user.renamed_to ?? undefined,
  };
}

export async function pageOfUsers(
  broker: RequestBroker,
  admin: Actor,
  limit: number,
  after?: Position,
): Promise<Page<UserEntry>> {
  requireAdmin(broker.settings, admin);
  const page = await listUsers(broker.store, limit, after);
  return { ...page, items: page.items.filter((user) => !isLeftBehind(user)).map(entryOf) };
}

export const offboardUser: UserOperation = async (broker, accounts, admin, email) => {
  requireAdmin(broker.settings, admin);
  const hint = ' To block it all the same, add --before-sign-in (in the API, before_sign_in=true).';
  const user = await existingUser(broker, email, hint);
  const own = await getUser(broker.store, admin.email);
  refuseSelf(admin, own && isSamePerson(own, user) ? own.email : email);
  await requireApproval(broker, admin, { type: 'user.offboard', email });
  return replyFor(broker, email, await offboard(broker, accounts, admin, user));
};

/** Like `offboardUser`, and also for an address that nobody has signed in with. */
export const blockUser: UserOperation = async (broker, accounts, admin, email) => {
  requireAdmin(broker.settings, admin);
  const user = await getUser(broker.store, email);
  if (user && !isLeftBehind(user)) return offboardUser(broker, accounts, admin, email);
  if (domainRefusal(broker.settings, email)) {
    throw new Refusal(
      'invalid_request',
      `${email} cannot sign in anyway, because ALLOWED_EMAIL_DOMAINS does not list its domain. Check the address.`,
    );
  }
  await requireApproval(broker, admin, { type: 'user.offboard', email, context: { before_sign_in: true } });
  if (await blockAddress(broker, admin, email)) return replyFor(broker, email, 0);
  return replyFor(broker, email, await offboard(broker, accounts, admin, await existingUser(broker, email)));
};

export const reinstateUser: UserOperation = async (broker, accounts, admin, email) => {
  requireAdmin(broker.settings, admin);
  const user = await existingUser(broker, email);
  await requireApproval(broker, admin, { type: 'user.reinstate', email });
  return replyFor(broker, email, await reinstate(broker, accounts, admin, user));
};

export const resetUser: UserOperation = async (broker, accounts, admin, email) => {
  requireAdmin(broker.settings, admin);
  refuseSelf(admin, email);
  // A reset is about the address, so it also takes one that a rename left behind.
  const user = await recordAt(broker, email);
  await requireApproval(broker, admin, { type: 'user.reset', email });
  return replyFor(broker, email, await reset(broker, accounts, admin, user));
};

function refuseSelf(admin: Actor, email: string): void {
  if (email !== admin.email) return;
  throw new Refusal('access_denied', 'That would end your own session halfway. Ask another administrator.');
}

async function replyFor(broker: RequestBroker, email: string, revoked: number): Promise<UserChangeReply> {
  return { ...entryOf(await recordAt(broker, email)), revoked_count: revoked };
}

async function recordAt(broker: RequestBroker, email: string, hint = ''): Promise<User> {
  const user = await getUser(broker.store, email);
  if (user) return user;
  throw new Refusal('not_found', `${email} has never signed in. Check the address against the list of users.${hint}`);
}

async function existingUser(broker: RequestBroker, email: string, hint = ''): Promise<User> {
  const user = await recordAt(broker, email, hint);
  await refuseIfRenamed(broker.store, user);
  return user;
}
