// What one person holds at the moment: sessions of each kind, requests that wait for them, and 15-minute approvals.
import type { SessionEntry } from '../../protocol/replies.ts';
import type { Approval, ApprovalWindow } from '../../store/approvals.ts';
import type { User } from '../../store/users.ts';
import { pendingApprovals } from '../approvals/approvals.ts';
import { openWindows } from '../approvals/windows.ts';
import type { RequestBroker } from '../broker.ts';
import { listSessions } from '../sessions/session-list.ts';

export interface Holdings {
  readonly sessions: SessionEntry[];
  readonly approvals: Approval[];
  readonly windows: ApprovalWindow[];
}

export async function holdingsOf(broker: RequestBroker, user: User): Promise<Holdings> {
  const sessions = await listSessions(broker, user, user.email);
  const live = sessions.flatMap(({ session_hash }) => session_hash ?? []);
  const [approvals, windows] = await Promise.all([
    pendingApprovals(broker, user, live),
    openWindows(broker, user, live),
  ]);
  return { sessions, approvals, windows };
}
