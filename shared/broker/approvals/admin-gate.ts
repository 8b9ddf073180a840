import type { Fields } from '../../store/store.ts';
import { deniedRow, type EventType } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { retryOnConflict } from '../retry.ts';
import type { Caller } from '../callers/authenticate.ts';
import { clearanceFor } from './approval-gate.ts';
import { detailsOf, type Question } from './question.ts';

export interface AdminChange {
  readonly type: EventType;
  /** Whom it is done to. */
  readonly email: string;
  readonly context?: Fields;
}

/**
 * An administrator's session is also their agent's. With `ADMIN_APPROVAL` on, this spends the administrator's approval
 * of one change to someone else, or rejects with `approval_required`.
 */
export async function approveAdminChange(broker: RequestBroker, caller: Caller, change: AdminChange): Promise<void> {
  if (!broker.settings.ADMIN_APPROVAL) return;
  const context = { ...change.context, email: change.email };
  const question: Question = {
    kind: 'admin',
    type: change.type,
    reason: '',
    context,
    credentialType: '',
    scopes: [],
    identity: ['admin', change.type, context],
    parts: context,
    preview: async () => detailsOf({}, 0),
  };
  await retryOnConflict(broker, async () => {
    const { refusal, writes, alreadyAudited } = await clearanceFor(broker, caller, question);
    const rows = refusal && !alreadyAudited ? [deniedRow(broker, caller, change.type, context, refusal)] : [];
    await broker.store.commit([...rows, ...writes]);
    if (refusal) throw refusal.audited();
  });
}
