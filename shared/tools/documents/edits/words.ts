// The words that differ between old and new paragraphs.
import type { Paragraph } from '../../../editors/documents/content.ts';
import { align, type Hunk, joined, type Keyed } from './align.ts';
import { type Atom, keyOfAtom, keyOfShape, type NewParagraph, type OldAtom, type OldParagraph } from './atoms.ts';
import { isLetter } from './tokens.ts';

/** A word or a single atom. With no atoms, it is its paragraph's newline. */
interface Word<A extends Atom, P> extends Keyed {
  readonly atoms: readonly A[];
  readonly paragraph: P;
}

export type OldWord = Word<OldAtom, Paragraph>;
export type NewWord = Word<Atom, NewParagraph>;
export type Change = Hunk<OldWord, NewWord>;

export const isNewline = ({ atoms }: Word<Atom, unknown>): boolean => atoms.length === 0;

function wordsOf<A extends Atom, P extends Paragraph | NewParagraph>(atoms: readonly A[], paragraph: P): Word<A, P>[] {
  const groups: A[][] = [];
  let isInWord = false;
  for (const atom of atoms) {
    const isPart = !atom.source && isLetter(atom.text);
    if (isPart && isInWord) groups.at(-1)?.push(atom);
    else groups.push([atom]);
    isInWord = isPart;
  }
  return [
    ...groups.map((group) => ({
      atoms: group,
      paragraph,
      key: group.map(keyOfAtom).join('\x01'),
      isAnchor: Boolean(group[0]?.source),
    })),
    { atoms: [], paragraph, key: `\n${keyOfShape(paragraph)}` },
  ];
}

export const oldWords = (old: readonly OldParagraph[]): OldWord[] =>
  old.flatMap(({ atoms, paragraph }) => wordsOf(atoms, paragraph));
export const newWords = (wanted: readonly NewParagraph[]): NewWord[] =>
  wanted.flatMap((one) => wordsOf(one.atoms, one));

/** A paragraph that only changes its kind, or whose words all change, keeps its newline, and with that its style. */
function keepingNewlines(change: Change): Change[] {
  const places = (words: readonly Word<Atom, unknown>[]): number[] =>
    words.flatMap((word, index) => (isNewline(word) ? [index] : []));
  const [before, after] = change.isSame ? [[], []] : [places(change.old), places(change.wanted)];
  const count = Math.min(before.length, after.length);
  if (count === 0) return [change];
  let [from, to] = [0, 0];
  const pairs = before.slice(0, count).flatMap((end, index): Change[] => {
    const stop = after[index] ?? 0;
    const words = align(change.old.slice(from, end), change.wanted.slice(to, stop));
    [from, to] = [end + 1, stop + 1];
    return [...words, { old: change.old.slice(end, from), wanted: change.wanted.slice(stop, to), isSame: true }];
  });
  return [...pairs, { old: change.old.slice(from), wanted: change.wanted.slice(to), isSame: false }];
}

/** A lone space between two changes is no reason to make two of them. */
function withoutCrumbs(changes: readonly Change[]): Change[] {
  const isCrumb = ({ old }: Change, index: number): boolean =>
    index > 0 && index < changes.length - 1 && old.length === 1 && old[0]?.key === ' ';
  return joined(changes.map((change, index) => (isCrumb(change, index) ? { ...change, isSame: false } : change)));
}

export const compare = (old: readonly OldWord[], wanted: readonly NewWord[]): Change[] =>
  withoutCrumbs(joined(align(old, wanted).flatMap(keepingNewlines)));
