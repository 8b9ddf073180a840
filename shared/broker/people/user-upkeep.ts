// The scheduled job's work on users: it finishes what was left half done, and disables accounts that nobody uses.
import type { AgentAccounts } from '../../google/agent-accounts.ts';
import { messageOf } from '../../protocol/errors.ts';
import { after, DAY } from '../../protocol/values/time.ts';
import { bookmarks } from '../../store/housekeeping.ts';
import { Conflict, PAGE_SIZE, pages } from '../../store/store.ts';
import { listUsers, PENDING_USERS, type User, users, USERS_WITH_PENDING_SESSIONS } from '../../store/users.ts';
import { settleAccount } from './account-state.ts';
import type { Actor } from '../policy/admission.ts';
import { endPendingSessions } from './end-access.ts';
import { recordingFailure } from '../audit/record-failure.ts';
import { auditEvent } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { revokeSessionsOf } from '../sessions/revocation.ts';

const JOB = { email: 'session-cleanup' };
const FINISHED = { active: 'user.reinstate', inactive: 'user.deactivate', offboarded: 'user.offboard' } as const;

export interface UpkeepReport {
  deactivated: number;
  /** Users whose account could not be changed. The next run tries again. */
  failed: number;
  /** False if time ran out. The next run goes on. */
  complete: boolean;
}

export async function keepUpUsers(broker: RequestBroker, accounts: AgentAccounts): Promise<UpkeepReport> {
  const report: UpkeepReport = { deactivated: 0, failed: 0, complete: true };

  /** False if there was no time for it. One user's trouble does not stop the others. */
  async function attempt(user: User, work: (user: User) => Promise<unknown>): Promise<boolean> {
    if (broker.timeLeft() <= 0) return (report.complete = false);
    await work(user).catch((error: unknown) => {
      // A conflict means that the user has just been active.
      if (error instanceof Conflict) return;
      report.failed += 1;
      broker.log('error', 'deactivation_failed', { email: user.email, cause: messageOf(error) });
    });
    return true;
  }

  async function deactivateIfIdle(user: User, days: number): Promise<void> {
    const { email, service_account_email: account, last_used_at: lastUse } = user;
    if (user.status !== 'active' || !account) return;
    // The reference server did not record last use, so for its users the clock starts now.
    if (!lastUse) return broker.store.commit([users.change(user, { last_used_at: broker.now() })]);
    if (after(lastUse, days * DAY) >= broker.now()) return;
    const row = auditEvent(broker, JOB, 'user.deactivate', email, { account });
    await broker.store.commit([
      users.change(user, { status: 'inactive', account_pending: true, updated_at: broker.now() }),
      row,
    ]);
    report.deactivated += 1;
    await recordingFailure(broker, row, () => finish(broker, accounts, { email, status: 'inactive' }));
  }

  for await (const page of pages(broker.store, USERS_WITH_PENDING_SESSIONS)) {
    for (const user of users.parseAll(page.items)) {
      if (!(await attempt(user, ({ email }) => endPendingSessions(broker, email)))) return report;
    }
  }
  for await (const page of pages(broker.store, PENDING_USERS)) {
    for (const user of users.parseAll(page.items)) {
      if (!(await attempt(user, () => takeUp(broker, accounts, JOB, user)))) return report;
    }
  }
  const days = broker.settings.INACTIVE_AGENT_DAYS;
  if (days !== undefined) await walkUsers(broker, (user) => attempt(user, () => deactivateIfIdle(user, days)));
  return report;
}

async function finish(
  broker: RequestBroker,
  accounts: AgentAccounts,
  { email, status }: Pick<User, 'email' | 'status'>,
): Promise<void> {
  if (status !== 'active') await revokeSessionsOf(broker, email);
  await settleAccount(broker, accounts, email);
}

/** Finishes a change of status. Its first attempt's row says that it failed, so another says that it is done. */
export async function takeUp(broker: RequestBroker, accounts: AgentAccounts, job: Actor, user: User): Promise<void> {
  await finish(broker, accounts, user);
  const context = { account: user.service_account_email, finished: true };
  await broker.store.commit([auditEvent(broker, job, FINISHED[user.status], user.email, context)]);
}

/** Goes on from where the last walk stopped, until `visit` answers false. */
async function walkUsers({ store }: RequestBroker, visit: (user: User) => Promise<boolean>): Promise<void> {
  const stopAfter = (id: string | null): Promise<void> =>
    store.commit([{ op: 'merge', ref: bookmarks.ref(users.name), fields: { after: id } }]);
  let last = (await bookmarks.get(store, users.name))?.after ?? null;
  do {
    const page = await listUsers(store, PAGE_SIZE, last === null ? undefined : { id: last, seconds: 0, nanos: 0 });
    for (const user of page.items) {
      if (!(await visit(user))) return stopAfter(last);
      last = user.id;
    }
    last = page.next?.id ?? null;
  } while (last !== null);
  await stopAfter(null);
}
