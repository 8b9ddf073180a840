// Characters that a reader cannot see, but a program can. Emoji and many scripts need a few, each in its own place.
import { setImmediate } from 'node:timers/promises';

const r = String.raw;

const scripts = (names: string): string => `[${names.replace(/(\w+) ?/g, r`\p{scx=$1}`)}]`;

/** What is drawn as nothing: control characters but those of layout, what Unicode says to ignore, and a few blanks. */
const BLANK = r`[\0-\x08\x0e-\x1f\x7f-\x9f\p{Default_Ignorable_Code_Point}\u2800\ufff9-\ufffb\u{13430}-\u{1343f}\u{1d159}]`;

/** A character of one of these scripts that can be seen. */
const seenIn = (names: string): string => `(?!${BLANK})${scripts(names)}`;

const JOINING = seenIn('Arab Syrc Nkoo Mong Deva Beng Guru Gujr Orya Taml Telu Knda Mlym Sinh Tibt Mymr Khmr');
const UNSPACED = seenIn('Thai Laoo Khmr Mymr Tibt');
const RIGHT_TO_LEFT = seenIn('Arab Hebr Syrc Thaa Nkoo Adlm');

/** Not the two overrides, which make letters read backwards. */
const DIRECTION = r`[\u061c\u200e\u200f\u202a-\u202c\u2066-\u2069]`;

const TAGS_START = 0xe0000;

/** Matches any start of a name that is spelled in tag characters, since text can be cut short. */
const startOfTags = (name: string): string =>
  [...`${name}\x7f`].reduceRight(
    (rest, letter) => String.fromCodePoint(TAGS_START + letter.charCodeAt(0)) + (rest && `(?:${rest})?`),
    '',
  );

/** Each ends with a blank character, in a place where it does its job. None looks far, so time is linear. */
const NEEDED = [
  // Emoji: the choice of text or picture, a keycap, a joined sequence, and the only three flags that are made of tags.
  r`\p{Extended_Pictographic}[\ufe0e\ufe0f]`,
  r`[\d#*]\ufe0f(?=[\u20e3…])`,
  r`[\p{Extended_Pictographic}\p{Emoji_Modifier}]\ufe0f?\u200d(?=[\p{Extended_Pictographic}…])`,
  r`\u{1f3f4}(?:${['gbeng', 'gbsct', 'gbwls'].map(startOfTags).join('|')})`,
  // The variants of a letter or a sign.
  r`\p{Ideographic}[\ufe00-\ufe02\u{e0100}-\u{e011f}]`,
  r`[\u2200-\u22ff\u2a00-\u2aff\p{sc=Mymr}\p{sc=Phag}]\ufe00`,
  r`${seenIn('Mong')}[\u180b-\u180f]`,
  // Letters that join or stay apart, and the ends of words in scripts that have no spaces.
  r`${JOINING}[\u200c\u200d]`,
  r`(?<!${BLANK})[\u200c\u200d](?=${JOINING})`,
  r`${UNSPACED}[\u200b\u2060]`,
  r`(?<!${BLANK})\u200b(?=${UNSPACED})`,
  r`[\p{sc=Hebr}]\u034f`,
  r`[\u2801-\u28ff]\u2800`,
  // The direction of numbers and punctuation, near right-to-left writing.
  r`(?:(?<=${RIGHT_TO_LEFT}.{0,40})|(?=.{0,40}${RIGHT_TO_LEFT}))(?<!${BLANK}{2})${DIRECTION}`,
  // A file's byte-order mark.
  r`^\ufeff`,
];

// With whatever blanks follow. The bound keeps a long run from filling the stack of the regular expression.
const INVISIBLE = new RegExp(`${BLANK}(?<!${NEEDED.join('|')})${BLANK}{0,999}`, 'gu');

/** Whether the text has an invisible character that no emoji or script needs there. */
export const hasInvisible = (text: string): boolean => text.search(INVISIBLE) >= 0;

export const withoutInvisible = (text: string): string => text.replace(INVISIBLE, '');

/** The slowest text, which is all marks of direction, takes about a millisecond for each thousand characters. */
const SLICE = 8192;

/** For a text of any length. Other callers are served meanwhile. */
export async function pacedWithoutInvisible(text: string): Promise<string> {
  let kept = '';
  for (let start = 0, end; start < text.length; start = end) {
    // An emoji or a word that is cut in two would lose its joiners, so a slice ends with a line where it can.
    end = start + SLICE + Math.max(0, text.slice(start + SLICE, start + 2 * SLICE).indexOf('\n'));
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end += 1;
    if (start > 0) await setImmediate();
    kept += withoutInvisible(text.slice(start, end));
  }
  return kept;
}

/** Tag characters mirror ASCII, so they are spelled out. The others become escapes, such as `\u200b`. */
export function revealInvisible(text: string): string {
  return text.replace(INVISIBLE, (run) =>
    run.replace(/([\u{e0020}-\u{e007e}]+)|./gsu, (character, tags: string | undefined) => {
      const codes = [...character].map((one) => one.codePointAt(0) ?? 0);
      if (tags) return `⟦invisible: ${String.fromCharCode(...codes.map((code) => code - TAGS_START))}⟧`;
      const hex = (codes[0] ?? 0).toString(16).padStart(4, '0');
      return hex.length > 4 ? `\\u{${hex}}` : `\\u${hex}`;
    }),
  );
}
