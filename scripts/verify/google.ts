// One request to Google, made in a way that the deployment offers an agent.
import * as v from 'valibot';
import { parseJson } from '../../cli/client/json.ts';
import type { CommandType } from '../../shared/protocol/commands.ts';
import { methodSpec } from '../../shared/protocol/methods/methods.ts';
import { type CallId, offerOf } from '../../shared/protocol/methods/offered-tools.ts';
import type { MethodId } from '../../shared/protocol/methods/offered.ts';
import { MINUTE, SECOND } from '../../shared/protocol/values/time.ts';
import { type Answer, ask, bodyOf } from './ask.ts';
import type { SignedIn } from './findings.ts';
import type { Person } from './sign-in.ts';

export interface GoogleRequest {
  readonly method: CallId;
  readonly params: Readonly<Record<string, unknown>>;
  readonly body?: object;
}

export interface RestRequest extends GoogleRequest {
  readonly method: MethodId;
  /** The command whose token can make it. */
  readonly command: CommandType;
  readonly params: Readonly<Record<string, string>>;
}

/** What Google said, or the broker's answer if Google was not asked. `relayed` is how the broker passed a failure on. */
export type Result =
  { readonly status: number; readonly json: unknown; readonly relayed?: Answer } | { readonly refusal: Answer };

export type Google = (request: GoogleRequest) => Promise<Result>;
export type RestGoogle = (request: RestRequest) => Promise<Result>;

const reason = 'npm run verify: checking the deployment';

const Issued = v.object({ credentials: v.tuple([v.object({ token: v.string(), scopes: v.array(v.string()) })]) });
const Relayed = v.object({ google_status: v.number(), google_body: v.optional(v.unknown()) });
const ToolReply = v.object({
  result: v.object({
    content: v.tuple([v.object({ text: v.string() })]),
    isError: v.optional(v.boolean()),
    _meta: v.optional(v.looseObject({}), {}),
  }),
});

function post({ server, session }: SignedIn, path: string, body: object): Promise<Answer> {
  const headers = { authorization: `Bearer ${session}`, 'content-type': 'application/json' };
  return ask(server, { method: 'POST', path, headers, body: JSON.stringify(body) });
}

export async function requestToken(
  broker: SignedIn,
  type: CommandType,
): Promise<{ token: string; scopes: string[] } | { refusal: Answer }> {
  const answer = await post(broker, '/api/auth/token', { command: { type }, reason });
  const issued = v.safeParse(Issued, answer.json);
  return issued.success ? issued.output.credentials[0] : { refusal: answer };
}

/** A refusal that is Google's own, passed on by the broker, counts as Google's answer. */
function resultOf(refusal: Answer): Result {
  const relayed = v.safeParse(Relayed, refusal.json);
  return relayed.success
    ? { status: relayed.output.google_status, json: relayed.output.google_body, relayed: refusal }
    : { refusal };
}

export const byCalls =
  (broker: SignedIn): Google =>
  async ({ method, params, body }) => {
    const answer = await post(broker, '/api/call', { method, params, body, reason });
    return answer.status < 300 ? answer : resultOf(answer);
  };

export const byMcp =
  (broker: SignedIn): Google =>
  async ({ method, params, body }) => {
    const tool = { name: `google_${offerOf(method).access}`, arguments: { method, params, body, reason } };
    const answer = await post(broker, '/mcp', { jsonrpc: '2.0', id: 1, method: 'tools/call', params: tool });
    const reply = v.safeParse(ToolReply, answer.json);
    if (!reply.success) return { refusal: answer };
    const { content, isError, _meta } = reply.output.result;
    if (isError) return resultOf({ ...answer, ...bodyOf(_meta['extrasuite/error']) });
    // A tool puts Google's reply between a pair of tags, to mark it as data.
    return { status: 200, json: parseJson(/^<(data-\w+)>$(.*)^<\/\1>$/ms.exec(content[0].text)?.[2] ?? '') };
  };

const Held = v.object({ error: v.literal('approval_required'), approval_url: v.string() });
const [POLL, PATIENCE] = [2 * SECOND, 5 * MINUTE];

/** Repeats a call that is held, until the person has granted the file or answered Google's question. */
export const waitingFor =
  (person: Person, google: Google): Google =>
  async (request) => {
    for (let [waited, told] = [0, '']; ; waited += POLL) {
      const result = await google(request);
      const json = 'refusal' in result ? result.refusal.json : undefined;
      if (!v.is(Held, json) || waited >= PATIENCE) return result;
      if (told !== json.approval_url)
        person.tell(`${request.method} waits for your answer at:\n  ${json.approval_url}`);
      told = json.approval_url;
      await person.pause(POLL);
    }
  };

/** For reads only. `standIn` takes the place of Google. */
export const byTokens =
  (broker: SignedIn, standIn: string | undefined): RestGoogle =>
  async ({ method, command, params }) => {
    const issued = await requestToken(broker, command);
    if ('refusal' in issued) return issued;
    const { origin, path, parameters } = methodSpec(method);
    // The values are our own, or a file's id, and need no escaping in a path.
    const filled = path.replace(/\{\+?(\w+)\}/g, (_, name: string) => params[name] ?? '');
    const query = new URLSearchParams(Object.entries(params).filter(([name]) => parameters[name]?.in !== 'path'));
    const headers = { authorization: `Bearer ${issued.token}` };
    return ask(standIn ?? origin, { method: 'GET', path: `${filled}?${query.toString()}`, headers });
  };
