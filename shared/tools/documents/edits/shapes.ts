// The requests that make paragraphs headings, items of a list, or plain.
import type { Paragraph, Shape } from '../../../editors/documents/content.ts';
import { keyOfShape, type NewParagraph, refused, textOf } from './atoms.ts';
import { insertText, type Step } from './steps.ts';

/** A paragraph once the text has changed. */
export interface Placed {
  readonly start: number;
  readonly end: number;
  readonly wanted: NewParagraph;
  /** Those whose style it may have. Google does not say which style two joined paragraphs keep. */
  readonly from: readonly Paragraph[];
  /** It neither holds nor replaces any old text. */
  readonly isNew: boolean;
}

const INDENTS = ['indentStart', 'indentFirstLine'];
const LAYOUT = ['alignment', 'spaceAbove', 'spaceBelow'];

const namedStyleOf = ({ heading }: Shape): string => (heading ? `HEADING_${heading}` : 'NORMAL_TEXT');

/** A title reads as a heading, and a subtitle as plain text. Each stays what it is, but passes that on to no other. */
export const needsNamedStyle = ({ wanted, from, isNew }: Placed): boolean =>
  from.some((old) => (isNew ? old.namedStyle !== namedStyleOf(wanted) : old.heading !== wanted.heading));

const keyOfItem = ({ item }: Shape): string => keyOfShape({ heading: 0, item });
const needsList = ({ wanted, from }: Placed): boolean => from.some((old) => keyOfItem(old) !== keyOfItem(wanted));

const clear = (start: number, end: number, fields: readonly string[], namedStyleType?: string): Step => ({
  kind: 'updateParagraphStyle',
  start,
  end,
  fields: { paragraphStyle: { ...(namedStyleType && { namedStyleType }) }, fields: fields.join() },
});

/** Google leaves an indent where it removes a bullet. */
const unlist = (start: number, end: number): Step[] => [
  { kind: 'deleteParagraphBullets', start, end },
  clear(start, end, INDENTS),
];

/** Makes plain what has the style of `old`. */
export const plainSteps = (start: number, end: number, old: Shape & { readonly namedStyle?: string }): Step[] => [
  ...(old.item ? unlist(start, end) : []),
  ...(old.heading || /TITLE/.test(old.namedStyle ?? '')
    ? [clear(start, end, ['namedStyleType', ...LAYOUT], 'NORMAL_TEXT')]
    : []),
];

/** These come before text is styled, since a named style resets that. */
export function paragraphSteps(placed: readonly Placed[]): Step[] {
  return placed.flatMap((one) => {
    const { end, wanted, from, isNew } = one;
    const fields = ['namedStyleType', ...(isNew ? LAYOUT : [])];
    return [
      ...(needsList(one) && from.some(({ item }) => item) ? unlist(end - 1, end) : []),
      ...(needsNamedStyle(one) ? [clear(end - 1, end, fields, namedStyleOf(wanted))] : []),
    ];
  });
}

const numberOf = (one?: Placed): number | undefined => one?.wanted.item?.number;
const isNumbered = (one?: Placed): boolean => numberOf(one) !== undefined;
const levelOf = (one?: Placed): number => one?.wanted.item?.level ?? 0;

function runsOf(placed: readonly Placed[], belongs: (one: Placed, run: readonly Placed[]) => boolean): Placed[][] {
  const runs: Placed[][] = [];
  for (const one of placed) {
    const run = runs.at(-1);
    if (run?.at(-1)?.end === one.start && belongs(one, run)) run.push(one);
    else runs.push([one]);
  }
  return runs;
}

/** Google takes each level from leading tabs and removes them, so every index ends as it began. */
function listOf(run: readonly Placed[]): Step[] {
  const [start, end] = [run[0]?.start ?? 0, run.at(-1)?.end ?? 0];
  const tabs = run.reduce((sum, one) => sum + levelOf(one), 0);
  const bulletPreset = isNumbered(run[0]) ? 'NUMBERED_DECIMAL_ALPHA_ROMAN' : 'BULLET_DISC_CIRCLE_SQUARE';
  return [
    ...run.toReversed().flatMap((one) => (levelOf(one) > 0 ? [insertText(one.start, '\t'.repeat(levelOf(one)))] : [])),
    {
      kind: 'createParagraphBullets',
      start,
      end: end + tabs - 1,
      fields: { bulletPreset },
      firstNumber: numberOf(run[0]),
    },
  ];
}

/**
 * A list has one kind of glyph. So it is made whole, which keeps its count, and sub-lists of the other kind again.
 * `asides` are taken out of it in the same way.
 */
function listsOf(items: readonly Placed[], asides: ReadonlySet<Placed> = new Set()): Step[] {
  const lists = runsOf(
    items,
    (one, [first]) => asides.has(one) || levelOf(one) > levelOf(first) || isNumbered(one) === isNumbered(first),
  );
  return lists.flatMap((run) => {
    const others = run.filter((one) => isNumbered(one) !== isNumbered(run[0]));
    const unlisted = runsOf(others, () => true).flatMap((part) =>
      unlist(part[0]?.start ?? 0, (part.at(-1)?.end ?? 0) - 1),
    );
    return [...listOf(run), ...unlisted, ...listsOf(others.filter(({ wanted }) => wanted.item))];
  });
}

const getsBullet = (one: Placed): boolean => Boolean(one.wanted.item) && needsList(one);

/** The new paragraphs and bullets between two new items whose numbers count on across them. */
function asidesIn(placed: readonly Placed[]): Set<Placed> {
  const asides = new Set<Placed>();
  let [next, between]: [number | undefined, Placed[]] = [undefined, []];
  for (const one of placed) {
    const number = levelOf(one) === 0 ? numberOf(one) : undefined;
    if (number !== undefined) {
      if (number === next && getsBullet(one)) for (const aside of between) asides.add(aside);
      [next, between] = [getsBullet(one) ? number + 1 : undefined, []];
    } else if (one.wanted.item ? getsBullet(one) : one.isNew && !textOf(one.wanted.atoms).startsWith('\t'))
      between.push(one);
    else next = undefined;
  }
  return asides;
}

export function listSteps(placed: readonly Placed[]): Step[] {
  const asides = asidesIn(placed);
  const items = placed.filter((one) => getsBullet(one) || asides.has(one));
  const hidesTab = ({ item, heading, runs }: Paragraph): boolean =>
    Boolean(item ?? heading) && runs[0]?.text[0] === '\t';
  if (items.some(({ from, isNew }) => !isNew && from.some(hidesTab))) {
    throw refused(
      'That paragraph begins with a tab, which Google would take for its level. Delete it and add it anew.',
    );
  }
  return listsOf(items, asides);
}
