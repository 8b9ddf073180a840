// A draft, and its MIME. The tool imports this when it runs, so that no other call loads its libraries.
import { createMimeMessage } from 'mimetext';
import { isEmail } from '../../protocol/values/address.ts';
import { quote } from '../../text/plain-text.ts';
import type { Download } from '../files/download.ts';
import { invalid } from '../tool.ts';
import { htmlOf } from '../../text/draft-html.ts';
import { type Mailbox, mailboxesIn } from './headers.ts';

/** Once encoded, it still fits in a header line of 998 bytes. */
export const MAX_SUBJECT_BYTES = 720;

const BREAKS_LINE = /[\p{Cc}\p{Zl}\p{Zp}]/u;

export interface Draft {
  readonly from: string;
  readonly to: readonly Mailbox[];
  readonly cc: readonly Mailbox[];
  readonly bcc: readonly Mailbox[];
  readonly subject: string;
  readonly body: string;
  /** For a reply: Message-IDs, ending with the one that it answers. */
  readonly references: readonly string[];
  /** For a reply: Gmail's own ids. */
  readonly answers?: { readonly threadId: string; readonly messageId: string };
  /** Only Google's MCP server gets these. */
  readonly attachments?: readonly Download[];
}

export function parseMailboxes(field: string, given: readonly string[]): Mailbox[] {
  return given.flatMap((list) => {
    if (BREAKS_LINE.test(list)) throw invalid(`${field} cannot hold a line break or a control character.`);
    const found = mailboxesIn(list);
    // The parser takes a second address with no comma before it for a name, and that person would be left out.
    const isSound = ({ name, addr }: Mailbox): boolean => isEmail(addr) && (!name.includes('@') || name === addr);
    if (found.every(isSound) && (found.length > 0 || !list.trim())) return found;
    throw invalid(`${field} has ${quote(list)}. Give each address as bob@example.com or Bob <bob@example.com>.`);
  });
}

export function checkSubject(subject: string): void {
  if (BREAKS_LINE.test(subject)) throw invalid('subject cannot hold a line break or a control character.');
  if (Buffer.byteLength(subject) > MAX_SUBJECT_BYTES) throw invalid('subject is too long. Move some of it to body.');
}

const inBase64 = (text: string): string =>
  Buffer.from(text.replace(/\r?\n/g, '\r\n')).toString('base64').replace(/.{76}/g, '$&\n');

/** In base64url. The same draft always gives the same bytes. */
export function encodeDraft({ from, to, cc, bcc, subject, body, references }: Draft): string {
  checkSubject(subject);
  const mail = createMimeMessage();
  mail.setSender({ addr: from });
  if (to.length > 0) mail.setTo([...to]);
  if (cc.length > 0) mail.setCc([...cc]);
  if (bcc.length > 0) mail.setBcc([...bcc]);
  mail.setSubject(subject);
  const answered = references.at(-1);
  if (answered) mail.setHeaders({ 'In-Reply-To': answered, References: references.join('\n ') });
  mail.addMessage({ contentType: 'text/plain', encoding: 'base64', data: inBase64(body) });
  mail.addMessage({ contentType: 'text/html', encoding: 'base64', data: inBase64(htmlOf(body)) });
  // The library's own is random. No line of base64 can look like this one.
  mail.boundaries.alt = 'versions_of_the_text';
  // Gmail adds the first two itself. From the library they would differ each time, and no approval would fit again.
  const leftOut = ['Date', 'Message-ID', ...(subject ? [] : ['Subject'])];
  for (const field of mail.headers.fields) field.disabled = leftOut.includes(field.name);
  return Buffer.from(mail.asRaw().replace(/\r?\n/g, '\r\n')).toString('base64url');
}
