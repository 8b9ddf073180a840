// Carries an edit over to text that was quoted loosely, so that the quotes, spaces and marks it missed stay as they are.
import type { Span } from '../model/markdown.ts';
import { align, type Keyed } from './align.ts';
import { isLetter, type Token, tokensOf } from './tokens.ts';

/** Markdown that takes the place of a span of the document's. */
export interface Replacement extends Span {
  readonly text: string;
}

interface Word extends Keyed {
  readonly tokens: Token[];
  key: string;
}

const lettersOf = (markdown: string): Token[] =>
  [...tokensOf(markdown)].flatMap((token) =>
    /^[a-z\d]+$/i.test(token.text)
      ? [...token.text].map((text, at) => ({ text, key: text, from: token.from + at, isMark: false }))
      : [token],
  );

function wordsOf(tokens: readonly Token[]): Word[] {
  const words: Word[] = [];
  for (const token of tokens) {
    const last = words.at(-1);
    const continues = last && !token.isMark && isLetter(token.text) && isLetter(last.key) && !last.tokens[0]?.isMark;
    if (continues) {
      last.key += token.text;
      last.tokens.push(token);
    } else words.push({ key: token.text, tokens: [token] });
  }
  return words;
}

/** The match with the marks that stand right beside it, since the quotation may hold some of them. */
function widened(text: string, { from, to }: Span): Span {
  const start = text.lastIndexOf('\n', from) + 1;
  const end = text.includes('\n', to) ? text.indexOf('\n', to) : text.length;
  const marks = [...tokensOf(text.slice(start, end))].filter(({ isMark }) => isMark);
  for (const mark of marks.toReversed()) if (start + mark.from + mark.text.length === from) from = start + mark.from;
  for (const mark of marks) if (start + mark.from === to) to += mark.text.length;
  return { from, to };
}

/** Where each token of the quotation is in the document. Undefined if the two differ in too many places. */
function placesOf(quoted: readonly Token[], text: string, match: Span): Map<Token, Replacement> | undefined {
  const { from, to } = widened(text, match);
  const places = new Map<Token, Replacement>();
  const real = lettersOf(text.slice(from, to)).filter(({ key }) => key);
  for (const { old, wanted, isSame } of align(quoted, real)) {
    if (!isSame && old.some((token) => !token.isMark && /[\p{L}\p{N}]/u.test(token.key))) return undefined;
    for (const [index, token] of old.entries()) {
      const found = isSame && wanted[index];
      if (found)
        places.set(token, { from: from + found.from, to: from + found.from + found.text.length, text: found.text });
    }
  }
  return places;
}

function merged(replacements: readonly Replacement[]): Replacement[] {
  const found: Replacement[] = [];
  for (const next of replacements) {
    const last = found.at(-1);
    if (last?.to !== next.from) found.push(next);
    else found[found.length - 1] = { from: last.from, to: next.to, text: last.text + next.text };
  }
  return found;
}

/** The differences between `old` and `wanted`, each at its place in the document's Markdown. */
export function carryOver(text: string, match: Span, old: string, wanted: string): Replacement[] | undefined {
  const quoted = lettersOf(old);
  const places = placesOf(quoted, text, match);
  if (!places) return undefined;
  const placed = (words: readonly Word[]): (Replacement & { isMark: boolean })[] =>
    words.flatMap(({ tokens }) =>
      tokens.flatMap((token) => {
        const place = places.get(token);
        return place ? [{ ...place, isMark: token.isMark }] : [];
      }),
    );
  const hunks = align(wordsOf(quoted), wordsOf(lettersOf(wanted)));
  const replacements = hunks.flatMap((hunk, index): Replacement[] => {
    const spans = placed(hunk.old);
    // Marks that the model wrote are read again with its new text, so that it can end a style in their middle.
    if (hunk.isSame) return spans.filter((span) => span.isMark && /^(?:\*|~~)/.test(span.text));
    const added = hunk.wanted.map(({ key }) => key).join('');
    if (spans.length > 0) return spans.map((span, at) => ({ ...span, text: at === 0 ? added : '' }));
    const [before, after] = [placed(hunks[index - 1]?.old ?? []).at(-1), placed(hunks[index + 1]?.old ?? [])[0]];
    const startsLine = !before || before.text.includes('\n');
    let at = startsLine ? (after?.from ?? before?.to ?? match.from) : before.to;
    // Whole new lines go before a heading's or an item's mark, and added text stays out of a link.
    if (startsLine && added.endsWith('\n')) at = before?.to ?? widened(text, match).from;
    if (!startsLine) at += /^\]\([^()\s]*\)/.exec(text.slice(at, at + 4000))?.[0].length ?? 0;
    return added ? [{ from: at, to: at, text: added }] : [];
  });
  return merged(replacements);
}
