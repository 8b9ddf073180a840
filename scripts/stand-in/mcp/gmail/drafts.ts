// Gmail's tools for drafts. Google asks no question about a draft.
import type { Email } from 'postal-mime';
import * as v from 'valibot';
import { html } from '../../../../shared/text/html.ts';
import { searchMail } from '../../personal/mail-query.ts';
import type { Message } from '../../personal/mailbox.ts';
import { invalid, notFound } from '../../workspace/refusal.ts';
import {
  bytesOf,
  Flag,
  giving,
  PAGING,
  type Plan,
  Required,
  searchPage,
  Text,
  Texts,
  tool,
  type ToolCall,
  type Tools,
} from '../tool.ts';
import { type Attached, encodedWords, type Letter, mimeOf } from './compose.ts';
import {
  addressesOf,
  commonView,
  FORMATS,
  mailboxOf,
  omission,
  omittedContent,
  plainTextOf,
  shownMessage,
  viewUrl,
} from './views.ts';

const WRITING = 'https://mail.google.com/ gmail.compose gmail.drafts gmail.modify';
const READING = `${WRITING} gmail.readonly gmail.drafts.readonly`;
const MOST_ATTACHED_BYTES = 25 * 1024 * 1024;

const Attachment = v.strictObject({ content: v.string(), filename: Text, id: Text, inline: Flag, mimeType: Text });

const Fields = v.object({
  to: Texts,
  cc: Texts,
  bcc: Texts,
  subject: Text,
  body: Text,
  htmlBody: Text,
  attachments: v.optional(v.array(Attachment)),
});

type Fields = v.InferOutput<typeof Fields>;

function attachedIn({ attachments = [] }: Fields): Attached[] {
  const attached = attachments.map(({ content, filename = '', mimeType, inline = false }) => {
    if (mimeType && !/^[\w.+-]+\/[\w.+-]+(;[ -~]*)?$/.test(mimeType)) invalid('Invalid argument: mimeType.');
    const bytes = bytesOf(content, 'attachments.content');
    return { bytes, filename, mimeType: mimeType || 'application/octet-stream', inline };
  });
  const size = attached.reduce((sum, { bytes }) => sum + bytes.length, 0);
  return size > MOST_ATTACHED_BYTES ? invalid('Invalid argument: the attachments exceed 25MB together.') : attached;
}

/** A field that is left out or empty keeps what `old` has. */
function headersFor({ caller }: ToolCall, fields: Fields, old?: Email): Letter['headers'] {
  function recipients(field: 'to' | 'cc' | 'bcc'): string {
    const given = fields[field] ?? [];
    const bad = given.find((address) => !/^[^\s@<>,;"]+@[^\s@<>,;"]+\.[^\s@<>,;"]+$/.test(address));
    if (bad !== undefined) invalid(`Invalid email address in ${field}: each must be a plain address.`);
    return (given.length > 0 ? given : addressesOf(old?.[field])).join(', ');
  }
  return {
    From: caller,
    To: recipients('to'),
    Cc: recipients('cc'),
    Bcc: recipients('bcc'),
    Subject: encodedWords(fields.subject || (old?.subject ?? '')),
    'In-Reply-To': old?.inReplyTo,
    References: old?.references,
  };
}

const draftUrl = (call: ToolCall, message: Message): string => viewUrl(call, `drafts?compose=${message.id}`);

const saving = (call: ToolCall, letter: Letter, threadId?: string, draftId?: string): Plan => ({
  run() {
    const mailbox = mailboxOf(call);
    const id = draftId ?? mailbox.newDraftId();
    const message = mailbox.saveDraft(id, mimeOf(letter), threadId);
    return { id, threadId: message.threadId, viewUrl: draftUrl(call, message) };
  },
});

function shownDraft(call: ToolCall, id: string): Message {
  const draft = mailboxOf(call).drafts.get(id);
  return draft && !omission(draft) ? draft : notFound();
}

const quoted = async (email: Email): Promise<string> =>
  `On ${email.date ?? 'an earlier day'}, ${email.from?.address} wrote:\n${(await plainTextOf(email)).trimEnd().replace(/^/gm, '> ')}`;

export const DRAFT_TOOLS: Tools = {
  create_draft: tool(
    { about: 'Makes a draft, which may be a reply.', scopes: `${WRITING} gmail.drafts.create` },
    { ...Fields.entries, includeSignature: Flag, replyToMessageId: Text },
    async ({ includeSignature, replyToMessageId, ...fields }, call) => {
      const mailbox = mailboxOf(call);
      const original = replyToMessageId ? shownMessage(mailbox, replyToMessageId) : undefined;
      const email = await original?.parsed();
      const below = [includeSignature && mailbox.signature, email && (await quoted(email))].flatMap(
        (text) => text || [],
      );
      const { body = '', htmlBody } = fields;
      // Google does not say that a reply takes its recipients or its subject from the original, so here it does not.
      const references = [email?.references, email?.messageId].join(' ').trim();
      const letter = {
        headers: { ...headersFor(call, fields), 'In-Reply-To': email?.messageId, References: references },
        text: htmlBody && !body ? undefined : [body, ...below].join('\n\n'),
        html: htmlBody ? htmlBody + below.map((text) => html`<pre>${text}</pre>`.markup).join('') : undefined,
        attachments: attachedIn(fields),
      };
      return saving(call, letter, original?.threadId);
    },
  ),
  update_draft: tool(
    { about: 'Changes a draft. It loses any attachment that is not given again.', scopes: WRITING },
    { ...Fields.entries, draftId: Required },
    async ({ draftId, ...fields }, call) => {
      const draft = shownDraft(call, draftId);
      const old = await draft.parsed();
      const { text, html } = fields.body || fields.htmlBody ? { text: fields.body, html: fields.htmlBody } : old;
      const bodies = { text: text || undefined, html: html || undefined };
      const letter = { headers: headersFor(call, fields, old), ...bodies, attachments: attachedIn(fields) };
      return saving(call, letter, draft.threadId, draftId);
    },
  ),
  get_draft: tool(
    { about: 'Reads a draft.', scopes: READING },
    { draftId: Required, messageFormat: v.optional(v.picklist([...FORMATS, 'RAW'])) },
    async ({ draftId, messageFormat = 'PLAIN_TEXT' }, call) => {
      const draft = shownDraft(call, draftId);
      const view = await commonView(call, draft, messageFormat);
      return giving({ id: draftId, messageId: draft.id, ...view, viewUrl: draftUrl(call, draft) });
    },
  ),
  list_drafts: tool(
    { about: 'Lists drafts.', scopes: READING, weight: 10 },
    {
      ...PAGING,
      query: Text,
      view: v.optional(v.picklist(['DRAFT_VIEW_UNSPECIFIED', 'DRAFT_VIEW_METADATA_ONLY', 'DRAFT_VIEW_FULL'])),
    },
    async ({ query = '', view, ...paging }, call) => {
      const mailbox = mailboxOf(call);
      const found = await searchMail(mailbox, query, call.caller);
      const all = [...mailbox.drafts].filter(([, draft]) => found.includes(draft)).reverse();
      const { items, nextPageToken } = searchPage(call, all, paging, 20, 50);
      const format = view === 'DRAFT_VIEW_FULL' ? 'PLAIN_TEXT' : 'METADATA_ONLY';
      const drafts = items
        .filter(([, draft]) => !omission(draft))
        .map(async ([id, draft]) => ({
          id,
          ...(await commonView(call, draft, format)),
          viewUrl: draftUrl(call, draft),
        }));
      const omitted = omittedContent(items.map(([, draft]) => draft));
      return giving({ drafts: await Promise.all(drafts), nextPageToken, omittedContent: omitted });
    },
  ),
};
