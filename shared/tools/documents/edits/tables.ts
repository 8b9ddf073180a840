// The requests that change a table's cells, rows and columns, or make a table.
import type { Cell, Paragraph, Row, Table } from '../../../editors/documents/content.ts';
import type { TextStyle } from '../../../editors/documents/docs-json.ts';
import { MERGE_SIGNS } from '../model/markdown.ts';
import { align, pairUp } from './align.ts';
import { type Atom, keyOfParagraph, likeness, type NewParagraph, type NewTable, type OldParagraph } from './atoms.ts';
import { refused, textOf } from './atoms.ts';
import { checkRemovable, rewrite } from './paragraphs.ts';
import { shifted, type Step } from './steps.ts';

type NewCell = readonly NewParagraph[];

export interface Cells {
  readonly read: (cell: Cell) => readonly OldParagraph[];
  readonly change: (cell: Cell, wanted: NewCell) => Step[];
  readonly suggests: boolean;
}

/** An empty cell takes two indexes: its own, and its newline's. A row takes one more. */
const CELL = 2;

/** Writes into an empty cell that Google has just made. `style` is the one that it may have given the cell. */
function fill(start: number, wanted: NewCell, suggests: boolean, style: TextStyle = {}): Step[] {
  if (wanted.length === 0) return [];
  const runs = [style, {}].map((one) => ({ start, end: start + 1, text: '\n', marks: {}, style: one }));
  const blank = { kind: 'paragraph', heading: 0, namedStyle: 'NORMAL_TEXT', isPinned: true } as const;
  const paragraph: Paragraph = { ...blank, start, end: start + 1, runs };
  return rewrite([{ kind: 'paragraph', paragraph, atoms: [] }], wanted, suggests).steps;
}

const styleOf = (cell?: Cell): TextStyle | undefined => cell?.paragraphs[0]?.runs[0]?.style;

function checkWidth(row: readonly NewCell[], width: number): void {
  if (row.length === width) return;
  throw refused(
    `A row would have ${row.length} ${row.length === 1 ? 'cell' : 'cells'} where its table has ${width}. Give every row the same number. Within a cell, write \\| for | and <br> for a new line.`,
  );
}

/** Google puts a newline at `at`, and then the table. Also gives the index after the table while it is empty. */
export function newTable(
  { rows }: NewTable,
  at: number,
  suggests: boolean,
  style?: TextStyle,
): { make: Step; end: number; write: Step[] } {
  const columns = rows[0]?.length ?? 0;
  for (const row of rows) checkWidth(row, Math.max(columns, 1));
  const width = CELL * columns + 1;
  const cells = rows.flatMap((row, down) =>
    row.map((cell, across) => fill(at + 4 + down * width + CELL * across, cell, suggests, style)),
  );
  const make = { kind: 'insertTable', start: at, fields: { rows: rows.length, columns } };
  return { make, end: at + 3 + rows.length * width, write: cells.reverse().flat() };
}

const atomsIn = (paragraphs: readonly (OldParagraph | NewParagraph)[]): Atom[] =>
  paragraphs.flatMap(({ atoms }) => [...atoms, { text: ' ', marks: {} }]);

/** A column or a row: its old position, its new one, or both. */
type Fate = readonly [from: number | undefined, to: number | undefined, isSame?: boolean];

interface Compared {
  readonly key: string;
  readonly atoms: readonly Atom[];
}

function fatesOf(old: readonly Compared[], wanted: readonly Compared[]): Fate[] {
  const numbered = (all: readonly Compared[]): (Compared & { index: number; isAnchor: boolean })[] =>
    all.map((one, index) => ({ ...one, index, isAnchor: one.key.includes('\0') }));
  return align(numbered(old), numbered(wanted)).flatMap((hunk) =>
    pairUp(hunk, (one, other) => (hunk.isSame ? 0 : likeness(one.atoms)(other.atoms))).map(([one, other]): Fate => [
      one?.index,
      other?.index,
      hunk.isSame,
    ]),
  );
}

const compared = (cells: readonly (readonly (OldParagraph | NewParagraph)[])[]): Compared => ({
  key: cells
    .map((cell) => cell.map((one) => keyOfParagraph('paragraph' in one ? one.paragraph : one, one.atoms)).join('\n'))
    .join('\x03'),
  atoms: atomsIn(cells.flat()),
});

function columnsOf(table: Table, { rows }: NewTable, { read }: Cells): Fate[] {
  const [width, count] = [table.rows[0]?.cells.length ?? 0, rows[0]?.length ?? 0];
  for (const row of rows) checkWidth(row, rows.some(({ length }) => length === width) ? width : Math.max(count, 1));
  const each = <T>(length: number, of: (index: number) => T): T[] => Array.from({ length }, (_, index) => of(index));
  if (width === count) return each(width, (index) => [index, index]);
  if (table.rows.some(({ cells }) => cells.some(({ isMerged }) => isMerged))) {
    throw refused('This table has merged cells, so its columns cannot be added or removed here.');
  }
  return fatesOf(
    each(width, (index) => compared(table.rows.flatMap(({ cells }) => cells.slice(index, index + 1).map(read)))),
    each(count, (index) => compared(rows.map((row) => row[index] ?? []))),
  );
}

/** The sign in a cell that a merged one hides is not its text. */
function withoutSign(cell: Cell | undefined, wanted: NewCell, { read }: Cells): NewCell {
  if (!cell?.mergedWith || read(cell).length > 0) return wanted;
  const text = wanted.map(({ atoms }) => textOf(atoms)).join('');
  if (['', ...Object.values(MERGE_SIGNS)].includes(text)) return [];
  throw refused(
    `Text in a cell marked ${MERGE_SIGNS[cell.mergedWith]} would be hidden. Write it in the cell that the sign points to.`,
  );
}

function checkUnmerged(row?: Row): void {
  if (row?.cells.some(({ isMerged }) => isMerged)) {
    throw refused('That row has merged cells, so it cannot be removed here, and no row can be added next to it.');
  }
}

/** Columns are added first and removed last. Between, the rows change from the bottom up. */
export function changeTable(table: Table, wanted: NewTable, cells: Cells): Step[] {
  const { read, change, suggests } = cells;
  const at = (kind: string, rowIndex: number, columnIndex: number, fields?: object): Step => ({
    kind,
    start: table.start,
    cell: { rowIndex, columnIndex },
    fields,
  });
  const columns = columnsOf(table, wanted, cells);
  const shared = columns.flatMap(([from, to]) => (from === undefined || to === undefined ? [] : [[from, to] as const]));
  const addedBefore = (end: number): number => columns.slice(0, end).filter(([from]) => from === undefined).length;
  const growth = CELL * addedBefore(columns.length);
  const first = columns.findIndex(([from]) => from !== undefined);
  const rows = fatesOf(
    table.rows.map((row) => compared(shared.flatMap(([from]) => row.cells.slice(from, from + 1).map(read)))),
    wanted.rows.map((row) => compared(shared.map(([, to]) => row[to] ?? []))),
  );

  function changeRow(row: Row, index: number, given: readonly NewCell[]): Step[][] {
    let passed = 0;
    return columns.map(([from, to], position) => {
      const shift = index * growth + CELL * (position - passed);
      const cell = row.cells[from === undefined ? passed : passed++];
      const text = to === undefined ? undefined : (given[to] ?? []);
      if (!text) checkRemovable(cell ? read(cell).flatMap(({ atoms }) => atoms) : []);
      else if (from !== undefined && cell) return shifted(change(cell, withoutSign(cell, text, cells)), shift);
      const model = styleOf(row.cells[passed - 1] ?? cell);
      return text ? fill((cell?.start ?? row.end) + 1 + shift, text, suggests, model) : [];
    });
  }

  /** `above` is how many of the old rows come before it. */
  function addRow(above: number, given: readonly NewCell[]): Step[] {
    // A row takes the look of the one that it is added to, so the first after the titles is added to the next.
    const isBelow = above > 1 || above === table.rows.length;
    const beside = isBelow ? above - 1 : above;
    checkUnmerged(table.rows[beside]);
    const start = (table.rows[above - 1]?.end ?? table.start + 1) + above * growth;
    const filled = columns.map(([from, to], position) =>
      fill(start + 2 + CELL * position, given[to ?? -1] ?? [], suggests, styleOf(table.rows[beside]?.cells[from ?? 0])),
    );
    return [at('insertTableRow', beside, 0, { insertBelow: isBelow }), ...filled.reverse().flat()];
  }

  let above = 0;
  const removed: Step[] = [];
  const changes = rows.map(([from, to, isSame]): Step[] => {
    const [row, given] = [table.rows[from ?? -1], wanted.rows[to ?? -1]];
    if (!row) return addRow(above, given ?? []);
    const index = above++;
    if (isSame && shared.length === columns.length) return [];
    if (given) return changeRow(row, index, given).reverse().flat();
    checkUnmerged(row);
    checkRemovable(row.cells.flatMap(read).flatMap(({ atoms }) => atoms));
    return [];
  });
  for (const [index, [, to]] of rows.entries()) if (to === undefined) removed.unshift(at('deleteTableRow', index, 0));
  return [
    ...columns.flatMap(([from], position) => {
      if (from !== undefined) return [];
      return [
        at('insertTableColumn', 0, position < first ? position : position - 1, { insertRight: position > first }),
      ];
    }),
    ...changes.reverse().flat(),
    ...removed,
    ...columns
      .flatMap(([, to], position) => (to === undefined ? [at('deleteTableColumn', 0, position)] : []))
      .reverse(),
  ];
}
