// One MCP request. The SDK speaks the protocol, but it takes about a fifth of a cold start to load, and an instance is
// usually woken by a tool call. So a plain call that succeeds is answered here, as the SDK would answer it.
import * as v from 'valibot';
import { isObject } from '../broker/calls/request/body.ts';
import { isRefusal } from '../protocol/errors.ts';
import { type HttpRequest, json, type Reply } from '../http/messages.ts';
import type { Agent } from '../tools/agent.ts';
import { contentOf, IDENTITY, metaOf } from './result.ts';
import { runTool, toolNamed } from '../tools/toolbox.ts';

const PARSE_ERROR = -32700;
const INVALID_REQUEST = -32600;

const REVISION = '2026-07-28';
const EARLIER_REVISIONS = ['2025-03-26', '2025-06-18', '2025-11-25'];
const META = 'io.modelcontextprotocol/';

const JsonObject = v.custom<Record<string, unknown>>(isObject);

const PlainCall = v.strictObject({
  jsonrpc: v.literal('2.0'),
  id: v.union([v.string(), v.pipe(v.number(), v.safeInteger())]),
  method: v.literal('tools/call'),
  params: v.strictObject({
    name: v.string(),
    arguments: v.optional(JsonObject, {}),
    _meta: v.optional(JsonObject, {}),
  }),
});
type PlainCall = v.InferOutput<typeof PlainCall>;

const Envelope = v.object({
  [`${META}protocolVersion`]: v.literal(REVISION),
  [`${META}clientCapabilities`]: JsonObject,
  [`${META}clientInfo`]: v.optional(v.object({ name: v.string(), version: v.string() })),
});

/** What the call's revision adds to a result. Undefined unless its headers and its body agree on one. */
function revisionFields(
  request: HttpRequest,
  { method, params }: PlainCall,
): { resultType?: string; _meta?: object } | undefined {
  const revision = request.header('mcp-protocol-version') ?? '';
  if (EARLIER_REVISIONS.includes(revision)) {
    return Object.keys(params._meta).some((key) => key.startsWith(META)) ? undefined : {};
  }
  const agrees =
    revision === REVISION && request.header('mcp-method') === method && request.header('mcp-name') === params.name;
  if (!agrees || !v.is(Envelope, params._meta)) return undefined;
  return { resultType: 'complete', _meta: { [`${META}serverInfo`]: IDENTITY } };
}

const rpcError = (code: number, message: string): Reply =>
  json({ jsonrpc: '2.0', id: null, error: { code, message } }, 400);

export async function answerMcp(request: HttpRequest, agent: Agent): Promise<Reply> {
  let message: unknown;
  try {
    message = await request.content();
  } catch (error) {
    if (!isRefusal(error, 'invalid_request')) throw error;
    return rpcError(PARSE_ERROR, error.message);
  }
  // A batch would make any number of calls on one check of the session and its limit.
  if (Array.isArray(message)) return rpcError(INVALID_REQUEST, 'Send one message in each request, not a batch.');

  const parsed = v.safeParse(PlainCall, message);
  const call = parsed.success ? parsed.output : undefined;
  const fields = call && revisionFields(request, call);
  const tool = call && toolNamed(call.params.name);
  const outcome = fields && tool && (await runTool(agent, tool, call.params.arguments));
  if (outcome && !outcome.refusal) {
    return json({
      jsonrpc: '2.0',
      id: call.id,
      result: {
        content: contentOf(outcome),
        ...fields,
        ...(outcome.change && { _meta: { ...fields._meta, ...metaOf(outcome) } }),
      },
    });
  }
  const { answerBySdk } = await import('./sdk.ts');
  return answerBySdk(request, message, { agent, outcome });
}
