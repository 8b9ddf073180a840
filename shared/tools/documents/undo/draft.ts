// A segment while requests are applied to it. It notes what each takes away or adds, so that this can be reversed.
import { isDeepStrictEqual } from 'node:util';
import {
  Inexact,
  type Item,
  type Level,
  type Paragraph,
  type Run,
  type SegmentItems,
  without,
  withRuns,
} from './items.ts';

export type Axis = 'row' | 'column';

/** In the indexes of its moment. A cell is given as its text, without the last newline. */
export type Splice =
  | { readonly kind: 'inserted'; readonly start: number; readonly end: number }
  | { readonly kind: 'removed'; readonly start: number; readonly text: string }
  | { readonly kind: 'table removed'; readonly start: number; readonly cells: readonly (readonly string[])[] }
  | { readonly kind: 'line inserted'; readonly start: number; readonly axis: Axis; readonly index: number }
  | {
      readonly kind: 'line removed';
      readonly start: number;
      readonly axis: Axis;
      readonly index: number;
      readonly cells: readonly string[];
    };

export const unmodelled = (): Inexact => new Inexact('Google has no request that would restore this part exactly');

/** Between two offsets of their text. */
export function slice(runs: readonly Run[], from: number, to = Infinity): Run[] {
  let start = 0;
  return runs.flatMap((run) => {
    const text = run.text.slice(Math.max(from - start, 0), Math.max(to - start, 0));
    start += run.text.length;
    return text === run.text ? run : text ? { ...run, text } : [];
  });
}

/** The text of runs that are being deleted, if inserting it would bring all of them back. */
export function restorable(runs: readonly Run[]): string {
  if (runs.some(({ object }) => object)) throw new Inexact('it deleted a picture, a chip or the like');
  if (runs.some(({ isAnchored }) => isAnchored)) throw new Inexact('it deleted text that has a comment or a name');
  if (runs.some(({ suggested }) => suggested)) throw new Inexact('it deleted text that has a suggestion');
  return runs.map(({ text }) => text).join('');
}

export class Draft {
  readonly items: Item[];
  readonly lists: Map<string, readonly Level[]>;
  readonly splices: Splice[] = [];
  /** A batch works its way through a document, so each search starts where the last ended. */
  #cursor = { at: 0, start: 0 };

  constructor({ items, lists }: Pick<SegmentItems, 'items' | 'lists'>) {
    this.items = [...items];
    this.lists = lists;
  }

  /** The first index of the item at a position. */
  startOf(position: number): number {
    const cursor = this.#cursor;
    while (cursor.at < position) cursor.start += this.items[cursor.at++]?.size ?? 0;
    while (cursor.at > position) cursor.start -= this.items[--cursor.at]?.size ?? 0;
    return cursor.start;
  }

  /** The position of the item that holds an index. */
  find(index: number): number {
    let { at } = this.#cursor;
    while (at > 0 && this.startOf(at) > index) at--;
    while (at < this.items.length && this.startOf(at + 1) <= index) at++;
    return at;
  }

  paragraph(position: number): Paragraph {
    const item = this.items[position];
    if (item?.kind !== 'paragraph') throw unmodelled();
    return item;
  }

  replace(position: number, count: number, added: readonly Item[]): void {
    this.startOf(position);
    this.items.splice(position, count, ...added);
  }

  /** Each paragraph that a range touches, with the range as offsets in it. Its size must stay. */
  change(start: number, end: number, work: (paragraph: Paragraph, from: number, to: number) => Paragraph): void {
    for (let at = this.find(start); at < this.items.length && this.startOf(at) < end; at++) {
      const [item, first] = [this.items[at], this.startOf(at)];
      if (item?.kind === 'paragraph') this.items[at] = work(item, Math.max(start - first, 0), end - first);
    }
  }

  /** It takes the style before it, or at a paragraph's start the style after it. A newline makes a twin paragraph. */
  insert(index: number, text: string, object?: string): void {
    const at = this.find(index);
    const [host, offset] = [this.paragraph(at), index - this.startOf(at)];
    const [head, tail] = [slice(host.runs, 0, offset), slice(host.runs, offset)];
    const style = (head.at(-1) ?? tail[0])?.style ?? {};
    const lines = text.split('\n').map((line): Run[] => (line ? [{ text: line, style, object, isFresh: true }] : []));
    // A newline takes no link, but it may take the line that Google drew under one.
    const newline = {
      text: '\n',
      style: style.link ? { ...without(style, 'link'), underline: true } : style,
      isFresh: true,
    };
    const twin = { ...host, style: without(host.style, 'headingId'), attached: undefined };
    // The part where the old text begins stays the same paragraph.
    const same = offset > 0 || host.size === 1 ? 0 : lines.length - 1;
    const parts = lines.map((runs, line) =>
      withRuns(line === same ? host : twin, [
        ...(line === 0 ? head : []),
        ...runs,
        ...(line === lines.length - 1 ? tail : [newline]),
      ]),
    );
    this.replace(at, 1, parts);
    this.splices.push({ kind: 'inserted', start: index, end: index + text.length });
  }

  /** Text only. Google does not say whose style two joined paragraphs keep, so this takes the second's, in doubt. */
  remove(start: number, end: number): void {
    const [first, last] = [this.find(start), this.find(end)];
    const [one, other] = [this.paragraph(first), this.paragraph(last)];
    const [from, to] = [start - this.startOf(first), end - this.startOf(last)];
    const all = Array.from({ length: last - first + 1 }, (_, index) => this.paragraph(first + index));
    this.note(() => ({
      kind: 'removed',
      start,
      text: restorable(
        slice(
          all.flatMap(({ runs }) => runs),
          from,
          from + end - start,
        ),
      ),
    }));
    const isJoin = first < last && from > 0;
    const differing = Object.keys({ ...one.style, ...other.style }).filter(
      (name) => !isDeepStrictEqual(one.style[name], other.style[name]),
    );
    const isListed = one.bullet?.list !== other.bullet?.list || one.bullet?.level !== other.bullet?.level;
    const doubts = [
      ...(other.doubts ?? []),
      ...(isJoin ? [...(one.doubts ?? []), ...differing, ...(isListed ? ['bullet'] : [])] : []),
    ];
    this.replace(first, all.length, [
      withRuns({ ...other, doubts }, [...slice(one.runs, 0, from), ...slice(other.runs, to)]),
    ]);
  }

  /** While an undo is worked out, what it removes need not be restorable. */
  isUndoing = false;

  note(splice: () => Splice): void {
    if (!this.isUndoing) this.splices.push(splice());
  }
}
