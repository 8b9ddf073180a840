// What a connection's client is handed, and what a failed attempt costs.
import { Refusal } from '../../protocol/errors.ts';
import { sha256Hex } from '../../protocol/values/secrets.ts';
import { after, MINUTE, SECOND } from '../../protocol/values/time.ts';
import { connectionTokens } from '../../store/connections.ts';
import type { Write } from '../../store/store.ts';
import type { RequestBroker } from '../broker.ts';
import { newConnectionToken } from '../callers/authenticate.ts';
import { countOrRefusal } from '../callers/count-request.ts';

const ACCESS_LIFETIME = 60 * MINUTE;

export interface TokenReply {
  readonly access_token: string;
  readonly token_type: 'Bearer';
  readonly expires_in: number;
  readonly refresh_token: string;
}

/** The reply is good once `write` is committed. */
export function issueAccess(
  now: Date,
  session: { readonly id: string; readonly active_expires_at: Date },
  refreshToken: string,
): { reply: TokenReply; write: Write } {
  const token = newConnectionToken(session.id);
  const lifetime = Math.min(ACCESS_LIFETIME, session.active_expires_at.getTime() - now.getTime());
  return {
    reply: {
      access_token: token,
      token_type: 'Bearer',
      expires_in: Math.ceil(lifetime / SECOND),
      refresh_token: refreshToken,
    },
    write: connectionTokens.create(sha256Hex(token), { session_id: session.id, expires_at: after(now, lifetime) }),
  };
}

/**
 * A hosted client speaks for a whole company from a few addresses. So only what the broker never issued is counted by
 * address, and that can never block a good code or token.
 */
export async function unknownGrant(broker: RequestBroker, message: string): Promise<Refusal> {
  const overLimit = await countOrRefusal(broker, broker.limiter.metersAt(broker.address));
  return overLimit ?? new Refusal('invalid_grant', message);
}
