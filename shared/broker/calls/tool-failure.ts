// What a failure of one of Google's tools means, and what to do about it. Most come as HTTP 200 with only a text.
import { Refusal } from '../../protocol/errors.ts';
import { serviceOf, type ToolSpec } from '../../protocol/methods/tool-spec.ts';
import { type Acting, remedyFor } from '../../protocol/remedies.ts';
import { untilNextGoogleDay } from '../../protocol/values/google-day.ts';
import { cut, plainText } from '../../text/plain-text.ts';
import type { ToolFailure } from './tool-reply.ts';

const NEEDS_ELICITATION = -32021;

/** The first that fits gives the status that REST would have. */
const STATUS_BY_TEXT: readonly (readonly [RegExp, number])[] = [
  [/^invalid |^unable to parse|^range \(/i, 400],
  [/^(?:user[- ])?rate limit exceeded|^resource has been exhausted/i, 429],
  // After one of these, a write may have been done.
  [/(?:internal|backend|unknown|unexpected) (?:server )?error|deadline.exceeded|timed? ?out|unavailable/i, 503],
  [/not found|NOT_FOUND|has been deleted/i, 404],
  [/permission|forbidden|not authorized|access denied|not granted/i, 403],
];

export function statusOf(httpStatus: number, { text, code }: ToolFailure): number {
  // Google gives these for a request that it gave up on, which may have run.
  if (httpStatus === 408 || httpStatus === 499) return 504;
  if (httpStatus >= 300) return httpStatus;
  if (code === -32603) return 500;
  return STATUS_BY_TEXT.find(([pattern]) => pattern.test(text))?.[1] ?? 400;
}

/** Nothing was done, and the same call without the state may succeed. */
export const isStaleState = ({ text }: ToolFailure): boolean => /request.?state|inputResponses/i.test(text);

const NOT_ACCEPTED = "Google's MCP server does not accept the agent account";

export function agentAccountRefused({ account }: Acting, status: number): Refusal {
  return new Refusal(
    'google_error',
    `${NOT_ACCEPTED} ${account}. Nothing was done. An administrator must set FILE_ACCESS=granted, which needs no agent account.`,
    { fields: { google_status: status } },
  );
}

export const isAgentAccountRefused = ({ message }: Refusal): boolean => message.startsWith(NOT_ACCEPTED);

export interface Failed {
  readonly tool: ToolSpec;
  readonly status: number;
  readonly acting: Acting;
  readonly retryAfter?: number;
  readonly now: Date;
}

/** For a failure after which nothing was done. */
export function toolRefusal(failure: ToolFailure, { tool, status, acting, retryAfter, now }: Failed): Refusal {
  const text = plainText(cut(failure.text, 500)).replace(/\.$/, '');
  const says = (pattern: RegExp): boolean => [text, ...failure.reasons].some((words) => pattern.test(words));
  const fields = { google_status: status, google_body: { error: { code: status, message: text } } };
  const answered = `Google refused ${tool.id}${text && `: ${text}`}.`;
  const refused = (advice: string): Refusal => new Refusal('google_error', `${answered} ${advice}`.trim(), { fields });

  if (says(/UserDeniedAction|(?:^|\. )(?:the )?user (?:has )?(?:declined|denied)/i)) {
    return new Refusal('access_denied', `Google says that the user declined ${tool.id}. Do not repeat it.`, { fields });
  }
  if (says(/AdminPolicyBlock|blocked by .{0,30}admin|administrator (?:has )?block/i)) {
    const where =
      'An administrator can change that in the Admin console, under Agents > Settings > User review for external agents';
    return new Refusal('access_denied', `A Workspace administrator blocks ${tool.id} for agents here. ${where}.`, {
      fields,
    });
  }
  if (says(/Daily Free Requests/i) && status !== 404) {
    const { words, seconds } = untilNextGoogleDay(now);
    const advice = `The company has used Google's free requests to ${tool.product} for today. Nothing was done. ${words}. An administrator can ask Google for the Scaled Tier.`;
    return new Refusal('rate_limited', advice, { fields, retryAfter: seconds });
  }
  if (status === 429 || says(/Units per minute/i)) {
    const advice = 'Google is limiting requests. Wait a minute, then repeat it.';
    return new Refusal('rate_limited', `${answered} ${advice}`, {
      fields,
      retryAfter: Math.min(retryAfter ?? 60, 3600),
    });
  }
  if (failure.code === NEEDS_ELICITATION) {
    return refused('Google wants to ask the user in a way that the broker cannot show. The user must do this by hand.');
  }
  if (says(/insufficient.{0,16}scope|ACCESS_TOKEN_SCOPE_INSUFFICIENT/i)) {
    return refused(
      `Google wants more than the scopes of ${acting.command}. Tell an administrator, who can check them with npm run verify.`,
    );
  }
  if (failure.listsTools || (status === 403 && says(/SERVICE_DISABLED|has not been used|is disabled|not enabled/i))) {
    const advice = `${serviceOf(tool.product)} is not enabled for the broker, so ${tool.id} was not done. An administrator must deploy the broker again.`;
    return new Refusal('google_error', advice, { fields: { google_status: status } });
  }
  if (acting.kind === 'bearer_sa' && status === 403 && says(/service account/i))
    return agentAccountRefused(acting, status);
  if (status === 400) return refused('Correct the arguments, then try again.');
  return refused(remedyFor({ status, code: '', message: text, reasons: [] }, acting));
}
