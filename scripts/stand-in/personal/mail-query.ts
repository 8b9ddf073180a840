// The basics of Gmail's search: words, "phrases", -not, OR, and the common operators.
import { decodeWords, type Email } from 'postal-mime';
import { type Message, textOf } from './mailbox.ts';

const DAYS: Readonly<Record<string, number>> = { h: 1 / 24, d: 1, m: 30, y: 365 };

const timeOf = (value: string): number => (/^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(`${value} UTC`));

const ago = (value: string): number => Date.now() - parseInt(value) * (DAYS[value.slice(-1)] ?? NaN) * 86_400_000;

function holds(operator: string, value: string, { labelIds, time }: Message, email: Email): boolean {
  const header = (...names: string[]): string =>
    decodeWords(email.headers.flatMap(({ key, value }) => (names.includes(key) ? [value] : [])).join('\n'));
  const has = (text: string): boolean => text.toLowerCase().includes(value);
  const filenames = email.attachments.map(({ filename }) => filename).join('\n');
  switch (operator) {
    case 'from':
    case 'cc':
    case 'bcc':
    case 'subject':
      return has(header(operator));
    case 'to':
      return has(header('to', 'cc', 'bcc'));
    case 'rfc822msgid':
      return has(header('message-id'));
    case 'is':
    case 'in':
    case 'label':
      if (value === 'read') return !labelIds.includes('UNREAD');
      return value === 'anywhere' || labelIds.includes(value.replace(/^drafts$/, 'draft').toUpperCase());
    case 'has':
      return value === 'attachment' && email.attachments.length > 0;
    case 'filename':
      return has(filenames);
    case 'after':
      return time >= timeOf(value);
    case 'before':
      return time < timeOf(value);
    case 'newer_than':
      return time >= ago(value);
    case 'older_than':
      return time < ago(value);
    default:
      return has([header('from', 'to', 'cc', 'subject'), textOf(email), filenames].join('\n'));
  }
}

export async function matches(query: string, message: Message, owner: string): Promise<boolean> {
  if (!query.trim()) return true;
  const email = await message.parsed();
  // OR binds more tightly than the space between terms.
  const groups: boolean[] = [];
  let joined = false;
  for (const [term, not, name = '', phrase, word] of query.matchAll(/(-)?(?:(\w+):)?(?:"([^"]*)"|([^\s()]+))/g)) {
    if (term !== 'OR' && term !== 'AND') {
      const [operator, value] = [name.toLowerCase(), (phrase ?? word ?? '').toLowerCase()];
      const met = holds(operator, operator && value === 'me' ? owner : value, message, email) !== Boolean(not);
      groups.push((joined && groups.pop()) || met);
    }
    joined = term === 'OR';
  }
  return groups.every(Boolean);
}
