// A cautious count of a text's tokens. Clients cut or refuse a result by their own model's count, which we cannot know.

const LOWER = /[a-z]/;
const VOWEL = /[aeiouy]/;
const KINDS = Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  if (LOWER.test(character)) return VOWEL.test(character) ? 'vowel' : 'consonant';
  return /[A-Z]/.test(character) ? 'capital' : character === ' ' ? 'space' : 'sign';
});

/** Outside ASCII, a token for each byte of UTF-8 is the worst case. The scripts that tokenizers know well cost less. */
function beyondAscii(code: number): number {
  if (code >= 0x430 && code <= 0x44f) return 1;
  if (code < 0x800) return 2;
  if (code >= 0x3040 && code <= 0x30ff) return 1.5;
  // Half of a pair.
  if (code >= 0xd800 && code <= 0xdfff) return 2;
  return (code >= 0x4e00 && code <= 0x9fff) || (code >= 0xac00 && code <= 0xd7a3) ? 2.6 : 3;
}

function costOf(code: number, before: number, after: number): number {
  const [kind, last] = [KINDS[code], KINDS[before]];
  if (!kind) return beyondAscii(code);
  // A space joins the word that follows it. Some tokenizers take digits one at a time.
  if (kind === 'space') return KINDS[after] === undefined || KINDS[after] === 'sign' ? 1 : last === 'space' ? 0.3 : 0;
  if (kind === 'sign' || kind === 'capital' || !last || last === 'sign' || last === 'space') return 1;
  // Ids and base64 are cut finer than words, in which vowels and consonants mostly take turns.
  return last === 'capital' || kind === last ? 0.75 : 0.3;
}

/** How much of `text` fits into `most` tokens, and what that part costs. */
export function measure(text: string, most = Infinity): { readonly length: number; readonly tokens: number } {
  let [length, tokens] = [0, 0];
  for (; length < text.length; length++) {
    const cost = costOf(text.charCodeAt(length), text.charCodeAt(length - 1), text.charCodeAt(length + 1));
    if (tokens + cost > most) break;
    tokens += cost;
  }
  return { length, tokens };
}
