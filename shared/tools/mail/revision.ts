// Revises a draft, through Google's MCP server. That drops a draft's attachments, and all of its old text.
import * as v from 'valibot';
import { readMime } from '../../broker/calls/content/mime.ts';
import { isRefusal } from '../../protocol/errors.ts';
import { type Agent, Text } from '../agent.ts';
import { lines } from '../pages.ts';
import { invalid } from '../tool.ts';
import type { Draft } from './draft.ts';
import type { SavedDraft } from './gmail.ts';
import { draftArguments, Saved } from './gmail-mcp.ts';
import { mailboxesIn } from './headers.ts';
import { headersOfMime, Raw } from './mcp-message.ts';

const INSTEAD = 'Nothing was changed. Leave out draft to save a new one, or have the user edit it in Gmail.';

/** Where a signature or the quoted mail begins. */
const TAIL = /^(?:-- |On .{1,300} wrote:|-{5,20} Forwarded message -{5,20})$/m;

const SIGNATURE = /^-- $/m;

const OldDraft = v.object({
  threadId: v.string(),
  to: v.string(),
  cc: v.string(),
  bcc: v.string(),
  tail: v.string(),
});
export type OldDraft = v.InferOutput<typeof OldDraft>;

async function readDraft(agent: Agent, draftId: string, reason: string): Promise<OldDraft> {
  // No other format shows whether a draft has attachments. Google refuses this one if it has.
  const call = { method: 'gmail.get_draft', params: { draftId, messageFormat: 'RAW' }, reason } as const;
  const hasFiles = `That draft has attachments, which Google would drop. ${INSTEAD}`;
  const reply = await agent.readIfSmall(v.object({ raw: Raw, threadId: Text }), call).catch((error: unknown) => {
    if (!isRefusal(error, 'google_error') || !/attachment|\braw\b/i.test(error.message)) throw error;
    throw invalid(hasFiles);
  });
  const mail = reply?.raw.length ? await readMime(reply.raw) : undefined;
  if (!reply || !mail) throw invalid(`That draft may have attachments, which Google would drop. ${INSTEAD}`);
  if (mail.attachments.length > 0 || mail.html?.includes('gmail_drive_chip')) throw invalid(hasFiles);
  const { to = '', cc = '', bcc = '' } = headersOfMime(reply.raw);
  const text = mail.text?.replaceAll('\r\n', '\n') ?? '';
  const start = text.search(TAIL);
  return { threadId: reply.threadId, to, cc, bcc, tail: start < 0 ? '' : text.slice(start).trimEnd() };
}

export const openDraft = (agent: Agent, draftId: string, reason: string): Promise<OldDraft> =>
  agent.step('draft', OldDraft, () => readDraft(agent, draftId, reason));

/** What `given` leaves empty stays as it is. Resolves with the draft's recipients as they now are. */
export async function reviseDraft(
  agent: Agent,
  { draftId, old, given, reason }: { draftId: string; old: OldDraft; given: Draft; reason: string },
): Promise<{ saved?: SavedDraft; draft: Draft; notes: string[] }> {
  const keepsTail = Boolean(given.body && old.tail) && !TAIL.test(given.body);
  const body = keepsTail ? `${given.body.trimEnd()}\n\n${old.tail}` : given.body;
  const params = { draftId, ...draftArguments({ ...given, body }) };
  const saved = await agent.write(Saved, { method: 'gmail.update_draft', params, reason });
  const now = (field: 'to' | 'cc' | 'bcc'): Draft['to'] =>
    given[field].length > 0 ? given[field] : mailboxesIn(old[field]);
  const replaced = lines(
    keepsTail
      ? 'Its text is replaced. What stood below it is kept, without formatting.'
      : 'All of its text is replaced.',
    !SIGNATURE.test(body) && 'Google adds no signature to a revised draft, so it has only one that body has.',
  );
  return { saved, draft: { ...given, to: now('to'), cc: now('cc'), bcc: now('bcc') }, notes: body ? [replaced] : [] };
}
