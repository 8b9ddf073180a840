import { usesAgentAccounts } from '../../settings/settings.ts';
import type { AgentAccounts } from '../../google/agent-accounts.ts';
import type { ExchangeRequest } from '../../protocol/requests.ts';
import { randomSecret, sha256Hex } from '../../protocol/values/secrets.ts';
import { codes } from '../../store/sign-ins.ts';
import { auditEvent } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { claimWithAccount } from './provisioning.ts';
import { retryOnConflict } from '../retry.ts';
import { openSession } from '../sessions/open-session.ts';

const NO_GOOD = 'This code is unknown, expired or already used. Sign in again.';
const MESSAGES = {
  unknown: NO_GOOD,
  used: NO_GOOD,
  verifier: 'This code belongs to another sign-in: code_verifier does not match. Sign in again.',
};

export interface NewSession {
  readonly token: string;
  readonly expires: Date;
  readonly email: string;
  /** Absent where nothing acts as one. */
  readonly account?: string;
}

export function exchangeCode(
  broker: RequestBroker,
  accounts: AgentAccounts,
  request: ExchangeRequest,
): Promise<NewSession> {
  const { code: rawCode, code_verifier: verifier, ...device } = request;
  return retryOnConflict(broker, async () => {
    const presented = { code: rawCode, verifier, kind: 'sign-in', messages: MESSAGES } as const;
    const { code, user, account } = await claimWithAccount(broker, accounts, presented);
    const { email } = user;
    const token = randomSecret();
    const hash = sha256Hex(token);
    const { writes, expires } = openSession(broker, { user, account }, hash, device);
    await broker.store.commit([
      codes.remove(code),
      ...writes,
      auditEvent(broker, { email, hash }, 'session.sign_in', email, { device: device.device_hostname }),
    ]);
    broker.log('info', 'session_issued', { email, account });
    return { token, expires, email, account: usesAgentAccounts(broker.settings) ? account : undefined };
  });
}
