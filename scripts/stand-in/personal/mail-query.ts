// Gmail's search: words, "phrases", -not, OR, (all), {any}, and the operators. Words match anywhere in a word.
import { decodeWords, type Email } from 'postal-mime';
import { invalid } from '../workspace/refusal.ts';
import { type Mailbox, type Message, SYSTEM_LABELS, textOf } from './mailbox.ts';

const DAYS: Readonly<Record<string, number>> = { h: 1 / 24, d: 1, m: 30, y: 365 };

const timeOf = (value: string): number => (/^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(`${value} UTC`));

const ago = (value: string): number => Date.now() - parseInt(value) * (DAYS[value.slice(-1)] ?? NaN) * 86_400_000;

const bytesIn = (value: string): number =>
  parseFloat(value) * (value.includes('m') ? 1e6 : value.includes('k') ? 1e3 : 1);

/** In a query, a dash stands for a space or a slash in a label's name. */
const dashed = (name: string): string => name.toLowerCase().replace(/[\s/]/g, '-');

interface Candidate {
  readonly message: Message;
  readonly email: Email;
  /** The names of its labels, with dashes. */
  readonly labels: string[];
}

type Test = (candidate: Candidate) => boolean;

function holds(
  operator: string,
  value: string,
  { message: { time, raw, labelIds }, email, labels }: Candidate,
): boolean {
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
    case 'deliveredto':
      return has(header('delivered-to'));
    case 'list':
      return has(header('list-id'));
    case 'rfc822msgid':
      return has(header('message-id'));
    case 'is':
    case 'in':
    case 'label':
      if (value === 'archive') return !['INBOX', 'SPAM', 'TRASH', 'DRAFT'].some((id) => labelIds.includes(id));
      if (value === 'read') return !labels.includes('unread');
      return value === 'anywhere' || labels.includes(dashed(value.replace(/^drafts$/, 'draft')));
    case 'category':
      if (value !== 'primary') return labels.includes(`category_${value}`);
      return !labels.some((label) => /^category_(?!personal)/.test(label));
    case 'has':
      if (value.endsWith('userlabels'))
        return labelIds.every((id) => SYSTEM_LABELS.includes(id)) === (value === 'nouserlabels');
      return value === 'attachment' && email.attachments.length > 0;
    case 'filename':
      return has(filenames);
    case 'after':
    case 'newer':
      return time >= timeOf(value);
    case 'before':
    case 'older':
      return time < timeOf(value);
    case 'newer_than':
      return time >= ago(value);
    case 'older_than':
      return time < ago(value);
    case 'size':
    case 'larger':
      return raw.length > bytesIn(value);
    case 'smaller':
      return raw.length < bytesIn(value);
    default:
      return has([header('from', 'to', 'cc', 'subject'), textOf(email), filenames].join('\n'));
  }
}

/** Like Gmail, it forgives a bracket or a quote that has no partner. */
function parse(query: string, owner: string): Test {
  const tokens = query.match(/[-(){}]|\w+:(?=\S)|"[^"]*"|[^\s(){}"]+/g) ?? [];

  function term(operator: string): Test {
    const token = tokens.shift() ?? '';
    if (token === 'AROUND') invalid('Invalid query: the stand-in cannot search with AROUND.');
    if (token === '(' || token === '{') return group(operator, token === '(' ? ')' : '}');
    if (/^\w+:$/.test(token)) return term(token.slice(0, -1).toLowerCase());
    if (token === '-') {
      const test = term(operator);
      return (candidate) => !test(candidate);
    }
    const value = token.replace(/^[+"]|"$/g, '').toLowerCase();
    return (candidate) => holds(operator, operator && value === 'me' ? owner : value, candidate);
  }

  function group(operator: string, end?: string): Test {
    // OR binds more tightly than the space between terms.
    const clauses: Test[][] = [];
    let joined = false;
    for (let next = tokens[0]; next !== undefined; next = tokens[0]) {
      if (['OR', 'AND', ')', '}'].includes(next)) tokens.shift();
      else if ((joined || end === '}') && clauses.length > 0) clauses.at(-1)?.push(term(operator));
      else clauses.push([term(operator)]);
      if (next === end) break;
      joined = next === 'OR';
    }
    return (candidate) => clauses.every((tests) => tests.some((test) => test(candidate)));
  }

  return group('');
}

/** Newest first, with spam, trash and drafts. */
export async function searchMail(mailbox: Mailbox, query: string, owner: string): Promise<Message[]> {
  const test = parse(query, owner);
  const found: Message[] = [];
  for (const message of mailbox.messages.values()) {
    const labels = message.labelIds.map((id) => dashed(mailbox.labels.get(id)?.name ?? id));
    if (!query.trim() || test({ message, email: await message.parsed(), labels })) found.push(message);
  }
  return found.reverse().sort((a, b) => b.time - a.time);
}
