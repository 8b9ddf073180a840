// Which message of a thread a reply answers, and so whom it goes to.
import * as v from 'valibot';
import { isEmail } from '../../protocol/values/address.ts';
import type { Agent } from '../agent.ts';
import { invalid } from '../tool.ts';
import { type Draft, MAX_SUBJECT_BYTES } from './draft.ts';
import type { Gmail } from './gmail.ts';
import { decoded, type Mailbox, mailboxesIn, sendersOf } from './headers.ts';
import { isLive, type Mail, Summary } from './mail.ts';

/** With Google's MCP server, each costs a request. */
const MAX_CANDIDATES = 4;
const MAX_LIST_CHARACTERS = 16_000;

const BOUNCES = /^(?:mailer-daemon|postmaster)@/i;
const TAKES_NO_MAIL = /^(?:no|do[-_.]?not)[-_.]?reply\b/i;
const AUTOMATIC_SUBJECT = /^(?:automatic reply|auto-?reply|out of office(?: autoreply)?|undeliverable):/i;

export interface Answered {
  readonly mail: Mail;
  /** What the model should know about the choice. */
  readonly notes: readonly string[];
}

const isAutomatic = (mail: Mail): boolean =>
  /^auto-replied/i.test(mail.headers['auto-submitted'] ?? '') ||
  /^auto[-_]reply/i.test(mail.headers.precedence ?? '') ||
  ['x-autoreply', 'x-autorespond'].some((name) => name in mail.headers) ||
  AUTOMATIC_SUBJECT.test(decoded(mail.headers.subject ?? '')) ||
  sendersOf(mail).some((address) => BOUNCES.test(address));

/** A help desk writes from noreply@ too, but then gives a Reply-To. */
const isDeadEnd = (mail: Mail): boolean =>
  !mail.headers['reply-to'] && sendersOf(mail).some((address) => TAKES_NO_MAIL.test(address));

export async function lastRealMessage(agent: Agent, gmail: Gmail, threadId: string): Promise<Answered> {
  const Candidates = v.object({ candidates: v.array(Summary), passed: v.boolean() });
  const { candidates, passed } = await agent.step('thread', Candidates, async () => {
    const sent = (await gmail.conversation(threadId)).messages.filter(({ labels }) => !labels.includes('DRAFT'));
    const live = sent.filter(isLive);
    const best = [live.filter((mail) => !isAutomatic(mail)), live].find(({ length }) => length > 0) ?? sent;
    return { candidates: best.slice(-MAX_CANDIDATES).reverse(), passed: best.at(-1) !== sent.at(-1) };
  });

  let first: Answered | undefined;
  for (const [index, listed] of candidates.entries()) {
    const whole = await agent.step(`headers ${index}`, v.nullable(Summary), async () =>
      listed.labels.includes('SENT') ? listed : ((await gmail.withHeaders(listed)) ?? null),
    );
    const mail = whole ?? listed;
    const isReal = !isAutomatic(mail) && !isDeadEnd(mail);
    const notes = [
      (passed || index > 0) && 'It answers an earlier message, because the later ones are automatic, deleted or spam.',
      !isLive(mail) && 'The message that it answers is deleted or spam.',
      !isReal && 'The message that it answers looks automatic, so nobody may read a reply.',
      !whole && "Google does not show that message's Reply-To, so have the user check the recipient.",
    ].filter((note) => note !== false);
    if (isReal) return { mail, notes };
    first ??= { mail, notes };
  }
  if (first) return first;
  throw invalid('That thread has only drafts, so there is nothing to reply to. Leave out thread.');
}

/** A stranger wrote these headers, so only what is well formed is kept. */
function addressesIn(list = ''): Mailbox[] {
  if (list.length <= MAX_LIST_CHARACTERS) return mailboxesIn(list).filter(({ addr }) => isEmail(addr));
  throw invalid('That message names too many people to answer. Give to, and leave out reply_all.');
}

/** `given` is the draft as the model wrote it. What it leaves out comes from the message. */
export function asReply(given: Draft, threadId: string, { id, labels, headers }: Mail, toAll: boolean): Draft {
  const back = labels.includes('SENT') ? headers.to : headers['reply-to'] || headers.from;
  const to = given.to.length > 0 ? given.to : addressesIn(back);
  const named = new Set([given.from, ...[...to, ...given.cc, ...given.bcc].map(({ addr }) => addr.toLowerCase())]);
  const others = (toAll ? [back, headers.to, headers.cc].flatMap(addressesIn) : []).filter(
    ({ addr }) => !named.has(addr.toLowerCase()) && named.add(addr.toLowerCase()),
  );
  const subject = decoded(headers.subject ?? '', MAX_SUBJECT_BYTES / 3 - 5);
  const ids = `${headers.references ?? ''} ${headers['message-id'] ?? ''}`;
  return {
    ...given,
    to,
    cc: [...others, ...given.cc],
    subject: given.subject || (/^re:/i.test(subject) ? subject : `Re: ${subject}`),
    references: (ids.match(/<[!-;=?-~]{1,500}>/g) ?? []).slice(-20),
    answers: { threadId, messageId: id },
  };
}
