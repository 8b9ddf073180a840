// The protocol, by the official SDK: revision 2026-07-28 and those of 2025. Nothing is kept between requests.
import {
  type CallToolResult,
  CLIENT_CAPABILITIES_META_KEY,
  createMcpHandler,
  INVALID_PARAMS,
  inputRequired,
  type InputRequiredResult,
  isLegacyRequest,
  ProtocolError,
  Server,
  type ServerContext,
  WebStandardStreamableHTTPServerTransport,
} from '@modelcontextprotocol/server';
import * as v from 'valibot';
import { FAULTS } from '../protocol/errors.ts';
import { mcpUrl } from '../text/mcp-setup.ts';
import { quote } from '../text/plain-text.ts';
import type { HttpRequest, Reply } from '../http/messages.ts';
import type { Agent } from '../tools/agent.ts';
import { listTools } from '../tools/listing.ts';
import { contentOf, IDENTITY, metaOf } from './result.ts';
import { type Outcome, runTool, toolNamed } from '../tools/toolbox.ts';

interface Turn {
  readonly agent: Agent;
  /** Set if the request's tool has run already. It must not run again. */
  readonly outcome?: Outcome;
}

const OPTIONS = {
  // With `listChanged`, the SDK would hold `subscriptions/listen` open, and Hosting passes on no stream.
  capabilities: { tools: { listChanged: false } },
  instructions:
    "These tools reach the user's Google Workspace through a broker that checks and records each call. " +
    'Only the files that the user has chosen can be reached, and whoami says how they add one. Mail and calendar are the user’s own. ' +
    'No tool sends mail or deletes a file. If a call needs approval, give the user its link, then repeat it unchanged.',
};

const HEADERS = ['mcp-protocol-version', 'mcp-method', 'mcp-name'];

const OpensLinks = v.object({
  [CLIENT_CAPABILITIES_META_KEY]: v.object({ elicitation: v.object({ url: v.object({}) }) }),
});

function resultOf(outcome: Outcome, { mcpReq }: ServerContext): CallToolResult | InputRequiredResult {
  const { text, refusal } = outcome;
  const url = refusal?.options.fields?.approval_url;
  // A client that comes back with an answer has shown the link already. Asking again would loop.
  if (typeof url === 'string' && v.is(OpensLinks, mcpReq.envelope) && !mcpReq.inputResponses) {
    const message = `This needs your approval. Review it at ${url}`;
    return inputRequired({ inputRequests: { approval: inputRequired.elicitUrl({ message, url }) } });
  }
  if (!refusal) return { content: contentOf(outcome), _meta: metaOf(outcome) };
  // For a program, which should not have to read our sentences. Models are not shown it.
  const error = { error: FAULTS[refusal.fault].error, error_description: refusal.message, ...refusal.options.fields };
  return { content: [{ type: 'text', text }], isError: true, _meta: { 'extrasuite/error': error, ...metaOf(outcome) } };
}

/** The SDK's `McpServer` would register each tool and convert its schema anew for every request. */
function serverFor({ agent, outcome }: Turn): Server {
  const server = new Server(IDENTITY, OPTIONS);
  server.setRequestHandler('tools/list', async () => ({ tools: await listTools(agent) }));
  server.setRequestHandler('tools/call', async ({ params }, context) => {
    const tool = toolNamed(params.name);
    if (!tool) throw new ProtocolError(INVALID_PARAMS, `There is no tool ${quote(params.name)}.`);
    return resultOf(outcome ?? (await runTool(agent, tool, params.arguments ?? {})), context);
  });
  return server;
}

const turns = new WeakMap<Request, Turn>();

const current = createMcpHandler(
  ({ requestInfo }) => {
    const turn = requestInfo && turns.get(requestInfo);
    if (!turn) throw new Error('The MCP SDK asked for a server for a request that it was not given.');
    return serverFor(turn);
  },
  { legacy: 'reject' },
);

/** The SDK's own fallback for 2025 answers with an event stream and a timer. This answers with plain JSON. */
async function answer2025(request: Request, parsedBody: unknown, turn: Turn): Promise<Response> {
  const server = serverFor(turn);
  const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
  await server.connect(transport);
  return transport.handleRequest(request, { parsedBody }).finally(() => server.close());
}

export async function answerBySdk(request: HttpRequest, parsedBody: unknown, turn: Turn): Promise<Reply> {
  // The body has been read as JSON, and the answer is one that any client takes.
  const headers = new Headers({ 'content-type': 'application/json', accept: 'application/json, text/event-stream' });
  for (const name of HEADERS) {
    const value = request.header(name);
    if (value !== undefined) headers.set(name, value);
  }
  const asked = new Request(mcpUrl(turn.agent.broker.settings.SERVER_URL), { method: 'POST', headers });
  turns.set(asked, turn);
  const response = (await isLegacyRequest(asked, parsedBody))
    ? await answer2025(asked, parsedBody, turn)
    : await current.fetch(asked, { parsedBody });
  const type = response.headers.get('content-type');
  return { status: response.status, headers: type ? { 'content-type': type } : {}, body: await response.text() };
}
