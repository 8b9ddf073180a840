// Turns a code into a connection.
import type { AgentAccounts } from '../../google/agent-accounts.ts';
import { Refusal } from '../../protocol/errors.ts';
import { randomSecret, sha256Hex } from '../../protocol/values/secrets.ts';
import { connectionCodes, refreshTokens } from '../../store/connections.ts';
import { auditRow, callerFacts } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { claimWithAccount } from '../sign-in/provisioning.ts';
import { retryOnConflict } from '../retry.ts';
import { countRequest } from '../callers/count-request.ts';
import { keepRegistration } from './clients.ts';
import { lacksSecret, NEEDS_SECRET } from './own-client.ts';
import { openSession } from '../sessions/open-session.ts';
import { issueAccess, type TokenReply, unknownGrant } from './tokens.ts';

const NO_GOOD = 'This code is unknown, expired or already used. Connect again.';
const MESSAGES = {
  unknown: NO_GOOD,
  used: NO_GOOD,
  verifier: 'code_verifier does not match this code. Connect again.',
};

export interface CodeGrant {
  readonly code: string;
  readonly clientId: string;
  readonly redirectUri: string;
  readonly verifier: string;
}

export async function connect(broker: RequestBroker, accounts: AgentAccounts, grant: CodeGrant): Promise<TokenReply> {
  const consent = await connectionCodes.get(broker.store, sha256Hex(grant.code));
  if (!consent) throw await unknownGrant(broker, NO_GOOD);
  await countRequest(broker, broker.limiter.metersFor(consent.id));
  const { connection, redirect_uri } = consent;
  if (grant.clientId !== connection.client_id) throw new Refusal('invalid_grant', "This code is another client's.");
  if (grant.redirectUri !== redirect_uri) {
    throw new Refusal('invalid_grant', 'redirect_uri is not the address that this code was sent to.');
  }
  if (lacksSecret(broker.settings, redirect_uri, grant.clientId)) throw new Refusal('invalid_grant', NEEDS_SECRET);

  return retryOnConflict(broker, async () => {
    const presented = { code: grant.code, verifier: grant.verifier, kind: 'connection', messages: MESSAGES } as const;
    const claim = await claimWithAccount(broker, accounts, presented);
    const { email } = claim.user;
    const { client_name: name, client_id, commands } = connection;
    // The hash of a secret that nobody is given, so that no token is ever taken for this session itself.
    const id = sha256Hex(randomSecret());
    const device = { device_hostname: name, device_os: '', device_platform: '', device_mac: '' };
    const { writes, expires } = openSession(broker, claim, id, { ...device, connection });
    const refreshToken = randomSecret();
    const access = issueAccess(broker.now(), { id, active_expires_at: expires }, refreshToken);
    await broker.store.commit([
      connectionCodes.change({ ...consent, version: claim.code.version }, { used_at: broker.now() }),
      ...writes,
      access.write,
      refreshTokens.create(sha256Hex(refreshToken), { session_id: id, redirect_uri, expires_at: expires }),
      ...(await keepRegistration(broker, client_id, expires)),
      auditRow(broker, {
        ...callerFacts({ email, hash: id, label: name }),
        actor: email,
        command_type: 'session.sign_in',
        command_context: { device: name, client_id, redirect_uri, allowed_commands: commands },
        reason: '',
        outcome: 'done',
      }),
    ]);
    broker.log('info', 'connection_issued', { email, account: claim.account });
    return access.reply;
  });
}
