// Sends one call to a tool of Google's, and says what became of it. It answers 429 or 503 only where repeating is safe.
import type { ToolRequest } from '../../google/mcp-request.ts';
import type { GoogleReply } from '../../google/workspace.ts';
import { Refusal } from '../../protocol/errors.ts';
import type { ToolSpec } from '../../protocol/methods/tool-spec.ts';
import type { GoogleQuestion } from '../approvals/google-question.ts';
import type { RequestBroker } from '../broker.ts';
import type { DailyShare } from './daily-share.ts';
import type { GoogleAccess, TokenKey } from './google-access.ts';
import { readReply } from './read-reply.ts';
import { actingAs, staleToken, tooLarge, transmit, unanswered, withToken } from './relay.ts';
import type { JsonObject } from './request/body.ts';
import { agentAccountRefused, isStaleState, statusOf, toolRefusal } from './tool-failure.ts';
import { readToolReply, type ToolFailure } from './tool-reply.ts';

/** A document's JSON may be 16 MiB, and a reply may hold it twice: as a value, and as escaped text. */
const MAX_REPLY_BYTES = 36 * 2 ** 20;

/** A write's reply takes no share of the instance's memory, because it must not be refused for want of one. */
const MAX_WRITE_REPLY_BYTES = 4 * 2 ** 20;

/** How often a busy server gets the call again. */
const MAX_PUT_OFF = 2;

export interface ToolSending {
  readonly tool: ToolSpec;
  readonly args: JsonObject;
  readonly tokenKey: TokenKey;
  /** For the remedy. */
  readonly command: string;
  readonly share: DailyShare;
  readonly timeoutMs?: number;
}

export interface ToolResult {
  readonly kind: 'result';
  readonly result: JsonObject;
  /** About as many as its JSON has. */
  readonly bytes: number;
}

export interface Asking {
  readonly kind: 'question';
  readonly question: GoogleQuestion;
  readonly state?: string;
}

/** `stale`: Google no longer takes the state that came with the answer. */
export type ToolOutcome = ToolResult | Asking | Refusal | { readonly kind: 'stale' };

export function relayTool(
  broker: RequestBroker,
  google: GoogleAccess,
  sending: ToolSending,
  answered: Pick<ToolRequest, 'answer' | 'state'> = {},
): Promise<ToolOutcome> {
  const { tool, args, tokenKey, share, timeoutMs = Infinity } = sending;
  const acting = actingAs(tokenKey, sending.command);
  let refusedTokens = 0;

  async function send(token: string, follows = answered, putOff = 0): Promise<ToolOutcome> {
    const over = share.spend(tool);
    if (over) return over;
    const time = Math.min(timeoutMs, broker.timeLeft());
    const reply = await transmit(tool, () => google.workspace.callTool({ tool, args, ...follows }, token, time));
    if (reply instanceof Refusal) return reply;
    const body = await readBody(broker, tool, reply);
    if (body instanceof Refusal) return body;
    const isSuccess = reply.status >= 200 && reply.status < 300;
    const read = readToolReply(isSuccess ? body : body.replaceAll(token, '[removed]'));
    if (isSuccess && !read) return unanswered(tool, "Google's answer could not be read");
    if (isSuccess && read?.kind === 'result') return read;
    if (isSuccess && read?.kind === 'put off') {
      if (putOff < MAX_PUT_OFF) return send(token, { state: read.state }, putOff + 1);
      return new Refusal('rate_limited', `Google is too busy for ${tool.id}. Nothing was done. Wait, then repeat it.`, {
        fields: { google_status: reply.status },
        retryAfter: 30,
      });
    }
    if (isSuccess && read?.kind === 'question') {
      if (read.question) return { kind: 'question', question: read.question, state: read.state };
      return new Refusal(
        'google_error',
        `Google asked about ${tool.id} in a form that the broker cannot show. Nothing was done. The user must do this by hand.`,
      );
    }

    const failure: ToolFailure =
      read?.kind === 'failure'
        ? { ...read, text: read.text.replaceAll(token, '[removed]') }
        : { kind: 'failure', text: '', reasons: [] };
    const status = statusOf(reply.status, failure);
    if (status >= 500) return unanswered(tool, `Google answered ${status}`, { google_status: status });
    if (answered.answer && isStaleState(failure)) return { kind: 'stale' };
    if (status !== 401)
      return toolRefusal(failure, { tool, status, acting, retryAfter: reply.retryAfter, now: broker.now() });
    google.forget(tokenKey);
    // The second token was new, so it is the account that Google will not take.
    return ++refusedTokens === 2 && acting.kind === 'bearer_sa' ? agentAccountRefused(acting, status) : staleToken();
  }
  // After a 401 nothing was done, so even a write is tried again.
  return withToken(broker, google, tokenKey, () => tool.access === 'read' || refusedTokens === 1, send);
}

async function readBody(broker: RequestBroker, tool: ToolSpec, reply: GoogleReply): Promise<string | Refusal> {
  const isRead = tool.access === 'read';
  const most = isRead ? MAX_REPLY_BYTES : MAX_WRITE_REPLY_BYTES;
  const { content, isWhole, refusal } = await readReply(reply, most, isRead ? broker.reserve : undefined);
  if (refusal) return refusal.fault === 'request_too_large' ? tooLarge(tool, content.length) : refusal;
  if (isWhole) return content.toString();
  return content.length < most ? unanswered(tool, "Google's answer broke off") : tooLarge(tool, most);
}
