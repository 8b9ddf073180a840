import { getDocumentProxy } from 'unpdf';
import * as v from 'valibot';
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

export async function pdfText(bytes: Uint8Array): Promise<string> {
  const pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0 }).catch((error: unknown) => {
    throw error instanceof Error && error.name === 'PasswordException' ? new Unreadable(LOCKED) : error;
  });
  let [all, hasText] = ['', false];
  for (let number = 1; number <= pdf.numPages && all.length <= MAX_TEXT; number++) {
    const page = await pdf.getPage(number);
    const text = [await printedText(page), ...(await annotations(page))].join('\n').trim();
    page.cleanup();
    hasText ||= text !== '';
    all += `--- Page ${number} of ${pdf.numPages}\n${text || '[This page has no text. It may be a scan.]'}\n\n`;
  }
  if (!hasText) throw new Unreadable(`This PDF has no text that can be read. It is probably a scan. ${ASK_TO_OPEN}`);
  return all.trimEnd();
}

/** A PDF has no tables, only positions. A wide gap becomes a tab, so that columns do not run together. */
async function printedText(page: Page): Promise<string> {
  let text = '';
  let last: { readonly end: number; readonly y: number } | undefined;
  let pending = '';
  for (const piece of (await page.getTextContent()).items) {
    if (!v.is(Piece, piece)) continue;
    const [, slant, , , x, y] = piece.transform;
    if (piece.str.trim()) {
      if (last && slant === 0 && pending !== '\n') {
        if (Math.abs(y - last.y) > piece.height) pending = '\n';
        else if (Math.abs(x - last.end) > piece.height) pending = '\t';
      }
      text += pending + piece.str;
      [last, pending] = [{ end: x + piece.width, y }, ''];
    } else if (piece.str) pending ||= ' ';
    if (piece.hasEOL) pending = '\n';
  }
  return text;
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
