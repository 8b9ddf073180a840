// Tells a file's format by its first bytes. Only text formats, which have no signature, go by their name and label.
import type { GivenFile } from './reading.ts';

const PICTURES = {
  'image/png': /^\x89PNG\r\n/,
  'image/jpeg': /^\xff\xd8\xff/,
  'image/gif': /^GIF8[79]a/,
  'image/webp': /^RIFF.{4}WEBP/s,
};

const startOf = (bytes: Uint8Array): string => Buffer.from(bytes.subarray(0, 1024)).toString('latin1');

/** The kinds that models can see. */
export function pictureType(bytes: Uint8Array): string | undefined {
  const start = startOf(bytes);
  return Object.entries(PICTURES).find(([, signature]) => signature.test(start))?.[0];
}

export type Format = 'pdf' | 'zip' | 'compound' | 'mail' | 'html' | 'text' | 'picture' | 'other';

export function formatOf({ bytes, name, mimeType }: GivenFile): Format {
  const start = startOf(bytes);
  const is = (extension: RegExp, type: RegExp): boolean => extension.test(name) || type.test(mimeType);
  const isNamedPdf = is(/\.pdf$/i, /^application\/pdf/i);
  if (start.startsWith('%PDF-') || (isNamedPdf && start.includes('%PDF-'))) return 'pdf';
  if (start.startsWith('PK\x03\x04')) return 'zip';
  if (start.startsWith('\xd0\xcf\x11\xe0')) return 'compound';
  if (is(/\.eml$/i, /^message\/rfc822/i)) return 'mail';
  // Many programs export a web page under the name of a Word or Excel file.
  const isPage = /^(?:\xef\xbb\xbf)?\s*<(?:!doctype html|html|table)\b/i.test(start) && !/\.txt$/i.test(name);
  if (isPage || is(/\.x?html?$/i, /^(?:text\/html|application\/xhtml)/i)) return 'html';
  if (isNamedPdf) return 'pdf';
  if (/\.(?:docx|xlsx|pptx)$/i.test(name)) return 'zip';
  if (pictureType(bytes) || /^image\/(?!svg)/i.test(mimeType)) return 'picture';
  return start.startsWith('{\\rtf') || /^(?:audio|video|font)\//i.test(mimeType) ? 'other' : 'text';
}

export const charsetOf = (label: string): string | undefined => /charset\s*=\s*["']?([\w.:-]{1,40})/i.exec(label)?.[1];

/** A page may name its own. */
export const charsetOfPage = ({ bytes, mimeType }: GivenFile): string | undefined =>
  charsetOf(mimeType) ?? charsetOf(startOf(bytes));
