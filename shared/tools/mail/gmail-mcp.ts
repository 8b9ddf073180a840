// Gmail through Google's MCP server.
import * as v from 'valibot';
import { isRefusal } from '../../protocol/errors.ts';
import { type Agent, listOf, Text, type ToolCall } from '../agent.ts';
import { lines } from '../pages.ts';
import { mayTry } from '../reach.ts';
import type { Draft } from './draft.ts';
import { htmlOf } from '../../text/draft-html.ts';
import type { Found, Gmail } from './gmail.ts';
import { Count, headersOfMime, mailOf, McpMessage, McpThread, MessageFields, Raw } from './mcp-message.ts';

/** A search counts as ten requests, however many it finds. */
const THREADS = 20;
const DRAFTS = 10;

const ASKS_FOR_DRAFTS = /(?<=^|\s)(?:in|is|label):drafts?(?=\s|$)/gi;
const ASKS_FOR_TRASH = /(?:^|[\s({])(?:in|is|label):(?:trash|anywhere)\b/i;

const Paged = {
  nextPageToken: Text,
  omittedContent: v.optional(
    v.object({ omittedReasonCounts: listOf(v.object({ reason: Text, omittedCount: Count })) }),
  ),
};
const Threads = v.object({ ...Paged, threads: listOf(McpThread) });
const Drafts = v.object({ ...Paged, drafts: listOf(MessageFields) });
export const Saved = v.object({ id: Text, viewUrl: Text });

function omissions({ omittedContent }: v.InferOutput<v.ObjectSchema<typeof Paged, undefined>>): string {
  if (!omittedContent) return '';
  const reasons = omittedContent.omittedReasonCounts.map(
    ({ reason, omittedCount }) => `${reason.toLowerCase().replace(/[^a-z]+/g, ' ')}: ${omittedCount}`,
  );
  return `Google left out some mail (${reasons.join(', ') || 'no reason given'}). The user can see it in Gmail.`;
}

/** What `create_draft` and `update_draft` both take. Each recipient is a bare address. */
export function draftArguments({ to, cc, bcc, subject, body, attachments = [] }: Draft): Record<string, unknown> {
  const recipients = Object.entries({ to, cc, bcc }).filter(([, list]) => list.length > 0);
  const files = attachments.map(({ name, mimeType, base64 }) => ({ filename: name, mimeType, content: base64 }));
  return {
    ...Object.fromEntries(recipients.map(([field, list]) => [field, list.map(({ addr }) => addr)])),
    ...(subject && { subject }),
    ...(body && { body, htmlBody: htmlOf(body) }),
    ...(files.length > 0 && { attachments: files }),
  };
}

export function mcpGmail(agent: Agent, reason: string): Gmail {
  const call = (method: ToolCall['method'], params: ToolCall['params']): ToolCall => ({ method, params, reason });
  const paged = (query: string, page: string | undefined): object => ({
    ...(query && { query }),
    ...(page && { pageToken: page }),
  });
  // A sender decides how large the reply is, and the broker refuses one that is vast before it is measured here.
  const readIfSmall = <T>(schema: v.GenericSchema<unknown, T>, made: ToolCall): Promise<T | undefined> =>
    agent.readIfSmall(schema, made).catch((error: unknown) => {
      if (isRefusal(error, 'request_too_large')) return undefined;
      throw error;
    });
  const outline: Gmail['outline'] = (threadId) =>
    agent.read(McpThread, call('gmail.get_thread', { threadId, messageFormat: 'MINIMAL' }));

  /** No other tool of Google's shows a draft. */
  async function searchDrafts(query: string, page: string | undefined): Promise<Found> {
    const view = mayTry(agent, 'gmail.list_drafts', 'gmail.read') ? 'DRAFT_VIEW_FULL' : 'DRAFT_VIEW_METADATA_ONLY';
    const found = await agent.read(
      Drafts,
      call('gmail.list_drafts', { ...paged(query, page), pageSize: DRAFTS, view }),
    );
    const threads = found.drafts.map((draft) => ({
      id: draft.threadId,
      draftId: draft.id,
      snippet: draft.plaintextBody,
      messages: [{ ...mailOf(draft), labels: ['DRAFT'] }],
      total: 1,
    }));
    return { threads, next: found.nextPageToken, leftOut: omissions(found) };
  }

  return {
    async search(query = '', page) {
      const rest = query.replace(ASKS_FOR_DRAFTS, '');
      if (rest !== query) return searchDrafts(rest.trim(), page);
      // The default view gives only five messages of a thread, which need not include its newest.
      const params = { ...paged(query, page), pageSize: THREADS, view: 'THREAD_VIEW_SUMMARY' };
      const trash = ASKS_FOR_TRASH.test(query) && { includeTrash: true };
      const found = await agent.read(Threads, call('gmail.search_threads', { ...params, ...trash }));
      const threads = found.threads.map((thread) => ({
        ...thread,
        snippet: thread.messages.findLast(({ snippet }) => snippet)?.snippet ?? '',
      }));
      const hidden = 'Google hides spam, confidential and suspicious mail from agents. Drafts need in:drafts.';
      return { threads, next: found.nextPageToken, leftOut: lines(omissions(found), threads.length === 0 && hidden) };
    },
    thread: (threadId) => readIfSmall(McpThread, call('gmail.get_thread', { threadId, messageFormat: 'FULL_CONTENT' })),
    outline,
    message: (messageId) =>
      readIfSmall(McpMessage, call('gmail.get_message', { messageId, messageFormat: 'FULL_CONTENT' })),
    conversation: outline,
    async withHeaders(mail) {
      try {
        const params = { messageId: mail.id, messageFormat: 'RAW' };
        const reply = await readIfSmall(v.object({ raw: Raw }), call('gmail.get_message', params));
        return reply?.raw.length ? { ...mail, headers: { ...mail.headers, ...headersOfMime(reply.raw) } } : undefined;
      } catch (error) {
        // Google refuses RAW for a message that has attachments.
        if (isRefusal(error, 'google_error')) return undefined;
        throw error;
      }
    },
    createDraft(draft) {
      const answers = draft.answers && { replyToMessageId: draft.answers.messageId };
      return agent.write(
        Saved,
        call('gmail.create_draft', { ...draftArguments(draft), ...answers, includeSignature: true }),
      );
    },
  };
}
