import { isCommandType } from '../../protocol/commands.ts';
import { Refusal } from '../../protocol/errors.ts';
import { MAX_LENT_SESSIONS } from '../../protocol/limits.ts';
import { commandsMatching } from '../../protocol/values/patterns.ts';
import type { LendReply } from '../../protocol/replies.ts';
import type { LendRequest } from '../../protocol/requests.ts';
import { scopeUrl } from '../../protocol/scopes.ts';
import { sha256Hex } from '../../protocol/values/secrets.ts';
import { after, SECOND, wireTime } from '../../protocol/values/time.ts';
import { activeLentFrom, isActive, lentSessions, sessions } from '../../store/sessions.ts';
import type { Write } from '../../store/store.ts';
import { requireAdmitted } from '../policy/admission.ts';
import { auditEvent, hashPrefix } from '../audit/audit.ts';
import { type Caller, newLentToken } from '../callers/authenticate.ts';
import type { RequestBroker } from '../broker.ts';
import { scopesFor } from '../policy/choose-scopes.ts';
import { retryOnConflict } from '../retry.ts';
import { SESSION_RETENTION } from './open-session.ts';

/** A lent session that is ready to be stored. */
interface Lend {
  readonly broker: RequestBroker;
  readonly writes: readonly Write[];
  /** Takes whether there was room for it. */
  readonly settle: (stored: Promise<boolean>) => void;
}

/**
 * Each lend has to change its parent, which is what makes the cap hold, so lends that race would take turns. Those
 * that reach one instance while it is storing another of the same parent share the next commit instead.
 */
export function createLender(): (broker: RequestBroker, caller: Caller, request: LendRequest) => Promise<LendReply> {
  const queues = new Map<string, Lend[]>();

  async function drain(parent: string, queue: Lend[]): Promise<void> {
    queues.set(parent, queue);
    for (let [first] = queue; first; [first] = queue) {
      const batch = queue.splice(0);
      const stored = storeLends(first.broker, parent, batch);
      for (const [index, { settle }] of batch.entries()) settle(stored.then((count) => index < count));
      await Promise.allSettled([stored]);
    }
    queues.delete(parent);
  }

  return async (broker, caller, request) => {
    const { reply, writes } = prepareLend(broker, caller, request);
    const stored = await new Promise<boolean>((settle) => {
      const queue = queues.get(caller.hash);
      if (queue) queue.push({ broker, writes, settle });
      else void drain(caller.hash, [{ broker, writes, settle }]);
    });
    if (stored) return reply;
    throw new Refusal(
      'access_denied',
      `This session has lent ${MAX_LENT_SESSIONS} others, the most it may. Revoke one first.`,
    );
  };
}

/** Stores as many as there is room for, from the first, and returns how many. */
function storeLends(broker: RequestBroker, parentHash: string, lends: readonly Lend[]): Promise<number> {
  return retryOnConflict(broker, async () => {
    const now = broker.now();
    const parent = await sessions.get(broker.store, parentHash);
    if (!parent || !isActive(parent, now)) throw new Refusal('invalid_token', 'This session has ended. Sign in again.');
    const room = MAX_LENT_SESSIONS - (await broker.store.count(activeLentFrom(parent.id, now)));
    if (room <= 0) return 0;
    const admitted = lends.slice(0, room);
    await broker.store.commit([
      sessions.change(parent, { lend_count: (parent.lend_count ?? 0) + admitted.length }),
      ...admitted.flatMap(({ writes }) => writes),
    ]);
    return admitted.length;
  });
}

function prepareLend(
  broker: RequestBroker,
  caller: Caller,
  request: LendRequest,
): { reply: LendReply; writes: Write[] } {
  const { email, session: parent } = caller;
  requireAdmitted(broker.settings, { email, status: 'active' });
  // Stored as names, so that a command added later is not lent by an old pattern.
  const commands = commandsMatching(request.allowed_commands).filter(
    (type) => isCommandType(type) || broker.settings.UPSTREAM === 'mcp',
  );
  if (commands.length === 0) {
    throw new Refusal(
      'wrong_shape',
      "Those commands need Google's MCP servers. An administrator can set UPSTREAM=mcp.",
    );
  }
  const files = request.files ? [...new Set(request.files)] : undefined;
  const callsOnly = request.calls_only || files !== undefined;
  if (callsOnly && broker.settings.AGENT_ACCESS.every((way) => way === 'tokens')) {
    throw new Refusal('wrong_shape', 'Checked calls are off here. An administrator can add calls to AGENT_ACCESS.');
  }
  const limits = callsOnly ? { calls_only: true, files } : {};
  const scopes = [...new Set(commands.filter(isCommandType).flatMap((type) => scopesFor(broker.settings, type)))].map(
    scopeUrl,
  );

  const now = broker.now();
  const token = newLentToken(parent.id);
  const hash = sha256Hex(token);
  const expires = after(now, Math.min(request.expires_in * SECOND, parent.active_expires_at.getTime() - now.getTime()));
  const { label } = request;
  return {
    reply: {
      session_token: token,
      expires_at: wireTime(expires),
      email,
      allowed_commands: commands,
      scopes,
      ...limits,
    },
    writes: [
      lentSessions.create(hash, {
        email,
        label,
        parent_hash: parent.id,
        allowed_commands: callsOnly ? [] : commands,
        scopes,
        calls: callsOnly ? { commands, files } : undefined,
        device_ip: broker.address.ip,
        created_at: now,
        revoked_at: null,
        active_expires_at: expires,
        expires_at: after(expires, SESSION_RETENTION),
      }),
      auditEvent(broker, caller, 'session.lend', email, { session: hashPrefix(hash), label, commands, ...limits }),
    ],
  };
}
