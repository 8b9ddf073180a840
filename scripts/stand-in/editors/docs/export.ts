// A document as plain text, Markdown or HTML. An export has every tab, and no suggestion.
import { html } from '../../../../shared/text/html.ts';
import { type Json, listOf, objectOf } from '../update-mask.ts';
import { levelsOf } from './lists.ts';
import { copyOf, type Document, type DocumentTab, newDocument, textIn } from './model.ts';
import { settle } from './suggestions.ts';
import { contentOf, tabsInOrder } from './view.ts';

interface Item {
  readonly level: number;
  readonly numbered: boolean;
}

interface Format {
  readonly text: (text: string, style: Json) => string;
  readonly picture: (address: string, description: string) => string;
  readonly rule: string;
  readonly paragraph: (inside: string, heading: number, item?: Item) => string;
  readonly table: (rows: string[][]) => string;
}

const stringOf = (value: unknown): string => (typeof value === 'string' ? value : '');
const escaped = (text: string): string => html`${text}`.markup;

const MARKDOWN: Omit<Format, 'picture'> = {
  text(text, { bold, italic, strikethrough, link }) {
    const core = text.trim();
    if (!core) return text;
    const marks = `${strikethrough ? '~~' : ''}${bold ? '**' : ''}${italic ? '*' : ''}`;
    const inner = marks + core.replace(/[\\*_[\]`]/g, '\\$&').replaceAll('\v', '  \n') + [...marks].reverse().join('');
    const url = stringOf(objectOf(link).url);
    const start = text.length - text.trimStart().length;
    return text.slice(0, start) + (url ? `[${inner}](${url})` : inner) + text.slice(start + core.length);
  },
  rule: '---',
  paragraph: (inside, heading, item) =>
    (item ? `${'    '.repeat(item.level)}${item.numbered ? '1.' : '*'} ` : '') +
    `${'#'.repeat(heading)}${heading ? ' ' : ''}${inside}\n`,
  table(rows) {
    const line = (cells: string[]): string =>
      `| ${cells.map((cell) => cell.trim().replaceAll('|', '\\|').replace(/\n+/g, ' ')).join(' | ')} |\n`;
    const [header = [], ...rest] = rows;
    return [header, header.map(() => '---'), ...rest].map(line).join('');
  },
};

const HTML: Format = {
  text(text, style) {
    const tags = Object.entries({ bold: 'b', italic: 'i', strikethrough: 's' }).filter(([name]) => style[name]);
    const inner = tags.reduce((all, [, tag]) => `<${tag}>${all}</${tag}>`, escaped(text).replaceAll('\v', '<br>'));
    const url = stringOf(objectOf(style.link).url);
    return url ? `<a href="${escaped(url)}">${inner}</a>` : inner;
  },
  picture: (address, description) => `<img src="${escaped(address)}" alt="${escaped(description)}">`,
  rule: '<hr>',
  paragraph(inside, heading, item) {
    const tag = item ? 'li' : heading ? `h${heading}` : 'p';
    const list = item?.numbered ? 'ol' : 'ul';
    const block = `<${tag}>${inside}</${tag}>`;
    return item ? `<${list} class="level-${item.level}">${block}</${list}>` : block;
  },
  table: (rows) => `<table>${rows.map((row) => `<tr><td>${row.join('</td><td>')}</td></tr>`).join('')}</table>`,
};

function inline(format: Format, tab: DocumentTab, element: Json): string {
  const { content, textStyle } = objectOf(element.textRun);
  const person = objectOf(objectOf(element.person).personProperties);
  const chip = objectOf(objectOf(element.richLink).richLinkProperties);
  const object = objectOf(tab.parts.inlineObjects)[stringOf(objectOf(element.inlineObjectElement).inlineObjectId)];
  const { imageProperties, description } = objectOf(objectOf(objectOf(object).inlineObjectProperties).embeddedObject);
  if (element.horizontalRule) return format.rule;
  if (object) return format.picture(stringOf(objectOf(imageProperties).contentUri), stringOf(description));
  if (element.richLink) return format.text(stringOf(chip.title), { link: { url: chip.uri } });
  const text = stringOf(content ?? person.name ?? person.email).replace('\n', '');
  return text && format.text(text, objectOf(textStyle));
}

function blocks(format: Format, tab: DocumentTab, content: unknown): string[] {
  return listOf(content).flatMap(({ paragraph, table, tableOfContents }) => {
    if (table) {
      const cell = ({ content }: Json): string => blocks(format, tab, content).join('');
      return format.table(listOf(objectOf(table).tableRows).map((row) => listOf(row.tableCells).map(cell)));
    }
    if (!paragraph) return blocks(format, tab, objectOf(tableOfContents).content);
    const { elements, paragraphStyle, bullet } = objectOf(paragraph);
    const style = stringOf(objectOf(paragraphStyle).namedStyleType);
    const heading = style === 'TITLE' ? 1 : Number(/^HEADING_(\d)$/.exec(style)?.[1] ?? 0);
    const level = Number(objectOf(bullet).nestingLevel ?? 0);
    const glyph = stringOf(levelsOf(tab, objectOf(bullet).listId)[level]?.glyphType);
    const item = bullet ? { level, numbered: /DECIMAL|ALPHA|ROMAN/.test(glyph) } : undefined;
    const inside = listOf(elements).map((element) => inline(format, tab, element));
    return format.paragraph(inside.join(''), heading, item);
  });
}

function exportedTabs(document = newDocument()): DocumentTab[] {
  const copy = copyOf(document);
  settle(copy, () => true, false);
  return tabsInOrder(copy);
}

const written = (format: Format, document: Document | undefined): string[] =>
  exportedTabs(document).flatMap((tab) => blocks(format, tab, contentOf(tab.segments[0]?.units ?? [])));

const texts = new WeakMap<Document, string>();

/** Remembered, because each search reads every document. An edit makes a new document. */
export function plainTextOf(document = newDocument()): string {
  const text =
    texts.get(document) ??
    exportedTabs(document)
      .map(({ segments }) => textIn(segments[0]?.units ?? []).replaceAll('\v', '\n'))
      .join('');
  texts.set(document, text);
  return text;
}

/** As in Google's export, a picture is a reference, and its address or its bytes come at the end. */
export function markdownOf(document?: Document): string {
  const addresses: string[] = [];
  const picture: Format['picture'] = (address, description) => `![${description}][image${addresses.push(address)}]`;
  const text = written({ ...MARKDOWN, picture }, document);
  return [...text, ...addresses.map((address, index) => `[image${index + 1}]: <${address}>\n`)].join('\n');
}

export const webPageOf = (document?: Document): string =>
  `<html><head><meta content="text/html; charset=UTF-8" http-equiv="content-type"></head><body>${written(HTML, document).join('')}</body></html>`;
