// Every tool, and how one is run.
import { report } from '../broker/audit/report.ts';
import { FAULTS, type Refusal } from '../protocol/errors.ts';
import type { Agent } from './agent.ts';
import { CALENDAR_TOOLS } from './calendar/tools.ts';
import { DOCUMENT_TOOLS } from './documents/tools.ts';
import { FILE_TOOLS } from './files/tools.ts';
import { MAIL_TOOLS } from './mail/tools.ts';
import { googleRead, googleWrite } from './methods/any-method.ts';
import { describeMethod } from './methods/describe-method.ts';
import { head, MAX_RESULT_CHARACTERS } from './pages.ts';
import { PEOPLE_TOOLS } from './people/tools.ts';
import { mayTry } from './reach.ts';
import type { Tool, ToolResult } from './tool.ts';
import { whoami } from './whoami.ts';

const TOOLS: readonly Tool[] = [
  whoami,
  ...FILE_TOOLS,
  ...DOCUMENT_TOOLS,
  ...MAIL_TOOLS,
  ...CALENDAR_TOOLS,
  ...PEOPLE_TOOLS,
  describeMethod,
  googleRead,
  googleWrite,
];

export const toolNamed = (wanted: string): Tool | undefined => TOOLS.find(({ name }) => name === wanted);

/** Those that this caller could get through. */
export const toolsOf = (agent: Agent): Tool[] =>
  TOOLS.filter(({ methods }) => methods?.some((method) => mayTry(agent, method)) ?? true);

export interface Outcome extends ToolResult {
  readonly refusal?: Refusal;
}

/** A tool that is not listed still runs, so that its call is refused with the cause, and audited. */
export async function runTool(agent: Agent, tool: Tool, given: Readonly<Record<string, unknown>>): Promise<Outcome> {
  try {
    const result = await tool.run(agent, given);
    return { ...result, text: head(result.text, MAX_RESULT_CHARACTERS) };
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
