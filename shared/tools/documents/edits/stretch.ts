// A stretch of paragraphs that changes: it is rewritten, removed, or added beside a neighbour.
import { isDeepStrictEqual } from 'node:util';
import type { Block, Paragraph } from '../../../editors/documents/content.ts';
import { keyOfShape, likeness, type NewParagraph, type OldParagraph, refused, textOf } from './atoms.ts';
import { checkRemovable, rewrite, type Rewriting } from './paragraphs.ts';
import { plainSteps } from './shapes.ts';
import { deleteRange, type Step } from './steps.ts';
import { newlineStyleOf } from './text-styles.ts';

/** What lies around a stretch, and stays. */
export interface Around {
  readonly before?: OldParagraph;
  readonly after?: OldParagraph;
  /** A blank paragraph at the same place, for where there is no neighbour. */
  readonly blank: () => Block | undefined;
  readonly suggests: boolean;
}

const lookAlike = (one: Paragraph, other: Paragraph): boolean =>
  isDeepStrictEqual([one.format, newlineStyleOf(one)], [other.format, newlineStyleOf(other)]);

function remove(old: readonly OldParagraph[], before?: Paragraph): Step[] {
  checkRemovable(old.flatMap(({ atoms }) => atoms));
  const steps: Step[][] = [];
  let start = old[0]?.paragraph.start ?? 0;
  for (const [index, { paragraph }] of old.entries()) {
    const next = old[index + 1]?.paragraph;
    if (!paragraph.isPinned) {
      if (next && !next.opens) continue;
      steps.push(deleteRange(start, paragraph.end));
    } else if (before?.end === start && !before.isPinned && lookAlike(before, paragraph)) {
      // This newline must stay, so the one before goes. The two paragraphs look alike, so nothing else changes.
      steps.push(deleteRange(start - 1, paragraph.end - 1));
    } else
      steps.push([
        ...plainSteps(paragraph.end - 1, paragraph.end, paragraph),
        ...deleteRange(start, paragraph.end - 1),
      ]);
    start = next?.start ?? 0;
  }
  return steps.reverse().flat();
}

/** A neighbour as both sides of a comparison, so that all of it stays. */
function unchanged({ paragraph, atoms }: OldParagraph): [OldParagraph, NewParagraph] {
  const kept = atoms.map((atom) => ({ ...atom, source: atom.place }));
  const { heading, item } = paragraph;
  return [
    { kind: 'paragraph', paragraph, atoms: kept },
    { kind: 'paragraph', heading, item, atoms: kept },
  ];
}

/** A new paragraph takes the style and the list of the one that it is split from, so that should be its like. */
function add(wanted: readonly NewParagraph[], { before, after, blank, suggests }: Around): Rewriting {
  const fits = (host?: OldParagraph, one?: NewParagraph): boolean =>
    Boolean(host && one && !host.paragraph.isFixture && keyOfShape(host.paragraph) === keyOfShape(one));
  const canFollow = before && !before.paragraph.isFixture;
  const prefersAfter = !fits(before, wanted[0]) && fits(after, wanted.at(-1));
  if (after && !after.paragraph.isFixture && (!canFollow || prefersAfter)) {
    const [old, same] = unchanged(after);
    const { steps, placed } = rewrite([old], [...wanted, same], suggests);
    return { steps, placed: placed.slice(0, -1) };
  }
  if (canFollow) {
    const [old, same] = unchanged(before);
    const { steps, placed } = rewrite([old], [same, ...wanted], suggests);
    return { steps, placed: placed.slice(1) };
  }
  const paragraph = blank();
  if (paragraph?.kind !== 'paragraph' || paragraph.isFixture) throw refused('Google takes no text at that place.');
  return rewrite([{ kind: 'paragraph', paragraph, atoms: [] }], wanted, suggests);
}

/** How many of the old paragraphs remain if those at the end that have no successor go whole. */
function survivors(old: readonly OldParagraph[], wanted: readonly NewParagraph[]): number {
  const last = wanted.at(-1);
  const sharedWith = likeness(last?.atoms ?? []);
  const scores = old.slice(wanted.length - 1).map(({ paragraph, atoms }) => {
    const isRelated = sharedWith(atoms) > Math.min(3, textOf(atoms).length / 2);
    return { isRelated, isAlike: last && keyOfShape(paragraph) === keyOfShape(last) };
  });
  const shares = scores.findLastIndex(({ isRelated }) => isRelated);
  return wanted.length + Math.max(shares < 0 ? scores.findIndex(({ isAlike }) => isAlike) : shares, 0);
}

export function changeStretch(
  old: readonly OldParagraph[],
  wanted: readonly NewParagraph[],
  around: Around,
): Rewriting {
  if (wanted.length === 0) return { steps: remove(old, around.before?.paragraph), placed: [] };
  if (old.length === 0) return add(wanted, around);
  const count = old.length > wanted.length ? survivors(old, wanted) : old.length;
  const { steps, placed } = rewrite(old.slice(0, count), wanted, around.suggests);
  return { steps: [...remove(old.slice(count), old[count - 1]?.paragraph), ...steps], placed };
}
