// One line of a model's Markdown as atoms.
import { Lexer, type MarkedToken, type Token, Tokenizer } from 'marked';
import { withoutEntities } from '../../../text/entities.ts';
import { quote } from '../../../text/plain-text.ts';
import { type Mark, type Marks, safeAddress } from '../../../editors/documents/marks.ts';
import { type Atom, charactersOf, refused } from './atoms.ts';

/** A part of the document that stands in the Markdown as a placeholder, so that no parser can misread it. */
export interface Held {
  readonly atoms: readonly Atom[];
  /** The styles that new text takes from here to the next placeholder on the line. */
  readonly marks?: Marks;
}

/** Google drops this character from text, so none is lost by using it. The braces let `**` count beside it. */
export const placeholder = (index: number): string => `{\ue000${index}}`;
export const PLACEHOLDER = /\{\ue000(\d+)\}/;

/** An address in the text is no link, or every edit near one would make it a link. */
class WithoutBareLinks extends Tokenizer {
  override url(): undefined {
    return undefined;
  }
}

const TAGS: Readonly<Record<string, readonly [Mark, string]>> = {
  b: ['bold', 'b'],
  strong: ['bold', 'b'],
  i: ['italic', 'i'],
  em: ['italic', 'i'],
  s: ['strike', 's'],
  sup: ['script', 'sup'],
  sub: ['script', 'sub'],
  ins: ['suggested', 'ins'],
  del: ['suggested', 'del'],
};

/** Markdown sees no bold in `**Note:**text`, which is how a language without spaces writes it. */
const UNSEEN_BOLD = /\*\*(?!\s)([^*]+)(?<!\s)\*\*/;

const KNOWN = ['strong', 'em', 'del', 'link', 'image', 'codespan', 'html', 'escape', 'text'];
const isKnown = (token: Token): token is MarkedToken => KNOWN.includes(token.type);

/** Stands in for each underscore of a blank to fill in, which Markdown would read as bold. */
const BLANK = '\ue001';
const withBlanks = (text: string): string => text.replaceAll(BLANK, '_');

/** With `isCode`, the line is from a fenced block, and has no marks. */
export function parseInline(line: string, held: readonly Held[], isCode = false): Atom[] {
  const atoms: Atom[] = [];
  let [around, tagged]: [Marks, Marks] = [{}, {}];

  function write(text: string, own: Marks): void {
    for (const [index, part] of withBlanks(text).split(PLACEHOLDER).entries()) {
      const found = index % 2 === 1 ? held[Number(part)] : undefined;
      const marks = { ...around, ...tagged, ...own };
      if (!found) for (const character of charactersOf(part)) atoms.push({ text: character, marks });
      for (const atom of found?.atoms ?? []) {
        const isObject = atom.source?.run.object;
        atoms.push(isObject ? atom : { ...atom, marks: { ...atom.marks, ...tagged, ...own } });
      }
      around = found?.marks ?? around;
    }
  }

  function html(tag: string, marks: Marks): void {
    const [, closes, name = ''] = /^<(\/?)([a-z]+) ?\/?>$/.exec(tag.toLowerCase()) ?? [];
    const [mark, value] = Object.hasOwn(TAGS, name) ? (TAGS[name] ?? []) : [];
    if (!mark) return write(name === 'br' ? '\v' : tag, marks);
    tagged = Object.fromEntries(
      Object.entries({ ...tagged, [mark]: value }).filter(([key]) => !closes || key !== mark),
    );
  }

  function addressIn(href: string): string {
    if (PLACEHOLDER.test(href)) throw refused("To change a link's address, give the whole link in old and in new.");
    return safeAddress(withBlanks(href));
  }

  function visit(token: Token, marks: Marks): void {
    const within = (tokens: readonly Token[], more: Marks): void =>
      tokens.forEach((inner) => visit(inner, { ...marks, ...more }));
    if (!isKnown(token)) write(token.raw, marks);
    else if (token.type === 'strong') within(token.tokens, { bold: 'b' });
    else if (token.type === 'em') within(token.tokens, { italic: 'i' });
    // "~5 to ~10" is no strikethrough.
    else if (token.type === 'del' && token.raw.startsWith('~~')) within(token.tokens, { strike: 's' });
    else if (token.type === 'del')
      within([{ type: 'tilde', raw: '~' }, ...token.tokens, { type: 'tilde', raw: '~' }], {});
    else if (token.type === 'link' && token.raw[0] === '<')
      write(token.text, { ...marks, link: addressIn(token.href) });
    else if (token.type === 'link') within(token.tokens, token.href ? { link: addressIn(token.href) } : {});
    else if (token.type === 'codespan') write(token.text, { ...marks, code: 'code' });
    else if (token.type === 'html') html(token.raw, marks);
    else if (token.type === 'escape') write(token.text, marks);
    else if (token.type === 'image') atoms.push(pictureAt(addressIn(token.href)));
    else
      for (const [index, part] of token.raw.split(UNSEEN_BOLD).entries())
        write(withoutEntities(part), index % 2 === 1 ? { ...marks, bold: 'b' } : marks);
  }

  if (isCode) write(line, { code: 'code' });
  else if (!/[*_~`[<\\&]/.test(line)) write(line, {});
  else {
    const source = line.replace(/(?<!\\)_{3,}/g, (blank) => BLANK.repeat(blank.length));
    const tokens = Lexer.lexInline(source, { gfm: true, tokenizer: new WithoutBareLinks() });
    for (const token of tokens) visit(token, {});
  }
  return atoms;
}

function pictureAt(picture: string): Atom {
  if (/^https?:\/\//i.test(picture)) return { text: '\ufffc', marks: {}, picture };
  throw refused(
    `The picture ${quote(picture)} cannot be copied or moved. Keep it where it is, or give the public address of a new one.`,
  );
}
