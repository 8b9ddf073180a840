// What a reader's program would fetch on showing some HTML. Mail clients parse broken markup each in their own way, so
// this parses none: it looks for every attribute and style that can fetch, wherever it stands.

const NAMED: Readonly<Record<string, string>> = {
  lpar: '(',
  equals: '=',
  plus: '+',
  commat: '@',
  bsol: '\\',
  quot: '"',
  amp: '&',
  tab: '\t',
  newline: '\n',
  // HTML's names for what cannot be seen.
  shy: '\u00ad',
  zerowidthspace: '\u200b',
  negativeverythinspace: '\u200b',
  negativethinspace: '\u200b',
  negativemediumspace: '\u200b',
  negativethickspace: '\u200b',
  zwnj: '\u200c',
  zwj: '\u200d',
  lrm: '\u200e',
  rlm: '\u200f',
  nobreak: '\u2060',
  af: '\u2061',
  applyfunction: '\u2061',
  it: '\u2062',
  invisibletimes: '\u2062',
  ic: '\u2063',
  invisiblecomma: '\u2063',
};

const ENTITY = new RegExp(String.raw`&(?:#x([0-9a-f]+);?|#(\d+);?|(${Object.keys(NAMED).join('|')});)`, 'gi');

const character = (code: number): string => (code <= 0x10ffff ? String.fromCodePoint(code) : '');

export function withoutEntities(markup: string): string {
  return markup.replace(ENTITY, (_, hex?: string, decimal?: string, name?: string) =>
    name ? (NAMED[name.toLowerCase()] ?? '') : character(hex ? parseInt(hex, 16) : Number(decimal)),
  );
}

const withoutEscapes = (css: string): string =>
  css.replace(
    /\\(?:([0-9a-f]{1,6})(?:\r\n|\s)?|(.))/gi,
    (_, hex?: string, literal?: string) => literal ?? character(parseInt(hex ?? '', 16)),
  );

const ALWAYS = 'src|srcset|imagesrcset|srcdoc|lowsrc|dynsrc|background|poster';

/** Attributes that fetch only on certain elements. On a link, `href` waits for a click. */
const BESIDE: readonly (readonly [RegExp, string])[] = [
  [/<(?:link|base|svg|image|use|math|\?xml-stylesheet|\w+:(?!p\b)\w)/i, 'href'],
  [/<(?:set|animate)\b/i, 'from|to|values'],
  [/<(?:object|applet|param|embed)/i, 'data|codebase|archive|value'],
  [/http-equiv\s*=(?!\s*["']?(?:content-type|x-ua-compatible))/i, 'content'],
];

/** What can make up an address as the markup is read. */
export const RUNS_CODE = /<script|<!entity|[\s"'/]on(?:load|error|focus|toggle|begin|pageshow|animationstart)\s*=/i;

export function countOf(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count += 1;
  return count;
}

/** Decoding this many entities and escapes would take more memory than a request may. */
export const isTooDense = (markup: string): boolean => countOf(markup, '&') + countOf(markup, '\\') > 200_000;

/** More than an approval can show. */
const MOST = 200;

/** Of one address. No approval could show as much. */
const LONGEST = 4000;

/** HTML has no other spaces. One that is wider would end an address early. */
const SPACES = String.raw` \t\n\f\r`;

const ATTACHED = String.raw`[${SPACES}]{0,9}["']?(?:cid:|data:image/(?:png|jpe?g|gif|webp)[;,])`;
const STYLE = new RegExp(
  String.raw`(?:url\s*\((?!${ATTACHED})|image-set\s*\(|@import)(?=([^<>{}\n]{0,${LONGEST}}))`,
  'gi',
);

/** After `url(` or `@import`: an address that plainly ends. */
const WHOLE = /^\s*(?:"[^\s"]+"|'[^\s']+'|[^\s"')]+\s*\))/;

/** Undefined where it cannot tell each address whole. The markup must not be too dense. */
export function fetchedByMarkup(markup: string): string[] | undefined {
  const names = [ALWAYS, ...BESIDE.filter(([element]) => element.test(markup)).map(([, more]) => more)].join('|');
  // The value is only looked ahead at, so that one attribute cannot hide another inside its quotes. A list of images
  // can begin with an attached one and go on to others, so only a single image is let off for being attached.
  const attribute = new RegExp(
    String.raw`(?<=[\s"'/:])(?!(?:src|background)\s*=${ATTACHED})(${names})\s*=(?=[${SPACES}]*(?:"([^"]{0,${LONGEST}})|'([^']{0,${LONGEST}})|([^${SPACES}>]{0,${LONGEST}})))`,
    'gi',
  );
  const found: string[] = [];
  for (const [, name = '', ...forms] of markup.matchAll(attribute)) {
    const value = forms.join('');
    // Repeats count, so that the scan ends.
    if (value.length === LONGEST || found.push(value.trim() || `${name}=`) > MOST) return undefined;
  }
  const decoded = withoutEscapes(withoutEntities(markup));
  for (const [start, rest = ''] of decoded.matchAll(STYLE)) {
    const isWhole = decoded === markup && !/^image-set/i.test(start) && WHOLE.test(rest);
    if (!isWhole || found.push(start + rest) > MOST) return undefined;
  }
  return [...new Set(found)];
}
