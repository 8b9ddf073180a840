// The tools as a model is shown them.
import type { ConversionConfig } from '@valibot/to-json-schema';
import * as v from 'valibot';
import type { Agent } from './agent.ts';
import type { Tool } from './tool.ts';
import { toolsOf } from './toolbox.ts';

export interface ListedTool {
  readonly name: string;
  readonly title: string;
  readonly description: string;
  readonly inputSchema: InputSchema;
  readonly annotations: Readonly<Record<string, string | boolean>>;
}

const CONVERSION: ConversionConfig = {
  typeMode: 'output',
  ignoreActions: ['check'],
  // Some clients take an empty list of properties to mean that the object must be empty.
  overrideSchema: ({ valibotSchema }) =>
    valibotSchema.type === 'loose_object' ? { type: 'object', additionalProperties: true } : undefined,
};

const listings = new Map<string, ListedTool>();

const InputSchema = v.object({
  type: v.literal('object'),
  properties: v.record(v.string(), v.any()),
  required: v.array(v.string()),
  additionalProperties: v.boolean(),
});

type InputSchema = v.InferOutput<typeof InputSchema>;

function without(schema: InputSchema, names: readonly string[] = []): InputSchema {
  const kept = Object.entries(schema.properties).filter(([name]) => !names.includes(name));
  return { ...schema, properties: Object.fromEntries(kept) };
}

const descriptionOf = ({ upstream }: Agent, tool: Tool): string =>
  (upstream === 'rest' && tool.restDescription) || tool.description;

export async function listTools(agent: Agent): Promise<ListedTool[]> {
  const { toJsonSchema } = await import('@valibot/to-json-schema');
  return toolsOf(agent).map((tool) => {
    const { name, title, effect, methods, input } = tool;
    const key = `${agent.upstream} ${name}`;
    const listing = listings.get(key) ?? {
      name,
      title,
      description: descriptionOf(agent, tool),
      inputSchema: without(
        v.parse(InputSchema, toJsonSchema(input, CONVERSION)),
        agent.upstream === 'rest' ? tool.needsMcp : [],
      ),
      annotations: {
        title,
        readOnlyHint: effect === 'reads',
        destructiveHint: effect === 'changes',
        idempotentHint: effect === 'reads',
        openWorldHint: methods !== undefined,
      },
    };
    listings.set(key, listing);
    return listing;
  });
}
