// The agents' tools for the CLI and the library. A refusal keeps its status here, where MCP makes it a result.
import * as v from 'valibot';
import { isObject } from '../broker/calls/request/body.ts';
import { Refusal } from '../protocol/errors.ts';
import type { ToolListReply, ToolReply } from '../protocol/replies.ts';
import { objectFault, parseShape } from '../protocol/requests.ts';
import { cut, quote } from '../text/plain-text.ts';
import { suggestion } from '../text/suggest.ts';
import type { Agent } from '../tools/agent.ts';
import { listTools } from '../tools/listing.ts';
import { runTool, toolNamed, toolsOf } from '../tools/toolbox.ts';
import { type HttpRequest, json, type Reply } from './messages.ts';
import { refusalReply } from './refusals.ts';

const ToolRequest = v.object(
  {
    tool: v.string('must be text'),
    arguments: v.optional(v.custom<Record<string, unknown>>(isObject, 'must be a JSON object'), {}),
  },
  objectFault,
);

export async function answerToolRoute(request: HttpRequest, agent: Agent): Promise<Reply> {
  if (request.path === '/api/tools') {
    const tools = (await listTools(agent)).map(({ name, title, description, inputSchema, annotations }) => ({
      name,
      title,
      description,
      access: annotations.readOnlyHint ? 'read' : 'write',
      input_schema: inputSchema,
    }));
    return json<ToolListReply>({ tools });
  }

  const asked = parseShape(ToolRequest, await request.content());
  const tool = toolNamed(asked.tool);
  if (!tool) {
    const names = toolsOf(agent).map(({ name }) => name);
    const hint = suggestion(cut(asked.tool, 60), names) || ` There are: ${names.join(', ')}.`;
    throw new Refusal('wrong_shape', `There is no tool ${quote(asked.tool)}.${hint}`);
  }
  const { text, image, change, refusal } = await runTool(agent, tool, asked.arguments);
  if (!refusal)
    return json<ToolReply>({ text, change, image: image && { content_type: image.mimeType, base64: image.base64 } });
  // It has been logged and audited, and throwing it would do both again.
  return refusalReply(refusal, [request.method], undefined);
}
