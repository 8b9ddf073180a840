// Every tool, and how one is run.
import { report } from '../broker/audit/report.ts';
import { FAULTS, type Refusal } from '../protocol/errors.ts';
import type { Agent } from './agent.ts';
import { CALENDAR_TOOLS } from './calendar/tools.ts';
import { DOCUMENT_TOOLS } from './documents/tools.ts';
import { askForFiles } from './files/ask-for-files.ts';
import { ownFileStep } from './files/sharing.ts';
import { FILE_TOOLS } from './files/tools.ts';
import { MAIL_TOOLS } from './mail/tools.ts';
import { googleRead, googleWrite } from './methods/any-method.ts';
import { describeMethod } from './methods/describe-method.ts';
import { fitResult, lines } from './pages.ts';
import { PEOPLE_TOOLS } from './people/tools.ts';
import { mayTry } from './reach.ts';
import type { Tool, ToolResult } from './tool.ts';
import { undo } from './undo/undo.ts';
import { whoami } from './whoami.ts';

const TOOLS: readonly Tool[] = [
  whoami,
  ...FILE_TOOLS,
  askForFiles,
  ...DOCUMENT_TOOLS,
  ...MAIL_TOOLS,
  ...CALENDAR_TOOLS,
  ...PEOPLE_TOOLS,
  undo,
  describeMethod,
  googleRead,
  googleWrite,
];

export const toolNamed = (wanted: string): Tool | undefined => TOOLS.find(({ name }) => name === wanted);

/** Those that this caller could get through. */
export const toolsOf = (agent: Agent): Tool[] =>
  TOOLS.filter(
    ({ methods, isListed }) => isListed?.(agent) ?? methods?.some((method) => mayTry(agent, method)) ?? true,
  );

export interface Outcome extends ToolResult {
  readonly refusal?: Refusal;
}

/** A tool that is not listed still runs, so that its call is refused with the cause, and audited. */
export async function runTool(agent: Agent, tool: Tool, given: Readonly<Record<string, unknown>>): Promise<Outcome> {
  try {
    const identity = [tool.name, { ...given, reason: undefined }];
    const result = await agent.running(identity, tool.effect === 'reads', () => tool.run(agent, given));
    return { ...result, text: fitResult(result.text) };
  } catch (error) {
    const refusal = report(agent.broker, error);
    const text = `${FAULTS[refusal.fault].error}: ${refusal.message}\n${nextStep(agent, refusal)}`.trim();
    const change = refusal.options.fields?.change;
    return { text: fitResult(text), refusal, ...(typeof change === 'string' && { change }) };
  }
}

function nextStep(agent: Agent, refusal: Refusal): string {
  const [{ caller }, { fault, message, options }] = [agent, refusal];
  if (fault === 'google_error') return ownFileStep(agent, refusal);
  if (fault === 'approval_required') {
    return lines(
      message.includes('because Google asks') &&
        'Google asks before an agent changes what others can see, or reads what an outsider sent or owns. If the user has answered this link before, it now has a further question.',
      'Give the user that link, and wait. Only they can approve. Repeating is safe: no part is done twice.',
    );
  }
  if (fault === 'rate_limited' && (options.retryAfter ?? 0) > 600)
    return 'Tell the user, and do not repeat it until then.';
  if (fault === 'rate_limited') return `Wait ${options.retryAfter ?? 60} seconds first.`;
  if (FAULTS[fault].status !== 403) return '';
  const isUnticked = caller.session.connection && message.startsWith('This connection may not');
  return `Tell the user${isUnticked ? ', who can connect again and allow more' : ''}. Do not look for a way around it.`;
}
