// Rotates a connection's refresh token. The last one works until its successor is used, and an older one ends it all.
import { createHmac } from 'node:crypto';
import { Refusal } from '../../protocol/errors.ts';
import { randomSecret, sha256Hex } from '../../protocol/values/secrets.ts';
import { mayReceiveCode, mayServeDocument } from '../../settings/mcp-clients.ts';
import { type RefreshToken, refreshTokens } from '../../store/connections.ts';
import { isActive, type Session, sessions } from '../../store/sessions.ts';
import type { Write } from '../../store/store.ts';
import { getUser } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import { domainRefusal } from '../policy/admission.ts';
import { retryOnConflict } from '../retry.ts';
import { countRequest } from '../callers/count-request.ts';
import { endConnection } from './ending.ts';
import { lacksSecret, NEEDS_SECRET } from './own-client.ts';
import { issueAccess, type TokenReply, unknownGrant } from './tokens.ts';

const refuse = (cause: string): Refusal => new Refusal('invalid_grant', `${cause} Connect again.`);

/** Every racer computes the same successor, and the store holds too little to compute it without the token. */
const successorOf = (token: string, salt: string): string =>
  createHmac('sha256', token).update(salt).digest('base64url');

export function refresh(broker: RequestBroker, token: string, clientId: string): Promise<TokenReply> {
  let counted: Promise<void> | undefined;
  return retryOnConflict(broker, async () => {
    const held = await refreshTokens.get(broker.store, sha256Hex(token));
    const session = held && (await sessions.get(broker.store, held.session_id));
    if (!held || !session) throw await unknownGrant(broker, 'This refresh token is unknown. Connect again.');
    const isLive = isActive(session, broker.now());
    // Before the count, so that a thief cannot hide a replay behind the rate limit.
    if (isLive && held.retired_at) {
      await endConnection(broker, session, 'refresh_token_replayed');
      throw refuse('This refresh token was replaced, so someone may have a copy, and the connection has been ended.');
    }
    await (counted ??= countRequest(broker, broker.limiter.metersFor(session.id)));
    if (!isLive) throw refuse(`This connection ${session.revoked_at ? 'was revoked' : 'has expired'}.`);
    if (session.connection?.client_id !== clientId) throw refuse("This refresh token is another client's.");
    await requireStillAllowed(broker, session, clientId, held.redirect_uri);

    const salt = held.successor_salt ?? randomSecret();
    const successor = successorOf(token, salt);
    const access = issueAccess(broker.now(), session, successor);
    await broker.store.commit([access.write, ...(held.successor_salt ? [] : rotation(broker, held, salt, successor))]);
    return access.reply;
  });
}

function rotation(broker: RequestBroker, held: RefreshToken, salt: string, successor: string): Write[] {
  const { id, session_id, redirect_uri, previous, expires_at } = held;
  return [
    refreshTokens.change(held, { successor_salt: salt }),
    refreshTokens.create(sha256Hex(successor), { session_id, redirect_uri, previous: id, expires_at }),
    // Without its salt, an old token and a copy of the database do not lead to the newer ones.
    ...(previous ? [refreshTokens.update(previous, { retired_at: broker.now(), successor_salt: null })] : []),
  ];
}

/** The settings and the user can have changed since the consent. */
async function requireStillAllowed(
  { settings, store }: RequestBroker,
  { email }: Session,
  clientId: string,
  redirectUri: string,
): Promise<void> {
  const clients = settings.MCP_CLIENTS;
  if (!mayReceiveCode(clients, redirectUri) || (URL.canParse(clientId) && !mayServeDocument(clients, clientId))) {
    throw new Refusal('invalid_grant', 'MCP_CLIENTS no longer lists this client. Ask an administrator.');
  }
  if (lacksSecret(settings, redirectUri, clientId)) throw new Refusal('invalid_grant', NEEDS_SECRET);
  const user = await getUser(store, email);
  if (!user || user.status === 'offboarded' || user.sessions_pending || domainRefusal(settings, email)) {
    throw refuse(`The access of ${email} has ended.`);
  }
  // It was made while files were granted. Signing in again makes the account.
  if (settings.FILE_ACCESS === 'shared' && !user.service_account_email)
    throw refuse('This connection has no agent account.');
}
