// What others need to know of the directory sync.
import { after, MINUTE } from '../../protocol/values/time.ts';
import { lastSync } from '../../store/directory.ts';
import type { User } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import type { Actor } from '../policy/admission.ts';

export const SYNC_ACTOR: Actor = { email: 'directory-sync' };

/** Release 0.1 leaves `offboarded_by` as it is when an administrator offboards someone, but it does change the epoch. */
export function isOffboardedBySync(user: User): boolean {
  return (
    user.status === 'offboarded' && user.offboarded_by === SYNC_ACTOR.email && user.offboarded_epoch === user.epoch
  );
}

export interface SyncStatus {
  /** Absent if it has never run. */
  readonly finishedAt?: Date;
  /** The last run that had no trouble. */
  readonly succeededAt?: Date;
  /** No run has finished for as long as three should take. */
  readonly overdue: boolean;
  /** What went wrong in the last run, in sentences. */
  readonly trouble: readonly string[];
}

/** Undefined if the broker follows no directory. */
export async function syncStatus(broker: RequestBroker): Promise<SyncStatus | undefined> {
  if (!broker.settings.DIRECTORY_CUSTOMER_ID) return undefined;
  const last = await lastSync.get(broker.store);
  return {
    finishedAt: last?.finished_at,
    succeededAt: last?.succeeded_at,
    overdue: !last || after(last.finished_at, 30 * MINUTE) < broker.now(),
    trouble: last?.trouble ?? [],
  };
}
