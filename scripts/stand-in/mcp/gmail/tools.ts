// The tools of Gmail. Those that read mail are here.
import * as v from 'valibot';
import { searchMail } from '../../personal/mail-query.ts';
import type { Message } from '../../personal/mailbox.ts';
import { Flag, giving, PAGING, Required, searchPage, Text, tool, type ToolCall, type Tools } from '../tool.ts';
import { DRAFT_TOOLS } from './drafts.ts';
import { LABEL_TOOLS } from './labels.ts';
import {
  type Format,
  FORMATS,
  isDraft,
  isShown,
  mailboxOf,
  messageView,
  omittedContent,
  readOf,
  shownMessage,
  shownThread,
  viewUrl,
} from './views.ts';

const scopes = 'https://mail.google.com/ gmail.messages gmail.messages.readonly gmail.modify gmail.readonly';

const VIEWS = [
  'THREAD_VIEW_UNSPECIFIED',
  'THREAD_VIEW_METADATA_ONLY',
  'THREAD_VIEW_MINIMAL',
  'THREAD_VIEW_IDS_ONLY',
  'THREAD_VIEW_SUMMARY',
] as const;

const threadView = async (call: ToolCall, id: string, messages: Message[], format: Format): Promise<object> => ({
  id,
  messageCount: mailboxOf(call).thread(id).length,
  viewUrl: viewUrl(call, `all/${id}`),
  messages: await Promise.all(messages.map((message) => messageView(call, message, format))),
});

export const GMAIL_TOOLS: Tools = {
  ...DRAFT_TOOLS,
  ...LABEL_TOOLS,
  get_thread: tool(
    { about: 'Reads a thread, without its drafts.', scopes },
    { threadId: Required, messageFormat: v.optional(v.picklist(FORMATS)) },
    async ({ threadId, messageFormat = 'PLAIN_TEXT' }, call) => {
      const messages = shownThread(mailboxOf(call), threadId);
      const thread = await threadView(call, threadId, messages, messageFormat);
      return giving(thread, await readOf(messages, 'Read a thread', threadId));
    },
  ),
  get_message: tool(
    { about: 'Reads a message that is no draft.', scopes },
    { messageId: Required, messageFormat: v.optional(v.picklist([...FORMATS, 'RAW'])) },
    async ({ messageId, messageFormat = 'PLAIN_TEXT' }, call) => {
      const message = shownMessage(mailboxOf(call), messageId);
      return giving(await messageView(call, message, messageFormat), await readOf([message], 'Read a mail', messageId));
    },
  ),
  search_threads: tool(
    { about: 'Searches mail.', scopes, weight: 10 },
    { ...PAGING, query: Text, includeTrash: Flag, view: v.optional(v.picklist(VIEWS)) },
    async ({ query = '', includeTrash, view, ...paging }, call) => {
      const mailbox = mailboxOf(call);
      // Spam is taken out before the search, so it is not counted among what was left out.
      const excluded = includeTrash || /\bin:(trash|anywhere)\b/i.test(query) ? ['SPAM'] : ['SPAM', 'TRASH'];
      const isSearched = (one: Message): boolean =>
        !isDraft(one) && !excluded.some((label) => one.labelIds.includes(label));
      const found = (await searchMail(mailbox, query, call.caller)).filter(isSearched);
      const threadsOf = (messages: Message[]): string[] => [...new Set(messages.map(({ threadId }) => threadId))];
      const { items, nextPageToken } = searchPage(call, threadsOf(found), paging, 20, 50);
      const resultCountEstimate = `${threadsOf(found.filter(isShown)).length || ''}`;
      if (view === 'THREAD_VIEW_IDS_ONLY') {
        return giving({ threads: items.map((id) => ({ id })), nextPageToken, resultCountEstimate });
      }
      // The rest is taken out of each page, which is why a page can be short or empty.
      const onPage = found.filter(({ threadId }) => items.includes(threadId));
      const shown = items
        .filter((id) => onPage.some((one) => one.threadId === id && isShown(one)))
        .map((id) => ({ id, all: mailbox.thread(id).filter((one) => isSearched(one) && isShown(one)) }))
        .map(({ id, all }) => ({ id, messages: all.slice(view === 'THREAD_VIEW_SUMMARY' ? -1 : -5) }));
      const format = view === 'THREAD_VIEW_METADATA_ONLY' ? 'METADATA_ONLY' : 'MINIMAL';
      const threads = await Promise.all(shown.map(({ id, messages }) => threadView(call, id, messages, format)));
      const read = shown.flatMap(({ messages }) => messages);
      return giving(
        { threads, nextPageToken, resultCountEstimate, omittedContent: omittedContent(onPage) },
        await readOf(read, `Search your mail for **${query || 'anything'}**`),
      );
    },
  ),
};
