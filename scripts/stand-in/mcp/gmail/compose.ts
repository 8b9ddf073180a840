// The MIME of a draft that a tool makes.
import { randomUUID } from 'node:crypto';

export interface Attached {
  readonly bytes: Buffer;
  readonly filename: string;
  readonly mimeType: string;
  readonly inline: boolean;
}

export interface Letter {
  /** One that is empty is left out. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly text: string | undefined;
  readonly html: string | undefined;
  readonly attachments: readonly Attached[];
}

export const encodedWords = (text: string): string =>
  /^[ !#-~]*$/.test(text) && !text.includes('=?') ? text : `=?UTF-8?B?${Buffer.from(text).toString('base64')}?=`;

const leaf = (headers: string[], bytes: Buffer): string =>
  [...headers, 'Content-Transfer-Encoding: base64', '', bytes.toString('base64').replace(/.{76}/g, '$&\r\n')].join(
    '\r\n',
  );

function multipart(kind: string, parts: string[]): string {
  if (parts.length === 1) return parts.join('');
  const boundary = randomUUID();
  const inside = parts.map((part) => `--${boundary}\r\n${part}\r\n`).join('');
  return `Content-Type: multipart/${kind}; boundary="${boundary}"\r\n\r\n${inside}--${boundary}--\r\n`;
}

function attachedPart({ bytes, filename, mimeType, inline }: Attached, index: number): string {
  const disposition = `Content-Disposition: ${inline ? 'inline' : 'attachment'}; filename="${encodedWords(filename)}"`;
  return leaf([`Content-Type: ${mimeType}`, disposition, ...(inline ? [`Content-ID: <att${index}>`] : [])], bytes);
}

export function mimeOf({ headers, text, html, attachments }: Letter): Buffer {
  // Google removes every picture but those that are attached inline.
  const isAttached = (tag: string): boolean =>
    attachments[Number(/\bsrc=["']?cid:att(\d+)/i.exec(tag)?.[1])]?.inline ?? false;
  const bodies = Object.entries({
    plain: text ?? (html === undefined ? '' : undefined),
    html: html?.replace(/<img\b[^>]*>/gi, (tag) => (isAttached(tag) ? tag : '')),
  }).flatMap(([type, body]) =>
    body === undefined ? [] : leaf([`Content-Type: text/${type}; charset=UTF-8`], Buffer.from(body)),
  );
  const lines = Object.entries({ ...headers, 'MIME-Version': '1.0' }).map(([name, value]) =>
    value ? `${name}: ${value}\r\n` : '',
  );
  return Buffer.from(
    lines.join('') + multipart('mixed', [multipart('alternative', bodies), ...attachments.map(attachedPart)]),
  );
}
