// Whom a draft is for, and what it would fetch when the user opens it.
import type { Address } from 'postal-mime';
import * as v from 'valibot';
import { hasInvisible } from '../../../text/invisible.ts';
import { MAX_WRITTEN } from '../../changes/change.ts';
import { type Found, found, together } from '../survey.ts';
import { inMarkup } from './fetches.ts';
import { countOf } from './markup.ts';
import { doubtAboutMime, isMarkupType } from './mime-doubts.ts';
import { readMime } from './mime.ts';
import { Bytes, hidesText } from './upload.ts';

/** The parser's memory and time grow with each line. The largest attachment in base64 has half as many. */
const MAX_LINES = 250_000;

/** Markup that a program may decode anew, and so find tags in that we cannot. */
const OTHER_ENCODING = /(?:charset|encoding)\s{0,9}=[^\n<>]{0,12}(?:utf-?7|utf-?32|ebcdic|ibm\d|cp0?37)/i;

/** The marks of UTF-16 and of ISO-2022. */
const SHIFTS = ['\0', '\x1b'];

/** The headers that a draft's page has anyway, and those that say only how it is encoded. */
const SHOWN_OR_PLAIN = /^(?:to|cc|bcc|subject|mime-version|content-type|content-transfer-encoding)$/;

export const Mail = v.object({
  addressees: v.pipe(v.array(v.string()), v.readonly()),
  subject: v.optional(v.string()),
  text: v.optional(v.string()),
  html: v.optional(v.string()),
  attachments: v.pipe(
    v.array(
      v.object({
        filename: v.nullish(v.string()),
        mimeType: v.string(),
        content: Bytes,
      }),
    ),
    v.readonly(),
  ),
});
export type Mail = v.InferOutput<typeof Mail>;

const mailboxes = (addresses: readonly Address[] = []): string[] =>
  addresses.flatMap((one) => (one.group ? mailboxes(one.group) : one.address || one.name || []));

const displayNames = (address: Address | undefined): string[] =>
  address ? [address.name, ...(address.group ?? []).map(({ name }) => name)] : [];

/** Enough to read the markup of UTF-16. */
function withoutZeros(content: Uint8Array): string {
  const bytes = Buffer.from(content);
  let length = 0;
  for (const byte of bytes) if (byte !== 0) bytes[length++] = byte;
  return bytes.toString('utf8', 0, length);
}

function inHtml(html: string): Found {
  return together([
    inMarkup(html),
    (OTHER_ENCODING.test(html) || SHIFTS.some((mark) => html.includes(mark))) &&
      found('unchecked', 'A draft in an encoding that the broker does not read'),
    { hasInvisible: hasInvisible(html) },
  ]);
}

function inAttachment({ mimeType, content }: Mail['attachments'][number]): Found {
  const type = mimeType.toLowerCase().replace(/;.*/s, '').trim();
  if (isMarkupType(type)) return inHtml(withoutZeros(content));
  if (/^(?:message|multipart)\//.test(type)) return found('unchecked', `An attachment of type ${type}`);
  return { hasInvisible: hidesText(content) };
}

export function surveyMail({ addressees, subject = '', text = '', html, attachments }: Mail): Found {
  const parts = [`Subject: ${subject}`, text, html && `As HTML:\n${html}`];
  const names = attachments.map(({ filename, mimeType }) => filename ?? mimeType);
  return together([
    {
      addressees,
      text: parts.flatMap((part) => part?.slice(0, 4000) || []).join('\n\n'),
      attachments: names,
      hasInvisible: [subject, text, ...names].some(hasInvisible),
    },
    !!html && inHtml(html),
    ...attachments.map(inAttachment),
  ]);
}

export async function surveyMime(base64: string): Promise<Found> {
  const bytes = Buffer.from(base64, 'base64');
  const source = bytes.toString('latin1');
  if (countOf(source, '\n') > MAX_LINES) return found('unchecked', 'A draft with too many lines to read');
  const mail = await readMime(bytes);
  if (!mail) return found('unchecked', 'A draft whose MIME cannot be read');
  const doubt = doubtAboutMime(source);
  const attachments = mail.attachments.map(({ content, ...rest }) => ({
    ...rest,
    content: typeof content === 'string' ? Buffer.from(content) : new Uint8Array(content),
  }));
  const surveyed = surveyMail({ ...mail, attachments, addressees: [mail.to, mail.cc, mail.bcc].flatMap(mailboxes) });
  const [body, html] = [(mail.text ?? '').slice(0, MAX_WRITTEN), (mail.html ?? '').slice(0, MAX_WRITTEN)];
  const draft = {
    mail: {
      to: mailboxes(mail.to),
      cc: mailboxes(mail.cc),
      bcc: mailboxes(mail.bcc),
      subject: mail.subject ?? '',
      body,
      attachments: [...(surveyed.attachments ?? [])],
    },
    html,
    headers: mail.headers.filter(({ key }) => !SHOWN_OR_PLAIN.test(key)).map(({ key, value }) => `${key}: ${value}`),
    unseen: (mail.text ?? '').length + (mail.html ?? '').length - body.length - html.length,
  };
  const names = [mail.from, mail.replyTo, mail.to, mail.cc, mail.bcc].flat().flatMap(displayNames);
  return together([
    surveyed,
    { draft, hasInvisible: names.some(hasInvisible) },
    !!doubt && found('unchecked', `A draft with ${doubt}`),
  ]);
}
