// Ways in which the Google stand-in and the store gate can be told to misbehave.
import type { ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import * as v from 'valibot';
import { type Answer, apiError, send } from '../loopback-server.ts';

export const Fault = v.strictObject({
  /** The call that it applies to, such as `generateAccessToken` or `commit`. Without it, every call. */
  method: v.optional(v.string()),
  /** Without it, until the faults are replaced. */
  times: v.optional(v.number()),
  lagMs: v.optional(v.number()),
  /** Answer with this status, and do nothing. */
  status: v.optional(v.number()),
  /** With `status`: Google's name for the error. One in lower case is sent in OAuth's shape. */
  error: v.optional(v.string()),
  /** With `status`, for a Workspace or Directory method: Google's `reason`, such as `userRateLimitExceeded`. */
  reason: v.optional(v.string()),
  message: v.optional(v.string()),
  /** With `status`: the seconds of a `Retry-After` header. */
  retryAfter: v.optional(v.number()),
  /**
   * `lose-reply` does the work and then hangs up, and `half-reply` hangs up halfway through the reply's body.
   * `break-off` ends a list with an error. The others do nothing.
   */
  mode: v.optional(v.picklist(['garbage', 'empty', 'silence', 'cut', 'lose-reply', 'half-reply', 'break-off'])),
});

export type Fault = v.InferOutput<typeof Fault>;

/** Chooses the fault for a call, if any. */
export type Faults = (method: string) => Fault | undefined;

export function faultsFrom(list: readonly Fault[]): Faults {
  const left = list.map((fault) => ({ fault, times: fault.times ?? Infinity }));
  return (method) => {
    const entry = left.find(({ fault, times }) => times > 0 && (fault.method ?? method) === method);
    if (entry) entry.times -= 1;
    return entry?.fault;
  };
}

export async function answerUnder(
  fault: Fault | undefined,
  response: ServerResponse,
  work: () => Promise<Answer>,
  failure: (status: number, fault: Fault) => Answer = plainFailure,
): Promise<void> {
  if (fault?.lagMs) await sleep(fault.lagMs);
  if (fault?.status) {
    const headers = fault.retryAfter === undefined ? undefined : { 'retry-after': String(fault.retryAfter) };
    return send(response, { ...failure(fault.status, fault), headers });
  }
  if (fault?.mode === 'silence') return;
  if (fault?.mode === 'garbage') return send(response, { status: 200, body: '<html>Service unavailable' });
  if (fault?.mode === 'empty') return send(response, { status: 200, body: {} });
  if (fault?.mode === 'cut') return void response.destroy();
  const answer = await work();
  if (fault?.mode === 'lose-reply') response.destroy();
  else if (fault?.mode === 'half-reply') sendHalf(response, answer);
  else send(response, fault?.mode === 'break-off' ? brokenOff(answer) : answer);
}

export function plainFailure(status: number, { error = 'UNAVAILABLE', message = 'Told to fail.' }: Fault): Answer {
  return /^[a-z]/.test(error) ? { status, body: { error } } : apiError(status, error, message);
}

function sendHalf(response: ServerResponse, { status, headers, body = '' }: Answer): void {
  const bytes = Buffer.isBuffer(body) ? body : Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
  response.writeHead(status, { 'content-type': 'application/json', ...headers });
  response.write(bytes.subarray(0, bytes.length >> 1), () => response.destroy());
}

function brokenOff(answer: Answer): Answer {
  const items: unknown = typeof answer.body === 'string' && answer.body.startsWith('[') && JSON.parse(answer.body);
  if (!v.is(v.array(v.unknown()), items)) return answer;
  return { ...answer, body: [items[0], apiError(503, 'UNAVAILABLE', 'Told to fail.').body] };
}
