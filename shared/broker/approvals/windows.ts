// "Approve for 15 minutes", as its owner sees it and ends it.
import { type Approval, type ApprovalWindow, approvalWindows, openWindowsOf } from '../../store/approvals.ts';
import type { User } from '../../store/users.ts';
import { auditEvent, hashPrefix } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { retryOnConflict } from '../retry.ts';
import { windowId } from './question.ts';
import { isSealed } from './sealed-preview.ts';

/** What "for 15 minutes" would open. Release 0.1 did not store it, and always offered it. */
export function windowOf(approval: Approval): string | null {
  const { window_id, sealed_window_id = null, session_hash, command_type } = approval;
  if (isSealed(approval)) return sealed_window_id;
  return window_id === undefined ? windowId(session_hash, command_type) : window_id;
}

/** A window holds only for the scopes, and the content passed on, that its page showed. */
export function covers(
  window: ApprovalWindow | undefined,
  now: Date,
  scopes: readonly string[],
  passedOn?: string | null,
): boolean {
  return (
    !!window &&
    window.expires_at > now &&
    (window.scopes ?? scopes).join() === scopes.join() &&
    (!passedOn || window.passed_on === passedOn)
  );
}

/** Those of the sessions that are `live`, by their hashes. */
export async function openWindows(
  broker: RequestBroker,
  user: User,
  live: readonly string[],
): Promise<ApprovalWindow[]> {
  const { items } = await broker.store.query({ ...openWindowsOf(user.email, broker.now()), limit: 100 });
  return approvalWindows.parseAll(items).filter(({ session_hash = '' }) => live.includes(session_hash));
}

/** One that has ended already, or is someone else's, is left alone. */
export async function endWindow(broker: RequestBroker, user: User, id: string): Promise<void> {
  if (!/^[0-9a-f]{64}$/.test(id)) return;
  await retryOnConflict(broker, async () => {
    const window = await approvalWindows.get(broker.store, id);
    if (window?.email !== user.email || window.expires_at <= broker.now()) return;
    const context = { command: window.command_type, session: hashPrefix(window.session_hash ?? '') };
    await broker.store.commit([
      approvalWindows.change(window, { expires_at: new Date(0) }),
      auditEvent(broker, user, 'approval.end', user.email, context),
    ]);
  });
}
