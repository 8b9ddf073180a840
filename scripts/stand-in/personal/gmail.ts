// The Gmail API.
import * as v from 'valibot';
import { type Call, flag, type Handlers, isServiceAccount, param, read, unlessEmpty } from '../workspace/call.ts';
import type { Company } from '../workspace/company.ts';
import { pageOf } from '../workspace/paging.ts';
import { invalid, notFound, refuse } from '../workspace/refusal.ts';
import { searchMail } from './mail-query.ts';
import { type Mailbox, type Message, SYSTEM_LABELS } from './mailbox.ts';
import { attachmentOf, encoded, messageView, snippetOf } from './message-view.ts';

const Draft = v.object({
  message: v.optional(v.object({ raw: v.optional(v.string()), threadId: v.optional(v.string()) })),
});

const reference = ({ id, threadId }: Message): object => ({ id, threadId });

async function listed<T>(
  call: Call,
  name: string,
  all: T[],
  view: (item: T) => object | Promise<object>,
): Promise<object> {
  const { items, nextPageToken } = pageOf(all, call.params, 100, 500);
  const views = await Promise.all(items.map(async (item) => view(item)));
  return { [name]: unlessEmpty(views), nextPageToken, resultSizeEstimate: all.length };
}

function save(call: Call, mailbox: Mailbox, id: string, ifMissing?: { raw: string; threadId?: string }): object {
  const { raw, threadId } =
    read(Draft, call.body).message ?? ifMissing ?? refuse(400, 'invalidArgument', 'Missing draft message');
  if (raw === undefined) refuse(400, 'invalidArgument', "'raw' RFC822 payload message string required");
  if (threadId && mailbox.thread(threadId).length === 0) notFound();
  const message = mailbox.saveDraft(id, Buffer.from(raw, 'base64url'), threadId || undefined);
  return { id, message: { ...reference(message), labelIds: message.labelIds } };
}

export function gmailMethods(company: Company): Handlers<'gmail'> {
  function open(call: Call): Mailbox {
    const { caller } = call;
    if (isServiceAccount(caller)) refuse(400, 'failedPrecondition', 'Precondition check failed.');
    if (!['me', caller].includes(param(call, 'userId').toLowerCase()))
      refuse(403, 'forbidden', `Delegation denied for ${caller}`);
    return company.mailboxOf(caller);
  }

  /** The scope `gmail.metadata` allows no search and no content. */
  function requireContent({ scopes }: Call, what: string): void {
    if (!scopes.some((scope) => /^gmail\.(readonly|modify|addons\..*)$|mail\.google\.com/.test(scope))) {
      refuse(403, 'forbidden', `Metadata scope does not support ${what}`);
    }
  }

  function view(call: Call, message: Message): Promise<object> {
    if (!['minimal', 'metadata'].includes(param(call, 'format'))) requireContent(call, 'this format');
    return messageView(message, call.params);
  }

  /** Newest first. */
  async function search(call: Call): Promise<Message[]> {
    const [query, labels] = [param(call, 'q'), call.params.getAll('labelIds')];
    if (query && call.scopes.includes('gmail.metadata')) requireContent(call, "'q' parameter");
    const everywhere = flag(call, 'includeSpamTrash') || /in:(spam|trash|anywhere)/i.test(query);
    return (await searchMail(open(call), query, call.caller)).filter(({ labelIds }) => {
      const hidden =
        !everywhere && ['SPAM', 'TRASH'].some((label) => labelIds.includes(label) && !labels.includes(label));
      return !hidden && labels.every((label) => labelIds.includes(label));
    });
  }

  return {
    'gmail.users.getProfile'(call) {
      const messages = [...open(call).messages.values()];
      const threadsTotal = new Set(messages.map(({ threadId }) => threadId)).size;
      return { emailAddress: call.caller, messagesTotal: messages.length, threadsTotal, historyId: '1' };
    },
    'gmail.users.labels.list'(call) {
      const labels = [...open(call).labels.values()];
      return {
        labels: labels.map(({ id, name }) => ({ id, name, type: SYSTEM_LABELS.includes(id) ? 'system' : 'user' })),
      };
    },
    'gmail.users.messages.list': async (call) => listed(call, 'messages', await search(call), reference),
    'gmail.users.messages.get': (call) => view(call, open(call).messages.get(param(call, 'id')) ?? notFound()),
    'gmail.users.messages.attachments.get'(call) {
      const message = open(call).messages.get(param(call, 'messageId')) ?? notFound();
      const bytes = attachmentOf(message, param(call, 'id')) ?? invalid('Invalid attachment token');
      return { size: bytes.length, data: encoded(bytes) };
    },
    async 'gmail.users.threads.list'(call) {
      const newest = new Map<string, Message>();
      for (const message of await search(call))
        if (!newest.has(message.threadId)) newest.set(message.threadId, message);
      return listed(call, 'threads', [...newest], async ([id, message]) => ({
        id,
        snippet: await snippetOf(message),
        historyId: '1',
      }));
    },
    async 'gmail.users.threads.get'(call) {
      const id = param(call, 'id');
      const messages = unlessEmpty(open(call).thread(id)) ?? notFound();
      return { id, historyId: '1', messages: await Promise.all(messages.map(async (message) => view(call, message))) };
    },
    async 'gmail.users.drafts.list'(call) {
      const found = await search(call);
      const drafts = [...open(call).drafts].filter(([, message]) => found.includes(message)).reverse();
      return listed(call, 'drafts', drafts, ([id, message]) => ({ id, message: reference(message) }));
    },
    async 'gmail.users.drafts.get'(call) {
      const id = param(call, 'id');
      return { id, message: await messageView(open(call).drafts.get(id) ?? notFound(), call.params) };
    },
    // Google refuses a draft with no message. Here it is an empty one, because scripts send that to try a token's scopes.
    'gmail.users.drafts.create': (call) => save(call, open(call), open(call).newDraftId(), { raw: '' }),
    'gmail.users.drafts.update': (call) =>
      open(call).drafts.has(param(call, 'id')) ? save(call, open(call), param(call, 'id')) : notFound(),
  };
}
