// An attachment's bytes. Only REST gives them.
import * as v from 'valibot';
import { type Agent, Text } from '../agent.ts';

export const GET_ATTACHMENT = 'gmail.users.messages.attachments.get';

/** Undefined if it is over `maxBytes`. */
export async function fetchAttachment(
  agent: Agent,
  params: { readonly messageId: string; readonly id: string },
  maxBytes: number,
  reason: string,
): Promise<Buffer | undefined> {
  const call = { method: GET_ATTACHMENT, params, reason } as const;
  const reply = await agent.readIfSmall(v.object({ data: Text }), call, Math.ceil((maxBytes * 4) / 3) + 2048);
  return reply && Buffer.from(reply.data, 'base64url');
}
