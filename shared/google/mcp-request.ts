// A call of a tool, as Google's MCP servers take it. They keep no session, so there is no `initialize`.
import { randomUUID } from 'node:crypto';
import type { ToolSpec } from '../protocol/methods/tool-spec.ts';
import { VERSION } from '../protocol/version.ts';

/** A person's choice, under the names that Google's question gave. */
export interface ToolAnswer {
  readonly request: string;
  readonly field: string;
  readonly choice: string;
}

export interface ToolRequest {
  readonly tool: ToolSpec;
  readonly args: Readonly<Record<string, unknown>>;
  readonly answer?: ToolAnswer;
  /** The `requestState` of the reply that this request follows. */
  readonly state?: string;
}

const REVISION = '2026-07-28';

/** People's server is reported to speak only this one. It asks no questions. */
const PEOPLE_REVISION = '2025-11-25';

/** Google's terms forbid a tool to disguise itself. */
const META = {
  'io.modelcontextprotocol/protocolVersion': REVISION,
  'io.modelcontextprotocol/clientInfo': { name: 'extrasuite-auth', version: VERSION },
  'io.modelcontextprotocol/clientCapabilities': { elicitation: { form: {} } },
};

export interface McpRequest {
  readonly headers: Record<string, string>;
  readonly body: string;
}

function request(product: string, method: string, given: { name?: string; [other: string]: unknown }): McpRequest {
  const isCurrent = product !== 'people';
  const params = { ...given, ...(isCurrent && { _meta: META }) };
  return {
    headers: {
      accept: 'application/json, text/event-stream',
      'mcp-protocol-version': isCurrent ? REVISION : PEOPLE_REVISION,
      'mcp-method': method,
      ...(given.name && { 'mcp-name': given.name }),
    },
    // MCP forbids a request that answers a question to reuse the id of the one that was asked about.
    body: JSON.stringify({ jsonrpc: '2.0', id: randomUUID(), method, params }),
  };
}

export function mcpRequest({ tool: { product, name }, args, answer, state }: ToolRequest): McpRequest {
  const inputResponses = answer && {
    [answer.request]: { action: 'accept', content: { [answer.field]: answer.choice } },
  };
  return request(product, 'tools/call', { name, arguments: args, requestState: state, inputResponses });
}

export const mcpListRequest = (product: string, cursor?: string): McpRequest =>
  request(product, 'tools/list', { cursor });
