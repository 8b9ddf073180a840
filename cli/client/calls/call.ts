// A checked call: the broker makes it, so no Google token comes here.
import { MAX_CALL_BYTES } from '../../../shared/protocol/limits.ts';
import {
  CALL_IDS,
  type CallId,
  type GoogleToolId,
  isCallId,
  offerOf,
} from '../../../shared/protocol/methods/offered-tools.ts';
import type { MethodId } from '../../../shared/protocol/methods/offered.ts';
import { SECOND } from '../../../shared/protocol/values/time.ts';
import { cut, quote } from '../../../shared/text/plain-text.ts';
import { distance } from '../../../shared/text/suggest.ts';
import { onceApproved } from '../approval.ts';
import { type CredentialOptions, reasonIn } from '../credentials.ts';
import { ExtraSuiteError, hasCode } from '../errors.ts';
import { parseJson } from '../json.ts';
import { notABroker } from '../net/broker-refusal.ts';
import { type BrokerRequest, type Connection, requestBroker } from '../net/broker.ts';
import { answerToWrite, toResponse } from '../net/response.ts';
import type { RetryLimits } from '../net/retry.ts';
import { headerOf, type Incoming } from '../net/transport.ts';
import type { ClientOptions } from '../options.ts';
import { connect } from '../storage/session.ts';

type Value = string | number | boolean;

export interface Call {
  /** Google's id for it, such as `sheets.spreadsheets.values.get`. */
  readonly method: MethodId;
  /** Those of the path and of the query, as they are meant: nothing here is percent-encoded. */
  readonly params?: Readonly<Record<string, Value | readonly Value[] | undefined>>;
  /** A string is taken as JSON text. */
  readonly body?: object | string;
  /** The file's content, for `drive.files.create`. */
  readonly media?: { readonly contentType: string; readonly bytes: Uint8Array };
}

/** A call of one of the tools of Google's MCP servers, which a broker takes with `UPSTREAM=mcp`. */
export interface GoogleToolCall {
  /** Such as `calendar.create_event`. */
  readonly method: GoogleToolId;
  /** The tool's arguments, as JSON of the types that it takes. */
  readonly params?: Readonly<Record<string, unknown>>;
  readonly body?: undefined;
  readonly media?: undefined;
}

export type AnyCall = Call | GoogleToolCall;

/** The broker answers a call within 55 s. */
export const IDLE_TIMEOUT = 70 * SECOND;
const MIB = 2 ** 20;
/** Base64 makes four bytes of three. */
export const MAX_MEDIA_BYTES = (MAX_CALL_BYTES / 4) * 3;

const NO_CALLS =
  'does not make checked calls. Use `extrasuite-auth request TYPE URL`, or ask its administrator to add `calls` to AGENT_ACCESS.';

export function requireMethod(typed: string): CallId {
  if (isCallId(typed)) return typed;
  // People leave out the middle of a name, as in `sheets.values.get`, or slip on a letter.
  const text = cut(typed, 80).toLowerCase();
  const isNear = (id: string): boolean =>
    text.split('.').every((word) => id.split('.').includes(word)) || distance(text, id) <= 1;
  const near = CALL_IDS.filter((id) => isNear(id.toLowerCase()));
  const hint = near.length > 0 && near.length < 4 ? ` Did you mean ${near.join(' or ')}?` : '';
  throw new ExtraSuiteError(
    'invalid_request',
    `The broker offers no method ${quote(typed)}.${hint} \`extrasuite-auth methods\` lists them.`,
  );
}

export function tooLarge(): ExtraSuiteError {
  return new ExtraSuiteError(
    'invalid_request',
    `A checked call takes ${MAX_CALL_BYTES / MIB} MiB at most, which is a file of just under ${MAX_MEDIA_BYTES / MIB} MiB. Send less at a time. A larger file needs a token, with \`request\`, or the user's own browser.`,
  );
}

function wireBody({ method, params, body, media }: AnyCall, reason: string): Buffer {
  if (media && media.bytes.length > MAX_MEDIA_BYTES) throw tooLarge();
  if (typeof body === 'string' && parseJson(body) === undefined) {
    throw new ExtraSuiteError('invalid_request', 'The body is not JSON.');
  }
  const content = media && { content_type: media.contentType, base64: Buffer.from(media.bytes).toString('base64') };
  const rest = JSON.stringify({ method, params, media: content, reason });
  // Joined as text, because parsing the body could round a number in it.
  const json = typeof body === 'string' ? body : JSON.stringify(body);
  const bytes = Buffer.from(body === undefined ? rest : `${rest.slice(0, -1)},"body":${json}}`);
  if (bytes.length > MAX_CALL_BYTES) throw tooLarge();
  return bytes;
}

/** A network's sign-in page also comes as 200. The broker says `nosniff` of whatever it passes on. */
function requireBroker({ server }: Connection, answer: Incoming): Incoming {
  if (!headerOf(answer, 'content-type')?.startsWith('text/html') || headerOf(answer, 'x-content-type-options'))
    return answer;
  answer.discard();
  throw notABroker(server, `it sent a web page (HTTP ${answer.status})`);
}

export async function sendCall(
  connection: Connection,
  call: AnyCall,
  asked: CredentialOptions,
  limits?: RetryLimits,
): Promise<Incoming> {
  const writes = offerOf(requireMethod(call.method)).access === 'write';
  const body = wireBody(call, reasonIn(asked));
  const request: BrokerRequest = {
    method: 'POST',
    path: '/api/call',
    body,
    writes,
    limits,
    idleTimeout: IDLE_TIMEOUT,
    ifAbsent: NO_CALLS,
  };
  const attempt = (): Promise<Incoming> =>
    requestBroker(connection, request, (answer) => requireBroker(connection, answer));
  try {
    // Each poll sends the whole call again.
    const answer = await onceApproved(connection.options, asked, attempt, 2 + body.length / MIB);
    return writes ? answerToWrite(answer) : answer;
  } catch (error) {
    if (!hasCode(error, 'not_found') || error.details.status) throw error;
    throw new ExtraSuiteError('not_offered', `${connection.server} ${NO_CALLS}`);
  }
}

export async function checkedCall(options: ClientOptions, call: AnyCall, asked: CredentialOptions): Promise<Response> {
  return toResponse(await sendCall(await connect(options), call, asked));
}
