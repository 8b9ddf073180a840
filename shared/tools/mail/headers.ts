// Reads a message's headers. Each is cut first, because parsing takes time and a stranger chooses its length.
import { addressParser, decodeWords } from 'postal-mime';
import { head, oneLine } from '../pages.ts';
import type { Headers, Mail } from './mail.ts';

/** Once encoded, it still fits in a header line of 998 bytes. */
const MAX_NAME_CHARACTERS = 100;

export interface Mailbox {
  readonly name: string;
  readonly addr: string;
}

/** The first of each name counts. */
export const headersFrom = (list: readonly { name: string; value: string }[]): Headers =>
  Object.fromEntries(list.map(({ name, value }) => [name.toLowerCase(), value] as const).reverse());

export const decoded = (value: string, length = 300): string => oneLine(decodeWords(value.slice(0, 8000)), length);

export function headerLines(headers: Headers, names: readonly string[], length: number): string[] {
  return names.flatMap((name) => {
    const value = decoded(headers[name.toLowerCase()] ?? '', length);
    return value ? `${name}: ${value}` : [];
  });
}

export const mailboxesIn = (list = ''): Mailbox[] =>
  addressParser(list, { flatten: true }).map(({ name, address = '' }) => ({
    name: head(name, MAX_NAME_CHARACTERS),
    addr: address,
  }));

export const sendersOf = ({ headers }: Mail): string[] =>
  mailboxesIn(headers.from?.slice(0, 1000)).map(({ addr }) => addr);

/** What to know about a message besides its text. `thread` holds those that it stands for in a list. */
export function marksOf(
  mail: Mail,
  isInside: (address: string) => boolean,
  thread: readonly Mail[] = [mail],
): string[] {
  const has = (label: string, { labels } = mail): boolean => labels.includes(label);
  const marks = {
    unread: thread.some((one) => has('UNREAD', one) && (one === mail || !has('TRASH', one))),
    'a draft, not sent': has('DRAFT'),
    'has a draft': !has('DRAFT') && thread.some((one) => has('DRAFT', one)),
    deleted: has('TRASH'),
    spam: has('SPAM'),
    'from outside': !has('SENT') && !has('DRAFT') && !sendersOf(mail).every(isInside),
  };
  return Object.entries(marks).flatMap(([words, applies]) => (applies ? words : []));
}

export const inBrackets = (marks: readonly string[]): string => (marks.length > 0 ? ` (${marks.join(', ')})` : '');
