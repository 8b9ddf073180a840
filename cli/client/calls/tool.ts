// The broker's own tools, each of which does a whole job through checked calls.
import { MAX_CALL_BYTES } from '../../../shared/protocol/limits.ts';
import { type ToolEntry, ToolListReply, ToolReply } from '../../../shared/protocol/replies.ts';
import { onceApproved } from '../approval.ts';
import { type CredentialOptions, reasonIn } from '../credentials.ts';
import { ExtraSuiteError, hasCode } from '../errors.ts';
import { callBroker, type Connection } from '../net/broker.ts';
import { IDLE_TIMEOUT, tooLarge } from './call.ts';

export type ToolArguments = Readonly<Record<string, unknown>>;

const NO_TOOLS = 'offers no tools here. Ask its administrator to upgrade it, or to add `calls` to AGENT_ACCESS.';

/** A tool that fails at its second call has made its first, so only its caller can tell whether to repeat it. */
const ONE_TRY = { retries: 0, seconds: 0 };

/** They call nothing, so no audit row needs a reason. */
const NEED_NO_REASON = ['whoami', 'describe_method'];

function explained({ server }: Connection, error: unknown): unknown {
  // A path that the broker lacks or has turned off. Google's 404 comes with its status.
  const isAbsent =
    hasCode(error, 'not_found') && /^(?:There is nothing at this path|This route is off)/.test(error.message);
  return isAbsent ? new ExtraSuiteError('not_offered', `${server} ${NO_TOOLS}`) : error;
}

export async function listTools(connection: Connection): Promise<ToolEntry[]> {
  const request = { method: 'POST', path: '/api/tools', body: {}, reply: ToolListReply, ifAbsent: NO_TOOLS } as const;
  try {
    return (await callBroker(connection, request)).reply.tools;
  } catch (error) {
    throw explained(connection, error);
  }
}

export async function runTool(
  connection: Connection,
  tool: string,
  given: ToolArguments,
  asked: CredentialOptions,
): Promise<ToolReply> {
  const stated = asked.reason ?? (typeof given.reason === 'string' ? given.reason : undefined);
  const reason = NEED_NO_REASON.includes(tool) ? undefined : reasonIn({ reason: stated });
  const body = Buffer.from(JSON.stringify({ tool, arguments: { ...given, reason } }));
  if (body.length > MAX_CALL_BYTES) throw tooLarge();
  const attempt = (): Promise<{ reply: ToolReply }> =>
    callBroker(connection, {
      method: 'POST',
      path: '/api/tool',
      body,
      reply: ToolReply,
      writes: true,
      limits: ONE_TRY,
      idleTimeout: IDLE_TIMEOUT,
      ifAbsent: NO_TOOLS,
    });
  try {
    return (await onceApproved(connection.options, asked, attempt, 2 + body.length / 2 ** 20)).reply;
  } catch (error) {
    throw explained(connection, error);
  }
}
