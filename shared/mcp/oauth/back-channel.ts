// The requests that a client makes itself, with no browser.
import { unescape } from 'node:querystring';
import { report } from '../../broker/audit/report.ts';
import type { RequestBroker } from '../../broker/broker.ts';
import { MAX_METADATA_BYTES, registerClient } from '../../broker/connections/clients.ts';
import { revokeToken } from '../../broker/connections/ending.ts';
import { connect } from '../../broker/connections/exchange.ts';
import { oauthError } from '../../broker/connections/oauth-error.ts';
import { authenticateClient } from '../../broker/connections/own-client.ts';
import { refresh } from '../../broker/connections/refresh.ts';
import { countRequest } from '../../broker/callers/count-request.ts';
import type { AgentAccounts } from '../../google/agent-accounts.ts';
import { isRefusal, Refusal } from '../../protocol/errors.ts';
import { SECOND } from '../../protocol/values/time.ts';
import { parseJson } from '../../http/request/body.ts';
import { type HttpRequest, json, type Reply, withHeaders } from '../../http/messages.ts';
import { parameter } from '../../http/request/parameters.ts';
import { refusalReply } from '../../http/refusals.ts';
import { GRANT_TYPES, requireOwnResource } from './metadata.ts';

export function required(parameters: URLSearchParams, name: string): string {
  const value = parameter(parameters, name);
  if (!value) throw new Refusal('invalid_request', `${name} is required.`);
  return value;
}

function formOf({ body }: HttpRequest): URLSearchParams {
  const text = body.toString();
  if (!/^\s*[{[]/.test(text)) return new URLSearchParams(text);
  throw new Refusal('invalid_request', 'Send the parameters as application/x-www-form-urlencoded, not as JSON.');
}

/** RFC 6749, section 2.3.1. It has the secret form-encoded in a Basic header, which many clients do not do. */
function credentialsOf(request: HttpRequest, form: URLSearchParams): { clientId: string; secrets: string[] } {
  const basic = /^basic +(\S+)$/i.exec(request.header('authorization') ?? '')?.[1] ?? '';
  const [, id = '', secret = ''] = /^([^:]*):(.*)$/s.exec(Buffer.from(basic, 'base64').toString()) ?? [];
  const decoded = (text: string): string => unescape(text.replaceAll('+', ' '));
  return {
    clientId: parameter(form, 'client_id') || decoded(id) || required(form, 'client_id'),
    secrets: [parameter(form, 'client_secret') ?? '', secret, decoded(secret)],
  };
}

/** A client that registers is public, whichever method it asks for: a secret that anyone can register for proves nothing. */
export async function answerRegistration(broker: RequestBroker, request: HttpRequest): Promise<Reply> {
  if (request.body.length > MAX_METADATA_BYTES) {
    throw new Refusal('request_too_large', `A registration may be ${MAX_METADATA_BYTES / 1024} KiB at most.`);
  }
  const metadata = parseJson(request.body);
  await countRequest(broker);
  const registration = {
    ...(await registerClient(broker, metadata)),
    client_id_issued_at: Math.floor(broker.now().getTime() / SECOND),
    token_endpoint_auth_method: 'none',
    grant_types: GRANT_TYPES,
    response_types: ['code'],
  };
  return json(registration, 201);
}

export async function answerToken(
  broker: RequestBroker,
  request: HttpRequest,
  accounts: AgentAccounts,
): Promise<Reply> {
  const form = formOf(request);
  const type = required(form, 'grant_type');
  if (!GRANT_TYPES.some((known) => known === type)) {
    throw oauthError('unsupported_grant_type', `grant_type must be ${GRANT_TYPES.join(' or ')}.`);
  }
  requireOwnResource(broker.settings, form);
  const { clientId, secrets } = credentialsOf(request, form);
  try {
    await authenticateClient(broker, clientId, secrets);
  } catch (error) {
    if (!isRefusal(error, 'invalid_token')) throw error;
    return withHeaders(refusalReply(report(broker, error), [], undefined), { 'www-authenticate': 'Basic realm="mcp"' });
  }
  if (type === 'refresh_token') return json(await refresh(broker, required(form, 'refresh_token'), clientId));
  const grant = {
    clientId,
    code: required(form, 'code'),
    redirectUri: required(form, 'redirect_uri'),
    verifier: required(form, 'code_verifier'),
  };
  return json(await connect(broker, accounts, grant));
}

export async function answerRevocation(broker: RequestBroker, request: HttpRequest): Promise<Reply> {
  const form = formOf(request);
  await revokeToken(broker, required(form, 'token'), parameter(form, 'client_id') || undefined);
  return json({});
}
