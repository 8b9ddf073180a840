// HTML as text that keeps its meaning: what is quoted, struck out or hidden, where a link leads, and a cell's column.
import { type AnyNode, type Document, DomHandler, type Element, isTag, isText } from 'domhandler';
import { DomUtils, Parser } from 'htmlparser2';
import { withoutInvisible } from '../../../text/invisible.ts';
import { MAX_TEXT } from '../reading.ts';
import { type Look, lookOf, PAGE_LOOK } from './look.ts';
import { type Style, stylesOf } from './styles.ts';
import { rowWriter, spanOf } from './table.ts';
import { Writer } from './writer.ts';

/** The parser's time grows with the square of the depth. Browsers stop nesting at this one too. */
const MAX_DEPTH = 512;
const MAX_LINK = 2000;

const names = (list: string): Set<string> => new Set(list.split(' '));
const NEVER_SHOWN = names('script style title xml');
const PARAGRAPHS = names('p h1 h2 h3 h4 h5 h6 blockquote pre table hr dl figure');
const BLOCKS = names(
  'div li ul ol tr td th dt dd caption section article header footer aside nav main address center form fieldset details summary figcaption option',
);

interface Context {
  readonly out: Writer;
  readonly look: Look;
  readonly styleOf: (element: Element) => Style;
  readonly isExact?: boolean;
  readonly isInLink?: boolean;
  /** The marker of the list's next item. */
  readonly marker?: (item: Element) => string;
}

export function htmlText(html: string): string {
  const { root, isWhole } = parse(html);
  const sheets = DomUtils.getElementsByTagName('style', root).map((sheet) => DomUtils.textContent(sheet));
  const out = new Writer();
  writeAll(root.children, { out, look: PAGE_LOOK, styleOf: stylesOf(sheets) });
  return out.finish() + (isWhole ? '' : '\n[The rest is nested too deeply to show.]');
}

function parse(html: string): { root: Document; isWhole: boolean } {
  let isWhole = true;
  const handler = new (class extends DomHandler {
    override onopentag(name: string, attribs: Record<string, string>): void {
      super.onopentag(name, attribs);
      if (this.tagStack.length <= MAX_DEPTH) return;
      isWhole = false;
      parser.pause();
    }
  })();
  const parser = new Parser(handler);
  parser.end(html);
  return { root: handler.root, isWhole };
}

function writeAll(nodes: readonly AnyNode[], context: Context): void {
  for (const node of nodes) {
    if (context.out.length > MAX_TEXT) return;
    if (isText(node)) writeText(node.data, context);
    else if (isTag(node) && !NEVER_SHOWN.has(node.name)) writeElement(node, context);
  }
}

function writeText(given: string, { out, look, isExact }: Context): void {
  // Mails pad their hidden preview with joiners between spaces.
  const text = withoutInvisible(given).replace(/(?<=\s|^)[\u200c\u200d](?=\s|$)/g, '');
  if (!isExact) return out.words(text, look);
  text.split(/\r\n?|\n/).forEach((line, index) => {
    if (index > 0) out.lineBreak();
    out.exact(line, look);
  });
}

const inside = (element: Element, context: Context): Context => ({
  ...context,
  look: lookOf(element, context.styleOf(element), context.look),
});

function writeElement(element: Element, outer: Context): void {
  const { name, attribs, children } = element;
  const context = inside(element, outer);
  const { out, look } = context;
  const write = (more: Partial<Context> = {}): void => writeAll(children, { ...context, ...more });
  const breaks = PARAGRAPHS.has(name) ? 2 : BLOCKS.has(name) ? 1 : undefined;
  if (breaks) out.block(breaks);

  if (name === 'br') out.lineBreak();
  else if (name === 'hr') out.exact('---', look);
  else if (name === 'img') writeText(attribs.alt?.trim() ? ` [picture: ${attribs.alt}] ` : '', context);
  else if (name === 'pre') write({ isExact: true });
  else if (name === 'blockquote') out.indented('> ', '> ', write);
  else if (/^h[1-6]$/.test(name)) out.indented(`${'#'.repeat(Number(name[1]))} `, '', write);
  else if (name === 'ul' || name === 'ol') write({ marker: markerOf(element) });
  else if (name === 'li') out.indented(context.marker?.(element) ?? '- ', '  ', write);
  else if (name === 'table') writeTable(element, context);
  else if (name === 'a' && !context.isInLink) writeLink(element, context);
  else if (name === 'sup' && /^\d+$/.test(ownText(element))) writeText(`^${ownText(element)}`, context);
  else write();

  if (breaks) out.block(breaks);
}

const ownText = ({ children: [only, second] }: Element): string => (only && !second && isText(only) ? only.data : '');

function markerOf({ name, attribs }: Element): (item: Element) => string {
  let next = parseInt(attribs.start ?? '') || 1;
  return (item) => {
    next = parseInt(item.attribs.value ?? '') || next;
    return name === 'ol' ? `${next++}. ` : '- ';
  };
}

function writeLink(link: Element, context: Context): void {
  const { out, look } = context;
  const start = out.length;
  writeAll(link.children, { ...context, isInLink: true });
  const href = withoutInvisible(link.attribs.href ?? '').trim();
  const bare = (address: string): string => address.trim().replace(/^(?:https?:\/\/|mailto:|tel:)|\/$/gi, '');
  if (out.length === start || /^(?:$|#|javascript:|data:)/i.test(href)) return;
  if (bare(href) === bare(DomUtils.textContent(link))) return;
  out.words(` [${href.length > MAX_LINK ? `${href.slice(0, MAX_LINK)}…` : href}]`, { ...look, struck: false });
}

const isCell = (node: AnyNode): node is Element => isTag(node) && (node.name === 'td' || node.name === 'th');
const holdsTable = (node: AnyNode): boolean => isTag(node) && (node.name === 'table' || node.children.some(holdsTable));

/** Mails use tables for layout too. Only one with two filled cells side by side is shown as a table. */
function writeTable(table: Element, context: Context): void {
  const parts = [...partsOf(table, context)].map(({ node, around }) => {
    const isRow = isTag(node) && node.name === 'tr' && !holdsTable(node);
    const isStray = (child: AnyNode): boolean => !isCell(child) && DomUtils.textContent(child).trim() !== '';
    if (!isRow || node.children.some(isStray)) return { node, around };
    const row = inside(node, around);
    const cells = node.children.filter(isCell).map((cell) => {
      const out = new Writer();
      writeElement(cell, { ...row, out });
      return { text: out.finish(), columns: spanOf(cell.attribs.colspan), rows: spanOf(cell.attribs.rowspan) };
    });
    return { node, around, cells };
  });
  const isGrid = parts.some(({ cells = [] }) => cells.filter(({ text }) => text).length > 1);
  const lineOf = rowWriter();
  for (const { node, around, cells } of parts) {
    if (context.out.length > MAX_TEXT) return;
    if (cells && isGrid) {
      context.out.block(1);
      context.out.exact(lineOf(cells));
      context.out.block(1);
    } else writeAll([node], around);
  }
}

function* partsOf(parent: Element, around: Context): Generator<{ node: AnyNode; around: Context }> {
  for (const node of parent.children) {
    if (isTag(node) && ['thead', 'tbody', 'tfoot'].includes(node.name)) yield* partsOf(node, inside(node, around));
    else yield { node, around };
  }
}
