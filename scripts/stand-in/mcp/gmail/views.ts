// Mail as Gmail's tools give it, and what they hide.
import type { Address, Email } from 'postal-mime';
import { htmlToText } from '../../../../shared/tools/readers/read.ts';
import type { Mailbox, Message } from '../../personal/mailbox.ts';
import { attachedParts, encoded, snippetOf } from '../../personal/message-view.ts';
import { isServiceAccount } from '../../workspace/call.ts';
import { invalid, notFound, refuse } from '../../workspace/refusal.ts';
import type { Reach, ToolCall } from '../tool.ts';

export const FORMATS = [
  'MESSAGE_FORMAT_UNSPECIFIED',
  'MINIMAL',
  'FULL_CONTENT',
  'METADATA_ONLY',
  'PLAIN_TEXT',
] as const;

export type Format = (typeof FORMATS)[number] | 'RAW';

export function mailboxOf({ caller, company }: ToolCall): Mailbox {
  if (isServiceAccount(caller)) refuse(400, 'failedPrecondition', 'Precondition check failed.');
  return company.mailboxOf(caller);
}

export const isDraft = ({ labelIds }: Message): boolean => labelIds.includes('DRAFT');

/** Why the tools hide it, if they do. */
export const omission = ({ labelIds, withheld }: Message): string | undefined =>
  labelIds.includes('SPAM') ? 'SPAM' : withheld;

export const isShown = (message: Message): boolean => !isDraft(message) && !omission(message);

export function shownMessage(mailbox: Mailbox, id: string): Message {
  const message = mailbox.messages.get(id);
  return message && isShown(message) ? message : notFound();
}

export function shownThread(mailbox: Mailbox, id: string): Message[] {
  const messages = mailbox.thread(id).filter(isShown);
  return messages.length > 0 ? messages : notFound();
}

export function omittedContent(messages: readonly Message[]): object | undefined {
  const reasons = messages.flatMap((message) => omission(message) ?? []);
  const omittedReasonCounts = [...new Set(reasons)].map((reason) => ({
    reason,
    omittedCount: reasons.filter((one) => one === reason).length,
  }));
  return reasons.length > 0 ? { omittedReasonCounts } : undefined;
}

export const viewUrl = ({ caller }: ToolCall, place: string): string =>
  `https://mail.google.com/mail/?authuser=${encodeURIComponent(caller)}#${place}`;

const flat = (list: readonly Address[] = []): { name: string; address: string }[] =>
  list.flatMap((one) => one.group ?? [one]).filter(({ address }) => address);

export const addressesOf = (list?: readonly Address[]): string[] => flat(list).map(({ address }) => address);

export async function plainTextOf({ text, html }: Email): Promise<string> {
  if (text !== undefined || !html) return text ?? '';
  const reading = await htmlToText(html);
  // Google does not say that it marks what the HTML hides, so our reader's marks are taken out.
  return reading.kind === 'text' ? reading.text.replace(/\[hidden: ([^\]]*)\]/g, '$1') : '';
}

/** The fields that a message and a draft share. */
export async function commonView(call: ToolCall, message: Message, format: Format): Promise<object> {
  const email = await message.parsed();
  const metadata = {
    threadId: message.threadId,
    sender: email.from?.address,
    toRecipients: addressesOf(email.to),
    ccRecipients: addressesOf(email.cc),
    bccRecipients: addressesOf(email.bcc),
    date: new Date(message.time).toISOString().replace(/\.\d+/, ''),
    labelIds: message.labelIds,
  };
  if (format === 'METADATA_ONLY') return metadata;
  if (format === 'RAW') {
    if (attachedParts(message).length > 0)
      invalid('Invalid argument: RAW is not supported for a message with attachments.');
    return { ...metadata, raw: call.shape.raw === 'text' ? message.raw.toString() : encoded(message.raw) };
  }
  const minimal = { ...metadata, subject: email.subject, snippet: await snippetOf(message) };
  if (format === 'MINIMAL') return minimal;
  return { ...minimal, plaintextBody: await plainTextOf(email), htmlBody: format === 'FULL_CONTENT' && email.html };
}

export async function messageView(call: ToolCall, message: Message, format: Format): Promise<object> {
  const { from, to = [], cc = [], bcc = [] } = await message.parsed();
  const named = flat([...(from ? [from] : []), ...to, ...cc, ...bcc]).filter(({ name }) => name);
  const attachments = ['METADATA_ONLY', 'MINIMAL', 'RAW'].includes(format) ? [] : attachedParts(message);
  return {
    id: message.id,
    ...(await commonView(call, message, format)),
    addressDisplayNames: named.map(({ name, address }) => ({ emailAddress: address, displayName: name })),
    sizeEstimate: message.raw.length,
    internalDate: `${message.time}`,
    viewUrl: viewUrl(call, `all/${message.id}`),
    attachmentIds: attachments.map(({ id }) => id),
    attachments,
  };
}

export async function readOf(
  messages: readonly Message[],
  preview: string,
  id?: string,
): Promise<Omit<Reach, 'access'>> {
  const emails = await Promise.all(messages.map((message) => message.parsed()));
  const parties = emails.flatMap(({ from }) => from?.address ?? []);
  if (!id) return { parties, preview };
  const about = `**${emails[0]?.subject ?? ''}**  \nFrom ${[...new Set(parties)].join(', ')}`;
  return { parties, preview: `${preview}  \n${about}`, resource: { kind: 'email', id } };
}
