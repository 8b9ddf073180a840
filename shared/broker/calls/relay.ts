// Sends one call to Google, and says what became of it. It answers 429 or 503 only where repeating is safe.
import type { GoogleCall, GoogleReply } from '../../google/workspace.ts';
import { isRefusal, Refusal, unavailable } from '../../protocol/errors.ts';
import { MAX_CALL_REPLY_BYTES } from '../../protocol/limits.ts';
import type { MethodSpec } from '../../protocol/methods/methods.ts';
import type { Offer } from '../../protocol/methods/offered.ts';
import { sha256Hex } from '../../protocol/values/secrets.ts';
import { type Acting, isThrottled, readGoogleRefusal, remedyFor } from '../../protocol/remedies.ts';
import { SECOND } from '../../protocol/values/time.ts';
import { NOT_SENT, UpstreamError } from '../../protocol/upstream-error.ts';
import { plainText } from '../../text/plain-text.ts';
import type { RequestBroker } from '../broker.ts';
import type { GoogleAccess, TokenKey } from './google-access.ts';
import { readReply } from './read-reply.ts';

const MAX_ERROR_BYTES = 32 * 1024;

export interface Sending {
  readonly call: GoogleCall & { readonly method: MethodSpec };
  readonly tokenKey: TokenKey;
  /** For the remedy. */
  readonly command: string;
  readonly timeoutMs?: number;
}

/** Resolves with Google's success, or with why there is none. A read gets a second try. A write never does. */
export function relay(broker: RequestBroker, google: GoogleAccess, sending: Sending): Promise<GoogleReply | Refusal> {
  const isRead = (): boolean => sending.call.method.access === 'read';
  return withToken(broker, google, sending.tokenKey, isRead, (token) => sendOnce(broker, google, sending, token));
}

/** Sends once more after a passing failure, if `mayRepeat` then says so. */
export async function withToken<T>(
  broker: RequestBroker,
  google: GoogleAccess,
  tokenKey: TokenKey,
  mayRepeat: () => boolean,
  send: (token: string) => Promise<T | Refusal>,
): Promise<T | Refusal> {
  for (let tries = 1; ; tries++) {
    const token = await google.token(broker, tokenKey);
    if (token instanceof Refusal) return token;
    if (broker.timeLeft() < 2 * SECOND) return unavailable('The broker ran out of time. Nothing was done. Try again.');
    const outcome = await send(token);
    if (!isRefusal(outcome, 'temporarily_unavailable') || tries === 2 || !mayRepeat()) return outcome;
  }
}

type Sent = Pick<Offer, 'access'> & { readonly id: string };

export function unanswered({ id, access }: Sent, cause: string, fields?: Record<string, unknown>): Refusal {
  if (access === 'read') return unavailable('Google did not answer. Try again in a few seconds.', cause);
  const advice = 'It may have been done: look before you repeat it.';
  return new Refusal('outcome_unknown', `${id} was sent, and Google did not confirm it. ${advice}`, {
    internal: cause,
    fields,
  });
}

export function tooLarge({ id, access }: Sent, bytes: number): Refusal {
  const over = `Google's reply is over ${Math.floor(bytes / 2 ** 20)} MiB`;
  return access === 'read'
    ? new Refusal('request_too_large', `${over}. Ask for less, with a range or with fields.`)
    : new Refusal('outcome_unknown', `Google accepted ${id}, so do not repeat it. ${over}, and was not passed on.`);
}

export const staleToken = (): Refusal =>
  unavailable("Google no longer takes the broker's token. Nothing was done. Try again.", 'Google answered 401', 1);

export const actingAs = ({ kind, requester }: TokenKey, command: string): Acting => ({
  kind,
  command,
  account: requester.account,
});

/** Resolves with a reply of any status, or with why none came. */
export async function transmit(sent: Sent, send: () => Promise<GoogleReply>): Promise<GoogleReply | Refusal> {
  try {
    return await send();
  } catch (error) {
    if (!(error instanceof UpstreamError)) return unanswered(sent, String(error));
    if (error.reason !== NOT_SENT) return unanswered(sent, error.message);
    return unavailable('The broker could not reach Google. Nothing was done. Try again in a few seconds.', error);
  }
}

/** By delegation, Calendar charges the signer's quota, which everyone shares, unless it is told whose request it is. */
function chargedTo({ requester: { email } }: TokenKey, call: Sending['call']): GoogleCall {
  if (!call.method.id.startsWith('calendar.')) return call;
  // Google takes 40 characters at most.
  return { ...call, params: { ...call.params, quotaUser: email.length <= 40 ? email : sha256Hex(email).slice(0, 40) } };
}

async function sendOnce(
  broker: RequestBroker,
  google: GoogleAccess,
  { call, tokenKey, command, timeoutMs = Infinity }: Sending,
  token: string,
): Promise<GoogleReply | Refusal> {
  const { method } = call;
  const time = Math.min(timeoutMs, broker.timeLeft());
  const reply = await transmit(method, () => google.workspace.send(chargedTo(tokenKey, call), token, time));
  if (reply instanceof Refusal) return reply;

  const { status, length = 0 } = reply;
  if (status >= 200 && status < 300) {
    if (length <= MAX_CALL_REPLY_BYTES) return reply;
    reply.body.destroy();
    return tooLarge(method, MAX_CALL_REPLY_BYTES);
  }

  const body = await errorBody(reply, token);
  const fields = { google_status: status, google_body: body };
  if (status >= 500) return unanswered(method, `Google answered ${status}`, fields);
  if (status === 401) {
    google.forget(tokenKey);
    return staleToken();
  }
  const refusal = readGoogleRefusal(status, body);
  const remedy = remedyFor(refusal, actingAs(tokenKey, command));
  const said = refusal.message && `: ${plainText(refusal.message).replace(/\.$/, '')}`;
  const message = `Google answered ${status} to ${method.id}${said}. ${remedy}`.trim();
  return isThrottled(refusal)
    ? new Refusal('rate_limited', message, { fields, retryAfter: Math.min(reply.retryAfter ?? 30, 3600) })
    : new Refusal('google_error', message, { fields });
}

async function errorBody(reply: GoogleReply, token: string): Promise<unknown> {
  const text = (await readReply(reply, MAX_ERROR_BYTES)).content.toString().replaceAll(token, '[removed]');
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
