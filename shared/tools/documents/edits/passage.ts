// A few lines of the document, before and after their replacements.
import { quote } from '../../../text/plain-text.ts';
import type { Paragraph } from '../../../editors/documents/content.ts';
import { type Content, isContent, marksIn, type Pair } from '../model/inline.ts';
import type { Line } from '../model/markdown.ts';
import { type Atom, charactersOf, type NewBlock, type OldAtom, refused } from './atoms.ts';
import type { Replacement } from './forgiving.ts';
import { parseBlocks, prefixOf } from './parse-blocks.ts';
import { type Held, placeholder } from './parse-inline.ts';
import { checkMarks, type Part, partsOf, reopened } from './parts.ts';

export interface Passage {
  readonly atoms: ReadonlyMap<Paragraph, readonly OldAtom[]>;
  readonly wanted: readonly NewBlock[];
}

/** `isWhole` keeps the text as one atom, which only this very text will match. */
function atomsOf({ text, offset }: Part, piece: Content, isWhole: boolean, nextId: () => number): OldAtom[] {
  const marks = marksIn(piece.pairs);
  const shown = piece.role === 'break' ? '\v' : text;
  let next = piece.start + offset;
  return (isWhole ? [shown] : charactersOf(shown)).map((one) => {
    const [start, end] = [next, piece.role === 'text' ? (next += one.length) : piece.end];
    const place = { id: nextId(), start, end, run: piece.run };
    return { text: one, marks, place, source: isWhole ? place : undefined };
  });
}

const OBJECT = /(!?\[[^[\]\n]*\])(\([^()\s]*\))?|^---$|<hr>|[\ue000-\uf8ff]/gm;
/** Google drops these from inserted text, which would shift every later index. */
const DROPPED = /[^\P{Cc}\t\n\v]|[\ue000-\uf8ff]/gu;

/** New text, in which each of the objects that it quotes stands for that very object. */
function withObjects(text: string, objects: readonly Atom[], hold: (held: Held) => string): string {
  const left = new Map<string, Atom[]>();
  for (const atom of objects.toReversed()) left.set(atom.text, [...(left.get(atom.text) ?? []), atom]);
  let [found, from] = ['', 0];
  const clean = (part: string): string => part.replace(DROPPED, '');
  for (const { 0: all, 1: label = '', index } of text.matchAll(OBJECT)) {
    const isEscaped = /(?<!\\)(?:\\\\)*\\$/.test(text.slice(Math.max(index - 40, 0), index));
    const atom = isEscaped ? undefined : (left.get(all)?.pop() ?? left.get(label)?.pop());
    if (!atom && !isEscaped && /^\[(?:[@^]|(?:page|section|column) break\])/.test(all)) {
      throw refused(`${quote(all)} cannot be added, copied or moved. Keep it where it is, or write plain text.`);
    }
    if (!atom) continue;
    found += clean(text.slice(from, index)) + hold({ atoms: [atom] });
    from = index + atom.text.length;
  }
  return found + clean(text.slice(from));
}

/** Replacements are in order, and do not overlap. */
export function passageOf(text: string, lines: readonly Line[], replacements: readonly Replacement[]): Passage {
  const parts = partsOf(text, lines, replacements);
  const reread = reopened(parts);
  checkMarks(parts, reread, replacements);
  const atoms = new Map<Paragraph, OldAtom[]>();
  const quoted = new Map<Replacement | undefined, Atom[]>();
  const held: Held[] = [];
  const hold = (one: Held): string => placeholder(held.push(one) - 1);
  let ids = 0;

  const own = parts.map((part) => {
    const { piece, under } = part;
    if (!isContent(piece)) return [];
    const isReread = Boolean(under) || piece.pairs.some((pair) => pair.isBare && reread.has(pair));
    const found = atomsOf(part, piece, !isReread || piece.role === 'object', () => ids++);
    if (!atoms.has(piece.paragraph)) atoms.set(piece.paragraph, []);
    for (const atom of found) atoms.get(piece.paragraph)?.push(atom);
    if (under && piece.role === 'object') quoted.set(under, [...(quoted.get(under) ?? []), ...found]);
    return found;
  });

  // What the last line holds is kept apart, so that new marks for a heading or an item can replace its own.
  const written: string[] = [];
  let line = { prefix: '', rest: '', isEmpty: true };
  let open: readonly Pair[] = [];
  const add = (more: string): void => {
    const cut = /\n$|<(?:br|td|tr)>$|(?<!\\)\| *$/.test(more.slice(-40));
    if (cut) written.push(line.prefix, line.rest, more);
    line = cut
      ? { prefix: '', rest: '', isEmpty: true }
      : { ...line, rest: line.rest + more, isEmpty: line.isEmpty && !more };
  };
  const addNew = (replacement: Replacement): void => {
    const given = withObjects(replacement.text, quoted.get(replacement) ?? [], hold);
    const prefix = line.isEmpty ? prefixOf(given) : '';
    // "1. " after a heading's marks is the heading's own text.
    const replaces = prefix && (prefix.includes('#') || !line.prefix.includes('#'));
    if (replaces) line.prefix = (/^\s/.test(prefix) ? '' : (/^ */.exec(line.prefix)?.[0] ?? '')) + prefix;
    add(replaces ? given.slice(prefix.length) : given);
  };

  let next = 0;
  const addAllBefore = (offset: number): void => {
    for (let one = replacements[next]; one && one.from <= offset; one = replacements[++next]) addNew(one);
  };
  for (const [index, { piece, text: part, offset, from, under }] of parts.entries()) {
    addAllBefore(from);
    const [atom] = own[index] ?? [];
    if ('pair' in piece && !reread.has(piece.pair)) {
      open = piece.role === 'open' ? [...open, piece.pair] : open.filter((pair) => pair !== piece.pair);
      line.rest += hold({ atoms: [], marks: marksIn(open) });
    } else if (under || piece.role === 'escape') continue;
    else if (atom?.source) add(hold({ atoms: [{ ...atom, marks: marksIn(open) }], marks: marksIn(open) }));
    else if (piece.role !== 'prefix' || offset > 0 || part !== piece.text) add(part);
    else if (line.isEmpty) line = { prefix: part, rest: hold({ atoms: [] }), isEmpty: true };
  }
  addAllBefore(Infinity);

  const wanted = parseBlocks([...written, line.prefix, line.rest].join(''), held, lines[0]?.indents);
  return { atoms, wanted };
}
