// Text as an edit compares it: what is there, and what is wanted, in the same terms.
import { Refusal } from '../../../protocol/errors.ts';
import type { Paragraph, Shape } from '../../../editors/documents/content.ts';
import { keyOfMarks, type Marks } from '../../../editors/documents/marks.ts';
import type { Run } from '../../../editors/documents/runs.ts';
import { CHARACTER } from './tokens.ts';

export interface Source {
  /** Tells it from every other in the same passage. */
  readonly id: number;
  readonly start: number;
  readonly end: number;
  readonly run: Run;
}

/** One character, one object, or a stretch of text that the edit did not quote. */
export interface Atom {
  readonly text: string;
  /** As the Markdown shows them. */
  readonly marks: Marks;
  /** It is this very part of the document, whatever other text looks like it. */
  readonly source?: Source;
  /** The address of a picture to insert. */
  readonly picture?: string;
}

export interface OldAtom extends Atom {
  readonly place: Source;
}

export interface OldParagraph {
  readonly kind: 'paragraph';
  readonly paragraph: Paragraph;
  readonly atoms: readonly OldAtom[];
}

export interface NewParagraph extends Shape {
  readonly kind: 'paragraph';
  readonly atoms: readonly Atom[];
}

export interface NewTable {
  readonly kind: 'table';
  /** Rows of cells of paragraphs. */
  readonly rows: (readonly (readonly NewParagraph[])[])[];
}

export type NewBlock = NewParagraph | NewTable;

export const refused = (message: string): Refusal => new Refusal('wrong_shape', message);

export const charactersOf = (text: string): string[] => text.match(CHARACTER) ?? [];
export const textOf = (atoms: readonly Atom[]): string => atoms.map(({ text }) => text).join('');

export const keyOfShape = ({ heading, item }: Shape): string =>
  `${heading}${item ? `${item.number === undefined ? '-' : '.'}${item.level}` : ''}`;

export const keyOfAtom = ({ source, picture, text }: Atom): string => (source ? `\0${source.id}` : (picture ?? text));

/** The same for two paragraphs only if there is nothing to change. */
export const keyOfParagraph = (shape: Shape, atoms: readonly Atom[]): string =>
  [keyOfShape(shape), ...atoms.map((atom) => `${keyOfAtom(atom)}\x01${keyOfMarks(atom.marks)}`)].join('\x02');

const wordsIn = (atoms: readonly Atom[]): string[] =>
  atoms
    .map((atom) => (atom.source ? ` ${keyOfAtom(atom)} ` : atom.text))
    .join('')
    .split(/\s+/);

/** How much other texts share with this one. A part of the document that both hold outweighs any words. */
export function likeness(old: readonly Atom[]): (other: readonly Atom[]) => number {
  const known = new Set(wordsIn(old));
  const weight = (word: string): number => (word[0] === '\0' ? 1000 : word.length);
  return (other) => wordsIn(other).reduce((sum, word) => sum + (known.has(word) ? weight(word) : 0), 0);
}
