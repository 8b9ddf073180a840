// How an item looks, as a short digest. Ids, and a style that only repeats what it inherits, make no difference.
import { isDeepStrictEqual } from 'node:util';
import { digestOf } from '../../../broker/approvals/question.ts';
import { isObject } from '../../../broker/calls/request/body.ts';
import { glyphOf, INDENTS } from './bullets.ts';
import { type Item, type Json, type Paragraph, type SegmentItems, without } from './items.ts';

type Styles = Pick<SegmentItems, 'lists' | 'namedStyles'>;

function inherited({ namedStyles }: Styles, { style }: Paragraph, kind: 'textStyle' | 'paragraphStyle'): Json {
  const named = (name: unknown): Json | undefined => namedStyles.find((one) => one.namedStyleType === name)?.[kind];
  return { direction: 'LEFT_TO_RIGHT', ...named('NORMAL_TEXT'), ...named(style.namedStyleType) };
}

const own = (style: Json, base: Json): Json =>
  Object.fromEntries(Object.entries(style).filter(([name, value]) => !isDeepStrictEqual(value, base[name] ?? false)));

export const ownTextStyle = (styles: Styles, paragraph: Paragraph, style: Json): Json =>
  own(style, inherited(styles, paragraph, 'textStyle'));

function lookOf(styles: Styles, paragraph: Paragraph): unknown {
  const { runs, style, bullet, attached } = paragraph;
  const base = inherited(styles, paragraph, 'textStyle');
  const joined: { text: string; look: unknown }[] = [];
  for (const run of runs.slice(0, -1)) {
    // Google colours and underlines a link itself.
    const look = [
      own(run.style.link ? without(run.style, 'underline', 'foregroundColor') : run.style, base),
      run.object,
      run.suggested,
    ];
    const last = joined.at(-1);
    if (last && isDeepStrictEqual(last.look, look)) last.text += run.text;
    else joined.push({ text: run.text, look });
  }
  const layout = own(
    without(style, 'headingId', ...(bullet ? INDENTS : [])),
    inherited(styles, paragraph, 'paragraphStyle'),
  );
  const glyph = bullet && [bullet.level, glyphOf(styles.lists.get(bullet.list)?.[bullet.level])];
  return [joined, style.namedStyleType ?? 'NORMAL_TEXT', without(layout, 'namedStyleType'), glyph, attached];
}

/** A paragraph never changes and belongs to one segment. Most are the same before an edit, after it and after its undo. */
const knownKeys = new WeakMap<Paragraph, string>();

export function keyOf(styles: Styles, item: Item): string {
  if (item.kind === 'paragraph') {
    const key = knownKeys.get(item) ?? digestOf(lookOf(styles, item)).slice(0, 10);
    knownKeys.set(item, key);
    return key;
  }
  const { backgroundColor: fill, rowSpan = 1, columnSpan = 1 } = item.style;
  const look = [isObject(fill) ? fill.color : undefined, rowSpan, columnSpan];
  return item.kind === 'cell' && !isDeepStrictEqual(look, [undefined, 1, 1])
    ? `cell ${digestOf(look).slice(0, 6)}`
    : item.kind;
}

export const isParagraphKey = (key: string): boolean => /^[0-9a-f]{10}$/.test(key);

/** The number that each item of a numbered list shows. */
export function numbersIn({ lists }: Styles, items: readonly Item[]): number[] {
  const counts = new Map<string, number[]>();
  return items.map((item) => {
    if (item.kind !== 'paragraph' || !item.bullet) return 0;
    const { list, level } = item.bullet;
    const { glyphSymbol, startNumber = 1 } = lists.get(list)?.[level] ?? {};
    const upTo = (counts.get(list) ?? []).slice(0, level + 1);
    const count = (upTo[level] = (upTo[level] ?? 0) + 1);
    counts.set(list, upTo);
    return glyphSymbol ? 0 : Math.max(startNumber, 1) + count - 1;
  });
}
