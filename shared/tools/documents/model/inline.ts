// One paragraph's text as Markdown, in pieces that each know where they come from.
import type { Paragraph } from '../../../editors/documents/content.ts';
import { type Mark, MARKS, type Marks } from '../../../editors/documents/marks.ts';
import type { Run } from '../../../editors/documents/runs.ts';

/** The two marks around styled text. */
export interface Pair {
  readonly mark: Mark;
  readonly value: string;
  /** A link that shows its own address, as `<https://example.com>`. */
  isBare?: boolean;
}

export interface Content {
  /** `text` maps to the document unit by unit. An `object`, or a line `break`, maps only as a whole. */
  readonly role: 'text' | 'object' | 'break';
  readonly text: string;
  readonly start: number;
  readonly end: number;
  readonly run: Run;
  readonly paragraph: Paragraph;
  /** Those around it. A space at the edge of a styled run stands outside the marks, as Markdown requires. */
  readonly pairs: readonly Pair[];
}

interface Marking {
  readonly role: 'open' | 'close';
  text: string;
  readonly pair: Pair;
}

/** A `prefix` starts a heading or an item. A `frame` is whatever stands between paragraphs. */
export type Piece = Content | Marking | { readonly role: 'escape' | 'prefix' | 'frame'; readonly text: string };

export const isContent = (piece: Piece): piece is Content => 'run' in piece;
export const marksIn = (pairs: readonly Pair[]): Marks =>
  Object.fromEntries(pairs.map(({ mark, value }) => [mark, value]));

const DELIMITERS: Partial<Record<Mark, string>> = { bold: '**', italic: '*', strike: '~~' };

/** What would read as Markdown. A blank of three or more underscores, and one inside a word, read as themselves. */
const ACTIVE = /_{3,}|[\\`<~\v]|(?<! )\*|\*(?! )|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|&(?=#?\w{1,8};)|[[\]|(!]/gu;
/** Ends just before the character that would start a heading, a list, a quotation, a table or a rule. */
const BLOCK_START = /^\s*(?:\d{1,9}(?=[.)](?:\s|$))|(?=(?:#{1,6}|[-+*])(?:\s|$)|[>|]|-[-:| ]*-[\s|:]*$|:-))/;

function needsEscape(found: string, before: string, after: string, isInLink: boolean, isInCell: boolean): boolean {
  if (found === '[') return isInLink || after === '^' || after === '@';
  if (found === ']') return isInLink;
  if (found === '(') return before === ']';
  if (found === '!') return after === '[';
  return found === '|' ? isInCell : found.length === 1;
}

/** The indexes of what is shown. Markdown has no way to show space at the edges, except a plain paragraph's indent. */
function shownRange({ runs, heading, item }: Paragraph, isInCell: boolean): [number, number] | undefined {
  const isSolid = ({ text }: Run): boolean => /\S/.test(text);
  const [first, last] = [runs.find(isSolid), runs.findLast(isSolid)];
  if (!first || !last) return undefined;
  const start = first.start + first.text.length - first.text.trimStart().length;
  const lead = [
    ...runs.slice(0, runs.indexOf(first)).map(({ text }) => text),
    first.text.slice(0, start - first.start),
  ];
  const isIndented = !isInCell && !heading && !item && /^[ \t]*$/.test(lead.join(''));
  return [isIndented ? (runs[0]?.start ?? start) : start, last.end - (last.text.length - last.text.trimEnd().length)];
}

/** Each run as up to three stretches: space, text and space. */
function* stretchesOf({ runs }: Paragraph, [from, to]: [number, number]): Generator<[Run, number, string]> {
  for (const run of runs) {
    if (run.object) {
      yield [run, run.start, run.text];
      continue;
    }
    let start = Math.max(run.start, from);
    const text = run.text.slice(start - run.start, Math.max(to - run.start, 0));
    const lead = text.length - text.trimStart().length;
    const body = text.trim();
    for (const part of [text.slice(0, lead), body, text.slice(lead + body.length)]) {
      if (part) yield [run, start, part];
      start += part.length;
    }
  }
}

function marking(role: Marking['role'], pair: Pair): Marking {
  const tag = `<${role === 'close' ? '/' : ''}${pair.value}>`;
  const link = role === 'open' ? '[' : `](${pair.value})`;
  return { role, pair, text: pair.mark === 'link' ? link : tag };
}

function withMarks(paragraph: Paragraph, range: [number, number]): (Content | Marking)[] {
  const pieces: (Content | Marking)[] = [];
  let pairs: readonly Pair[] = [];
  let spaces: [Run, number, string][] = [];
  const write = ([run, start, text]: [Run, number, string]): void => {
    const end = run.object ? run.end : start + text.length;
    pieces.push({ role: run.object ? 'object' : 'text', text, start, end, run, paragraph, pairs });
  };
  const closeAllBut = (marks: readonly Marks[]): void => {
    const ended = pairs.findIndex(({ mark, value }) => marks.some((next) => next[mark] !== value));
    if (ended < 0) return;
    pieces.push(
      ...pairs
        .slice(ended)
        .map((pair) => marking('close', pair))
        .reverse(),
    );
    pairs = pairs.slice(0, ended);
  };
  for (const stretch of stretchesOf(paragraph, range)) {
    const [{ marks }, , text] = stretch;
    if (!text.trim()) {
      spaces.push(stretch);
      continue;
    }
    closeAllBut([marks, ...spaces.map(([run]) => run.marks)]);
    spaces.forEach(write);
    spaces = [];
    for (const mark of MARKS) {
      const value = marks[mark];
      if (!value || pairs.some((pair) => pair.mark === mark)) continue;
      const pair = { mark, value };
      pairs = [...pairs, pair];
      pieces.push(marking('open', pair));
    }
    write(stretch);
  }
  closeAllBut([{}]);
  return pieces;
}

const isWord = (character: string): boolean => /[\p{L}\p{N}]/u.test(character);

/** `**` counts only in some places: not in `**a.**b`, for one. There the pair keeps its HTML tags. */
function shortenMarks(pieces: readonly (Content | Marking)[]): void {
  const doubtful = new Set<Pair>();
  const isShort = (piece?: Piece): piece is Marking => Boolean(piece && 'pair' in piece && DELIMITERS[piece.pair.mark]);
  let depth = 0;
  for (const [index, piece] of pieces.entries()) {
    if (!isShort(piece)) continue;
    if (piece.role === 'close') depth--;
    const out = piece.role === 'open' ? -1 : 1;
    let beyond = index + out;
    while (isShort(pieces[beyond]) && pieces[beyond]?.role === piece.role) beyond += out;
    const [outer, inner] = [pieces[beyond], pieces[index - out]];
    const outside = outer?.text.at(out < 0 ? -1 : 0) ?? ' ';
    const isPlain = depth === 0 && !isShort(outer) && !isShort(inner);
    const isClear =
      /\s/.test(outside) ||
      (!isShort(outer) && /[.,;:!?()"'“”‘’[\]]/.test(outside) && (depth === 0 || beyond !== index + out)) ||
      (isPlain && isWord(outside) && inner?.role === 'text' && isWord(inner.text.at(out < 0 ? 0 : -1) ?? ''));
    if (!isClear) doubtful.add(piece.pair);
    if (piece.role === 'open') depth++;
  }
  for (const [index, piece] of pieces.entries()) {
    if (isShort(piece) && !doubtful.has(piece.pair)) piece.text = DELIMITERS[piece.pair.mark] ?? '';
    const [text, close] = [pieces[index + 1], pieces[index + 2]];
    if (piece.role !== 'open' || close?.role !== 'close' || text?.text !== piece.pair.value) continue;
    if (piece.pair.mark !== 'link' || !/^https?:[!-~]+$/.test(text.text)) continue;
    [piece.pair.isBare, piece.text, close.text] = [true, '<', '>'];
  }
}

function withEscapes(pieces: readonly (Content | Marking)[], blockStart: number, isInCell: boolean): Piece[] {
  return pieces.flatMap((piece, index): Piece[] => {
    if (piece.role !== 'text' || piece.pairs.some(({ isBare }) => isBare)) return [piece];
    const { text, start } = piece;
    const isInLink = piece.pairs.some(({ mark }) => mark === 'link');
    const places = [...text.matchAll(ACTIVE)]
      .filter(({ 0: found, index: at }) => {
        const before = text[at - 1] ?? pieces[index - 1]?.text.at(-1) ?? '';
        return needsEscape(found, before, text[at + 1] ?? pieces[index + 1]?.text[0] ?? '', isInLink, isInCell);
      })
      .map((found) => found.index);
    if (blockStart >= start && blockStart < piece.end && !places.includes(blockStart - start)) {
      places.push(blockStart - start);
      places.sort((a, b) => a - b);
    }
    const part = (from: number, to: number): Content[] =>
      from < to ? [{ ...piece, text: text.slice(from, to), start: start + from, end: start + to }] : [];
    return [
      ...part(0, places[0] ?? text.length),
      ...places.flatMap((at, next): Piece[] => {
        const to = places[next + 1] ?? text.length;
        if (text[at] !== '\v') return [{ role: 'escape', text: '\\' }, ...part(at, to)];
        // In a cell, <br> stands between paragraphs.
        const tag = isInCell ? '<br/>' : '<br>';
        return [{ ...piece, role: 'break', text: tag, start: start + at, end: start + at + 1 }, ...part(at + 1, to)];
      }),
    ];
  });
}

/** None for a paragraph that is blank. */
export function piecesOf(paragraph: Paragraph, isInCell: boolean): Piece[] {
  const range = shownRange(paragraph, isInCell);
  if (!range) return [];
  const pieces = withMarks(paragraph, range);
  shortenMarks(pieces);
  const lead = paragraph.heading ? null : BLOCK_START.exec(pieces.map(({ text }) => text).join(''));
  return withEscapes(pieces, lead ? range[0] + lead[0].length : -1, isInCell);
}
