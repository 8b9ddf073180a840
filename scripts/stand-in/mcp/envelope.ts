// The JSON-RPC request and its HTTP headers.
import type { IncomingHttpHeaders } from 'node:http';
import * as v from 'valibot';
import { JsonObject } from '../workspace/call.ts';
import type { Product } from './knobs.ts';

export const STATELESS_REVISION = '2026-07-28';
export const OLDER_REVISION = '2025-11-25';

export const revisionsOf = (product: Product): string[] =>
  product === 'people' ? [OLDER_REVISION] : [STATELESS_REVISION, OLDER_REVISION];

const Message = v.pipe(
  v.string(),
  v.parseJson(),
  v.strictObject({
    jsonrpc: v.literal('2.0'),
    id: v.optional(v.union([v.string(), v.number()])),
    method: v.string(),
    params: v.optional(v.looseObject({ name: v.optional(v.string()) }), {}),
  }),
);

export type Message = v.InferOutput<typeof Message>;

const Meta = v.object({
  'io.modelcontextprotocol/protocolVersion': v.string(),
  'io.modelcontextprotocol/clientInfo': v.object({ name: v.string(), version: v.string() }),
  'io.modelcontextprotocol/clientCapabilities': v.object({ elicitation: v.optional(JsonObject) }),
});

/** A JSON-RPC error, as against a tool's. */
export class ProtocolError extends Error {
  constructor(
    readonly status: number,
    readonly code: number,
    message: string,
    readonly data?: object,
  ) {
    super(message);
  }
}

export function messageIn(body: string): Message | undefined {
  const parsed = v.safeParse(Message, body);
  return parsed.success ? parsed.output : undefined;
}

export interface Client {
  readonly stateless: boolean;
  readonly clientName: string;
  readonly takesForms: boolean;
}

export interface ToolRequest extends Client {
  /** With the product, as `gmail.get_thread`. */
  readonly method: string;
  readonly name: string;
  readonly input: unknown;
  readonly requestState: unknown;
  readonly inputResponses: unknown;
}

const OLDER_CLIENT: Client = { stateless: false, clientName: 'this agent', takesForms: false };

function requireHeader(headers: IncomingHttpHeaders, name: string, inBody: string | undefined): void {
  if (headers[name.toLowerCase()] === inBody) return;
  throw new ProtocolError(400, -32020, `Header mismatch: ${name} is missing, or differs from the body.`);
}

/** Checks the headers and `_meta`. */
export function clientOf(product: Product, headers: IncomingHttpHeaders, { method, params }: Message): Client {
  if (!headers['content-type']?.startsWith('application/json')) {
    throw new ProtocolError(415, -32600, 'Content-Type must be application/json.');
  }
  if (!['application/json', 'text/event-stream'].every((type) => headers.accept?.includes(type))) {
    throw new ProtocolError(406, -32600, 'Accept must list both application/json and text/event-stream.');
  }
  const requested = headers['mcp-protocol-version'];
  if (method === 'initialize' && requested !== STATELESS_REVISION) return OLDER_CLIENT;
  if (requested === undefined)
    throw new ProtocolError(400, -32020, 'Header mismatch: MCP-Protocol-Version is missing.');
  const supported = revisionsOf(product);
  if (!supported.includes(String(requested))) {
    throw new ProtocolError(400, -32022, 'Unsupported protocol version.', { supported, requested });
  }
  if (requested === OLDER_REVISION) return OLDER_CLIENT;

  requireHeader(headers, 'Mcp-Method', method);
  if (method === 'tools/call') requireHeader(headers, 'Mcp-Name', params.name);
  const meta = v.safeParse(Meta, params._meta ?? {});
  if (!meta.success)
    throw new ProtocolError(400, -32602, `Invalid params: _meta lacks ${v.getDotPath(meta.issues[0])}.`);
  requireHeader(headers, 'MCP-Protocol-Version', meta.output['io.modelcontextprotocol/protocolVersion']);
  const { elicitation } = meta.output['io.modelcontextprotocol/clientCapabilities'];
  return {
    stateless: true,
    clientName: meta.output['io.modelcontextprotocol/clientInfo'].name,
    // An empty `elicitation` means forms.
    takesForms: elicitation !== undefined && ('form' in elicitation || Object.keys(elicitation).length === 0),
  };
}
