// Google's MCP servers, one for each product, at `POST /PRODUCT/mcp/v1`.
import { randomUUID } from 'node:crypto';
import type { MethodId } from '../../../shared/protocol/methods/offered.ts';
import type { Answer } from '../../loopback-server.ts';
import type { Fault } from '../faults.ts';
import { bearer } from '../workspace/access.ts';
import { type Handler, isServiceAccount } from '../workspace/call.ts';
import type { Company } from '../workspace/company.ts';
import { Refusal, refuse } from '../workspace/refusal.ts';
import { workspaceHandlers } from '../workspace/routes.ts';
import type { Asked, StandInRoute, World } from '../world.ts';
import { CALENDAR_TOOLS } from './calendar/tools.ts';
import { DRIVE_TOOLS } from './drive/tools.ts';
import { DOCS_TOOLS, SHEETS_TOOLS, SLIDES_TOOLS } from './editors.ts';
import { clientOf, messageIn, OLDER_REVISION, ProtocolError, revisionsOf, type ToolRequest } from './envelope.ts';
import { GMAIL_TOOLS } from './gmail/tools.ts';
import { restFor } from './inner-rest.ts';
import { type Product, PRODUCTS, type ServerKnobs, shapeOf } from './knobs.ts';
import { PEOPLE_TOOLS } from './people.ts';
import { Quota } from './quota.ts';
import {
  errorAnswer,
  type Exchange,
  failureAnswer,
  quotaText,
  resultAnswer,
  serviceOf,
  statusFor,
  toolResult,
} from './replies.ts';
import { UserReview } from './review.ts';
import type { ToolCall, Tools } from './tool.ts';

export const TOOLS: Readonly<Record<Product, Tools>> = {
  gmail: GMAIL_TOOLS,
  drive: DRIVE_TOOLS,
  calendar: CALENDAR_TOOLS,
  sheets: SHEETS_TOOLS,
  docs: DOCS_TOOLS,
  slides: SLIDES_TOOLS,
  people: PEOPLE_TOOLS,
};

const listOf = (product: Product): object[] =>
  Object.entries(TOOLS[product]).map(([name, one]) => ({
    name,
    description: one.about,
    inputSchema: one.inputSchema(),
  }));

const notEnabled = (product: Product): string =>
  `${serviceOf(product)} has not been used in this project before or it is disabled. Enable it, then retry.`;

/** What Google says when a fault gives no message. */
function usualText(product: Product, status: number, reason: string): string {
  if (status === 429)
    return quotaText(product, /daily/i.test(reason) ? 'Daily Free Requests' : 'Units per minute per user');
  if (reason === 'SERVICE_DISABLED') return notEnabled(product);
  const texts: Record<number, string> = {
    400: 'Request contains an invalid argument.',
    401: 'Request had invalid authentication credentials.',
    403: 'The caller does not have permission',
    404: 'Requested entity was not found.',
  };
  return texts[status] ?? 'Told to fail.';
}

export class McpServers {
  readonly quota = new Quota();
  readonly #review = new UserReview();
  readonly #handlers: Record<MethodId, Handler>;
  #putOff = 0;
  /** By the state that it was given: what a call that was put off had answered. */
  readonly #answered = new Map<unknown, Pick<ToolRequest, 'requestState' | 'inputResponses'>>();

  constructor(
    private readonly world: World,
    private readonly company: Company,
  ) {
    this.#handlers = workspaceHandlers(company);
  }

  /** The knobs that act at once. The others are read from the world at each call. */
  control({ dailyQuota, staleStates, forgetAnswers, putOff }: ServerKnobs): void {
    this.#putOff = putOff ?? this.#putOff;
    if (dailyQuota !== undefined) this.quota.set(dailyQuota);
    if (staleStates) this.#review.makeStatesStale();
    if (forgetAnswers) this.#review.forgetAnswers();
  }

  routes(): StandInRoute[] {
    return PRODUCTS.flatMap((product): StandInRoute[] => [
      {
        method: `${product}.mcp`,
        pattern: new RegExp(`^POST /${product}/mcp/v1$`),
        recorded: true,
        entryFor(body) {
          const { method = 'mcp', params } = messageIn(body) ?? {};
          return { method: `${product}.${method === 'tools/call' ? params?.name : method}`, ran: false };
        },
        answer: (asked) => this.#answer(product, asked),
        failure: (asked, status, fault) => this.#toldToFail(product, asked, status, fault),
      },
      {
        method: `${product}.mcp`,
        pattern: new RegExp(`^(?:GET|DELETE) /${product}/mcp/v1$`),
        answer: () => ({ status: 405, headers: { allow: 'POST' } }),
      },
    ]);
  }

  #toldToFail(product: Product, { body }: Asked, status: number, fault: Fault): Answer {
    const { reason = '', message = usualText(product, status, reason) } = fault;
    const exchange = { product, shape: shapeOf(product, this.world.knobs), id: messageIn(body)?.id, stateless: true };
    return failureAnswer(exchange, new Refusal(status, reason, message), status, () => listOf(product));
  }

  async #answer(product: Product, asked: Asked): Promise<Answer> {
    const message = messageIn(asked.body);
    if (!message) return errorAnswer(undefined, new ProtocolError(400, -32700, 'The body is no JSON-RPC request.'));
    const { id, method, params } = message;
    if (id === undefined) return { status: 202 };
    let exchange: Exchange = { product, shape: shapeOf(product, this.world.knobs), id, stateless: false };
    try {
      const client = clientOf(product, asked.headers, message);
      exchange = { ...exchange, stateless: client.stateless };
      if (method !== 'tools/call') return resultAnswer(exchange, describe(exchange, method));
      const { name = '', arguments: input = {} } = params;
      const { requestState, inputResponses } = this.#answered.get(params.requestState) ?? params;
      const request = { ...client, method: `${product}.${name}`, name, input, requestState, inputResponses };
      return resultAnswer(exchange, await this.#call(exchange, asked, request));
    } catch (error) {
      if (error instanceof ProtocolError) return errorAnswer(id, error);
      if (!(error instanceof Refusal)) throw error;
      return failureAnswer(exchange, error, statusFor(error, exchange.shape), () => listOf(product));
    }
  }

  async #call({ product, shape }: Exchange, asked: Asked, request: ToolRequest): Promise<object> {
    const { world, company } = this;
    const { knobs } = world;
    const tool = Object.hasOwn(TOOLS[product], request.name) ? TOOLS[product][request.name] : undefined;
    if (!tool) throw new ProtocolError(200, -32602, `Unknown tool: ${request.name}`);
    const token = bearer(world, asked, tool.scopes.split(' '));
    if (knobs.plainAccounts === false && isServiceAccount(token.caller)) {
      refuse(401, 'authError', 'Request had invalid authentication credentials. Expected those of a user.');
    }
    if (knobs.disabledServices?.includes(product)) refuse(403, 'SERVICE_DISABLED', notEnabled(product));
    if (!this.quota.spend(product, tool.weight ?? 1)) refuse(429, 'quota', quotaText(product, 'Daily Free Requests'));

    if (this.#putOff > 0) {
      this.#putOff--;
      const requestState = randomUUID();
      this.#answered.set(requestState, request);
      return { resultType: 'input_required', requestState };
    }

    const domains = [company.domain, ...(world.registration.domains ?? [])];
    const call: ToolCall = {
      ...token,
      ...{ params: new URLSearchParams(), body: {}, company, knobs, shape },
      rest: restFor(this.#handlers, token),
      isOutside: (party) => !domains.includes(party.toLowerCase().replace(/.*@/, '')),
    };
    const { reach, run } = await tool.plan(request.input, call);
    const question = reach && this.#review.questionFor(call, request, reach);
    if (question) {
      asked.note({ question });
      return question;
    }
    const result = await run();
    asked.note({ ran: true });
    return toolResult(shape, result);
  }
}

/** The methods that need no token. */
function describe({ product, stateless }: Exchange, method: string): object {
  const serverInfo = { name: serviceOf(product), version: '1' };
  const capabilities = { tools: { listChanged: false } };
  const uncached = stateless ? { ttlMs: 0, cacheScope: 'private' } : {};
  if (method === 'tools/list') return { tools: listOf(product), ...uncached };
  if (stateless && method === 'server/discover') {
    const _meta = { 'io.modelcontextprotocol/serverInfo': serverInfo };
    return { supportedVersions: revisionsOf(product), capabilities, _meta, ...uncached };
  }
  if (!stateless && method === 'initialize') return { protocolVersion: OLDER_REVISION, capabilities, serverInfo };
  if (!stateless && method === 'ping') return {};
  throw new ProtocolError(stateless ? 404 : 200, -32601, `Method not found: ${method}`);
}
