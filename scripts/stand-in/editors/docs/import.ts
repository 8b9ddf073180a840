// The document that plain text or Markdown becomes.
import { Lexer, type MarkedToken, type Token, type Tokens } from 'marked';
import { shortId } from '../short-id.ts';
import type { Json } from '../update-mask.ts';
import { CELL_STYLE, LINK_STYLE, PLAIN_PARAGRAPH, points } from './defaults.ts';
import { addList, DEEPEST, levelsFor, levelsOf, listed } from './lists.ts';
import {
  addText,
  type Document,
  type DocumentTab,
  firstSection,
  newDocument,
  newDocumentTab,
  newline,
  type Unit,
} from './model.ts';
import { addPicture } from './objects.ts';
import { newCell, newTable } from './table-shape.ts';

interface Output {
  readonly tab: DocumentTab;
  readonly units: Unit[];
  /** What a single line break inside a paragraph becomes. */
  readonly softBreak: string;
  readonly paragraph: Json;
  readonly list?: { readonly id: string; readonly level: number };
}

const CODE = { weightedFontFamily: { fontFamily: 'Roboto Mono', weight: 400 } };
const EMPHASIS = { strong: { bold: true }, em: { italic: true }, del: { strikethrough: true } };
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', nbsp: '\u00a0' };

// The library's Token also stands for the tokens of extensions, and none is loaded.
const known = (tokens: Token[] = []): MarkedToken[] => tokens.filter((token): token is MarkedToken => 'type' in token);

const decoded = (text: string): string =>
  text.replace(/&(?:#(\d{1,6}|x[\da-f]{1,5})|([a-z]+));/gi, (whole, code?: string, name?: string) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name ?? ''] ?? whole),
  );

const withStyle = (style: Json): Json => ({ paragraphStyle: { ...PLAIN_PARAGRAPH.paragraphStyle, ...style } });

function addInline(out: Output, tokens: Token[] | undefined, textStyle: Json = {}): void {
  const write = (text: string, style = textStyle): void =>
    void addText(out.units, text.replaceAll('\n', out.softBreak), { textStyle: style }, out.paragraph);
  for (const token of known(tokens)) {
    if (token.type === 'strong' || token.type === 'em' || token.type === 'del') {
      addInline(out, token.tokens, { ...textStyle, ...EMPHASIS[token.type] });
    } else if (token.type === 'link') {
      addInline(out, token.tokens, { ...textStyle, ...LINK_STYLE, link: { url: token.href } });
    } else if (token.type === 'image') {
      const inlineObjectId = addPicture(out.tab, token.href, token.text ? { description: token.text } : {});
      out.units.push({ kind: 'inlineObjectElement', fields: { inlineObjectId, textStyle } });
    } else if (token.type === 'codespan') write(token.text, { ...textStyle, ...CODE });
    else if (token.type === 'br' || /^<br\s*\/?>$/i.test(token.raw)) write('\v');
    else if (token.type === 'text' && token.tokens) addInline(out, token.tokens, textStyle);
    else if ('text' in token) write(token.type === 'text' ? decoded(token.text) : token.text);
  }
}

function addParagraph(out: Output, tokens: Token[] | undefined, textStyle?: Json): Unit[] {
  addInline(out, tokens, textStyle);
  out.units.push(newline(out.paragraph));
  return out.units;
}

function addItems(out: Output, { ordered, start, items }: Tokens.List): void {
  const plain = items.some(({ task }) => task) ? 'BULLET_CHECKBOX' : 'BULLET_DISC_CIRCLE_SQUARE';
  const levels = levelsFor(ordered ? 'NUMBERED_DECIMAL_ALPHA_ROMAN' : plain);
  const level = Math.min(out.list ? out.list.level + 1 : 0, DEEPEST);
  // A nested list is a level of the list around it, with glyphs of its own.
  const around = out.list ? levelsOf(out.tab, out.list.id) : levels;
  const id = addList(out.tab, around.with(level, { ...levels[level], startNumber: start || 1 }), out.list?.id);
  for (const { tokens } of items) {
    const inside = { ...out, list: { id, level } };
    const blocks = tokens.filter(({ type }) => type !== 'checkbox');
    const first = known(blocks)[0];
    const hasText = first?.type === 'text' || first?.type === 'paragraph';
    addParagraph({ ...inside, paragraph: listed(PLAIN_PARAGRAPH, id, level) }, hasText ? first.tokens : []);
    const paragraph = withStyle({ indentStart: points(36 + 36 * level), indentFirstLine: points(36 + 36 * level) });
    addBlocks({ ...inside, paragraph }, blocks.slice(hasText ? 1 : 0));
  }
}

function addTable(out: Output, { header, rows }: Tokens.Table): void {
  const cell = ({ tokens }: Tokens.TableCell): Unit[] =>
    newCell(CELL_STYLE, addParagraph({ ...out, units: [], paragraph: PLAIN_PARAGRAPH }, tokens));
  if (!out.units.at(-1)?.paragraph) out.units.push(newline());
  for (const unit of newTable([header, ...rows].map((row) => row.map(cell)))) out.units.push(unit);
}

function addBlocks(out: Output, tokens: Token[]): void {
  for (const token of known(tokens)) {
    if (token.type === 'heading') {
      const paragraph = withStyle({ namedStyleType: `HEADING_${token.depth}`, headingId: shortId('h.') });
      addParagraph({ ...out, paragraph }, token.tokens);
    } else if (token.type === 'paragraph' || token.type === 'text') addParagraph(out, token.tokens);
    else if (token.type === 'list') addItems(out, token);
    else if (token.type === 'table') addTable(out, token);
    else if (token.type === 'code') addText(out.units, `${token.text}\n`, { textStyle: CODE }, out.paragraph);
    else if (token.type === 'html') addText(out.units, `${token.text.trimEnd()}\n`, { textStyle: {} }, out.paragraph);
    else if (token.type === 'hr') out.units.push({ kind: 'horizontalRule', fields: { textStyle: {} } }, newline());
    else if (token.type === 'blockquote') {
      addBlocks(
        { ...out, paragraph: withStyle({ indentStart: points(30), indentFirstLine: points(30) }) },
        token.tokens,
      );
    }
  }
}

const lines = (source: string): string => source.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');

export function documentFromText(source: string): Document {
  const units = addText([firstSection()], lines(source).replace(/\n?$/, '\n'), { textStyle: {} });
  return newDocument(newDocumentTab('t.0', 'Tab 1', units));
}

/** Markdown joins the lines of a paragraph with a space. With a `softBreak` of `\n`, each line is a paragraph. */
export function documentFromMarkdown(source: string, softBreak = ' '): Document {
  const units = [firstSection()];
  const tab = newDocumentTab('t.0', 'Tab 1', units);
  addBlocks({ tab, units, softBreak, paragraph: PLAIN_PARAGRAPH }, new Lexer().lex(lines(source)));
  if (!units.at(-1)?.paragraph) units.push(newline());
  return newDocument(tab);
}
