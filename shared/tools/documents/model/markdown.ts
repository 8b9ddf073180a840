// Tabs as one Markdown text, with the way back from each character to its place in the document.
import type { Block, Cell, Paragraph, Segment, Tab, Table } from '../../../editors/documents/content.ts';
import { type Piece, piecesOf } from './inline.ts';

export interface Span {
  readonly from: number;
  readonly to: number;
}

/** A paragraph that is not blank, or a whole table. Its pieces spell the text from `from` to `to`. */
export interface Line extends Span {
  readonly block: Block;
  readonly pieces: readonly Piece[];
  /** For an item of a list: the indent of each level, down to its own. */
  readonly indents: readonly number[];
}

export interface Flow extends Span {
  readonly segment: Segment;
  readonly tab: Tab;
  readonly lines: readonly Line[];
}

export interface Markdown {
  readonly text: string;
  readonly flows: readonly Flow[];
}

export const MERGE_SIGNS = { left: '⇐', above: '⇑' } as const;

/** The indent of a level of a list that has no item of its own. It is wider than any step to a child. */
export const SKIPPED_LEVEL = 4;

const frame = (text: string): Piece => ({ role: 'frame', text });
const markerOf = (number?: number): string => (number === undefined ? '- ' : `${number}. `);

/** Writes paragraphs that follow each other, and so indents each item under the one before. */
function paragraphWriter(isInCell: boolean): (block: Block) => Pick<Line, 'pieces' | 'indents'> {
  let indents = [0];
  let step = SKIPPED_LEVEL;
  return (block) => {
    const pieces = block.kind === 'table' ? tablePieces(block) : piecesOf(block, isInCell);
    if (pieces.length === 0) return { pieces, indents };
    const { heading, item }: Partial<Paragraph> = block.kind === 'table' ? {} : block;
    indents = indents.slice(0, (item?.level ?? 0) + 1);
    for (; indents.length <= (item?.level ?? 0); step = SKIPPED_LEVEL) indents.push((indents.at(-1) ?? 0) + step);
    const marker = item ? markerOf(item.number) : '';
    step = Math.min(marker.length || SKIPPED_LEVEL, SKIPPED_LEVEL + 1);
    const text = `${' '.repeat(indents.at(-1) ?? 0)}${marker}${heading ? `${'#'.repeat(heading)} ` : ''}`;
    return { pieces: [{ role: 'prefix', text }, ...pieces], indents };
  };
}

function cellPieces({ paragraphs, mergedWith }: Cell): Piece[] {
  const write = paragraphWriter(true);
  let hasText = false;
  const all = paragraphs.flatMap((paragraph) => {
    const { pieces } = write(paragraph);
    const joint = paragraph.opens ?? (hasText && pieces.length > 0 ? '<br>' : '');
    hasText ||= pieces.length > 0 || Boolean(joint);
    return joint ? [frame(joint), ...pieces] : pieces;
  });
  return all.length === 0 && mergedWith ? [frame(MERGE_SIGNS[mergedWith])] : all;
}

/** With no padding, a table of short values costs no more than its text. */
function tablePieces({ rows }: Table): Piece[] {
  return rows.flatMap(({ cells }, index) => [
    frame(index === 0 ? '|' : '\n|'),
    ...cells.flatMap((cell) => [...cellPieces(cell), frame('|')]),
    ...(index === 0 ? [frame(`\n|${'---|'.repeat(cells.length)}`)] : []),
  ]);
}

const isItem = (block?: Block): boolean => block?.kind === 'paragraph' && Boolean(block.item);

/** The blocks as Markdown that will stand at `offset` of a longer text. */
export function writeBlocks(blocks: readonly Block[], offset = 0): { text: string; lines: Line[] } {
  const write = paragraphWriter(false);
  const lines: Line[] = [];
  let text = '';
  for (const block of blocks) {
    const { pieces, indents } = write(block);
    if (pieces.length === 0) continue;
    if (text) text += isItem(block) && isItem(lines.at(-1)?.block) ? '\n' : '\n\n';
    const from = offset + text.length;
    text += pieces.map((piece) => piece.text).join('');
    lines.push({ block, pieces, indents, from, to: offset + text.length });
  }
  return { text, lines };
}

export function toMarkdown(tabs: readonly Tab[]): Markdown {
  const flows: Flow[] = [];
  let text = '';
  for (const tab of tabs) {
    for (const segment of tab.segments) {
      const title = tabs.length > 1 ? `=== Tab: ${tab.title} (${tab.id}) ===\n\n` : '';
      const lead = `${text && '\n\n'}${segment.label ? `[${segment.label}]: ` : title}`;
      const from = text.length + lead.length;
      const written = writeBlocks(segment.blocks, from);
      if (segment.label && !written.text) continue;
      text += lead + written.text;
      flows.push({ segment, tab, lines: written.lines, from, to: text.length });
    }
  }
  return { text, flows };
}

/** The position of the first span that ends at or after `offset`. */
export function indexAt(spans: readonly Span[], offset: number): number {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((spans[middle]?.to ?? 0) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A line's pieces, each with its offset in the whole text. */
export function* placedPieces({ pieces, from }: Line): Generator<[Piece, number]> {
  let offset = from;
  for (const piece of pieces) {
    yield [piece, offset];
    offset += piece.text.length;
  }
}
