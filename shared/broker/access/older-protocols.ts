// The older protocols, as translations onto `issueCredential`. Their messages are their specification's, to the letter.
import type { AgentAccounts } from '../../google/agent-accounts.ts';
import type { Minter } from '../../google/minter.ts';
import type { CredentialKind } from '../../protocol/commands.ts';
import { type Fault, isRefusal, Refusal } from '../../protocol/errors.ts';
import { commandsTouchedBy, PSEUDO_SCOPES, V1_SCOPES } from '../../protocol/legacy.ts';
import { plainText, quote } from '../../text/plain-text.ts';
import { checkReasonLength, type PseudoScopeRequest } from '../../protocol/requests.ts';
import { scopeUrl, shortScope } from '../../protocol/scopes.ts';
import { codes, type Delegation } from '../../store/sign-ins.ts';
import { type User, users } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import { groupsOf } from '../policy/membership.ts';
import { checkCode } from '../sign-in/codes.ts';
import { type Issued, issueCredential, tokenAccess } from './credentials.ts';
import type { AccessRequest } from './access-request.ts';
import { callsOnly, TOKENS_ARE_OFF } from './decide.ts';
import type { Subject } from '../policy/judge.ts';
import { claimWithAccount } from '../sign-in/provisioning.ts';
import { retryOnConflict } from '../retry.ts';
import type { Settings } from '../../settings/settings.ts';

async function subjectOf(broker: RequestBroker, { email, former_addresses }: User): Promise<Subject> {
  return { email, formerAddresses: former_addresses, groups: await groupsOf(broker, email) };
}

function olderAccess(
  type: string,
  kind: CredentialKind,
  scopes: readonly string[],
  reason: string,
  context: Record<string, string> = {},
): AccessRequest {
  const touched = scopes.map(commandsTouchedBy);
  const countsAs = touched.some((commands) => commands.length === 0) ? [] : [...new Set(touched.flat())];
  const request = tokenAccess({ type, reason, context, unknown: {} }, { kind, scopes: [scopes] }, countsAs);
  // These protocols ask for scopes and name no command, so a denial would otherwise not say what was denied.
  return { ...request, record: { ...request.record, scopes: scopes.map(scopeUrl) } };
}

/** Keeps the broker's own explanation for the log. */
const reworded =
  (fault: Fault, message: string) =>
  (error: unknown): never => {
    throw isRefusal(error, fault) ? new Refusal(fault, message, { ...error.options, internal: error.message }) : error;
  };

export function exchangeV1(
  broker: RequestBroker,
  accounts: AgentAccounts,
  minter: Minter,
  rawCode: string,
): Promise<Issued> {
  const unknown = 'Authorization code is invalid or expired';
  const messages = { unknown, verifier: unknown, used: 'Authorization code has already been used' };
  return retryOnConflict(broker, async () => {
    const { code, user, account } = await claimWithAccount(broker, accounts, {
      code: rawCode,
      kind: 'sign-in',
      messages,
    }).catch(reworded('access_denied', 'User is not authorized to obtain tokens'));
    const now = broker.now();
    const writes = [codes.change(code, { used_at: now }), users.change(user, { last_used_at: now })];
    const requester = {
      ...(await subjectOf(broker, user)),
      account,
      accountChangedAt: user.account_changed_at,
      writes,
    };
    return issueCredential(broker, minter, requester, olderAccess('v1', 'bearer_sa', V1_SCOPES, ''));
  });
}

/** `names` is a list of short names or URLs, apart by commas. */
export function delegationPurpose(settings: Settings, names: string, reason: string): Delegation {
  if (!settings.AGENT_ACCESS.includes('tokens')) throw callsOnly(TOKENS_ARE_OFF);
  const scopes = [
    ...new Set(
      names
        .split(/[\s,]+/)
        .filter(Boolean)
        .map(shortScope),
    ),
  ];
  if (scopes.length === 0)
    throw new Refusal('invalid_request', 'scopes is required, as in scopes=gmail.compose,calendar');
  const disallowed = scopes.filter((scope) => !settings.DELEGATION_SCOPES.includes(scope));
  if (disallowed.length > 0)
    throw new Refusal('disallowed_scope', `Disallowed scopes: ${plainText(disallowed.join(', '))}`);
  return { scopes, reason: checkReasonLength(reason) };
}

export function exchangeDelegation(broker: RequestBroker, minter: Minter, rawCode: string): Promise<Issued> {
  const unknown = 'Invalid or expired auth code';
  const messages = { unknown, verifier: unknown, used: unknown };
  const failed =
    'Domain-wide delegation failed. The requested scopes may not be authorized in Google Workspace Admin Console.';
  return retryOnConflict(broker, async () => {
    const { code, user } = await checkCode(broker, { code: rawCode, kind: 'delegation', messages });
    const { scopes = [], reason = '' } = code.delegation ?? {};
    const requester = {
      ...(await subjectOf(broker, user)),
      writes: [codes.remove(code), users.change(user, { last_used_at: broker.now() })],
    };
    return issueCredential(broker, minter, requester, olderAccess('delegation', 'bearer_dwd', scopes, reason));
  }).catch(reworded('delegation_failed', failed));
}

export function pseudoScopeAccess({ pseudo_scope: name, reason, file_hint }: PseudoScopeRequest): AccessRequest {
  const pseudo = PSEUDO_SCOPES.get(name);
  if (!pseudo) {
    throw new Refusal(
      'wrong_shape',
      `There is no pseudo_scope ${quote(name)}. There are: ${[...PSEUDO_SCOPES.keys()].join(', ')}.`,
    );
  }
  return olderAccess(
    `pseudo-scope:${name}`,
    pseudo.kind,
    pseudo.scopes,
    checkReasonLength(reason),
    file_hint ? { file_hint } : {},
  );
}
