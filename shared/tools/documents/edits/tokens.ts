// Markdown as a model may have copied it: the same words, with other quotes, spaces and marks.

/** What a reader sees as one character. Google moves an insertion that would split one. */
export const CHARACTER =
  /\p{RI}{2}|[^](?:\p{M}|\p{Emoji_Modifier}|[\u{e0020}-\u{e007f}]|\u200d\p{Extended_Pictographic}?)*/gu;

/** Scripts that put no space between words are compared by character. */
export const isLetter = (character: string): boolean =>
  /^(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}])[\p{L}\p{N}]/u.test(character);

const PREFIX = String.raw`(?<=^|<br>|\|)[ \t]{0,40}(?:(?:[-+*]|\d{1,9}[.)]) +(?!\s*\|)(?:#{1,6} +)?|#{1,6} +)`;
const MARK = String.raw`!\[[^[\]\n]*\]\([^()\s]*\)|\[\^\w+\]|\]\([^()\s]*\)|\[@?|<\/?(?:b|i|s|sup|sub|ins|del)>|\*\*|~~|\\(?=[!-/:-@[-\x60{-~])|[*_\]<>\x60]`;
const TOKEN = new RegExp(
  String.raw`(${PREFIX})|(<br\/?>|[^\S\n]*\n(?:[^\S\n]*\n)*)|([^\S\n]*\|(?:(?!${PREFIX})[^\S\n])*|[^\S\n]+)|(${MARK})|:?-{3,}:?|[a-zA-Z\d]+(?![^\0-\x7f])|[a-zA-Z\d]+(?=[a-zA-Z\d])|${CHARACTER.source}`,
  'gmu',
);

export interface Token {
  readonly text: string;
  readonly from: number;
  /** The same for two tokens that look alike. */
  readonly key: string;
  readonly isMark: boolean;
}

const ALIKE: readonly (readonly [RegExp, string])[] = [
  [/[‘’‚‛′]/g, "'"],
  [/[“”„‟″]/g, '"'],
  [/[‐‑–—−]/g, '-'],
  [/…/g, '...'],
  [/^:?-{3,}:?$/, '---'],
  [/\p{Default_Ignorable_Code_Point}/gu, ''],
];

function keyOf([text, prefix, newline, space]: RegExpExecArray): string {
  if (prefix)
    return prefix
      .trim()
      .replace(/\d+[.)]/, '1.')
      .replace(/[+*]/, '-');
  if (newline) return '\n';
  if (space) return space.trim() || ' ';
  if (/^\w+$/.test(text)) return text;
  return ALIKE.reduce((key, [pattern, plain]) => key.replace(pattern, plain), text.normalize());
}

export function* tokensOf(markdown: string): Generator<Token> {
  for (const found of markdown.matchAll(TOKEN)) {
    yield { text: found[0], from: found.index, key: keyOf(found), isMark: Boolean(found[1] ?? found[4]) };
  }
}

export interface Folded {
  readonly text: string;
  /** For each unit of `text`, where it starts and ends in the Markdown. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

function grown(offsets: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(Math.ceil(length * 1.5));
  larger.set(offsets);
  return larger;
}

/** The text with look-alikes made the same, and perhaps without its marks. */
export function fold(markdown: string, keepsMarks: boolean): Folded {
  const parts: string[] = [];
  // As plain lists, those of the longest document would fill the heap.
  let [starts, ends]: [Int32Array, Int32Array] = [new Int32Array(markdown.length), new Int32Array(markdown.length)];
  let size = 0;
  for (const { text, from, key, isMark } of tokensOf(markdown)) {
    if (!key || (isMark && !keepsMarks) || (!key.trim() && key === parts.at(-1))) continue;
    parts.push(key);
    const isWord = /^\w+$/.test(text);
    const needed = size + key.length;
    if (needed > starts.length) [starts, ends] = [grown(starts, needed), grown(ends, needed)];
    for (let unit = 0; unit < key.length; unit++, size++) {
      starts[size] = isWord ? from + unit : from;
      ends[size] = isWord ? from + unit + 1 : from + text.length;
    }
  }
  return { text: parts.join(''), starts: starts.subarray(0, size), ends: ends.subarray(0, size) };
}
