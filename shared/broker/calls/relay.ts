// Sends one call to Google, and says what became of it. It answers 429 or 503 only where repeating is safe.
import type { GoogleCall, GoogleReply } from '../../google/workspace.ts';
import { Refusal, unavailable } from '../../protocol/errors.ts';
import { MAX_CALL_REPLY_BYTES } from '../../protocol/limits.ts';
import type { MethodSpec } from '../../protocol/methods/methods.ts';
import { isThrottled, readGoogleRefusal, remedyFor } from '../../protocol/remedies.ts';
import { SECOND } from '../../protocol/values/time.ts';
import { NOT_SENT, UpstreamError } from '../../protocol/upstream-error.ts';
import { plainText } from '../../text/plain-text.ts';
import type { RequestBroker } from '../broker.ts';
import type { GoogleAccess, TokenKey } from './google-access.ts';

const MAX_ERROR_BYTES = 32 * 1024;

export interface Sending {
  readonly call: GoogleCall & { readonly method: MethodSpec };
  readonly tokenKey: TokenKey;
  /** For the remedy. */
  readonly command: string;
  readonly timeoutMs?: number;
}

/** Resolves with Google's success, or with why there is none. A read gets a second try. A write never does. */
export async function relay(
  broker: RequestBroker,
  google: GoogleAccess,
  sending: Sending,
): Promise<GoogleReply | Refusal> {
  for (let tries = sending.call.method.access === 'read' ? 2 : 1; ; tries--) {
    const token = await google.token(broker, sending.tokenKey);
    if (token instanceof Refusal) return token;
    if (broker.timeLeft() < 2 * SECOND) return unavailable('The broker ran out of time. Nothing was done. Try again.');
    const outcome = await sendOnce(broker, google, sending, token);
    if (!(outcome instanceof Refusal) || outcome.fault !== 'temporarily_unavailable' || tries === 1) return outcome;
  }
}

async function sendOnce(
  broker: RequestBroker,
  google: GoogleAccess,
  { call, tokenKey, command, timeoutMs = Infinity }: Sending,
  token: string,
): Promise<GoogleReply | Refusal> {
  const { id, access } = call.method;
  const unanswered = (cause: string, fields?: Record<string, unknown>): Refusal =>
    access === 'read'
      ? unavailable('Google did not answer. Try again in a few seconds.', cause)
      : new Refusal(
          'outcome_unknown',
          `${id} was sent, and Google did not confirm it. It may have been done: look before you repeat it.`,
          { internal: cause, fields },
        );

  let reply: GoogleReply;
  try {
    reply = await google.workspace.send(call, token, Math.min(timeoutMs, broker.timeLeft()));
  } catch (error) {
    if (!(error instanceof UpstreamError)) return unanswered(String(error));
    if (error.reason !== NOT_SENT) return unanswered(error.message);
    return unavailable('The broker could not reach Google. Nothing was done. Try again in a few seconds.', error);
  }

  const { status, length = 0 } = reply;
  if (status >= 200 && status < 300) {
    if (length <= MAX_CALL_REPLY_BYTES) return reply;
    reply.body.destroy();
    const over = `Google's reply is over ${MAX_CALL_REPLY_BYTES / 2 ** 20} MiB`;
    return access === 'read'
      ? new Refusal('request_too_large', `${over}. Ask for less, with a range or with fields.`)
      : new Refusal('outcome_unknown', `Google accepted ${id}, so do not repeat it. ${over}, and was not passed on.`);
  }

  const body = await errorBody(reply, token);
  const fields = { google_status: status, google_body: body };
  if (status >= 500) return unanswered(`Google answered ${status}`, fields);
  if (status === 401) {
    google.forget(tokenKey);
    return unavailable(
      "Google no longer takes the broker's token. Nothing was done. Try again.",
      'Google answered 401',
      1,
    );
  }
  const refusal = readGoogleRefusal(status, body);
  const remedy = remedyFor(refusal, { kind: tokenKey.kind, command, account: tokenKey.requester.account });
  const said = refusal.message && `: ${plainText(refusal.message).replace(/\.$/, '')}`;
  const message = `Google answered ${status} to ${id}${said}. ${remedy}`.trim();
  return isThrottled(refusal)
    ? new Refusal('rate_limited', message, { fields, retryAfter: Math.min(reply.retryAfter ?? 30, 3600) })
    : new Refusal('google_error', message, { fields });
}

/** At most `bytes` of a reply, and whether that is all of it. */
export async function readReply({ body }: GoogleReply, bytes: number): Promise<{ content: Buffer; isWhole: boolean }> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of body) {
      if (!Buffer.isBuffer(chunk)) continue;
      chunks.push(chunk);
      size += chunk.length;
      if (size > bytes) break;
    }
  } catch {
    size = Infinity;
  }
  return { content: Buffer.concat(chunks).subarray(0, bytes), isWhole: size <= bytes };
}

async function errorBody(reply: GoogleReply, token: string): Promise<unknown> {
  const text = (await readReply(reply, MAX_ERROR_BYTES)).content.toString().replaceAll(token, '[removed]');
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
