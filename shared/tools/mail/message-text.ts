// A message as text for a model. What cannot be shown becomes a note in its place, and hides nothing else.
import { setImmediate } from 'node:timers/promises';
import { isRefusal, Refusal } from '../../protocol/errors.ts';
import { SECOND } from '../../protocol/values/time.ts';
import { pacedWithoutInvisible } from '../../text/invisible.ts';
import type { Agent } from '../agent.ts';
import { lines, oneLine } from '../pages.ts';
import { insideFor } from '../people/inside.ts';
import { bestEffect } from '../reach.ts';
import { decodeText } from '../readers/decode-text.ts';
import { htmlToText, readBytes } from '../readers/read.ts';
import { fetchAttachment, GET_ATTACHMENT } from './attachment.ts';
import { headerLines, inBrackets, marksOf } from './headers.ts';
import { type Attachment, type Body, FORWARDED, type Headers, type Leaf, type Mail } from './mail.ts';

const SHOWN_HEADERS = ['From', 'Reply-To', 'To', 'Cc', 'Bcc', 'Date', 'Subject'];

/** Of one message: the parts that need the reader's thread or one more call. */
const MAX_SLOW_PARTS = 10;
const MAX_FETCHED_BYTES = 4 * 2 ** 20;
const MAX_NAMED_ATTACHMENTS = 100;

/** A version that is shorter than this, and far shorter than the other, may only point elsewhere. */
const STUB_CHARACTERS = 200;

const cannotShow = (why: string): string => `[This part cannot be shown. ${why}]`;
const shownHeaders = (headers: Headers): string => lines(...headerLines(headers, SHOWN_HEADERS, 2000));
const asForwarded = (text: string): string => `[A forwarded message begins.]\n${text}\n[The forwarded message ends.]`;

function decode(bytes: Buffer, charset: string | undefined): string {
  try {
    return decodeText(bytes, charset);
  } catch (error) {
    if (!isRefusal(error, 'wrong_shape')) throw error;
    const encoding = oneLine(charset ?? 'no encoding', 40);
    return `[Some characters may be wrong: this text is labelled ${encoding}, and cannot be read as that.]\n${bytes.toString()}`;
  }
}

function bodyText(agent: Agent, { id: messageId }: Mail, whole: Body, reason: string): Promise<string> {
  let slowParts = 0;

  async function fetched(id: string): Promise<Buffer | undefined> {
    // Reading a thread must not ask the user for more approvals.
    if (bestEffect(agent, GET_ATTACHMENT) !== 'allow') return undefined;
    return fetchAttachment(agent, { messageId, id }, MAX_FETCHED_BYTES, reason).catch((error: unknown) => {
      if (error instanceof Refusal) return undefined;
      throw error;
    });
  }

  async function leafText({ mimeType, charset, content }: Leaf): Promise<string> {
    const isHere = typeof content === 'string' || Buffer.isBuffer(content);
    if (isHere && content.length === 0) return '';
    if (!isHere || mimeType !== 'text/plain') {
      if (agent.broker.timeLeft() < 10 * SECOND) slowParts = Math.max(slowParts, MAX_SLOW_PARTS);
      if (++slowParts > MAX_SLOW_PARTS + 1) return '';
      if (slowParts > MAX_SLOW_PARTS) return '[The rest of this message is too long to show.]';
    }
    const found = isHere ? content : await fetched(content.attachmentId);
    if (found === undefined)
      return cannotShow('It is too large, or could not be fetched. The user can see it in Gmail.');
    if (mimeType === FORWARDED) {
      const reading = await readBytes({ bytes: Buffer.from(found), name: 'forwarded.eml', mimeType });
      if (reading.kind === 'text') return asForwarded(reading.text.trim());
      return cannotShow(reading.kind === 'unreadable' ? reading.why : 'It is a picture.');
    }
    const text = typeof found === 'string' ? found : decode(found, charset);
    if (mimeType === 'text/plain') return text.replaceAll('\r\n', '\n').trim();
    const reading = await htmlToText(text);
    return reading.kind === 'text' ? reading.text.trim() : cannotShow(reading.why);
  }

  async function textOf(body: Body): Promise<string> {
    // Decoding takes a moment for each part and its headers, and a sender chooses how many there are.
    await setImmediate();
    if (body.kind === 'leaf') return leafText(body);
    if (body.kind === 'forwarded') return asForwarded(`${shownHeaders(body.headers)}\n\n${await textOf(body.body)}`);
    if (body.kind === 'parts') {
      const texts: string[] = [];
      for (const part of body.parts) texts.push(await textOf(part));
      return texts.filter(Boolean).join('\n\n');
    }
    // The rich version is the one that the user sees.
    const rich = await textOf(body.rich);
    if (rich.length >= STUB_CHARACTERS) return rich;
    const plain = await textOf(body.plain);
    if (!rich) return plain;
    const addsMore = plain.length > 3 * rich.length || (plain && rich.startsWith(cannotShow('').slice(0, -1)));
    return addsMore ? `${rich}\n\n[Its plain-text version, which Gmail does not show, says:]\n${plain}` : rich;
  }

  return textOf(whole);
}

function attachmentLine(attachments: readonly Attachment[]): string {
  const names = attachments.slice(0, MAX_NAMED_ATTACHMENTS).map(({ name, mimeType }) => {
    if (mimeType === FORWARDED) return `${name} (a forwarded message)`;
    return name.includes('.') ? name : `${name} (${oneLine(mimeType, 100)})`;
  });
  const unnamed = attachments.length - names.length;
  return names.length > 0 ? `Attachments: ${names.join(', ')}${unnamed > 0 ? `, and ${unnamed} more` : ''}` : '';
}

/** `place` is such as `2 of 5`. */
export async function messageText(agent: Agent, mail: Mail, place: string, reason: string): Promise<string> {
  const heading = lines(
    `--- Message ${place}${inBrackets(marksOf(mail, insideFor(agent)))}`,
    shownHeaders(mail.headers),
    attachmentLine(mail.attachments ?? []),
  );
  const text = mail.body
    ? await bodyText(agent, mail, mail.body, reason)
    : `[This message is too large to show. It starts:] ${oneLine(mail.snippet)}`;
  // So that a sender cannot make up a further message, from someone else.
  return `${heading}\n\n${(await pacedWithoutInvisible(text)).replace(/^(?=\p{DI}{0,9}--- Message \d)/gmu, '> ')}\n\n`;
}
