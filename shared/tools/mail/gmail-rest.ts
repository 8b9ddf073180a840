// Gmail through its REST API.
import * as v from 'valibot';
import { isRefusal } from '../../protocol/errors.ts';
import { type Agent, listOf, MAX_REPLY_BYTES, Text, type ToolCall } from '../agent.ts';
import { bestEffect } from '../reach.ts';
import { encodeDraft } from './draft.ts';
import type { Gmail, Thread } from './gmail.ts';
import { snippetText } from './mail.ts';
import { RestMessage } from './rest-message.ts';

/** Gmail's list has no subjects or senders, so each thread is one more call against the session's limit. */
const THREADS = 10;
const REPLY_HEADERS = [
  'From',
  'Reply-To',
  'To',
  'Subject',
  'Message-ID',
  'References',
  'Auto-Submitted',
  'Precedence',
  'X-Autoreply',
  'X-Autorespond',
];
const UNOPENED: Thread = { messages: [], total: 0 };

const Listed = v.object({ nextPageToken: Text, threads: listOf(v.object({ id: Text, snippet: Text })) });
const Saved = v.object({ message: v.object({ id: Text }) });
const RestThread = v.pipe(
  v.object({ messages: listOf(RestMessage) }),
  v.transform(({ messages }): Thread => ({ messages, total: messages.length })),
);

export function restGmail(agent: Agent, reason: string): Gmail {
  const get = (params: ToolCall['params']): ToolCall => ({ method: 'gmail.users.threads.get', params, reason });
  const headersOf = (id: string, metadataHeaders: readonly string[]): ToolCall =>
    get({ id, format: 'metadata', metadataHeaders, fields: 'messages(labelIds,payload/headers)' });

  async function open(id: string): Promise<Thread> {
    try {
      const call = headersOf(id, ['Subject', 'From', 'Date']);
      return (await agent.readIfSmall(RestThread, call, Math.floor(MAX_REPLY_BYTES / THREADS))) ?? UNOPENED;
    } catch (error) {
      // It may have been deleted since, or Google may limit requests. The search still has its id and snippet.
      if (isRefusal(error, 'google_error') || isRefusal(error, 'rate_limited')) return UNOPENED;
      throw error;
    }
  }

  return {
    async search(query, page) {
      const params = { maxResults: THREADS, ...(query && { q: query }), ...(page && { pageToken: page }) };
      const { threads, nextPageToken } = await agent.read(Listed, {
        method: 'gmail.users.threads.list',
        params,
        reason,
      });
      // A search must not ask the user for ten approvals.
      const mayOpen = bestEffect(agent, 'gmail.users.threads.get') === 'allow';
      const opened = threads.map(async ({ id, snippet }) => ({
        id,
        snippet: snippetText(snippet),
        ...(mayOpen ? await open(id) : UNOPENED),
      }));
      return { threads: await Promise.all(opened), next: nextPageToken };
    },
    thread: (id) => agent.readIfSmall(RestThread, get({ id })),
    outline: (id) => agent.read(RestThread, get({ id, format: 'minimal', fields: 'messages(id,labelIds,snippet)' })),
    message: (id) => agent.readIfSmall(RestMessage, { method: 'gmail.users.messages.get', params: { id }, reason }),
    conversation: (id) => agent.read(RestThread, headersOf(id, REPLY_HEADERS)),
    withHeaders: async (mail) => mail,
    async createDraft(draft) {
      const message = { raw: encodeDraft(draft), ...(draft.answers && { threadId: draft.answers.threadId }) };
      const saved = await agent.write(Saved, { method: 'gmail.users.drafts.create', body: { message }, reason });
      return saved && { messageId: saved.message.id };
    },
  };
}
