import assert from 'node:assert/strict';
import { TOOLS } from '../../scripts/stand-in/mcp/servers.ts';
import { ANN } from './google.ts';

export const answering = (question, choice) => ({
  requestState: question.requestState,
  inputResponses: { approval_choice: { action: 'accept', content: { approval_choice: choice } } },
});

export const formOf = (question) => question.inputRequests.approval_choice.params;
export const choicesOf = (question) => formOf(question).requestedSchema.properties.approval_choice.enum;

/** Calls to Google's MCP servers, as bare HTTP, at a stand-in from `useGoogle`. A header set to null is left out. */
export function usingTools(google) {
  async function send(method, input = {}, options = {}) {
    const [product, name] = method.split('.');
    const { as = ANN, scopes = TOOLS[product][name]?.scopes.split(' ') ?? [], params, headers } = options;
    const { capabilities = { elicitation: { form: {} } } } = options;
    const { revision = product === 'people' ? '2025-11-25' : '2026-07-28' } = options;
    const rpcMethod = name.includes('/') ? name : 'tools/call';
    const _meta = {
      'io.modelcontextprotocol/protocolVersion': revision,
      'io.modelcontextprotocol/clientInfo': { name: 'Tester', version: '1' },
      'io.modelcontextprotocol/clientCapabilities': capabilities,
    };
    const allHeaders = {
      authorization: `Bearer ${google.token(scopes, as)}`,
      accept: 'application/json, text/event-stream',
      'content-type': 'application/json',
      'mcp-protocol-version': revision,
      'mcp-method': rpcMethod,
      'mcp-name': name,
      ...headers,
    };
    const response = await fetch(`${google.url}/${product}/mcp/v1`, {
      method: 'POST',
      headers: Object.entries(allHeaders).filter(([, value]) => value !== null),
      body: JSON.stringify({
        jsonrpc: '2.0',
        id: 7,
        method: rpcMethod,
        params: { name, arguments: input, _meta, ...params },
      }),
    });
    const text = await response.text();
    const streamed = response.headers.get('content-type') === 'text/event-stream';
    return { status: response.status, streamed, ...JSON.parse(streamed ? /^data: (.*)/m.exec(text)[1] : text) };
  }

  return {
    send,
    /** The result as JSON, whatever its shape. */
    async use(...args) {
      const { result, error } = await send(...args);
      assert.ok(result?.content && !result.isError, `${args[0]}: ${JSON.stringify(error ?? result)}`);
      return result.structuredContent ?? JSON.parse(result.content[0].text);
    },
    /** The text of a tool's failure. */
    async fails(...args) {
      const { result } = await send(...args);
      assert.equal(result?.isError, true, JSON.stringify(result));
      return result.content[0].text;
    },
    async asks(...args) {
      const { result } = await send(...args);
      assert.equal(result?.resultType, 'input_required', JSON.stringify(result));
      return result;
    },
  };
}
