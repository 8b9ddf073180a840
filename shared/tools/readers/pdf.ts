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

export async function pdfText(bytes: Uint8Array): Promise<string> {
  const pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0 }).catch((error: unknown) => {
    throw error instanceof Error && error.name === 'PasswordException' ? new Unreadable(LOCKED) : error;
  });
  let [all, hasText] = ['', false];
  for (let number = 1; number <= pdf.numPages && all.length <= MAX_TEXT; number++) {
    const page = await pdf.getPage(number);
    const pieces = (await page.getTextContent()).items.flatMap((item) => (v.is(Piece, item) ? [item] : []));
    const text = [pageText(pieces), ...(await annotations(page))].join('\n').trim();
    page.cleanup();
    hasText ||= text !== '';
    all += `--- Page ${number} of ${pdf.numPages}\n${text || '[This page has no text. It may be a scan.]'}\n\n`;
  }
  if (!hasText) throw new Unreadable(`This PDF has no text that can be read. It is probably a scan. ${ASK_TO_OPEN}`);
  return all.trimEnd();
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
