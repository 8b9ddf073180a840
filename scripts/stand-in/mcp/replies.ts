// The shapes in which Google's MCP servers succeed and fail.
import type { Answer } from '../../loopback-server.ts';
import type { Refusal } from '../workspace/refusal.ts';
import { type Message, ProtocolError } from './envelope.ts';
import type { Product, Shape } from './knobs.ts';
import { Blocks } from './tool.ts';

/** What a reply depends on, apart from what it says. */
export interface Exchange {
  readonly product: Product;
  readonly shape: Shape;
  readonly id: Message['id'];
  readonly stateless: boolean;
}

export const serviceOf = (product: Product): string => `${product}${product === 'people' ? '' : 'mcp'}.googleapis.com`;

export function resultAnswer({ id, shape, stateless }: Exchange, result: object, status = 200): Answer {
  const body = { id, jsonrpc: '2.0', result: { ...(stateless && { resultType: 'complete' }), ...result } };
  if (status !== 200 || shape.transport === 'json') return { status, body };
  const events = `: waiting\r\n\r\nevent: message\r\ndata: ${JSON.stringify(body)}\r\n\r\n`;
  return { status, headers: { 'content-type': 'text/event-stream' }, body: events };
}

export const errorAnswer = (id: Message['id'], { status, code, message, data }: ProtocolError): Answer => ({
  status,
  body: { id: id ?? null, jsonrpc: '2.0', error: { code, message, data } },
});

export function toolResult({ result }: Shape, value: object): object {
  if (value instanceof Blocks) return { content: value.content };
  return {
    content: result === 'structured' ? [] : [{ type: 'text', text: JSON.stringify(value) }],
    ...(result !== 'text' && { structuredContent: value }),
  };
}

export const quotaText = (product: Product, limit: 'Daily Free Requests' | 'Units per minute per user'): string =>
  `Quota exceeded for quota metric 'Requests' and limit '${limit}' of service '${serviceOf(product)}'.`;

/** `tools` gives the server's list, which Google may send along when the service is not enabled. */
export function failureAnswer(exchange: Exchange, refusal: Refusal, status: number, tools: () => object[]): Answer {
  const { reason, message } = refusal;
  if (reason === 'MissingRequiredClientCapability') {
    const data = { requiredCapabilities: { elicitation: { form: {} } } };
    return errorAnswer(exchange.id, new ProtocolError(400, -32021, message, data));
  }
  if (reason === 'ACCESS_TOKEN_SCOPE_INSUFFICIENT') {
    const headers = { 'www-authenticate': 'Bearer realm="https://accounts.google.com/", error="insufficient_scope"' };
    return { status: 403, headers, body: { error: 'insufficient_scope', error_description: message } };
  }
  const failed = { isError: true, content: [{ type: 'text', text: message }] };
  if (reason === 'SERVICE_DISABLED') return resultAnswer(exchange, { ...failed, tools: tools() }, 403);
  const detail = { '@type': 'type.googleapis.com/google.rpc.ErrorInfo', reason, domain: 'mcp.googleapis.com' };
  const error = { code: 400, message, status: 'FAILED_PRECONDITION', details: [detail] };
  const detailed = exchange.shape.errorDetails && ['UserDeniedAction', 'AdminPolicyBlock'].includes(reason);
  return resultAnswer(exchange, { ...failed, ...(detailed && { _meta: { 'google.com/error': error } }) }, status);
}

/** A tool's own failure comes with 200. */
export function statusFor({ status }: Refusal, { deniedStatus }: Shape): number {
  if (status === 403) return deniedStatus;
  return status === 401 || status === 429 ? status : 200;
}
