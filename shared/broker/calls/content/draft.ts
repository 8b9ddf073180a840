import type { Address } from 'postal-mime';
import * as v from 'valibot';
import { type Found, found, together } from '../survey.ts';
import { inMarkup } from './fetches.ts';
import { readMime } from './mime.ts';
import { countOf } from './markup.ts';

const Draft = v.object({
  message: v.nullish(v.object({ raw: v.nullish(v.string()), payload: v.nullish(v.unknown()) })),
});

/** The parser's memory and time grow with each line. The largest attachment in base64 has half as many. */
const MAX_LINES = 250_000;

/** About how often reading it copies a draft: as bytes, as text, and in the parser. */
const COPIES = 4;

const mailboxes = (addresses: readonly Address[] = []): string[] =>
  addresses.flatMap((one) => (one.group ? mailboxes(one.group) : one.address || one.name || []));

/** Enough to read the markup of UTF-16. */
function withoutZeros(content: ArrayBuffer | Uint8Array): string {
  const bytes = Buffer.from(new Uint8Array(content));
  let length = 0;
  for (const byte of bytes) if (byte !== 0) bytes[length++] = byte;
  return bytes.toString('utf8', 0, length);
}

interface Mail {
  readonly addressees: readonly string[];
  readonly subject?: string;
  readonly text?: string;
  readonly html?: string;
  readonly attachments: readonly {
    readonly filename?: string | null;
    readonly mimeType: string;
    readonly content: ArrayBuffer | Uint8Array | string;
  }[];
}

/** Whom a draft is for, and what it would fetch when the user opens it. */
export function surveyMail({ addressees, subject, text, html, attachments }: Mail): Found {
  const parts = [`Subject: ${subject ?? ''}`, text, html && `As HTML:\n${html}`];
  const inAttachments = attachments.map(({ mimeType, content }) => {
    if (!/html|xml$|^message\/|^multipart\//.test(mimeType) || typeof content === 'string') return undefined;
    return /html|xml$/.test(mimeType)
      ? inMarkup(withoutZeros(content))
      : found('unchecked', `An attachment of type ${mimeType}`);
  });
  return together([
    {
      addressees,
      text: parts.flatMap((part) => part?.slice(0, 4000) || []).join('\n\n'),
      attachments: attachments.map(({ filename, mimeType }) => filename ?? mimeType),
    },
    !!html && inMarkup(html),
    ...inAttachments,
  ]);
}

/** The same, for a draft that comes as MIME. */
export async function surveyDraft(body: unknown, reserve: (bytes: number) => void): Promise<Found> {
  const { raw, payload } = v.parse(Draft, body).message ?? {};
  return together([
    !!payload && found('unchecked', 'A draft given as parts, and not as raw MIME'),
    !!raw && (await surveyMime(raw, reserve)),
  ]);
}

async function surveyMime(raw: string, reserve: (bytes: number) => void): Promise<Found> {
  reserve(raw.length * COPIES);
  const bytes = Buffer.from(raw, 'base64');
  const source = bytes.toString('latin1');
  if (countOf(source, '\n') > MAX_LINES) return found('unchecked', 'A draft with too many lines to read');
  const mail = await readMime(bytes);
  if (!mail) return found('unchecked', 'A draft whose MIME cannot be read');

  const inMail = surveyMail({ ...mail, addressees: [mail.to, mail.cc, mail.bcc].flatMap(mailboxes) });
  // Gmail may read these where our parser does not.
  if (
    /charset[^\n]{0,12}(?:utf-?7|utf-?32|ebcdic|ibm\d|cp0?37)|^content-transfer-encoding:\s*(?:x-)?uu/im.test(source)
  ) {
    return together([inMail, found('unchecked', 'A draft in an encoding that the broker does not read')]);
  }
  return together([inMail, /^content-type\s*:\s*text\/html/im.test(source) && !mail.html && inMarkup(source)]);
}
