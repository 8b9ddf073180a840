import * as v from 'valibot';
import { isRefusal } from '../../protocol/errors.ts';
import { type Agent, listOf, MAX_REPLY_BYTES, Text } from '../agent.ts';
import { headersOfThread, type Message, Thread } from './gmail.ts';
import { asData, lines, more, PAGE } from '../pages.ts';
import { bestEffect } from '../reach.ts';
import { defineTool, REASON, text } from '../tool.ts';

/** Gmail's list has no subjects or senders, so each thread is one more call against the session's limit. */
const THREADS = 10;
const HEADERS = ['Subject', 'From', 'Date'];

const Found = v.object({ nextPageToken: Text, threads: listOf(v.object({ id: Text, snippet: Text })) });

async function messagesOf(agent: Agent, id: string, reason: string): Promise<Message[]> {
  try {
    const thread = await agent.readIfSmall(
      Thread,
      headersOfThread(id, HEADERS, reason),
      Math.floor(MAX_REPLY_BYTES / THREADS),
    );
    return thread?.messages ?? [];
  } catch (error) {
    // It may have been deleted since, or Google may limit requests. The search still has its id and snippet.
    if (isRefusal(error, 'google_error') || isRefusal(error, 'rate_limited')) return [];
    throw error;
  }
}

export const searchMail = defineTool(
  {
    name: 'search_mail',
    title: 'Search mail',
    description:
      "Finds threads in the user's Gmail, newest first. Gives each one's id for read_thread, its subject, its last sender and a snippet.",
    effect: 'reads',
    methods: ['gmail.users.threads.list'],
    takes: {
      query: v.optional(text("As in Gmail's search box, such as from:bob subject:budget is:unread newer_than:7d.")),
      page: PAGE,
      reason: REASON,
    },
  },
  async (agent, { query, page, reason }) => {
    const params = { maxResults: THREADS, ...(query && { q: query }), ...(page && { pageToken: page }) };
    const { threads, nextPageToken } = await agent.read(Found, { method: 'gmail.users.threads.list', params, reason });
    if (threads.length === 0) return lines('No mail was found.', more(nextPageToken));
    const { headerLine, snippetText } = await import('./message.ts');
    // A search must not ask the user for ten approvals.
    const mayOpen = bestEffect(agent, 'gmail.users.threads.get') === 'allow';
    const entries = threads.map(async ({ id, snippet }) => {
      const messages = mayOpen ? await messagesOf(agent, id, reason) : [];
      const last = messages.findLast(({ labelIds }) => !labelIds.includes('DRAFT')) ?? messages.at(-1);
      return lines(
        `Thread: ${id}${messages.length > 1 ? ` (${messages.length} messages)` : ''}`,
        ...HEADERS.map((name) => headerLine(last?.payload, name)),
        `Snippet: ${snippetText(snippet)}`,
      );
    });
    return lines(asData((await Promise.all(entries)).join('\n\n')), more(nextPageToken));
  },
);
