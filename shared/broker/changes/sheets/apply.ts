// Applies operations to the cells of one sheet that they can reach.
import { columnName } from '../../../editors/ranges.ts';
import type { Part } from '../change.ts';
import { counted } from '../outline.ts';
import type { Box, Operation } from './operations.ts';

interface Cell {
  row: number;
  column: number;
  /** Undefined if it is not known. */
  readonly old: string | undefined;
  /** Undefined until an operation writes it. */
  now?: string;
}

const SAMPLE_ROWS = 200;

const isIn = ({ top, bottom, left, right }: Box, { row, column }: Cell): boolean =>
  row >= top && row < bottom && column >= left && column < right;
const inOrder = (a: Cell, b: Cell): number => a.row - b.row || a.column - b.column;
const sizeOf = ({ top, bottom, left, right }: Box, axis: 'row' | 'column'): number =>
  axis === 'row' ? bottom - top : right - left;

/** All that the operations can touch, where it is before the first of them. */
export function reachOf(operations: readonly Operation[]): Box | undefined {
  const boxes = operations.flatMap(({ kind, box }) => (kind === 'insert' ? [] : box));
  if (boxes.length === 0) return undefined;
  const moved = (kind: string, axis: 'row' | 'column'): number =>
    operations
      .slice(0, -1)
      .reduce(
        (sum, one) => sum + (one.kind === kind && 'axis' in one && one.axis === axis ? sizeOf(one.box, axis) : 0),
        0,
      );
  const all = (side: keyof Box): number[] => boxes.map((box) => box[side]);
  return {
    top: Math.max(0, Math.min(...all('top')) - moved('insert', 'row')),
    left: Math.max(0, Math.min(...all('left')) - moved('insert', 'column')),
    bottom: Math.max(...all('bottom')) + moved('delete', 'row'),
    right: Math.max(...all('right')) + moved('delete', 'column'),
  };
}

function linesInWords(box: Box, axis: 'row' | 'column'): string {
  const [first, last] = axis === 'row' ? [box.top + 1, box.bottom] : [columnName(box.left), columnName(box.right - 1)];
  return first === last ? `${axis} ${first}` : `${axis}s ${first} to ${last}`;
}

export function boxInWords({ top, bottom, left, right }: Box): string {
  if (top === 0 && left === 0 && bottom === Infinity && right === Infinity) return 'all cells';
  const [first, last] = [
    `${columnName(left)}${top + 1}`,
    `${right < Infinity ? columnName(right - 1) : ''}${bottom < Infinity ? bottom : ''}`,
  ];
  return first === last ? first : last ? `${first}:${last}` : `all cells from ${first}`;
}

function deletion(what: string, sheet: string, cells: readonly Cell[] | undefined): Part {
  const filled = cells?.filter(({ old }) => old).sort(inOrder) ?? [];
  const rows = new Map<number, string[]>();
  for (const { row, old = '' } of filled) {
    if (!rows.has(row)) rows.set(row, []);
    rows.get(row)?.push(old);
  }
  const lines = [...rows.values()].slice(0, SAMPLE_ROWS).map((row) => row.join(' │ '));
  return {
    kind: 'deleted',
    what,
    name: sheet,
    holds:
      cells &&
      (filled.length > 0 ? `${counted(filled.length, 'filled cell')} in ${counted(rows.size, 'row')}` : 'nothing'),
    sample: [...lines, ...(rows.size > SAMPLE_ROWS ? ['…'] : [])].join('\n'),
  };
}

/** `rows` are what is at `reachOf(operations)` now, if Google said. A cell's address is the one that it ends up at. */
export function applied(
  sheet: string,
  operations: readonly Operation[],
  rows: readonly (readonly string[])[] | undefined,
): Part[] {
  const { top = 0, left = 0 } = reachOf(operations) ?? {};
  let cells = (rows ?? []).flatMap((line, down) =>
    line.flatMap((old, across): Cell | [] => (old ? { row: top + down, column: left + across, old } : [])),
  );
  const parts: Part[] = [];
  for (const operation of operations) {
    const { box } = operation;
    const within = cells.filter((cell) => isIn(box, cell));
    if (operation.kind === 'write') {
      const there = new Map(within.map((cell) => [`${cell.row} ${cell.column}`, cell]));
      for (const [down, line] of operation.rows.entries()) {
        for (const [across, now] of line.entries()) {
          if (now === undefined) continue;
          const [row, column] = [box.top + down, box.left + across];
          const cell = there.get(`${row} ${column}`);
          if (cell) cell.now = now;
          else cells.push({ row, column, old: rows && '', now });
        }
      }
    } else if (operation.kind === 'clear') {
      for (const cell of within) cell.now = '';
      if (!rows || (within.length === 0 && operations.length === 1))
        parts.push(deletion(`the content of ${boxInWords(box)} in the sheet`, sheet, rows && []));
    } else if (operation.kind === 'drop') {
      parts.push(deletion('the sheet', sheet, rows && within));
      cells = [];
    } else {
      const { axis, kind } = operation;
      const [start, size] = [axis === 'row' ? box.top : box.left, sizeOf(box, axis)];
      if (kind === 'delete') {
        parts.push(deletion(`${linesInWords(box, axis)} of the sheet`, sheet, rows && within));
        cells = cells.filter((cell) => !isIn(box, cell));
      } else parts.push({ kind: 'inserted', what: linesInWords(box, axis), sheet });
      for (const cell of cells) if (cell[axis] >= start) cell[axis] += kind === 'delete' ? -size : size;
    }
  }
  const written = cells.filter(({ now }) => now !== undefined).sort(inOrder);
  const shown = written.map(({ row, column, old, now = '' }) => ({
    address: `${columnName(column)}${row + 1}`,
    old,
    new: now,
  }));
  return shown.length > 0 ? [...parts, { kind: 'cells', sheet, cells: shown }] : parts;
}
