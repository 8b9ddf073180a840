// A draft's MIME. The tool imports this when it runs, so that no other call loads its libraries.
import { createMimeMessage } from 'mimetext';
import { addressParser } from 'postal-mime';
import { isEmail } from '../../protocol/values/address.ts';
import { quote } from '../../text/plain-text.ts';
import { head } from '../pages.ts';
import { invalid } from '../tool.ts';
import { type Message, rawHeader } from './gmail.ts';
import { headerOf } from './message.ts';

/** Once encoded, these still fit in a header line of 998 bytes. */
const MAX_SUBJECT_BYTES = 720;
const MAX_NAME_CHARACTERS = 100;

const BREAKS_LINE = /[\p{Cc}\p{Zl}\p{Zp}]/u;

export interface Mailbox {
  readonly name: string;
  readonly addr: string;
}

export interface Draft {
  readonly from: string;
  readonly to: readonly Mailbox[];
  readonly cc: readonly Mailbox[];
  readonly bcc: readonly Mailbox[];
  readonly subject: string;
  readonly body: string;
  /** For a reply: Message-IDs, ending with the one that it answers. */
  readonly references: readonly string[];
}

const mailboxesIn = (list: string): Mailbox[] =>
  addressParser(list, { flatten: true }).map(({ name, address = '' }) => ({
    name: head(name, MAX_NAME_CHARACTERS),
    addr: address,
  }));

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

/** A stranger wrote these headers, so only what is well formed is kept. */
export function replyTo({ labelIds, payload }: Message): Pick<Draft, 'to' | 'subject' | 'references'> {
  const recipients = labelIds.includes('SENT')
    ? rawHeader(payload, 'To')
    : rawHeader(payload, 'Reply-To') || rawHeader(payload, 'From');
  const subject = headerOf(payload, 'Subject', MAX_SUBJECT_BYTES / 3 - 5);
  const ids = `${rawHeader(payload, 'References')} ${rawHeader(payload, 'Message-ID')}`;
  return {
    to: mailboxesIn(recipients).filter(({ addr }) => isEmail(addr)),
    subject: /^re:/i.test(subject) ? subject : `Re: ${subject}`,
    references: (ids.match(/<[!-;=?-~]{1,500}>/g) ?? []).slice(-20),
  };
}

/** In base64url. The same draft always gives the same bytes. */
export function encodeDraft({ from, to, cc, bcc, subject, body, references }: Draft): string {
  if (BREAKS_LINE.test(subject)) throw invalid('subject cannot hold a line break or a control character.');
  if (Buffer.byteLength(subject) > MAX_SUBJECT_BYTES) throw invalid('subject is too long. Move some of it to body.');
  const mail = createMimeMessage();
  mail.setSender({ addr: from });
  if (to.length > 0) mail.setTo([...to]);
  if (cc.length > 0) mail.setCc([...cc]);
  if (bcc.length > 0) mail.setBcc([...bcc]);
  mail.setSubject(subject);
  const answered = references.at(-1);
  if (answered) mail.setHeaders({ 'In-Reply-To': answered, References: references.join('\n ') });
  const data = Buffer.from(body.replace(/\r?\n/g, '\r\n')).toString('base64').replace(/.{76}/g, '$&\n');
  mail.addMessage({ contentType: 'text/plain', encoding: 'base64', data });
  // Gmail adds the first two itself. From the library they would differ each time, and no approval would fit again.
  const leftOut = ['Date', 'Message-ID', ...(subject ? [] : ['Subject'])];
  for (const field of mail.headers.fields) field.disabled = leftOut.includes(field.name);
  return Buffer.from(mail.asRaw().replace(/\r?\n/g, '\r\n')).toString('base64url');
}
