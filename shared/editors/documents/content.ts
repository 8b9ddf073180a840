// A document's JSON as tabs of paragraphs and tables, with Google's indexes. These count UTF-16 units.
import type { DocumentJson, ParagraphJson, StructureJson, TabContentJson, TabJson, TableJson } from './docs-json.ts';
import { fixedObject, type Run, runsOf } from './runs.ts';

/** What Markdown says about a paragraph as a whole. */
export interface Shape {
  /** 0 for none. */
  readonly heading: number;
  readonly item?: { readonly level: number; /** Absent for a bullet. */ readonly number?: number };
}

export interface Paragraph extends Shape {
  readonly kind: 'paragraph';
  readonly start: number;
  readonly end: number;
  /** The last ends with the paragraph's newline. */
  readonly runs: readonly Run[];
  readonly namedStyle: string;
  /** The rest of its style, and its list. */
  readonly format?: object;
  /** Google refuses to delete the newline that ends a segment or a cell, or that comes before a table or a section. */
  readonly isPinned: boolean;
  /** It stands for a section break or a table of contents, and takes no text. */
  readonly isFixture?: true;
  /** In a table within a cell: the tags of the row and the cell that begin here. */
  readonly opens?: string;
}

export interface Cell {
  readonly start: number;
  readonly paragraphs: readonly Paragraph[];
  /** Where the merged cell that hides this one lies. */
  readonly mergedWith?: 'left' | 'above';
  readonly isMerged?: boolean;
}

export interface Row {
  readonly start: number;
  readonly end: number;
  readonly cells: readonly Cell[];
}

export interface Table {
  readonly kind: 'table';
  readonly start: number;
  readonly end: number;
  readonly rows: readonly Row[];
}

export type Block = Paragraph | Table;

/** A body, a footnote, a header or a footer. Each has its own indexes. */
export interface Segment {
  readonly tabId?: string;
  /** Absent for a body, as is the label. */
  readonly segmentId?: string;
  readonly label?: string;
  readonly blocks: readonly Block[];
}

export interface Tab {
  readonly id?: string;
  /** A child's begins with its parent's. */
  readonly title: string;
  /** The body comes first. */
  readonly segments: readonly Segment[];
}

interface Reading {
  readonly tab: TabContentJson;
  /** How many items each list has had, by level. */
  readonly counts: Map<string, number[]>;
  /** The last item, after those that it is indented under. */
  parents: readonly { listId: string; indent: number; level: number }[];
  /** Their numbers, by id. */
  readonly footnotes: Map<string, string>;
}

export const MAX_LEVEL = 8;

function itemOf({ bullet, paragraphStyle }: ParagraphJson, reading: Reading): Shape['item'] {
  if (!bullet) {
    reading.parents = [];
    return undefined;
  }
  const { listId } = bullet;
  const own = Math.min(Math.max(bullet.nestingLevel, 0), MAX_LEVEL);
  const seen = (reading.counts.get(listId) ?? []).slice(0, own + 1);
  const count = (seen[own] = (seen[own] ?? 0) + 1);
  reading.counts.set(listId, seen);
  const glyph = reading.tab.lists[listId]?.listProperties?.nestingLevels[own];
  const isNumbered = glyph && !glyph.glyphSymbol && /DECIMAL|ALPHA|ROMAN/.test(glyph.glyphType);

  // A document that came from Word nests a list by making another, and indenting that further.
  const indent = (paragraphStyle?.indentStart ?? glyph?.indentStart)?.magnitude ?? 0;
  const parents = reading.parents.filter((parent) => parent.indent < indent);
  const parent = parents.at(-1);
  const level = parent && parent.listId !== listId ? Math.min(Math.max(own, parent.level + 1), MAX_LEVEL) : own;
  reading.parents = [...parents, { listId, indent, level }];
  return { level, number: isNumbered ? (glyph.startNumber || 1) + count - 1 : undefined };
}

function paragraphOf(json: StructureJson, isPinned: boolean, isInCell: boolean, reading: Reading): Paragraph {
  const { startIndex: start, endIndex: end, paragraph } = json;
  const common = { kind: 'paragraph', start, end, isPinned } as const;
  if (!paragraph) {
    const runs = [fixedObject(json.tableOfContents ? '[table of contents]' : '[section break]', start, end)];
    return { ...common, runs, heading: 0, namedStyle: '', isFixture: true };
  }
  for (const { footnoteReference: note } of paragraph.elements) {
    if (note) reading.footnotes.set(note.footnoteId, note.footnoteNumber);
  }
  const namedStyle = paragraph.paragraphStyle?.namedStyleType || 'NORMAL_TEXT';
  const heading = namedStyle === 'TITLE' ? 1 : Number(/^HEADING_([1-6])$/.exec(namedStyle)?.[1] ?? 0);
  return {
    ...common,
    runs: runsOf(paragraph, end, reading.tab, isInCell),
    namedStyle,
    format: [paragraph.paragraphStyle, paragraph.bullet],
    // A Markdown table has no headings, and "# of items" is a common title for a column.
    heading: isInCell ? 0 : heading,
    item: itemOf(paragraph, reading),
  };
}

/** Markdown cannot nest tables, so a table within a cell becomes that cell's paragraphs. */
function flatten(block: Block): readonly Paragraph[] {
  if (block.kind === 'paragraph') return [block];
  return block.rows.flatMap(({ cells }) =>
    cells.flatMap(({ paragraphs }, column) =>
      paragraphs.map((inner, index) => (index > 0 ? inner : { ...inner, opens: column > 0 ? '<td>' : '<tr>' })),
    ),
  );
}

function rowsOf({ tableRows }: TableJson, reading: Reading): Row[] {
  const hidden = new Map<string, Cell['mergedWith']>();
  return tableRows.map(({ startIndex: start, endIndex: end, tableCells }, row) => {
    const cells = tableCells.map(({ startIndex, content, tableCellStyle }, column): Cell => {
      const down = Math.min(tableCellStyle?.rowSpan || 1, tableRows.length - row);
      const across = Math.min(tableCellStyle?.columnSpan || 1, tableCells.length - column);
      const mergedWith = hidden.get(`${row} ${column}`);
      for (let at = 1; !mergedWith && at < down * across; at++) {
        hidden.set(`${row + Math.floor(at / across)} ${column + (at % across)}`, at < across ? 'left' : 'above');
      }
      const paragraphs = blocksOf(content, true, reading).flatMap(flatten);
      return { start: startIndex, paragraphs, mergedWith, isMerged: Boolean(mergedWith) || down * across > 1 };
    });
    return { start, end, cells };
  });
}

function blocksOf(content: readonly StructureJson[], isInCell: boolean, reading: Reading): Block[] {
  reading.parents = [];
  return content.flatMap((json, index): Block[] => {
    const { startIndex: start, endIndex: end, table, paragraph, tableOfContents } = json;
    if (table) return [{ kind: 'table', start, end, rows: rowsOf(table, reading) }];
    const isFirstSection = index === 0 && !paragraph && !tableOfContents;
    return isFirstSection ? [] : [paragraphOf(json, !content[index + 1]?.paragraph, isInCell, reading)];
  });
}

function segmentsOf(tab: TabContentJson, tabId?: string): Segment[] {
  const reading: Reading = { tab, counts: new Map(), parents: [], footnotes: new Map() };
  const body = { tabId, blocks: blocksOf(tab.body?.content ?? [], false, reading) };
  const others = [
    ...[...reading.footnotes].map(([id, number]) => [id, `^${number}`, tab.footnotes[id]] as const),
    ...Object.entries(tab.headers).map(([id, json]) => [id, 'header', json] as const),
    ...Object.entries(tab.footers).map(([id, json]) => [id, 'footer', json] as const),
  ];
  return [
    body,
    ...others.map(([segmentId, label, json]) => ({
      tabId,
      segmentId,
      label,
      blocks: blocksOf(json?.content ?? [], false, reading),
    })),
  ];
}

function withChildren({ tabProperties, documentTab, childTabs }: TabJson, parent: string): Tab[] {
  const id = tabProperties?.tabId || undefined;
  const title = `${parent}${(tabProperties?.title ?? '').replace(/\s+/g, ' ')}`;
  const own = documentTab ? [{ id, title, segments: segmentsOf(documentTab, id) }] : [];
  return [...own, ...childTabs.flatMap((child) => withChildren(child, `${title} > `))];
}

/** In the order of the document's sidebar. */
export function tabsOf(document: DocumentJson): Tab[] {
  if (document.tabs.length === 0) return [{ title: '', segments: segmentsOf(document) }];
  return document.tabs.flatMap((tab) => withChildren(tab, ''));
}
