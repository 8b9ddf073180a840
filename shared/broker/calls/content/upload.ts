import { isUtf8 } from 'node:buffer';
import * as v from 'valibot';
import { hasInvisible } from '../../../text/invisible.ts';
import { type Found, found, together } from '../survey.ts';
import { inFormula, inMarkdown, inMarkup } from './fetches.ts';
import { fetchingRows } from './formulas.ts';

/** Drive converts what it is given to the Google type that the file's `mimeType` names. */
export const isGoogleType = (type: unknown): boolean => typeof type === 'string' && /vnd\.google-apps/i.test(type);

const READABLE = /^text\/(?:plain|csv|markdown)(?: ?; ?charset="?(?:utf-8|us-ascii)"?)?$/i;

export const Bytes = v.custom<Uint8Array>((value) => value instanceof Uint8Array);

export const Upload = v.object({
  /** The type that the new file is to have, if the call names one. */
  type: v.unknown(),
  media: v.optional(v.object({ contentType: v.string(), bytes: Bytes })),
  /** Google's tools convert whatever they can, unless they are told not to. */
  convertsUnasked: v.optional(v.boolean()),
});
export type Upload = v.InferOutput<typeof Upload>;

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
const isUtf8Text = (bytes: Uint8Array): boolean => isUtf8(bytes) && !asBuffer(bytes).includes(0);

/** Whether a file, whatever its label, is text with invisible characters. */
export const hidesText = (bytes: Uint8Array): boolean => isUtf8Text(bytes) && hasInvisible(asBuffer(bytes).toString());

/** A file that stays as it is does nothing. One that Google converts can fetch, as it is converted or opened. */
export function surveyUpload({ type, media, convertsUnasked }: Upload): Found {
  const script = isGoogleType(type) && /script/i.test(String(type)) && found('unchecked', 'A script project');
  if (!media) return together([script]);
  const [contentType, bytes] = [media.contentType, asBuffer(media.bytes)];
  const isText = READABLE.test(contentType) && isUtf8Text(bytes);
  const shown = { text: isText ? bytes.toString('utf8', 0, 4000) : undefined, hasInvisible: hidesText(bytes) };
  if (!convertsUnasked && !isGoogleType(type) && !isGoogleType(contentType)) return together([script, shown]);

  const text = isText ? bytes.toString() : '';
  // Drive goes by the content too, whatever type it is told.
  if (!isText || /^\s*(?:\{\\rtf|%PDF|<\?xml)/i.test(text)) {
    return together([script, shown, found('unchecked', `An upload of type ${contentType}, which Google converts`)]);
  }
  const isMarkdown = /markdown/i.test(contentType);
  const formulas = isMarkdown && !/spreadsheet/i.test(String(type)) ? [] : fetchingRows(text, '');
  return together([script, shown, isMarkdown ? inMarkdown(text) : inMarkup(text), ...formulas.map(inFormula)]);
}
