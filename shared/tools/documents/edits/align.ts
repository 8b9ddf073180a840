// What two sequences share.
import { diffArrays } from 'diff';

export interface Hunk<Old, New> {
  readonly old: readonly Old[];
  readonly wanted: readonly New[];
  /** Then the two are equally long, and pair up in order. */
  readonly isSame: boolean;
}

export interface Keyed {
  readonly key: string;
  /** It is paired with its like on the other side, whatever that costs elsewhere. */
  readonly isAnchor?: boolean;
}

/** A comparison takes time with the square of this. Past it, all between the common start and end counts as changed. */
const MOST_DIFFERENCES = 400;

function between<Old extends Keyed, New extends Keyed>(old: readonly Old[], wanted: readonly New[]): Hunk<Old, New>[] {
  const most = Math.min(old.length, wanted.length);
  let [head, tail] = [0, 0];
  while (head < most && old[head]?.key === wanted[head]?.key) head++;
  while (head + tail < most && old.at(-1 - tail)?.key === wanted.at(-1 - tail)?.key) tail++;
  const keys = (items: readonly Keyed[]): string[] => items.slice(head, items.length - tail).map(({ key }) => key);
  const [before, after] = [keys(old), keys(wanted)];
  const changes = head + tail < most && diffArrays(before, after, { maxEditLength: MOST_DIFFERENCES });
  const middle = changes
    ? changes.map(({ added, removed, count }) => [added ? 0 : count, removed ? 0 : count, !added && !removed] as const)
    : [[before.length, after.length, false] as const];
  let [from, to] = [0, 0];
  return [[head, head, true] as const, ...middle, [tail, tail, true] as const].map(([taken, given, isSame]) => ({
    old: old.slice(from, (from += taken)),
    wanted: wanted.slice(to, (to += given)),
    isSame,
  }));
}

/** Joins neighbours of one kind, and drops what is empty. */
export function joined<Old, New>(hunks: Iterable<Hunk<Old, New>>): Hunk<Old, New>[] {
  const found: { old: Old[]; wanted: New[]; isSame: boolean }[] = [];
  for (const { old, wanted, isSame } of hunks) {
    if (old.length + wanted.length === 0) continue;
    if (found.at(-1)?.isSame !== isSame) found.push({ old: [], wanted: [], isSame });
    for (const item of old) found.at(-1)?.old.push(item);
    for (const item of wanted) found.at(-1)?.wanted.push(item);
  }
  return found;
}

export function align<Old extends Keyed, New extends Keyed>(
  old: readonly Old[],
  wanted: readonly New[],
): Hunk<Old, New>[] {
  const places = new Map(old.flatMap(({ key, isAnchor }, index) => (isAnchor ? [[key, index] as const] : [])));
  const hunks: Hunk<Old, New>[][] = [];
  let [from, to] = [0, 0];
  for (const [index, item] of wanted.entries()) {
    const place = places.get(item.key) ?? -1;
    if (place < from) continue;
    hunks.push(between(old.slice(from, place), wanted.slice(to, index)));
    hunks.push([{ old: old.slice(place, place + 1), wanted: [item], isSame: true }]);
    [from, to] = [place + 1, index + 1];
  }
  return joined([...hunks.flat(), ...between(old.slice(from), wanted.slice(to))]);
}

const LOOK_AHEAD = 50;

/** Pairs as many items as it can, in order, each with the most similar. The rest stand alone. */
export function pairUp<Old, New>(
  { old, wanted }: Pick<Hunk<Old, New>, 'old' | 'wanted'>,
  likeness: (old: Old, wanted: New) => number,
): [Old | undefined, New | undefined][] {
  const pairs: [Old | undefined, New | undefined][] = [];
  for (let [from, to] = [0, 0]; from < old.length || to < wanted.length;) {
    const spare = old.length - from - (wanted.length - to);
    const scores = Array.from({ length: Math.min(Math.abs(spare), LOOK_AHEAD) + 1 }, (_, skip) => {
      const [one, other] = spare > 0 ? [old[from + skip], wanted[to]] : [old[from], wanted[to + skip]];
      return one === undefined || other === undefined ? 0 : likeness(one, other);
    });
    for (let skip = scores.indexOf(Math.max(...scores)); skip > 0; skip--) {
      pairs.push(spare > 0 ? [old[from++], undefined] : [undefined, wanted[to++]]);
    }
    pairs.push([from < old.length ? old[from++] : undefined, to < wanted.length ? wanted[to++] : undefined]);
  }
  return pairs;
}
