// One segment of a document while a batch is applied to it: a character for each of Google's indexes, in stretches that
// are kept, removed or added.
import type { Block, Paragraph, Segment } from '../../../editors/documents/content.ts';
import type { Span } from '../change.ts';
import { jsonIn, listIn, textIn } from '../outline.ts';

// Google drops private-use characters from inserted text, so no request can pass for one of these.
export const [GAP, TABLE, ROW, CELL, END] = ['\ue000', '\ue001', '\ue002', '\ue003', '\ue004'];
const FIRST_OBJECT = 0xe010;
const MAX_OBJECTS = 6000;

export const holdsObject = (text: string): boolean => /[\ue000-\uf8ff]/.test(text);

export interface Stretch extends Span {
  /** Its first index before the batch. For added text, its place among all that the batch adds. */
  readonly origin: number;
}

export interface Heading {
  readonly start: number;
  readonly text: string;
  /** Google's id for it, which stays as people type. */
  readonly id: string;
}

export class MarkedText {
  readonly headings: Heading[] = [];
  /** The newlines that floating pictures hang on, and the text that is only suggested so far. */
  readonly floating: number[] = [];
  readonly suggested: (readonly [start: number, end: number])[] = [];
  readonly original: string;
  stretches: Stretch[];
  readonly #objects: string[] = ['[object]'];
  readonly #mergedTables = new Set<number>();
  #added = 0;

  /** A deletion that is only suggested keeps its indexes. */
  constructor(
    readonly segment: Segment,
    readonly place: string,
    private readonly suggests: boolean,
  ) {
    let text = '';
    const put = (index: number, more: string): void => {
      text += GAP.repeat(Math.max(0, index - text.length)) + more;
    };
    const putParagraph = ({ runs, heading, start, format }: Paragraph): void => {
      for (const run of runs) {
        if (run.start === run.end) this.floating.push(run.start);
        else put(run.start, run.object ? this.object(run.text) : run.text);
        if (run.marks.suggested === 'ins') this.suggested.push([run.start, run.end]);
      }
      const id = textIn(jsonIn(listIn(format)[0]).headingId);
      if (heading > 0)
        this.headings.push({
          start,
          id,
          text: runs
            .map((run) => run.text)
            .join('')
            .trim(),
        });
    };
    const putBlock = (block: Block): void => {
      if (block.kind === 'paragraph') return putParagraph(block);
      put(block.start, TABLE);
      for (const row of block.rows) {
        put(row.start, ROW);
        for (const cell of row.cells) {
          put(cell.start, CELL);
          if (cell.isMerged) this.#mergedTables.add(block.start);
          cell.paragraphs.forEach(putParagraph);
        }
      }
      put(block.end - 1, END);
    };
    segment.blocks.forEach(putBlock);
    this.original = text;
    this.stretches = [{ mark: 'kept', text, origin: 0 }];
  }

  /** The character that stands for a picture, a chip or a break. */
  object(label: string): string {
    // A picture's id says nothing to a person.
    const shown = label.replace(/^!\[(.*)\]\(.*\)$/s, (_, about: string) =>
      about === 'picture' ? '[picture]' : `[picture: ${about}]`,
    );
    return String.fromCharCode(FIRST_OBJECT + (this.#objects.length < MAX_OBJECTS ? this.#objects.push(shown) - 1 : 0));
  }

  /** For a person. The cells of a row stand on one line, so it matters what `follows`. */
  readable(text: string, follows = ''): string {
    const joined = (text + (follows === CELL ? CELL : '')).replaceAll(`\n${CELL}`, ' │ ');
    return joined.replace(/[\ue000-\uf8ff]/g, (mark) => this.#objects[mark.charCodeAt(0) - FIRST_OBJECT] ?? '');
  }

  #lengthOf({ mark, text }: Stretch): number {
    return mark === 'removed' && !this.suggests ? 0 : text.length;
  }

  /** As the next request finds it. */
  get current(): string {
    return this.stretches.map((stretch) => (this.#lengthOf(stretch) > 0 ? stretch.text : '')).join('');
  }

  /** The stretch that has an index, and how far into it that is. */
  at(index: number): { readonly stretch: Stretch; readonly position: number; readonly offset: number } | undefined {
    let offset = index;
    for (const [position, stretch] of this.stretches.entries()) {
      if (offset >= 0 && offset < this.#lengthOf(stretch)) return { stretch, position, offset };
      offset -= this.#lengthOf(stretch);
    }
    return undefined;
  }

  /** Of the table that begins at an index. */
  hasMergedCells(index: number): boolean {
    const found = this.at(index);
    return !!found && found.stretch.mark !== 'added' && this.#mergedTables.has(found.stretch.origin + found.offset);
  }

  /** Makes a stretch begin at an index, and gives its position. */
  #split(index: number): number {
    const found = this.at(index);
    if (!found) return this.stretches.length;
    const { stretch, position, offset } = found;
    if (offset === 0) return position;
    const rest = { ...stretch, text: stretch.text.slice(offset), origin: stretch.origin + offset };
    this.stretches.splice(position, 1, { ...stretch, text: stretch.text.slice(0, offset) }, rest);
    return position + 1;
  }

  insert(index: number, text: string): void {
    if (text) this.stretches.splice(this.#split(index), 0, { mark: 'added', text, origin: this.#added });
    this.#added += text.length;
  }

  remove(start: number, end: number): void {
    const [first, last] = [this.#split(start), this.#split(end)];
    this.stretches = this.stretches.flatMap((stretch, position): Stretch | [] => {
      if (position < first || position >= last) return stretch;
      return stretch.mark === 'added' ? [] : { ...stretch, mark: 'removed' };
    });
  }

  headingAbove(origin: number): Heading | undefined {
    return this.headings.findLast(({ start }) => start <= origin);
  }
}
