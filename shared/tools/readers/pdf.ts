import { getDocumentProxy } from 'unpdf';
import * as v from 'valibot';
import { pageText } from './pdf-layout.ts';
import { ASK_TO_OPEN, LOCKED, MAX_TEXT, Unreadable } from './reading.ts';

type Pdf = Awaited<ReturnType<typeof getDocumentProxy>>;
type Page = Awaited<ReturnType<Pdf['getPage']>>;

const Piece = v.object({
  str: v.string(),
  hasEOL: v.boolean(),
  width: v.number(),
  height: v.number(),
  transform: v.tuple([v.number(), v.number(), v.number(), v.number(), v.number(), v.number()]),
});

const Annotation = v.object({
  subtype: v.string(),
  url: v.nullish(v.string()),
  fieldName: v.nullish(v.string()),
  fieldValue: v.nullish(v.union([v.string(), v.array(v.string())])),
  contentsObj: v.nullish(v.object({ str: v.string() })),
});

/** A scanner may stamp its name or a date on each page. */
const STAMP_CHARACTERS = 100;

const MAY_BE_SCAN = '[This page has little text. Any more is in a scan or a picture, which cannot be read.]';
const FONT_UNREAD = `Text in an Asian font that this PDF does not hold cannot be read. ${ASK_TO_OPEN}`;

/** A picture is a stream, and a stream's description is never packed or encrypted. */
const hasPictures = (bytes: Uint8Array): boolean => /\/Subtype\s*\/Image\b/.test(Buffer.from(bytes).toString('latin1'));

export async function pdfText(bytes: Uint8Array): Promise<string> {
  const missing = new Set<string>();
  /** PDF.js asks this for Adobe's tables of characters, which the broker lacks, and then drops the font's text. */
  class BinaryDataFactory {
    fetch({ kind }: { kind: string }): Promise<never> {
      missing.add(kind);
      return Promise.reject(new Error('The broker has no such data.'));
    }
  }
  const options = { verbosity: 0, useWorkerFetch: false, BinaryDataFactory };
  const pdf = await getDocumentProxy(new Uint8Array(bytes), options).catch((error: unknown) => {
    throw error instanceof Error && error.name === 'PasswordException' ? new Unreadable(LOCKED) : error;
  });
  const mayBeScan = hasPictures(bytes);
  let [all, hasText] = ['', false];
  for (let number = 1; number <= pdf.numPages && all.length <= MAX_TEXT; number++) {
    const page = await pdf.getPage(number);
    const pieces = (await page.getTextContent()).items.flatMap((item) => (v.is(Piece, item) ? [item] : []));
    const own = pageText(pieces);
    const text = [own, ...(await annotations(page))].join('\n').trim();
    const doubt = text && mayBeScan && own.length < STAMP_CHARACTERS ? `\n${MAY_BE_SCAN}` : '';
    page.cleanup();
    hasText ||= text !== '';
    all += `--- Page ${number} of ${pdf.numPages}\n${text || '[This page has no text. It may be a scan.]'}${doubt}\n\n`;
  }
  const lacksFont = missing.has('cMapUrl');
  if (!hasText && lacksFont) throw new Unreadable(FONT_UNREAD);
  if (!hasText) throw new Unreadable(`This PDF has no text that can be read. It is probably a scan. ${ASK_TO_OPEN}`);
  return (lacksFont ? `[Some text may be missing. ${FONT_UNREAD}]\n\n` : '') + all.trimEnd();
}

/** What was typed into a form, a comment and a link's address are not among a page's text. */
async function annotations(page: Page): Promise<Set<string>> {
  const found = new Set<string>();
  for (const note of await page.getAnnotations()) {
    if (!v.is(Annotation, note) || note.subtype === 'Popup') continue;
    const value = [note.fieldValue ?? []].flat().join(', ');
    if (value) found.add(`[Form field ${note.fieldName}: ${value}]`);
    else if (note.url) found.add(`[Link: ${note.url}]`);
    else if (note.contentsObj?.str) found.add(`[Comment: ${note.contentsObj.str}]`);
  }
  return found;
}
