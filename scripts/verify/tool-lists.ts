// Google's live lists of tools, against the broker's tables. A list needs no token.
import * as v from 'valibot';
import { messageIn } from '../../shared/broker/calls/tool-reply.ts';
import { mcpListRequest, type McpRequest } from '../../shared/google/mcp-request.ts';
import { messageOf } from '../../shared/protocol/errors.ts';
import { GOOGLE_TOOL_IDS } from '../../shared/protocol/methods/offered-tools.ts';
import { serviceOf, toolSpec } from '../../shared/protocol/methods/tool-spec.ts';
import { cut } from '../../shared/text/plain-text.ts';
import { fetchText } from '../fetch-text.ts';
import { type Difference, differences } from './differences.ts';
import type { Finding } from './findings.ts';

const TOOLS = GOOGLE_TOOL_IDS.map(toolSpec);
const PRODUCTS = [...new Set(TOOLS.map(({ product }) => product))];
const MAX_PAGES = 20;

const Page = v.object({
  result: v.object({
    tools: v.array(v.object({ name: v.string(), inputSchema: v.optional(v.unknown()) })),
    nextCursor: v.optional(v.string()),
  }),
});

/** Straight to one of Google's servers, or to the stand-in for them all. */
export function postToServer(
  product: string,
  standIn: string | undefined,
  { headers, body }: McpRequest,
): ReturnType<typeof fetchText> {
  const url = new URL(standIn ? `${standIn}/${product}/mcp/v1` : `https://${serviceOf(product)}/mcp/v1`);
  return fetchText(url, { method: 'POST', headers: { ...headers, 'content-type': 'application/json' }, body });
}

/** Each tool's schema, by its name. */
async function listTools(product: string, standIn: string | undefined): Promise<Map<string, unknown>> {
  const listed = new Map<string, unknown>();
  let cursor: string | undefined;
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const { status, text } = await postToServer(product, standIn, mcpListRequest(product, cursor));
    const page = v.safeParse(Page, messageIn(text));
    if (!page.success) throw new Error(`It answered ${status}, with no list.`);
    for (const { name, inputSchema } of page.output.result.tools) listed.set(name, inputSchema);
    cursor = page.output.result.nextCursor;
    if (!cursor) return listed;
  }
  throw new Error(`Its list has over ${MAX_PAGES} pages.`);
}

async function compareList(product: string, standIn: string | undefined, isInUse: boolean): Promise<Finding[]> {
  const [service, topic] = [serviceOf(product), `Tools of ${product}`];
  const listed = await listTools(product, standIn).catch(messageOf);
  if (typeof listed === 'string') {
    const text = `${service} did not list its tools. ${listed}`;
    return [{ outcome: isInUse ? 'failed' : 'warning', text, fact: [topic, 'not listed'] }];
  }
  const ours = TOOLS.filter((tool) => tool.product === product);
  const found = ours.flatMap(({ id, name }): Difference[] =>
    (listed.has(name) ? differences(id, listed.get(name)) : [{ breaks: true, text: 'is no longer listed' }]).map(
      ({ breaks, text }) => ({ breaks, text: `${id} ${cut(text, 300)}` }),
    ),
  );
  // Google publishes these names, so the report may hold them.
  const fact = [topic, found.map(({ text }) => text).join('; ') || 'as expected'] as const;
  if (found.length === 0)
    return [{ outcome: 'ok', text: `${service} lists ${ours.length} tools as the broker knows them`, fact }];
  return found.map(({ breaks, text }) => ({
    outcome: breaks && isInUse ? 'failed' : 'warning',
    text: `Google's ${text}.${breaks ? ` Calls of it can fail${isInUse ? '' : ' with UPSTREAM=mcp'} until the broker is upgraded.` : ''}`,
    fact,
  }));
}

/** A difference fails the run only where the broker is known to use the servers. */
export async function compareToolLists(standIn: string | undefined, isInUse: boolean): Promise<Finding[]> {
  return (await Promise.all(PRODUCTS.map((product) => compareList(product, standIn, isInUse)))).flat();
}
