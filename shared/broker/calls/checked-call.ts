// The path of a checked call. The agents' tools take it too.
import { Refusal } from '../../protocol/errors.ts';
import { SECOND, withinTime } from '../../protocol/values/time.ts';
import { authorize, requesterOf } from '../access/authorize.ts';
import type { RequestBroker } from '../broker.ts';
import type { Caller } from '../callers/authenticate.ts';
import { retryOnConflict } from '../retry.ts';
import { Dispatch, type Served } from './dispatch.ts';
import { examine } from './examine.ts';
import type { GoogleAccess } from './google-access.ts';
import { GrantGate } from './granted/gate.ts';
import { withNewFile } from './granted/needs.ts';
import { type Answers, LookUp } from './look-up.ts';
import { parseCall } from './request/call-request.ts';
import { standingOf } from './standing.ts';

export interface MadeCall extends Served {
  /** For a read that spent an approval: gives it back. Only for a reply that the agent never gets to see. */
  readonly giveBack?: () => Promise<void>;
  /** With `beforeWrite`: the look-ups for that write. */
  readonly lookedUp?: Answers;
}

export interface Decided {
  readonly auditId: string;
  /** Who, outside the organization, can see what it writes. */
  readonly outsiders: readonly string[];
  readonly fileName?: string;
}

/** For a tool that reads something and then changes it. */
export interface Sequence {
  readonly beforeWrite?: boolean;
  readonly lookedUp?: Answers;
  /** Called just before a write is sent, so also for one whose answer is lost. */
  readonly onWrite?: (decided: Decided) => void;
}

/** `given` is `{method, params, body, media, reason}`, as it came. Resolves with Google's success, or rejects with a refusal. */
export async function makeCall(
  broker: RequestBroker,
  google: GoogleAccess,
  caller: Caller,
  given: unknown,
  { beforeWrite = false, lookedUp, onWrite }: Sequence = {},
): Promise<MadeCall> {
  const isGranted = broker.settings.FILE_ACCESS === 'granted';
  // Only what Google's description allows, and as it was parsed, goes any further.
  const call = parseCall(given, caller.email, isGranted ? withNewFile : undefined);
  const [requester, standing] = await Promise.all([
    requesterOf(broker, caller),
    standingOf(broker, google, caller, call),
  ]);
  // A call that waits for its person sends nothing to Google, and has its row already.
  if (standing?.waiting) {
    await retryOnConflict(broker, () => broker.store.commit(requester.writes));
    throw standing.waiting.audited();
  }
  const lookUp = new LookUp(broker, google, requester, standing, lookedUp);
  const gate =
    standing && isGranted
      ? new GrantGate(broker, google, caller, standing, lookUp, call.reason, beforeWrite)
      : undefined;
  const examination = await examine(broker, requester, call, { lookUp, standing, gate });

  // The audit row and the day's count are committed, and any approval or answer spent, before Google hears of the call.
  const dispatch = new Dispatch(broker, google, examination, standing, beforeWrite);
  const authorized = await retryOnConflict(broker, () => authorize(broker, requester, examination.request, dispatch));

  const { survey, files } = examination.examined;
  if (call.method.access === 'write')
    onWrite?.({ auditId: authorized.auditId, outsiders: survey.outsiders, fileName: files?.[0]?.name });
  const reply = await dispatch.send(requester, authorized);
  if (reply instanceof Refusal) {
    // If recording it outlasted the request, the caller would get a 503, and take a write for safe to repeat.
    throw await withinTime(authorized.failed(reply, dispatch.notes), Math.max(0, broker.timeLeft()) + 3 * SECOND, () =>
      reply.audited(),
    );
  }
  broker.log('info', 'call_made', { email: caller.email, method: call.method.id, audit_id: authorized.auditId });
  const giveBack = call.method.access === 'read' ? authorized.giveBack : undefined;
  return { ...reply, giveBack, lookedUp: beforeWrite && standing ? lookUp.answers : undefined };
}
