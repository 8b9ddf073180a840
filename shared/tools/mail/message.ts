// Gmail's messages as plain text. The tools import this when they run, so that no other call loads its libraries.
import { compile } from 'html-to-text';
import { decodeWords } from 'postal-mime';
import { isUtf8 } from 'node:buffer';
import { lines, oneLine } from '../pages.ts';
import { type Message, type Part, rawHeader } from './gmail.ts';

/** Anyone can send a mail, and parsing takes time with the square of how deep its tags nest. */
const MAX_TAGS = 10_000;

const convertHtml = compile({
  wordwrap: false,
  limits: { maxDepth: 200 },
  selectors: [
    { selector: 'img', format: 'skip' },
    { selector: 'a', options: { hideLinkHrefIfSameAsText: true } },
    { selector: 'tr', format: 'block', options: { leadingLineBreaks: 1, trailingLineBreaks: 1 } },
    ...['td', 'th'].map((selector) => ({ selector, format: 'inlineSurround', options: { suffix: ' ' } })),
    ...['h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map((selector) => ({ selector, options: { uppercase: false } })),
  ],
});

/** For the parts of one message, which share its tags. */
function htmlReader(): (html: string) => string {
  let left = MAX_TAGS;
  return (html) => {
    if (left === 0) return '';
    const pieces = html.split('<', left);
    left -= pieces.length;
    return convertHtml(pieces.join('<')) + (left === 0 ? '\n[The rest of this message is too long to show.]' : '');
  };
}

export const headerOf = (part: Part | undefined, name: string, length?: number): string =>
  oneLine(decodeWords(rawHeader(part, name)), length);

export function headerLine(part: Part | undefined, name: string, length?: number): string {
  const value = headerOf(part, name, length);
  return value && `${name}: ${value}`;
}

function decodeText(bytes: Buffer, charset: string): string {
  // Gmail can give a part in UTF-8 while its header still names the sender's charset.
  // ISO-2022 and UTF-16 can pass for UTF-8, but for their escapes and zeros.
  if (isUtf8(bytes) && !bytes.includes(0x1b) && !bytes.includes(0)) return bytes.toString();
  try {
    // Unless it streams, some versions of Node decode windows-1252 as Latin-1, and lose the euro sign and curly quotes.
    const decoder = new TextDecoder(charset || 'windows-1252');
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return bytes.toString();
  }
}

function bodyOf(part: Part, htmlText = htmlReader()): string {
  const { mimeType, filename, body, parts } = part;
  if (filename) return '';
  if (mimeType === 'multipart/alternative') {
    const plainFirst = parts.toSorted(
      (a, b) => Number(b.mimeType === 'text/plain') - Number(a.mimeType === 'text/plain'),
    );
    return plainFirst.reduce((found, alternative) => found || bodyOf(alternative, htmlText), '');
  }
  if (parts.length > 0)
    return parts
      .map((inner) => bodyOf(inner, htmlText))
      .filter(Boolean)
      .join('\n\n');
  if (mimeType !== 'text/plain' && mimeType !== 'text/html') return '';
  if (body?.attachmentId) return '[This text is too long to show.]';
  const charset = /charset\s*=\s*"?([\w.:-]+)/i.exec(rawHeader(part, 'Content-Type'))?.[1] ?? '';
  const text = decodeText(Buffer.from(body?.data ?? '', 'base64url'), charset);
  return (mimeType === 'text/html' ? htmlText(text) : text.replaceAll('\r\n', '\n')).trim();
}

const attachmentsOf = ({ filename, parts }: Part): string[] =>
  filename ? [oneLine(decodeWords(filename))] : parts.flatMap(attachmentsOf);

export function messageText({ labelIds, payload, snippet }: Message, number: number, total: number): string {
  const attachments = payload ? attachmentsOf(payload) : [];
  const heading = lines(
    `--- Message ${number} of ${total}${labelIds.includes('DRAFT') ? ' (a draft, not sent)' : ''}`,
    ...['From', 'To', 'Cc', 'Date', 'Subject'].map((name) => headerLine(payload, name, 2000)),
    attachments.length > 0 && `Attachments: ${attachments.join(', ')}`,
  );
  return `${heading}\n\n${payload ? bodyOf(payload) : `[This message is too large to show. It starts:] ${snippetText(snippet)}`}\n\n`;
}

/** Gmail escapes a snippet as HTML. */
export const snippetText = (snippet: string): string => oneLine(convertHtml(snippet));
