// The one path that every token and every checked call takes before Google hears of it.
import { FAULTS, Refusal } from '../../protocol/errors.ts';
import { scopeUrl } from '../../protocol/scopes.ts';
import { after, MINUTE } from '../../protocol/values/time.ts';
import { usesAgentAccounts } from '../../settings/settings.ts';
import { sessions } from '../../store/sessions.ts';
import type { Fields, Write } from '../../store/store.ts';
import { userWasActive } from '../../store/users.ts';
import { type Clearance, clearanceFor } from '../approvals/approval-gate.ts';
import { amendRow, auditRow, callerFacts, type RowFacts } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { agentAccountOf, type Caller } from '../callers/authenticate.ts';
import { type AccessRequest, questionOf, type Requester } from './access-request.ts';
import { decide } from './decide.ts';

export interface Authorized {
  /** As URLs. */
  readonly scopes: string[];
  readonly auditId: string;
  /** Present if an approval was spent. */
  readonly giveBack?: () => Promise<void>;
  /** Present if what the call passes on was frozen for it. Call it once Google has answered. */
  readonly thaw?: () => Promise<void>;
  /** Adds to the row's context what only Google's answer tells. */
  note(notes: Fields): Promise<void>;
  /** Records that Google did not serve it, and gives its approval back unless it may have been done all the same. */
  failed(refusal: Refusal, notes?: Fields): Promise<Refusal>;
}

/** What a call commits together with its row. It is asked anew at each try. */
export interface Companion {
  /** It gives a refusal if the call may no longer be made. `isFrozen`: its approval has frozen what it passes on. */
  writesIfServed(isFrozen: boolean): Promise<Write[] | Refusal>;
  writesIfRefused(): Write[];
  /** For the row's context. */
  readonly notes: Fields;
}

/** `denied` is a decision, the broker's or the person's. `failed` is anything else that kept Google from serving it. */
const isDecision = ({ fault, options }: Refusal): boolean =>
  FAULTS[fault].status === 403 || (fault === 'rate_limited' && !options.fields);

/** Decides, and commits the audit row. It resolves only if Google may now be called. Run it under `retryOnConflict`. */
export async function authorize(
  broker: RequestBroker,
  requester: Requester,
  request: AccessRequest,
  companion?: Companion,
): Promise<Authorized> {
  const { type, reason, context, scopeChoices, record } = request;
  const decision = decide(broker, requester, request);
  const scopes = decision.effect === 'deny' ? [] : decision.scopes.map(scopeUrl);
  const clearance: Clearance =
    decision.effect === 'ask'
      ? await clearanceFor(broker, decision.caller, await questionOf(request, scopes))
      : { refusal: decision.effect === 'deny' ? decision.refusal : undefined, writes: [] };
  const served = clearance.refusal ?? (await companion?.writesIfServed(!!clearance.thaw)) ?? [];
  const refusal = served instanceof Refusal ? served : undefined;
  const writes =
    served instanceof Refusal
      ? [...(clearance.refusal ? clearance.writes : []), ...(companion?.writesIfRefused() ?? [])]
      : [...clearance.writes, ...served];

  const row = auditRow(broker, {
    ...record,
    ...callerFacts(requester.caller ?? requester),
    command_type: type,
    command_context: { ...context, ...companion?.notes },
    reason,
    outcome: !refusal ? 'issued' : isDecision(refusal) ? 'denied' : 'failed',
    error: refusal && FAULTS[refusal.fault].error,
    credential_type: scopeChoices.kind,
    // An older protocol asks for scopes, so its row has them even if they were denied.
    scopes: decision.effect === 'deny' ? (record.scopes ?? []) : scopes,
  });
  // Google is called only once this commit has succeeded: no row, no token and no call.
  await broker.store.commit([
    ...(clearance.alreadyAudited || refusal?.options.audited ? [] : [row]),
    ...requester.writes,
    ...writes,
  ]);
  if (refusal) throw refusal.audited();

  const { undo, thaw } = clearance;
  const noted = (notes: Fields = {}): Partial<RowFacts> =>
    Object.keys(notes).length > 0 ? { command_context: { ...context, ...notes } } : {};
  async function failed(failure: Refusal, notes?: Fields): Promise<Refusal> {
    const giveBack = failure.fault === 'outcome_unknown' ? undefined : undo;
    // A call that Google asks about waits, as one that the broker holds does.
    const outcome = failure.fault === 'approval_required' ? 'denied' : 'failed';
    await Promise.allSettled([
      amendRow(broker, row, { outcome, error: FAULTS[failure.fault].error, ...noted(notes) }),
      giveBack?.(),
    ]);
    return failure.audited();
  }
  return {
    scopes,
    auditId: row.ref.id,
    giveBack: undo,
    thaw,
    failed,
    note: (notes) => amendRow(broker, row, noted(notes)),
  };
}

export async function requesterOf(
  broker: RequestBroker,
  caller: Caller,
  wants: 'call' | 'token' = 'call',
): Promise<Requester> {
  const needsAccount =
    !caller.isPerson &&
    (wants === 'token' ? usesAgentAccounts(broker.settings) : broker.settings.FILE_ACCESS === 'shared');
  const account = needsAccount ? await agentAccountOf(broker, caller) : caller.session.service_account_email;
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
function noteUse({ session }: Caller, account: string | undefined, now: Date): Write[] {
  if (session.last_used_at && after(session.last_used_at, 60 * MINUTE) > now) return [];
  return [
    sessions.update(session.id, { service_account_email: account, last_used_at: now }),
    userWasActive(session.email, now),
  ];
}
