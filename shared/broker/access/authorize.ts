// The one path that every token and every checked call takes before Google hears of it.
import { FAULTS, type Refusal } from '../../protocol/errors.ts';
import { scopeUrl } from '../../protocol/scopes.ts';
import { after, MINUTE } from '../../protocol/values/time.ts';
import { sessions } from '../../store/sessions.ts';
import type { Write } from '../../store/store.ts';
import { userWasActive } from '../../store/users.ts';
import { type Clearance, clearanceFor } from '../approvals/approval-gate.ts';
import { auditRow, callerFacts, markFailed } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { agentAccountOf, type Caller } from '../callers/authenticate.ts';
import type { AccessRequest, Requester } from './access-request.ts';
import { decide } from './decide.ts';

export interface Authorized {
  /** As URLs. */
  readonly scopes: string[];
  readonly auditId: string;
  /** Present if an approval was spent. */
  readonly giveBack?: () => Promise<void>;
  /** Records that Google did not serve it, and gives its approval back unless it may have been done all the same. */
  failed(refusal: Refusal): Promise<Refusal>;
}

/** Decides, and commits the audit row. It resolves only if Google may now be called. Run it under `retryOnConflict`. */
export async function authorize(
  broker: RequestBroker,
  requester: Requester,
  request: AccessRequest,
): Promise<Authorized> {
  const { type, reason, context, scopeChoices, record } = request;
  const decision = decide(broker, requester, request);
  const scopes = decision.effect === 'deny' ? [] : decision.scopes.map(scopeUrl);
  const { refusal, writes, undo, alreadyAudited }: Clearance =
    decision.effect === 'ask'
      ? await clearanceFor(broker, decision.caller, {
          ...request.question(),
          reason,
          scopes,
          credentialType: scopeChoices.kind,
        })
      : { refusal: decision.effect === 'deny' ? decision.refusal : undefined, writes: [] };

  const row = auditRow(broker, {
    ...record,
    ...callerFacts(requester.caller ?? requester),
    command_type: type,
    command_context: context,
    reason,
    outcome: refusal ? 'denied' : 'issued',
    error: refusal && FAULTS[refusal.fault].error,
    credential_type: scopeChoices.kind,
    scopes,
  });
  // Google is called only once this commit has succeeded: no row, no token and no call.
  await broker.store.commit([...(alreadyAudited ? [] : [row]), ...requester.writes, ...writes]);
  if (refusal) throw refusal.audited();

  async function failed(failure: Refusal): Promise<Refusal> {
    const giveBack = failure.fault === 'outcome_unknown' ? undefined : undo;
    await Promise.allSettled([markFailed(broker, row, FAULTS[failure.fault].error), giveBack?.()]);
    return failure.audited();
  }
  return { scopes, auditId: row.ref.id, giveBack: undo, failed };
}

export async function requesterOf(broker: RequestBroker, caller: Caller): Promise<Requester> {
  const account = await agentAccountOf(broker, caller);
  return {
    email: caller.email,
    formerAddresses: caller.formerAddresses,
    groups: caller.groups,
    account,
    accountChangedAt: caller.session.account_changed_at,
    caller,
    writes: [...caller.count, ...noteUse(caller, account, broker.now())],
  };
}

/** Last use has to outlast the audit rows. It is written once an hour at most, in the same commit. */
function noteUse({ session }: Caller, account: string, now: Date): Write[] {
  if (session.last_used_at && after(session.last_used_at, 60 * MINUTE) > now) return [];
  return [
    sessions.update(session.id, { service_account_email: account, last_used_at: now }),
    userWasActive(session.email, now),
  ];
}
