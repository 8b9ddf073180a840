// The character references that people and models write in Markdown, such as `&mdash;` and `&#8364;`.

const NAMED = new Map(
  Object.entries({
    ...{ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: '\u00a0', ensp: '\u2002', emsp: '\u2003' },
    ...{ ndash: '–', mdash: '—', hellip: '…', lsquo: '‘', rsquo: '’', ldquo: '“', rdquo: '”', laquo: '«', raquo: '»' },
    ...{ bull: '•', middot: '·', larr: '←', rarr: '→', times: '×', plusmn: '±', le: '≤', ge: '≥', deg: '°' },
    ...{ copy: '©', reg: '®', trade: '™', sect: '§', euro: '€', pound: '£', yen: '¥', cent: '¢' },
  }),
);

/** Not a control character, half of a pair or one for private use, which Google's editors would drop. */
function printable(code: number): string | undefined {
  const character = code <= 0x10ffff ? String.fromCodePoint(code) : '\0';
  return /[\p{Cc}\p{Cs}\p{Co}]/u.test(character) ? undefined : character;
}

/** One that is not known stays as it was written. */
export const withoutEntities = (text: string): string =>
  text.replace(
    /&(?:(\w{2,8})|#(\d{1,7})|#x([\da-f]{1,6}));/gi,
    (whole, name?: string, decimal?: string, hex?: string) =>
      (name ? NAMED.get(name) : printable(Number(decimal ?? `0x${hex}`))) ?? whole,
  );
