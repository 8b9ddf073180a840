import type { Element } from 'domhandler';
import { DomUtils } from 'htmlparser2';
import { rowWriter } from '../html/table.ts';
import { raised, Writer } from '../html/writer.ts';
import { MAX_TEXT } from '../reading.ts';
import { type Archive, childAt, childrenOf, isOn, type Relation, targetsOf } from './archive.ts';

interface Slide {
  readonly archive: Archive;
  readonly relations: ReadonlyMap<string, Relation>;
  readonly out: Writer;
  readonly hidden: boolean;
}

export function powerPointText(archive: Archive, main: string): string {
  const parts = archive.relations(main);
  // The files' numbers say nothing of the slides' order.
  const paths = [...archive.elements(main, 'sldIdLst')]
    .slice(0, 1)
    .flatMap((list) => childrenOf(list).map(({ attribs }) => parts.get(attribs['r:id'] ?? '')?.target ?? ''));
  const out = new Writer();
  for (const [index, path] of paths.entries()) {
    if (out.length > MAX_TEXT) break;
    const [root] = [...archive.elements(path, 'sld')];
    const slide = { archive, relations: archive.relations(path), out, hidden: false };
    out.block(2);
    out.exact(`--- Slide ${index + 1} of ${paths.length}${isOn(root?.attribs.show ?? '1') ? '' : ' (hidden)'}`);
    writeShapes(root, slide);
    for (const notes of targetsOf(slide.relations, 'notesSlide')) {
      const bodies = [...archive.elements(notes, 'sp')].filter((shape) => roleOf(shape) === 'body');
      out.indented('Speaker notes: ', '  ', () => bodies.forEach((body) => writeShapes(body, slide)));
    }
    for (const comments of targetsOf(slide.relations, 'comments')) {
      // Older files keep a comment in `text`, and newer ones keep it and each reply in `txBody`.
      for (const body of archive.elements(comments, 'text', 'txBody')) {
        const parts = body.name === 'text' ? [body] : childrenOf(body, 'p');
        writeLine(`[Comment: ${parts.map((part) => DomUtils.textContent(part).trim()).join(' ')}]`, slide);
      }
    }
  }
  return out.finish();
}

const roleOf = (shape: Element): string | undefined => childAt(shape, 'nvSpPr', 'nvPr', 'ph')?.attribs.type;

function writeShapes(parent: Element | undefined, outer: Slide): void {
  for (const shape of childrenOf(parent)) {
    const facts = childAt(childrenOf(shape)[0], 'cNvPr')?.attribs;
    const slide = { ...outer, hidden: outer.hidden || isOn(facts?.hidden) };
    const { name, attribs } = shape;
    if (name === 'p') writeParagraph(shape, slide);
    else if (name === 'tbl') writeTable(shape, slide);
    else if (name === 'pic') writeLine(facts?.descr ? `[picture: ${facts.descr}]` : '[picture]', slide);
    else if (name === 'chart') writeChart(slide.relations.get(attribs['r:id'] ?? '')?.target ?? '', slide);
    else if (name === 'relIds') writeDiagram(slide.relations.get(attribs.dm ?? '')?.target ?? '', slide);
    else if (/title$/i.test(roleOf(shape) ?? '')) slide.out.indented('# ', '', () => writeShapes(shape, slide));
    // The same shape again, for older programs.
    else if (name !== 'Fallback' && roleOf(shape) !== 'sldNum') writeShapes(shape, slide);
  }
}

function writeLine(text: string, { out, hidden }: Slide): void {
  out.block(1);
  out.exact(text, { hidden, struck: false });
}

function writeParagraph(paragraph: Element, { out, hidden, relations }: Slide): void {
  const indent = '  '.repeat(Math.min(Math.abs(Number(childAt(paragraph, 'pPr')?.attribs.lvl) || 0), 8));
  out.block(1);
  out.indented(indent, indent, () => {
    for (const run of childrenOf(paragraph)) {
      if (run.name === 'br') out.lineBreak();
      const marks = { hidden, struck: /^(?:sng|dbl)/.test(childAt(run, 'rPr')?.attribs.strike ?? '') };
      const text = DomUtils.textContent(childAt(run, 't') ?? []);
      out.words(parseFloat(childAt(run, 'rPr')?.attribs.baseline ?? '') > 0 ? raised(text) : text, marks);
      const link = relations.get(childAt(run, 'rPr', 'hlinkClick')?.attribs['r:id'] ?? '');
      if (link?.type === 'hyperlink') out.words(` [${link.target}]`, marks);
    }
  });
}

/** A merged cell is followed by empty ones for the places that it covers. */
function writeTable(table: Element, slide: Slide): void {
  for (const row of childrenOf(table, 'tr')) {
    const texts = childrenOf(row, 'tc').map((cell) => {
      const out = new Writer();
      writeShapes(cell, { ...slide, out, hidden: false });
      return out.finish();
    });
    writeRow(texts, slide);
  }
}

const writeRow = (texts: readonly string[], slide: Slide): void =>
  writeLine(rowWriter()(texts.map((text) => ({ text, columns: 1, rows: 1 }))), slide);

/** A chart keeps a copy of its numbers. */
function writeChart(path: string, slide: Slide): void {
  writeLine('[chart]', slide);
  let heading = '';
  for (const part of slide.archive.elements(path, 'title', 'ser')) {
    const points = (...names: string[]): string[] => {
      const values: string[] = [];
      const lists = names.flatMap((name) => childrenOf(part, name));
      for (const point of DomUtils.getElementsByTagName('pt', lists)) {
        values[Math.min(Number(point.attribs.idx), 10_000)] ??= DomUtils.textContent(point).trim();
      }
      return Array.from(values, (value) => value ?? '');
    };
    if (part.name === 'title') writeShapes(part, slide);
    const categories = points('cat', 'xVal');
    if (heading !== categories.join()) writeRow(['', ...categories], slide);
    heading = categories.join();
    writeRow([points('tx').join(' '), ...points('val', 'yVal')], slide);
  }
}

function writeDiagram(path: string, slide: Slide): void {
  for (const paragraph of slide.archive.elements(path, 'p')) writeParagraph(paragraph, slide);
}
