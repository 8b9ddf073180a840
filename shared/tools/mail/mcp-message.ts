// A message as Google's tools give it: fields, and no MIME unless it is asked for as RAW.
import * as v from 'valibot';
import { listOf, Text } from '../agent.ts';
import { oneLine } from '../pages.ts';
import type { Thread } from './gmail.ts';
import { headersFrom } from './headers.ts';
import { type Headers, type Mail, snippetText, textLeaf, withDistinctNames } from './mail.ts';

export const Count = v.optional(v.pipe(v.union([v.number(), v.string()]), v.transform(Number)), 0);
const Addresses = listOf(v.string());

export const MessageFields = v.object({
  id: Text,
  threadId: Text,
  labelIds: listOf(v.string()),
  snippet: Text,
  subject: Text,
  date: Text,
  sender: Text,
  toRecipients: Addresses,
  ccRecipients: Addresses,
  bccRecipients: Addresses,
  addressDisplayNames: listOf(v.object({ emailAddress: Text, displayName: Text })),
  plaintextBody: Text,
  htmlBody: Text,
  attachments: listOf(v.object({ id: Text, filename: Text, mimeType: Text })),
});

export function mailOf(fields: v.InferOutput<typeof MessageFields>): Mail {
  const names = new Map(fields.addressDisplayNames.map((one) => [one.emailAddress, one.displayName]));
  function named(address: string): string {
    const name = oneLine(names.get(address) ?? '', 100);
    return name ? `${/^[\p{L}\p{N} '-]+$/u.test(name) ? name : JSON.stringify(name)} <${address}>` : address;
  }
  const [to = '', cc = '', bcc = ''] = [fields.toRecipients, fields.ccRecipients, fields.bccRecipients].map((list) =>
    list.map(named).join(', '),
  );
  const attachments = fields.attachments.map(({ filename, ...rest }) => ({ ...rest, name: oneLine(filename) }));
  return {
    id: fields.id,
    labels: fields.labelIds,
    snippet: snippetText(fields.snippet),
    headers: { from: named(fields.sender), to, cc, bcc, date: fields.date, subject: fields.subject },
    body: { kind: 'versions', plain: textLeaf(fields.plaintextBody), rich: textLeaf(fields.htmlBody, 'text/html') },
    attachments: withDistinctNames(attachments),
  };
}

export const McpMessage = v.pipe(MessageFields, v.transform(mailOf));

export const McpThread = v.pipe(
  v.object({ id: Text, messageCount: Count, messages: listOf(McpMessage) }),
  v.transform(({ id, messages, messageCount }): Thread & { id: string } => ({
    id,
    messages,
    total: Math.max(messages.length, messageCount),
  })),
);

/** Google does not say how `raw` is encoded. MIME has a colon, and base64 has none. */
export const Raw = v.pipe(
  Text,
  v.transform((raw) => Buffer.from(raw, raw.includes(':') ? 'utf8' : 'base64')),
);

/** Only the headers, so that a stranger's body is not parsed here. */
export function headersOfMime(mime: Buffer): Headers {
  const [block = ''] = mime.toString('utf8', 0, 200_000).split(/\r?\n\r?\n/, 1);
  const fields = block.replace(/\r?\n[ \t]/g, ' ').matchAll(/^([!-9;-~]{1,100}):(.*)$/gm);
  return headersFrom([...fields].map(([, name = '', value = '']) => ({ name, value: value.trim() })));
}
