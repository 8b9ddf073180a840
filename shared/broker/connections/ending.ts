// How a connection ends by its client's doing. Its user and the administrators end it as they do any session.
import { Refusal } from '../../protocol/errors.ts';
import { sha256Hex } from '../../protocol/values/secrets.ts';
import { connectionTokens, refreshTokens } from '../../store/connections.ts';
import { isActive, type Session, sessions } from '../../store/sessions.ts';
import { auditRow, callerFacts, hashPrefix } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { retryOnConflict } from '../retry.ts';
import { countRequest } from '../callers/count-request.ts';

/** Run it under `retryOnConflict`, so that racing requests write one row. */
export async function endConnection(
  broker: RequestBroker,
  session: Session,
  cause: 'revoked_by_client' | 'refresh_token_replayed',
): Promise<void> {
  const { id, email, connection } = session;
  await broker.store.commit([
    sessions.change(session, { revoked_at: broker.now() }),
    auditRow(broker, {
      ...callerFacts({ email, hash: id, label: connection?.client_name }),
      actor: email,
      command_type: 'session.revoke',
      command_context: { session: hashPrefix(id), cause },
      reason: '',
      outcome: 'done',
    }),
  ]);
  broker.log(cause === 'revoked_by_client' ? 'info' : 'warning', cause, { email, session: hashPrefix(id) });
}

/** RFC 7009. Either kind of token ends the whole connection, and an unknown one is no fault. */
export function revokeToken(broker: RequestBroker, token: string, clientId: string | undefined): Promise<void> {
  const hash = sha256Hex(token);
  return retryOnConflict(broker, async () => {
    const [refresh, access] = await broker.store.read([refreshTokens.ref(hash), connectionTokens.ref(hash)]);
    const held = refreshTokens.parse(refresh) ?? connectionTokens.parse(access);
    const session = held && (await sessions.get(broker.store, held.session_id));
    if (!session || !isActive(session, broker.now())) return countRequest(broker);
    if (clientId !== undefined && clientId !== session.connection?.client_id) {
      await countRequest(broker);
      throw new Refusal('invalid_grant', "This token is another client's.");
    }
    await endConnection(broker, session, 'revoked_by_client');
  });
}
