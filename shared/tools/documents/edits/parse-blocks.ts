// A passage of Markdown as paragraphs and tables. A document has one paragraph to a line, and a passage may begin in
// the middle of a list, so lines are told apart here. A Markdown parser would join them, or take an indent for code.
import { MAX_LEVEL, type Shape } from '../../../editors/documents/content.ts';
import { SKIPPED_LEVEL } from '../model/markdown.ts';
import { type Atom, charactersOf, type NewBlock, type NewParagraph, refused } from './atoms.ts';
import { type Held, parseInline } from './parse-inline.ts';

const PREFIX = /^([ \t]*)(?:([-+*]|\d{1,9}[.)])(?: +|$))?(?:(#{1,6})(?: +|$))?/;
const RULE = /^\s*(?:(?:- *){3,}|(?:\* *){3,})$/;
/** Makes a heading of the line above it. */
const UNDERLINE = /^={3,}\s*$/;
/** Where a link such as `[text][1]` has its address. */
const DEFINITION = /^ {0,3}\[([^[\]]+)\]: +<?(?:https?|mailto):/;
const FENCE = /^\s*```[^`]*$/;
/** Under a table's first row, one dash for each column is enough. Further down, `-` and `--` are values. */
const isDelimiter = (line = '', dashes = /---|:-|-:/): boolean =>
  /^[\s|:-]+$/.test(line) && line.includes('|') && dashes.test(line);

/** The marks of a heading or an item that `text` begins with, or nothing. */
export function prefixOf(text: string): string {
  const [all = '', , marker, hashes] = PREFIX.exec(text) ?? [];
  return (marker ?? hashes) && all.endsWith(' ') ? all : '';
}

function trimmed(atoms: readonly Atom[]): Atom[] {
  const isSolid = ({ text, source }: Atom): boolean => Boolean(source ?? text.trim());
  return atoms.slice(Math.max(atoms.findIndex(isSolid), 0), atoms.findLastIndex(isSolid) + 1);
}

type LineReader = (line: string) => NewParagraph[];

/** Reads lines that follow each other, and so nests each item by the indent of those before it. */
function lineReader(held: readonly Held[], isInCell: boolean, above: readonly number[] = [0]): LineReader {
  let indents = [...above];
  function levelAt(indent: number): number {
    indents = indents.filter((one, level) => level === 0 || one <= indent);
    const deeper = Math.ceil((indent - (indents.at(-1) ?? 0) - 1) / SKIPPED_LEVEL);
    for (let left = Math.min(deeper, MAX_LEVEL) - 1; left >= 0; left--) indents.push(indent - left * SKIPPED_LEVEL);
    return Math.min(indents.length - 1, MAX_LEVEL);
  }
  return (given) => {
    const line = (isInCell ? given : given.replace(/^(?:> ?)+/, '')).trimEnd();
    const [all = '', indent = '', marker, hashes = ''] = PREFIX.exec(line) ?? [];
    // In a cell, a lone "-" is a value, and "# of items" a title.
    const isLiteral = isInCell && all === line;
    const heading = isInCell ? 0 : hashes.length;
    const start = isLiteral ? 0 : isInCell && hashes ? all.indexOf('#') : all.length;
    const atoms = trimmed(parseInline(line.slice(start), held));
    if (atoms.length === 0) return [];
    const number = marker && /\d/.test(marker) ? parseInt(marker) : undefined;
    const item: Shape['item'] =
      marker && !isLiteral ? { level: levelAt(indent.replaceAll('\t', '    ').length), number } : undefined;
    if (!item) indents = [0];
    const lead = isInCell || item || heading ? [] : charactersOf(indent).map((text) => ({ text, marks: {} }));
    return [{ kind: 'paragraph', heading, item, atoms: [...lead, ...atoms] }];
  };
}

function splitAt(text: string, separator: RegExp): string[] {
  const parts: string[] = [];
  let from = 0;
  for (const { 0: found, index } of text.matchAll(new RegExp(String.raw`\\.|${separator.source}`, 'g'))) {
    if (found[0] === '\\') continue;
    parts.push(text.slice(from, index));
    from = index + found.length;
  }
  return [...parts, text.slice(from)];
}

function rowOf(line: string, held: readonly Held[]): NewParagraph[][] {
  const cells = splitAt(line.trim().replace(/^\|/, ''), /\|/);
  return (cells.at(-1) ? cells : cells.slice(0, -1)).map((cell) => {
    const read = lineReader(held, true);
    return splitAt(cell, /<(?:br|td|tr)>/).flatMap((part) => read(part));
  });
}

function usesDefinition(line: string, source: string): boolean {
  const label = DEFINITION.exec(line)?.[1];
  return label !== undefined && source.includes(`][${label}]`);
}

/** `indents` are those of the list that the first line is in. */
export function parseBlocks(source: string, held: readonly Held[], indents?: readonly number[]): NewBlock[] {
  const lines = source.split('\n');
  const blocks: NewBlock[] = [];
  let read = lineReader(held, false, indents);
  let [isCode, isInTable, delimiterAt] = [false, false, -1];
  for (const [index, line] of lines.entries()) {
    const last = blocks.at(-1);
    const startsTable: boolean = !isInTable && line.includes('|') && isDelimiter(lines[index + 1], /-/);
    const isRow: boolean = startsTable || /^\s*\|/.test(line) || (isInTable && line.includes('|'));
    if (startsTable) delimiterAt = index + 1;
    if (FENCE.test(line)) isCode = !isCode;
    else if (isCode) {
      const atoms = parseInline(line.trimEnd(), held, true);
      if (atoms.length > 0) blocks.push({ kind: 'paragraph', heading: 0, atoms });
    } else if (isRow && index !== delimiterAt && !isDelimiter(line)) {
      if (last?.kind === 'table' && !startsTable) last.rows.push(rowOf(line, held));
      else blocks.push({ kind: 'table', rows: [rowOf(line, held)] });
      read = lineReader(held, false);
    } else if (RULE.test(line.trimEnd()))
      throw refused('Google lets no program add a horizontal line. Leave --- out of new.');
    else if (UNDERLINE.test(line) && lines[index - 1]?.trim() && last?.kind === 'paragraph' && !last.item)
      blocks[blocks.length - 1] = { ...last, heading: 1 };
    else if (usesDefinition(line, source))
      throw refused('Give each link its address where it stands, as [text](https://example.com).');
    else if (!isRow) blocks.push(...read(line));
    isInTable = isRow && !isCode;
  }
  if (isCode) throw refused('new opens a block with ``` and does not close it.');
  return blocks;
}
