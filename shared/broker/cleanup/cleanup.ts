// The scheduled job. Its deleting only tidies up: expiry is checked wherever a document is used.
import type { AgentAccounts } from '../../google/agent-accounts.ts';
import { expiredIn, EXPIRING } from '../../store/housekeeping.ts';
import { PAGE_SIZE, type Position, type Write } from '../../store/store.ts';
import type { RequestBroker } from '../broker.ts';
import { retryOnConflict } from '../retry.ts';
import { keepUpUsers, type UpkeepReport } from '../people/user-upkeep.ts';

export interface CleanupReport extends UpkeepReport {
  /** By collection. */
  readonly deleted: Record<string, number>;
}

export async function cleanUp(broker: RequestBroker, accounts: AgentAccounts): Promise<CleanupReport> {
  // The users get half of the time at most.
  const reserve = broker.timeLeft() / 2;
  const upkeep = await keepUpUsers({ ...broker, timeLeft: () => broker.timeLeft() - reserve }, accounts);
  const report: CleanupReport = { deleted: Object.fromEntries(EXPIRING.map((name) => [name, 0])), ...upkeep };
  for (const name of EXPIRING) await deleteExpired(broker, name, report);
  broker.log(report.failed > 0 ? 'error' : 'info', 'cleanup_finished', { ...report });
  return report;
}

async function deleteExpired(broker: RequestBroker, name: string, report: CleanupReport): Promise<void> {
  const expired = expiredIn(name, broker.now());
  let position: Position | undefined;
  do {
    if (broker.timeLeft() <= 0) return void (report.complete = false);
    position = await retryOnConflict(broker, async () => {
      const { items, next } = await broker.store.query({ ...expired, limit: PAGE_SIZE, after: position });
      // On condition, because counters and approvals come back to life under the same id.
      await broker.store.commit(items.map((doc): Write => ({ op: 'delete', ref: doc, version: doc.version })));
      report.deleted[name] = (report.deleted[name] ?? 0) + items.length;
      return next;
    });
  } while (position);
}
