import type { Element } from 'domhandler';
import { DomUtils } from 'htmlparser2';
import { rowWriter, spanOf } from '../html/table.ts';
import { type Marks, raised, Writer } from '../html/writer.ts';
import { MAX_TEXT } from '../reading.ts';
import { type Archive, childAt, childrenOf, isOn, type Relation, targetsOf } from './archive.ts';
import { numberingOf, valueAt } from './word-numbering.ts';

interface Context {
  readonly out: Writer;
  readonly marks: Marks;
  readonly isRaised?: boolean;
  readonly relations: ReadonlyMap<string, Relation>;
  readonly styles: ReadonlyMap<string | undefined, Element>;
  readonly labelOf: (list: string, level: number) => string;
}

const SIGNS = new Map(Object.entries({ tab: ' ', ptab: ' ', noBreakHyphen: '-' }));

/** The boxes and ticks of Wingdings and Wingdings 2, by font and code. Forms use them for their answers. */
const TICKS = new Map(
  Object.entries({
    ...{ 'Wingdings 6F': '☐', 'Wingdings 71': '☐', 'Wingdings A8': '☐', 'Wingdings 78': '☒', 'Wingdings FD': '☒' },
    ...{ 'Wingdings FE': '☑', 'Wingdings FC': '✓', 'Wingdings FB': '✗' },
    ...{ 'Wingdings 2 A3': '☐', 'Wingdings 2 52': '☑', 'Wingdings 2 54': '☒', 'Wingdings 2 50': '✓' },
  }),
);

/** The parts of an equation, and the sign that stands before each. */
const MATH = new Map(Object.entries({ num: '', den: '/', sup: '^', sub: '_' }));

export function wordText(archive: Archive, main: string): string {
  const relations = archive.relations(main);
  const inParts = (type: string, name: string): Element[] =>
    targetsOf(relations, type).flatMap((path) => [...archive.elements(path, name)]);
  const out = new Writer();
  const context = {
    out,
    marks: { hidden: false, struck: false },
    relations,
    styles: new Map(inParts('styles', 'style').map((style) => [style.attribs.styleId, style])),
    labelOf: numberingOf(inParts('numbering', 'numbering')[0]),
  };
  for (const block of archive.elements(main, 'p', 'tbl')) {
    if (out.length > MAX_TEXT) break;
    write(block, context);
  }

  const extras = new Set<string>();
  const parts = { header: 'hdr', footer: 'ftr', footnotes: 'footnote', endnotes: 'endnote', comments: 'comment' };
  for (const [type, name] of Object.entries(parts)) {
    for (const path of targetsOf(relations, type)) {
      const inPart = { ...context, relations: archive.relations(path) };
      for (const element of archive.elements(path, name)) {
        const { id, author } = element.attribs;
        const text = textOf(element, inPart);
        if (text) extras.add(`[${id ? `${name} ${id}` : `page ${type}`}${author ? `, by ${author}` : ''}] ${text}`);
      }
    }
  }
  return [out.finish(), [...extras].join('\n')].join('\n\n').trim() || '[It has no text.]';
}

function textOf(parent: Element, context: Context): string {
  const out = new Writer();
  writeChildren(parent, { ...context, out });
  return out.finish();
}

function writeChildren(parent: Element, context: Context): void {
  for (const child of childrenOf(parent)) write(child, context);
}

function write(element: Element, context: Context): void {
  const { name, attribs } = element;
  const { out, marks } = context;
  if (name === 'p') writeParagraph(element, context);
  else if (name === 'tbl') writeTable(element, context);
  else if (name === 'r') {
    const isRaised = valueAt(element, 'rPr', 'vertAlign') === 'superscript';
    writeChildren(element, { ...context, marks: marksOf(element, context), isRaised });
  } else if (name === 't' || name === 'delText') {
    const text = DomUtils.textContent(element);
    out.words(context.isRaised ? raised(text) : text, marks);
  } else if (name === 'sym')
    out.words(TICKS.get(`${attribs.font} ${attribs.char?.slice(-2).toUpperCase()}`) ?? '[symbol]', marks);
  else if (name === 'ffData') out.words(answerIn(element), marks);
  else if (name === 'instrText') out.words(linkIn(DomUtils.textContent(element)), marks);
  else if (name === 'fldSimple') {
    out.words(linkIn(attribs.instr ?? ''), marks);
    writeChildren(element, context);
  } else if (MATH.has(name)) {
    const text = textOf(element, context);
    if (text) out.words(`${MATH.get(name)}(${text})`, marks);
  } else if (name === 'br' || name === 'cr') out.lineBreak();
  else if (SIGNS.has(name)) out.words(SIGNS.get(name) ?? '', marks);
  else if (name === 'docPr') out.words(attribs.descr ? ` [picture: ${attribs.descr}] ` : ' [picture] ', marks);
  else if (/^(?:footnote|endnote|comment)Reference$/.test(name)) {
    out.words(` [${name.replace('Reference', '')} ${attribs.id}]`, marks);
  } else if (name === 'del' || name === 'moveFrom') {
    // A tracked deletion, which Word shows struck out.
    writeChildren(element, { ...context, marks: { ...marks, struck: true } });
  } else if (name === 'hyperlink') {
    writeChildren(element, context);
    const link = context.relations.get(attribs['r:id'] ?? '')?.target;
    if (link && link !== DomUtils.textContent(element)) out.words(` [${link}]`, marks);
  } else if (name !== 'Fallback' && !name.endsWith('Pr')) writeChildren(element, context);
}

/** A form's box or list keeps its answer in its own data, and has no text. */
function answerIn(field: Element): string {
  const [box, list] = [childAt(field, 'checkBox'), childAt(field, 'ddList')];
  const tick = childAt(box, 'checked') ?? childAt(box, 'default');
  if (box) return isOn(tick && (tick.attribs.val ?? '1')) ? '☒' : '☐';
  return (
    childrenOf(list, 'listEntry')[Number(valueAt(list, 'result') ?? valueAt(list, 'default') ?? 0)]?.attribs.val ?? ''
  );
}

/** A link may also be a field, whose instruction comes before its text. */
function linkIn(instruction: string): string {
  const address = /^\s*HYPERLINK\s+"([^"]+)"/.exec(instruction)?.[1];
  return address ? ` [link: ${address}] ` : '';
}

/** A style, and those that it is based on. */
function stylesFrom(id: string | undefined, { styles }: Context): Element[] {
  const chain: Element[] = [];
  for (let style = id && styles.get(id); style && chain.length < 10; style = styles.get(valueAt(style, 'basedOn'))) {
    chain.push(style);
  }
  return chain;
}

/** The first of `owners` that sets a property decides. */
function marksFrom(owners: readonly Element[], outer: Marks): Marks {
  const property = (name: string): Element | undefined =>
    owners.map((owner) => childAt(owner, 'rPr', name)).find(Boolean);
  const has = (name: string): boolean => isOn(property(name) && (property(name)?.attribs.val ?? '1'));
  // In half points.
  const isTiny = Number(property('sz')?.attribs.val) <= 4;
  return { hidden: outer.hidden || has('vanish') || isTiny, struck: outer.struck || has('strike') || has('dstrike') };
}

const marksOf = (run: Element, context: Context): Marks =>
  marksFrom([run, ...stylesFrom(valueAt(run, 'rPr', 'rStyle'), context)], context.marks);

function writeParagraph(paragraph: Element, context: Context): void {
  const { out } = context;
  const styles = stylesFrom(valueAt(paragraph, 'pPr', 'pStyle'), context);
  const setting = (...path: string[]): string | undefined =>
    [paragraph, ...styles].map((owner) => valueAt(owner, 'pPr', ...path)).find(Boolean);
  const heading = /^(?:heading ([1-6])|title)$/i.exec(valueAt(styles[0], 'name') ?? '');
  const level = Math.min(Math.abs(parseInt(setting('numPr', 'ilvl') ?? '') || 0), 8);
  const label = context.labelOf(setting('numPr', 'numId') ?? '', level);
  const lead = heading ? `${'#'.repeat(Number(heading[1] ?? 1))} ` : label && '  '.repeat(level);
  out.block(heading ? 2 : 1);
  out.indented(lead + (label && `${label} `), '', () =>
    writeChildren(paragraph, { ...context, marks: marksFrom(styles, context.marks) }),
  );
  out.block(label && !heading ? 1 : 2);
}

/** Rows and cells may be wrapped in the controls of a form. */
const within = (parent: Element, name: string): Element[] =>
  childrenOf(parent).flatMap((child) => (child.name === name ? child : within(child, name)));

function writeTable(table: Element, context: Context): void {
  context.out.block(2);
  for (const row of within(table, 'tr')) {
    const before = valueAt(row, 'trPr', 'gridBefore');
    const cells = within(row, 'tc').map((cell) => ({
      text: textOf(cell, context),
      columns: spanOf(valueAt(cell, 'tcPr', 'gridSpan')),
      rows: 1,
    }));
    if (Number(before) > 0) cells.unshift({ text: '', columns: spanOf(before), rows: 1 });
    context.out.block(1);
    context.out.exact(rowWriter()(cells));
  }
  context.out.block(2);
}
