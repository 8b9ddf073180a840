// Asks Google for a token, and turns each way in which that fails into advice. None of them is ever a 401.
import type { Minted, Minter } from '../../google/minter.ts';
import { UpstreamError, failedWith } from '../../protocol/upstream-error.ts';
import type { CredentialKind } from '../../protocol/commands.ts';
import { Refusal, unavailable } from '../../protocol/errors.ts';
import { quote } from '../../text/plain-text.ts';
import type { RequestBroker } from '../broker.ts';
import type { Requester } from './access-request.ts';
import { mayStillBeHidden, retryPassing } from '../passing-failure.ts';
import { backoff } from '../retry.ts';

export function mint(
  broker: RequestBroker,
  minter: Minter,
  requester: Requester,
  kind: CredentialKind,
  scopes: readonly string[],
): Promise<Minted | Refusal> {
  const minting = kind === 'bearer_sa' ? asAgent : asUser;
  return minting(broker, minter, requester, scopes).catch((error: unknown) =>
    unavailable('Google did not issue a token. Try again in a few seconds.', error),
  );
}

async function asAgent(
  broker: RequestBroker,
  minter: Minter,
  requester: Requester,
  scopes: readonly string[],
): Promise<Minted | Refusal> {
  const { account = '', accountChangedAt } = requester;
  const wait = backoff(broker, 250, 2000);
  for (;;) {
    try {
      return await retryPassing(broker, () =>
        minter.asAgent(account, scopes, broker.settings.TOKEN_EXPIRY_MINUTES * 60),
      );
    } catch (error) {
      if (!failedWith(error, 400, 403, 404)) throw error;
      if (!mayStillBeHidden(accountChangedAt, broker.now())) {
        const advice = 'It may be disabled or deleted, or the broker may lack permission. Ask an administrator.';
        return new Refusal('access_denied', `Google refuses tokens for ${account}. ${advice}`, {
          internal: error.message,
        });
      }
      if (!(await wait())) {
        return unavailable(`Google is still setting up your agent account, ${account}. Try again shortly.`, error, 10);
      }
    }
  }
}

async function asUser(
  broker: RequestBroker,
  minter: Minter,
  { email }: Requester,
  scopes: readonly string[],
): Promise<Minted | Refusal> {
  const signer = broker.settings.DELEGATION_SERVICE_ACCOUNT ?? '';
  try {
    return await retryPassing(broker, () => minter.asUser(signer, email, scopes, broker.now()));
  } catch (error) {
    if (!(error instanceof UpstreamError)) throw error;
    const unauthorized = `Google refused ${scopes.join(' and ')}. An administrator must authorize it for the client id of ${signer} in the Admin console, under domain-wide delegation.`;
    const cannotSign = `The broker may not sign as ${signer}. An administrator must check that account and deploy again.`;
    const unusable = `Google has disabled ${signer}, or does not know it. An administrator must check that account.`;
    // Google's statuses here are unreliable. Its `error` is what counts.
    const advice = new Map([
      ['unauthorized_client', unauthorized],
      ['access_denied', unauthorized],
      ['invalid_scope', unauthorized],
      ['invalid_grant', `Google does not know ${email} as an active Workspace user, or the broker's clock is wrong.`],
      [
        'admin_policy_enforced',
        `A Workspace policy blocks ${scopes.join(' and ')} for ${email}. Ask an administrator.`,
      ],
      ['PERMISSION_DENIED', cannotSign],
      ['NOT_FOUND', cannotSign],
      ['disabled_client', unusable],
      ['deleted_client', unusable],
      ['invalid_client', unusable],
      ['org_internal', `${signer} may act only in its own organization, and ${email} is not in it.`],
    ]).get(error.reason);
    // Whatever else Google refuses outright, it would refuse again. Only our own identity's 401 passes.
    const isFinal = failedWith(error, 400, 401, 403) && !['', 'UNAUTHENTICATED'].includes(error.reason);
    if (!advice && !isFinal) throw error;
    const message = advice ?? `Google refused the delegation with ${quote(error.reason)}. Ask an administrator.`;
    const fields = advice === unauthorized ? { scopes } : undefined;
    return new Refusal('delegation_failed', message, { internal: error.message, fields });
  }
}
