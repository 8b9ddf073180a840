import * as v from 'valibot';
import { accessLogs } from './access-logs.ts';
import { approvals, approvalWindows, lastRefusals } from './approvals.ts';
import { collection } from './collection.ts';
import { connectionCodes, connectionTokens, refreshTokens, registeredClients } from './connections.ts';
import { COUNTERS } from './counters.ts';
import { dailyRequests } from './daily-requests.ts';
import { fileRequests, tickets } from './file-grants.ts';
import { googleQuestions, heldTools, lastWrites } from './held-calls.ts';
import { agentDrafts, askedChanges, sealedPreviews } from './previews.ts';
import { keptChanges, oldContent, sessionChanges } from './kept-changes.ts';
import { lentSessions, sessions } from './sessions.ts';
import { codes, states } from './sign-ins.ts';
import type { Filter } from './store.ts';

/** The collections whose documents go at `expires_at`. The large ones come last, so that they starve no other. */
export const EXPIRING: readonly string[] = [
  states.name,
  codes.name,
  approvals.name,
  sealedPreviews.name,
  askedChanges.name,
  agentDrafts.name,
  approvalWindows.name,
  lastRefusals.name,
  googleQuestions.name,
  fileRequests.name,
  tickets.name,
  heldTools.name,
  dailyRequests.name,
  lastWrites.name,
  oldContent.name,
  keptChanges.name,
  sessionChanges.name,
  connectionCodes.name,
  connectionTokens.name,
  refreshTokens.name,
  registeredClients.name,
  lentSessions.name,
  sessions.name,
  COUNTERS,
  // The reference server's log of its older delegation protocol.
  'delegation_logs',
  accessLogs.name,
];

export function expiredIn(name: string, now: Date): Filter {
  return { collection: name, time: { field: 'expires_at', before: now } };
}

/** Where a walk that ran out of time goes on. */
export const bookmarks = collection('bookmarks', v.object({ after: v.nullable(v.string()) }));
