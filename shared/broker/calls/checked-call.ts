// The path of a checked call. MCP's tools take it too.
import type { GoogleReply } from '../../google/workspace.ts';
import { Refusal } from '../../protocol/errors.ts';
import { SECOND, withinTime } from '../../protocol/values/time.ts';
import { authorize, requesterOf } from '../access/authorize.ts';
import type { RequestBroker } from '../broker.ts';
import { retryOnConflict } from '../retry.ts';
import type { Caller } from '../callers/authenticate.ts';
import { examine } from './examine.ts';
import type { GoogleAccess } from './google-access.ts';
import { relay } from './relay.ts';
import { parseCall } from './request/call-request.ts';

export interface MadeCall extends GoogleReply {
  /** For a read that spent an approval: gives it back. Only for a reply that the agent never gets to see. */
  readonly giveBack?: () => Promise<void>;
}

/** `given` is `{method, params, body, media, reason}`, as it came. Resolves with Google's success, or rejects with a refusal. */
export async function makeCall(
  broker: RequestBroker,
  google: GoogleAccess,
  caller: Caller,
  given: unknown,
): Promise<MadeCall> {
  // Only what Google's description allows, and as it was parsed, goes any further.
  const call = parseCall(given, caller.email);
  const requester = await requesterOf(broker, caller);
  const request = await examine(broker, google, requester, call);

  // The audit row is committed, and any approval spent, before Google hears of the call.
  const authorized = await retryOnConflict(broker, () => authorize(broker, requester, request));

  const tokenKey = { requester, kind: request.scopeChoices.kind, scopes: authorized.scopes };
  const reply = await relay(broker, google, { call, tokenKey, command: request.type });
  if (reply instanceof Refusal) {
    // If recording it outlasted the request, the caller would get a 503, and take a write for safe to repeat.
    throw await withinTime(authorized.failed(reply), Math.max(0, broker.timeLeft()) + 3 * SECOND, () =>
      reply.audited(),
    );
  }
  broker.log('info', 'call_made', { email: caller.email, method: call.method.id, audit_id: authorized.auditId });
  return { ...reply, giveBack: call.method.access === 'read' ? authorized.giveBack : undefined };
}
