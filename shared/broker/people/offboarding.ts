// Offboarding and its undoing, for whoever has been found to have the right. Each operation can stop anywhere, and
// running it again finishes it. Each returns how many sessions it ended.
import type { AgentAccounts } from '../../google/agent-accounts.ts';
import { isRefusal, Refusal } from '../../protocol/errors.ts';
import { randomSecret } from '../../protocol/values/secrets.ts';
import type { Fields, Write } from '../../store/store.ts';
import {
  getUser,
  isLeftBehind,
  isSamePerson,
  newUser,
  recordsOfPerson,
  type User,
  type UserFields,
  userId,
  users,
} from '../../store/users.ts';
import { deleteWaitingContent } from '../approvals/sealed-preview.ts';
import { auditEvent, type EventType } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { endGrants } from '../grants/grants.ts';
import { retryOnConflict } from '../retry.ts';
import { recordingFailure } from '../audit/record-failure.ts';
import { revokeSessionsOf } from '../sessions/revocation.ts';
import { settleAccount } from './account-state.ts';
import type { Actor } from '../policy/admission.ts';
import { eraseChanges } from '../undo/kept.ts';

type Operation = (broker: RequestBroker, accounts: AgentAccounts, actor: Actor, user: User) => Promise<number>;

/** `offboarded_by` of a user who is offboarded only for the length of a reset. */
const RESET = 'reset';

function offboarded(by: UserFields['offboarded_by']): Partial<UserFields> {
  const epoch = randomSecret();
  return { status: 'offboarded', offboarded_by: by, epoch, offboarded_epoch: epoch, account_pending: true };
}

function reinstated(broker: RequestBroker): Partial<UserFields> {
  return { status: 'active', offboarded_by: null, account_pending: true, last_used_at: broker.now() };
}

/** It reaches the person under every address that the broker knows them by. */
export const offboard: Operation = async (broker, accounts, actor, user) => {
  const shut = (record: User): Promise<number> => shutOut(broker, accounts, actor, record, () => actor.email);
  // The named address waits for no query, and its trouble with Google does not spare the others.
  const named = shut(user);
  await Promise.allSettled([named]);
  const [, ...others] = await recordsOfPerson(broker.store, user).catch(async (error: unknown) => {
    await named;
    throw error;
  });
  let revoked = 0;
  for (const record of others) revoked += await shut(record);
  return revoked + (await named);
};

export const reinstate: Operation = async (broker, accounts, actor, user) => {
  let revoked = 0;
  for (const record of await recordsOfPerson(broker.store, user)) {
    if (record.email !== user.email && record.status !== 'offboarded') continue;
    // An offboarding that stopped halfway may have left sessions, and they must not come back to life.
    if (record.status !== 'active') revoked += await revokeSessionsOf(broker, record.email);
    const row = await changeUser(broker, actor, record, 'user.reinstate', () => reinstated(broker));
    await recordingFailure(broker, row, () => settleAccount(broker, accounts, record.email));
  }
  return revoked;
};

/** For a job, which must not overwrite what an administrator did meanwhile: one record, or `Conflict` if it changed. */
export async function offboardAsRead(
  broker: RequestBroker,
  accounts: AgentAccounts,
  actor: Actor,
  user: User,
  { change, context }: { change: Partial<UserFields>; context: Fields },
): Promise<number> {
  const fields = { ...change, ...offboarded(actor.email) };
  const row = await commitChange(broker, actor, user, 'user.offboard', fields, context);
  return endSessionsAndAccount(broker, accounts, user.email, row);
}

/** Likewise. */
export const reinstateAsRead: Operation = async (broker, accounts, actor, user) => {
  const revoked = await revokeSessionsOf(broker, user.email);
  const row = await commitChange(broker, actor, user, 'user.reinstate', reinstated(broker));
  await recordingFailure(broker, row, () => settleAccount(broker, accounts, user.email));
  return revoked;
};

/** Retires the agent account, and lets the address start afresh, as it must for a new owner. */
export const reset: Operation = async (broker, accounts, actor, user) => {
  const revoked = await shutOut(broker, accounts, actor, user, (current) =>
    current.status === 'offboarded' ? current.offboarded_by : RESET,
  );
  await endGrants(broker, user);
  await changeUser(broker, actor, user, 'user.reset', (current) => {
    const { service_account_email: account, former_accounts: retired, offboarded_identities: barred } = current;
    if (current.status !== 'offboarded' || current.account_pending) throw changedMeanwhile(user.email);
    return {
      status: 'active',
      offboarded_by: null,
      service_account_email: null,
      identities: [],
      directory: null,
      left_by: [],
      renamed_to: null,
      former_addresses: [],
      former_accounts: account ? [...retired, account] : retired,
      offboarded_identities: current.offboarded_by === RESET ? barred : [...barred, ...current.identities],
      reset_at: broker.now(),
    };
  });
  return revoked;
};

/** Offboards an address that nobody holds. False if someone has signed in with it after all. */
export function blockAddress(broker: RequestBroker, actor: Actor, email: string): Promise<boolean> {
  return retryOnConflict(broker, async () => {
    const user = await getUser(broker.store, email);
    if (user && !isLeftBehind(user)) return false;
    const fields = { status: 'offboarded', offboarded_by: actor.email, renamed_to: null } as const;
    await broker.store.commit([
      user ? users.change(user, fields) : users.create(userId(email), { ...newUser(email, broker.now()), ...fields }),
      auditEvent(broker, actor, 'user.offboard', email, { before_sign_in: true }),
    ]);
    return true;
  });
}

/** In this order: no new session can start, then the old ones end, and only then is Google needed. */
async function shutOut(
  broker: RequestBroker,
  accounts: AgentAccounts,
  actor: Actor,
  user: User,
  by: (current: User) => UserFields['offboarded_by'],
): Promise<number> {
  const row = await changeUser(broker, actor, user, 'user.offboard', (current) => offboarded(by(current)));
  return endSessionsAndAccount(broker, accounts, user.email, row);
}

function endSessionsAndAccount(
  broker: RequestBroker,
  accounts: AgentAccounts,
  email: string,
  row: Write,
): Promise<number> {
  const stoppedAt =
    (state: string) =>
    (error: unknown): never => {
      if (!isRefusal(error, 'temporarily_unavailable')) throw error;
      throw new Refusal(error.fault, `${email} cannot sign in${state}. Run this again to finish.`, error.options);
    };
  return recordingFailure(broker, row, async () => {
    const revoked = await revokeSessionsOf(broker, email).catch(
      stoppedAt(', but some of their sessions may still work'),
    );
    await settleAccount(broker, accounts, email).catch(
      stoppedAt(' and their sessions are revoked, but their agent account is not disabled yet'),
    );
    await deleteWaitingContent(broker, email).catch(
      stoppedAt(', but content that waited for their approval is still kept'),
    );
    await eraseChanges(broker, email).catch(stoppedAt(', but the old content of their changes is still kept'));
    return revoked;
  });
}

/** Returns the event's row. A rename may have given the address to someone else since `meant` was read. */
function changeUser(
  broker: RequestBroker,
  actor: Actor,
  meant: User,
  event: EventType,
  change: (current: User) => Partial<UserFields>,
): Promise<Write> {
  return retryOnConflict(broker, async () => {
    const user = await getUser(broker.store, meant.email);
    if (!user || (meant.identities[0] && !isSamePerson(user, meant))) throw changedMeanwhile(meant.email);
    return commitChange(broker, actor, user, event, change(user));
  });
}

async function commitChange(
  broker: RequestBroker,
  actor: Actor,
  user: User,
  event: EventType,
  change: Partial<UserFields>,
  context: Fields = {},
): Promise<Write> {
  const row = auditEvent(broker, actor, event, user.email, { account: user.service_account_email, ...context });
  await broker.store.commit([users.change(user, { ...change, updated_at: broker.now() }), row]);
  return row;
}

function changedMeanwhile(email: string): Refusal {
  return new Refusal(
    'access_denied',
    `Someone changed ${email} meanwhile. Check the list of users, and run this again.`,
  );
}
