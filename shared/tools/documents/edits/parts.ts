// Cuts a passage's Markdown at the edges of its replacements.
import { quote } from '../../../text/plain-text.ts';
import { isContent, type Pair, type Piece } from '../model/inline.ts';
import { type Line, placedPieces } from '../model/markdown.ts';
import { refused } from './atoms.ts';
import type { Replacement } from './forgiving.ts';

/** A piece, or the part of one on one side of a replacement's edge. */
export interface Part {
  readonly piece: Piece;
  readonly text: string;
  /** Within the piece. */
  readonly offset: number;
  readonly from: number;
  /** The replacement that takes its place. */
  readonly under?: Replacement;
}

function* piecesIn(text: string, lines: readonly Line[]): Generator<[Piece, number]> {
  for (const [index, line] of lines.entries()) {
    const from = lines[index - 1]?.to;
    if (from !== undefined) yield [{ role: 'frame', text: text.slice(from, line.from) }, from];
    yield* placedPieces(line);
  }
}

export function partsOf(text: string, lines: readonly Line[], replacements: readonly Replacement[]): Part[] {
  const parts: Part[] = [];
  let next = 0;
  for (const [piece, start] of piecesIn(text, lines)) {
    for (let [from, end] = [start, start + piece.text.length]; from < end;) {
      while ((replacements[next]?.to ?? Infinity) <= from) next++;
      const coming = replacements[next];
      const under = coming && coming.from <= from ? coming : undefined;
      const to = Math.min(end, under?.to ?? coming?.from ?? end);
      if (to - from < piece.text.length && (piece.role === 'object' || piece.role === 'break')) {
        throw refused(`Only a part of ${quote(piece.text)} would change. Give all of it in old, to keep or remove it.`);
      }
      parts.push({ piece, text: text.slice(from, to), offset: from - start, from, under });
      from = to;
    }
  }
  return parts;
}

/** The pairs whose marks are read again with the new text. All others stay as they are, around it. */
export function reopened(parts: readonly Part[]): Set<Pair> {
  return new Set(
    parts.flatMap(({ piece, under, offset }) => {
      if (!under && offset === 0) return [];
      return 'pair' in piece ? [piece.pair] : isContent(piece) ? piece.pairs.filter(({ isBare }) => isBare) : [];
    }),
  );
}

/** Half of a pair would end up in the text, and a suggestion's tags would be dropped without a word. */
export function checkMarks(
  parts: readonly Part[],
  reread: ReadonlySet<Pair>,
  replacements: readonly Replacement[],
): void {
  const given = replacements.map(({ text }) => text).join('\n');
  const marks = parts.flatMap(({ piece, under }) => ('pair' in piece ? [{ ...piece, isQuoted: Boolean(under) }] : []));
  const split = new Set(marks.filter(({ pair, isQuoted }) => reread.has(pair) && !isQuoted).map(({ pair }) => pair));
  const quoted = parts.flatMap(({ piece, under, text }) => (under && piece.text === text ? [piece] : []));
  const lost = quoted.find(
    (piece) =>
      'pair' in piece &&
      split.has(piece.pair) &&
      !given.includes(piece.text.slice(0, piece.pair.mark === 'link' ? 1 : 2)),
  );
  if (lost)
    throw refused(
      `old holds ${quote(lost.text)}, and new does not. To take a style off, give both of its marks in old.`,
    );
  const shown = marks.filter(({ pair, role, isQuoted }) => isQuoted && role === 'open' && pair.mark === 'suggested');
  if ((given.match(/(?<!\\)<(?:ins|del)>/g)?.length ?? 0) > shown.length) {
    throw refused(
      '<ins> and <del> only show suggestions. To make one, write the text as it should be and set suggest.',
    );
  }
}
