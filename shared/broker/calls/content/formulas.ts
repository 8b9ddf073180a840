// Formulas that fetch. Every check here takes time and memory in step with its text, which can be megabytes.
import { fileIdOf } from '../../../protocol/values/file-id.ts';
import { countOf, isTooDense, withoutEntities } from './markup.ts';

// A spreadsheet in another language may take these functions by their local names, such as IMPORTARXML or BILD. With
// `!` after it, a name is a sheet's.
const IMPORTS = String.raw`IMPORT(?:(?:XML|DATA|HTML|FEED|RANGE)\b(?!'?!)|(?!ANT|ANCE|ED|ING|ERS?\b|S\b)[a-z.?]{2,30}(?=\())`;
const NAMED = new RegExp(String.raw`(?<![a-z_])(?:${IMPORTS}|(?:IMAGE[NM]?|IMMAGINE|BILD|AFBEELDING)\s*\()`, 'i');

/** A sign begins a formula too, unless two words follow, as in a bulleted line. No formula can go on like that. */
const SIGN = String.raw`[-+@](?! *[a-z]{1,40} +[a-z])`;
const CELL_START = new RegExp(String.raw`=|^\s*${SIGN}`, 'i');
const ROW_START = new RegExp(String.raw`=|(?:^|[,;|\t\r\n])[ "]*${SIGN}`, 'i');

/** Zero for a character that counts as nothing. */
function asciiOf(code: number): number {
  if (code < 0x80) return code;
  if (code >= 0xff01 && code <= 0xff5e) return code - 0xfee0;
  const character = String.fromCharCode(code);
  if (/\p{Cf}/u.test(character)) return 0;
  // The Turkish forms of I become the plain one when their case is changed.
  return (/\s/.test(character) ? ' ' : /[ıİ]/.test(character) ? 'I' : '?').charCodeAt(0);
}

/** What `asciiOf` has said so far, plus one. */
const known = new Uint8Array(0x10000);

/** Full-width letters and signs count as their plain forms, and invisible characters as nothing. */
function plain(text: string, dropped = ''): string {
  if (!/[^\t\n\r -~]/.test(text) && !(dropped && text.includes(dropped))) return text;
  const bytes = Buffer.allocUnsafe(text.length);
  const skipped = dropped.charCodeAt(0);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const given = text.charCodeAt(at);
    const code = (known[given] ||= asciiOf(given) + 1) - 1;
    if (code !== 0 && code !== skipped) bytes[length++] = code;
  }
  return bytes.toString('latin1', 0, length);
}

export const mayFetch = (formula: string): boolean => NAMED.test(plain(formula));

function fetchesAfter(start: RegExp, given: string, dropped = ''): boolean {
  const text = plain(given);
  const at = text.search(start);
  return at >= 0 && NAMED.test(plain(text.slice(at), dropped));
}

/** Text that only holds such a formula counts too: a later replacement or split would set it free. */
export const fetchingCell = (text: string): boolean => fetchesAfter(CELL_START, text);

/** Outside formulas. A replacement that begins a formula, or drops what stands before one, can make a cell into one. */
export function replacementCanFetch(replacement: string, isRegex: boolean): boolean {
  const text = plain(replacement);
  return (
    /=|^\s*[+@]|^\s*-\s*[a-z(]|IMPORT(?!AN|ED|ER|ING|S\b|\b)/i.test(text) ||
    NAMED.test(text) ||
    (isRegex && /\$/.test(text))
  );
}

// Google guesses the separator of an upload, and joins quoted pieces.
const rowsFetch = (text: string): boolean => fetchesAfter(ROW_START, text, '"');

/** In place, because `replaceAll` takes 64 bytes of heap for each match. */
function cellsAsLines(data: string, delimiter: string): string {
  const [bytes, gap] = [Buffer.from(data), Buffer.from(delimiter)];
  for (let at = bytes.indexOf(gap); at >= 0; at = bytes.indexOf(gap, at + gap.length)) {
    for (let end = at + gap.length; end > at;) bytes[--end] = 0x0a;
  }
  return bytes.toString();
}

/** The part of pasted or uploaded rows that holds such formulas. Where a line may not hold all of one, it is the whole. */
export function fetchingRows(data: string, delimiter: string): string[] {
  if (!NAMED.test(plain(data, '"'))) return [];
  // Within quotes a delimiter splits nothing, so a formula may begin at one and also have it in its name.
  const mayBeCut = delimiter !== '' && data.includes(delimiter) && /[^\s,;|]/.test(delimiter);
  if (!mayBeCut && !rowsFetch(data) && !(delimiter && rowsFetch(cellsAsLines(data, delimiter)))) return [];
  if (countOf(data, '\n') > 200_000) return [data];
  const lines = data.split('\n').filter((line) => NAMED.test(plain(line, '"')));
  const isWhole = (line: string): boolean =>
    countOf(line, '"') % 2 === 0 && countOf(line, '(') === countOf(line, ')') && line.includes('(');
  const isSplit = /(?:IMAGE|IMPORT\w{0,30})[ \t\r"]*\n/i.test(data) || countOf(data, '"') > countOf(lines.join(), '"');
  return !isSplit && lines.length > 0 && lines.every(isWhole) ? lines : [data];
}

/** Where a tag or a comment holds `<` or `>`, or an element hides its text, only a real parser knows a cell's text. */
const UNCLEAR = /<[a-z/!?][^<>]*<|<!--[^<>]*(?<!--)>|=\s*(?:"[^"<>]*|'[^'<>]*)>|<(?:script|style|template|title)/i;

/** In a pasted table, a formula can be a cell's text, or stand in one of its attributes. */
export function fetchingTable(markup: string): boolean {
  if (isTooDense(markup) || UNCLEAR.test(markup)) return true;
  const cells = markup.replace(/<\/?t[dhr]\b[^<>]*>/gi, '\n').replace(/<[^<>]*>/g, '');
  return [cells, markup].map(withoutEntities).some(rowsFetch);
}

const MOST_IMPORTS = 20;
const IMPORT_OF_FILE = new RegExp(
  String.raw`(?!IMPORT(?:XML|DATA|HTML|FEED))${IMPORTS}(?:\s{0,9}\(\s{0,9}"([^"]{1,300})"\s{0,9}[,;])?`,
  'gi',
);

/** The file of each IMPORTRANGE. It is undefined where the formula works it out, and for all after the first few. */
export function importedFiles(formula: string): (string | undefined)[] {
  const files: (string | undefined)[] = [];
  for (const [, named] of plain(formula).matchAll(IMPORT_OF_FILE)) {
    if (files.length === MOST_IMPORTS) return [...files, undefined];
    files.push(named && fileIdOf(named));
  }
  return files;
}
