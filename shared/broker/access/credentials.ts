// The token path.
import type { Minted, Minter } from '../../google/minter.ts';
import { commandSpec, type CommandType, type CredentialKind } from '../../protocol/commands.ts';
import { Refusal } from '../../protocol/errors.ts';
import { fileIdOf } from '../../protocol/values/file-id.ts';
import type { TokenRequest } from '../../protocol/requests.ts';
import { cut } from '../../text/plain-text.ts';
import { detailsOf, holdsInvisible } from '../approvals/question.ts';
import type { RequestBroker } from '../broker.ts';
import { retryOnConflict } from '../retry.ts';
import type { Caller } from '../callers/authenticate.ts';
import type { AccessRequest, Requester } from './access-request.ts';
import { authorize, requesterOf } from './authorize.ts';
import type { ScopeChoices } from '../policy/choose-scopes.ts';
import { tokenAction } from '../policy/judge.ts';
import { mint } from './mint.ts';

export interface Issued extends Minted {
  readonly kind: CredentialKind;
  /** As URLs. */
  readonly scopes: string[];
  readonly account: string;
}

/** Every protocol's tokens come from here. It rejects with `Conflict` only before Google is called. */
export async function issueCredential(
  broker: RequestBroker,
  minter: Minter,
  requester: Requester,
  request: AccessRequest,
): Promise<Issued> {
  const { kind } = request.scopeChoices;
  const authorized = await authorize(broker, requester, request);
  const { scopes, auditId } = authorized;
  const minted = await mint(broker, minter, requester, kind, scopes);
  if (minted instanceof Refusal) throw await authorized.failed(minted);

  const { email, account = '' } = requester;
  broker.log('info', 'token_issued', { email, command: request.type, kind, account, audit_id: auditId });
  return { ...minted, kind, scopes, account };
}

export async function issueForSession(
  broker: RequestBroker,
  minter: Minter,
  caller: Caller,
  request: AccessRequest,
): Promise<Issued> {
  const requester = await requesterOf(broker, caller, 'token');
  return retryOnConflict(broker, () => issueCredential(broker, minter, requester, request));
}

export function commandAccess(request: TokenRequest): AccessRequest {
  return tokenAccess(request, commandSpec(request.type), [request.type]);
}

export function tokenAccess(
  { type, reason, context, unknown }: Omit<TokenRequest, 'type'> & { type: string },
  scopeChoices: ScopeChoices,
  countsAs: readonly CommandType[],
): AccessRequest {
  const dropped = Object.keys(unknown).map((name) => cut(name, 40));
  const claimed = context.file_url ?? context.folder_url ?? context.file_hint;
  const file = typeof claimed === 'string' ? fileIdOf(claimed) : undefined;
  return {
    type,
    reason,
    context,
    scopeChoices,
    actions: countsAs.map(tokenAction),
    record: { dropped_fields: dropped.length > 0 ? dropped.slice(0, 20) : undefined, files: file ? [file] : undefined },
    question: () => ({
      kind: 'token',
      type,
      context,
      identity: [type, context, unknown, reason],
      window: type,
      parts: { reason, ...context, ...unknown },
      preview: async () => ({ ...detailsOf(unknown, 2000), invisible: holdsInvisible([context, unknown]) }),
    }),
  };
}
