// The styles of text that Markdown can show.
import type { TextStyle } from './docs-json.ts';

/** From the outermost to the innermost. */
export const MARKS = ['suggested', 'bold', 'italic', 'strike', 'link', 'script', 'code'] as const;
export type Mark = (typeof MARKS)[number];

/** A link's value is its address. Any other value is the HTML tag for that style. */
export type Marks = Readonly<Partial<Record<Mark, string>>>;

export const keyOfMarks = (marks: Marks): string =>
  MARKS.reduce((key, mark) => (marks[mark] ? `${key} ${marks[mark]}` : key), '');

/** An address that ends neither a Markdown link nor a table's cell. */
export const safeAddress = (address: string): string =>
  address.replace(/[\s()<>[\]|\\"`]/g, (found) => ({ '(': '%28', ')': '%29' })[found] ?? encodeURIComponent(found));

function addressOf({ url, tabId, heading, headingId, bookmark, bookmarkId }: NonNullable<TextStyle['link']>): string {
  if (heading ?? headingId) return `#heading=${heading?.id ?? headingId}`;
  if (bookmark ?? bookmarkId) return `#bookmark=${bookmark?.id ?? bookmarkId}`;
  return tabId ? `#tab=${tabId}` : (url ?? '');
}

export function linkTo(address: string): TextStyle['link'] {
  const [, kind, id] = /^#(heading|bookmark|tab)=(.+)$/.exec(address) ?? [];
  return kind ? { [`${kind}Id`]: id } : { url: address };
}

const SCRIPTS: Readonly<Record<string, string>> = { SUPERSCRIPT: 'sup', SUBSCRIPT: 'sub' };

export function marksOf({ bold, italic, strikethrough, link, baselineOffset = '' }: TextStyle): Marks {
  return {
    bold: bold ? 'b' : undefined,
    italic: italic ? 'i' : undefined,
    strike: strikethrough ? 's' : undefined,
    link: (link && safeAddress(addressOf(link))) || undefined,
    script: SCRIPTS[baselineOffset],
  };
}
