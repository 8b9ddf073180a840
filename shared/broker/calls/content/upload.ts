import { isUtf8 } from 'node:buffer';
import { type Found, found, together } from '../survey.ts';
import { inFormula, inMarkdown, inMarkup } from './fetches.ts';
import { fetchingRows } from './formulas.ts';

/** Drive converts what it is given to the Google type that the file's `mimeType` names. */
export const isGoogleType = (type: unknown): boolean => typeof type === 'string' && /vnd\.google-apps/i.test(type);

const READABLE = /^text\/(?:plain|csv|markdown)(?: ?; ?charset="?(?:utf-8|us-ascii)"?)?$/i;

export interface Upload {
  /** The type that the new file is to have, if the call names one. */
  readonly type: unknown;
  readonly media?: { readonly contentType: string; readonly bytes: Buffer };
  /** Google's tools convert whatever they can, unless they are told not to. */
  readonly convertsUnasked?: boolean;
}

/** A file that stays as it is does nothing. One that Google converts can fetch, as it is converted or opened. */
export function surveyUpload({ type, media, convertsUnasked }: Upload): Found {
  const script = isGoogleType(type) && /script/i.test(String(type)) && found('unchecked', 'A script project');
  if (!media) return together([script]);
  const { contentType, bytes } = media;
  const isText = READABLE.test(contentType) && isUtf8(bytes) && !bytes.includes(0);
  const shown = isText && { text: bytes.toString('utf8', 0, 4000) };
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
