// The tools, as a client lists and calls them.
import type { Tool as ListedTool } from '@modelcontextprotocol/server';
import type { ConversionConfig } from '@valibot/to-json-schema';
import * as v from 'valibot';
import { FAULTS, type Refusal } from '../protocol/errors.ts';
import { VERSION } from '../protocol/version.ts';
import { report } from '../broker/audit/report.ts';
import type { Agent } from './agent.ts';
import { head, MAX_RESULT_CHARACTERS } from './pages.ts';
import { mayTry } from './reach.ts';
import type { Tool } from './tool.ts';
import { googleRead, googleWrite } from './methods/any-method.ts';
import { createEvent } from './calendar/create-event.ts';
import { describeMethod } from './methods/describe-method.ts';
import { draftMail } from './mail/draft-mail.ts';
import { listEvents } from './calendar/list-events.ts';
import { readFile } from './files/read-file.ts';
import { readThread } from './mail/read-thread.ts';
import { searchDrive } from './files/search-drive.ts';
import { searchMail } from './mail/search-mail.ts';
import { whoami } from './people/whoami.ts';
import { writeCells } from './sheets/write-cells.ts';

export const IDENTITY = { name: 'extrasuite-auth', title: 'Google Workspace', version: VERSION };

const TOOLS: readonly Tool[] = [
  whoami,
  searchDrive,
  readFile,
  searchMail,
  readThread,
  listEvents,
  writeCells,
  draftMail,
  createEvent,
  describeMethod,
  googleRead,
  googleWrite,
];

export const toolNamed = (wanted: string): Tool | undefined => TOOLS.find(({ name }) => name === wanted);

const CONVERSION: ConversionConfig = {
  typeMode: 'output',
  ignoreActions: ['check'],
  // Some clients take an empty list of properties to mean that the object must be empty.
  overrideSchema: ({ valibotSchema }) =>
    valibotSchema.type === 'loose_object' ? { type: 'object', additionalProperties: true } : undefined,
};

const listings = new Map<Tool, ListedTool>();

const InputSchema = v.object({
  type: v.literal('object'),
  properties: v.record(v.string(), v.any()),
  required: v.array(v.string()),
  additionalProperties: v.boolean(),
});

export async function listTools(agent: Agent): Promise<ListedTool[]> {
  const { toJsonSchema } = await import('@valibot/to-json-schema');
  return TOOLS.filter(({ methods }) => methods?.some((method) => mayTry(agent, method)) ?? true).map((tool) => {
    const { name, title, description, effect, methods, input } = tool;
    const listing = listings.get(tool) ?? {
      name,
      title,
      description,
      inputSchema: v.parse(InputSchema, toJsonSchema(input, CONVERSION)),
      annotations: {
        title,
        readOnlyHint: effect === 'reads',
        destructiveHint: effect === 'changes',
        idempotentHint: effect === 'reads',
        openWorldHint: methods !== undefined,
      },
    };
    listings.set(tool, listing);
    return listing;
  });
}

export interface Outcome {
  readonly text: string;
  readonly refusal?: Refusal;
}

/** A tool that is not listed still runs, so that its call is refused with the cause, and audited. */
export async function runTool(agent: Agent, tool: Tool, given: Readonly<Record<string, unknown>>): Promise<Outcome> {
  try {
    return { text: head(await tool.run(agent, given), MAX_RESULT_CHARACTERS) };
  } catch (error) {
    const refusal = report(agent.broker, error);
    if (refusal.fault === 'approval_required' || refusal.fault === 'rate_limited') await agent.giveBackApprovals();
    const text = `${FAULTS[refusal.fault].error}: ${refusal.message}\n${nextStep(agent, refusal)}`.trim();
    return { text: head(text, MAX_RESULT_CHARACTERS), refusal };
  }
}

function nextStep({ caller }: Agent, { fault, message, options }: Refusal): string {
  if (fault === 'approval_required') return 'Give the user that link, and wait. Only they can approve.';
  if (fault === 'rate_limited') return `Wait ${options.retryAfter ?? 60} seconds first.`;
  if (FAULTS[fault].status !== 403) return '';
  const isUnticked = caller.session.connection && message.startsWith('This connection may not');
  return `Tell the user${isUnticked ? ', who can connect again and allow more' : ''}. Do not look for a way around it.`;
}
