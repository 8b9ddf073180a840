// Works out the requests that turn an edited segment back. They are tried on a draft as they are made.
import { deleteRange, insertText, type Step } from '../edits/steps.ts';
import { apply } from './apply.ts';
import { type Axis, Draft, type Splice } from './draft.ts';
import { cellsOf, tableAt } from './tables.ts';

/** A request, and the first and last item of the edited segment that it depends on. */
export interface Placed extends Step {
  readonly first: number;
  readonly last: number;
}

export class Reversing {
  readonly draft: Draft;
  readonly steps: Placed[] = [];

  constructor(edited: Draft) {
    this.draft = new Draft({ items: edited.items.map((item, origin) => ({ ...item, origin })), lists: edited.lists });
    this.draft.isUndoing = true;
  }

  /** Notes a step without trying it. */
  add(step: Step): void {
    const { draft } = this;
    const { start, end = start + 1 } = step;
    const first = draft.find(start);
    // Deleting a newline after some text joins the next paragraph to it.
    const joins = step.kind === 'deleteContentRange' && draft.startOf(first) < start;
    const last =
      draft.items[first]?.kind === 'table' ? tableAt(draft, start).end - 1 : draft.find(joins ? end : end - 1);
    this.steps.push({ ...step, first: draft.items[first]?.origin ?? 0, last: draft.items[last]?.origin ?? 0 });
  }

  run(...steps: readonly Step[]): void {
    for (const step of steps) {
      this.add(step);
      apply(this.draft, step);
    }
  }

  /** Afterwards the text and the tables are as they were, and only their styles may differ. */
  restoreText(splices: readonly Splice[]): void {
    for (const splice of splices.toReversed()) {
      const { start } = splice;
      if (splice.kind === 'inserted') this.#erase(start, splice.end);
      else if (splice.kind === 'removed') this.run(insertText(start, splice.text));
      else if (splice.kind === 'table removed') this.#restoreTable(start, splice.cells);
      else if (splice.kind === 'line removed') this.#restoreLine(start, splice.axis, splice.index, splice.cells);
      else
        this.run({
          kind: splice.axis === 'row' ? 'deleteTableRow' : 'deleteTableColumn',
          start,
          cell: cellIn(splice.axis, splice.index),
        });
    }
  }

  /** Paragraphs that were added at another's end go whole where they can, so that no two are joined. */
  #erase(start: number, end: number): void {
    const { draft } = this;
    const isNewline = (index: number): boolean => {
      const at = draft.find(index);
      return draft.items[at]?.kind === 'paragraph' && draft.startOf(at + 1) === index + 1;
    };
    const shift = isNewline(start) && isNewline(end) && draft.items[draft.find(end) + 1]?.kind === 'paragraph' ? 1 : 0;
    this.run(...deleteRange(start + shift, end + shift));
  }

  /** It goes at the end of the paragraph before it, which leaves an empty one after it. */
  #restoreTable(start: number, cells: readonly (readonly string[])[]): void {
    const { draft } = this;
    this.run({ kind: 'insertTable', start: start - 1, fields: { rows: cells.length, columns: cells[0]?.length } });
    const table = tableAt(draft, start);
    this.run(...deleteRange(draft.startOf(table.end), draft.startOf(table.end) + 1));
    this.#fill(
      table.rows.flatMap((row) => row.cells),
      cells.flat(),
    );
  }

  #restoreLine(start: number, axis: Axis, index: number, texts: readonly string[]): void {
    const [kind, side] = axis === 'row' ? ['insertTableRow', 'insertBelow'] : ['insertTableColumn', 'insertRight'];
    this.run({ kind, start, cell: cellIn(axis, Math.max(index - 1, 0)), fields: { [side]: index > 0 } });
    this.#fill(cellsOf(tableAt(this.draft, start), axis, index), texts);
  }

  #fill(cells: readonly { readonly at: number }[], texts: readonly string[]): void {
    for (const [index, { at }] of [...cells.entries()].reverse()) {
      if (texts[index]) this.run(insertText(this.draft.startOf(at) + 1, texts[index]));
    }
  }
}

const cellIn = (axis: Axis, index: number): Step['cell'] =>
  axis === 'row' ? { rowIndex: index, columnIndex: 0 } : { rowIndex: 0, columnIndex: index };
