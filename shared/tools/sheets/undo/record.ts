// What a write_cells call changed, from the cells before and after it.
import type { Part } from '../../../broker/changes/change.ts';
import { MAX_OLD_BYTES, type NoUndo, TOO_LARGE, TOO_MUCH, type Undoable, UNREAD } from '../../undo/reversal.ts';
import type { Format } from '../format.ts';
import { type Area, cellName, leftOf } from '../../../editors/ranges.ts';
import type { Rows } from '../sheets.ts';
import { type ChangedCell, type ChangedSheet, isSame, type Reversal } from './look.ts';
import {
  ASPECTS,
  type Cell,
  cellAt,
  type CellState,
  EMPTY,
  type Entered,
  placesIn,
  shownText,
  type Snapshot,
  textOf,
} from './snapshot.ts';

type Given = NonNullable<Rows[number][number]>;

interface Looks {
  readonly before?: Snapshot;
  /** With the area's margins. */
  readonly after?: Snapshot;
}

export interface ValuesWritten extends Looks {
  readonly area: Area;
  readonly values: Rows;
  readonly asText: boolean;
  /** They went into rows that were inserted for them. */
  readonly isInserted: boolean;
}

export interface FormatSet extends Looks {
  readonly format: Format;
  readonly area: Area;
}

/** What Sheets makes of a value, unless it takes it for a date or the like. */
function enteredAs(given: Given, asText: boolean): Entered | undefined {
  if (typeof given !== 'string') return typeof given === 'number' ? { numberValue: given } : { boolValue: given };
  if (!given) return undefined;
  if (asText || given.startsWith("'")) return { stringValue: asText ? given : given.slice(1) };
  if (/^=./s.test(given)) return { formulaValue: given };
  return /^-?\d+(?:\.\d+)?$/.test(given) ? { numberValue: Number(given) } : { stringValue: given };
}

/** False if someone else must have typed there before the cell was read back. */
function couldBe(given: Given, asText: boolean, now: Entered | undefined): boolean {
  const plain = enteredAs(given, asText);
  if (isSame(plain, now)) return true;
  if (!now || !plain || asText) return false;
  const typed = String(given).trim();
  const bare = (formula: string): string => formula.replace(/^=|[\s'()]/g, '').toLowerCase();
  if (now.formulaValue !== undefined) return bare(now.formulaValue) === bare(typed);
  if (now.stringValue !== undefined) return now.stringValue.trim() === typed;
  return now.boolValue === undefined
    ? /\d/.test(plain.stringValue ?? '')
    : typed.toLowerCase() === String(now.boolValue);
}

interface Touched {
  readonly row: number;
  readonly column: number;
  readonly old: Cell;
  readonly left: Cell;
}

interface Touches {
  readonly sheet: Snapshot;
  readonly cells: Map<string, Touched>;
  readonly margins: Snapshot[];
  more: Pick<ChangedSheet, 'frozenRows' | 'inserted'>;
}

/** A cell that could not be read back counts as holding what was sent. If it does not, its undo is skipped. */
function written({ area, values, asText, isInserted, before, after }: ValuesWritten): Touched[] {
  return values.flatMap((cells, down) =>
    cells.flatMap((given, across) => {
      if (given === null) return [];
      const [row, column] = [area.firstRow - 1 + down, leftOf(area) + across];
      const [old, now] = [
        isInserted ? EMPTY : cellAt(before?.blocks[0], row, column),
        cellAt(after?.blocks[0], row, column),
      ];
      if (given === '' && !old.value && !now.value) return [];
      const sent = { ...old, runs: undefined, value: enteredAs(given, asText), text: String(given) };
      return { row, column, old, left: after && couldBe(given, asText, now.value) ? now : sent };
    }),
  );
}

const only = (cell: Cell, aspects: ChangedCell['aspects']): CellState =>
  Object.fromEntries(aspects.map((name) => [name, cell[name]]));

function changedCells({ cells }: Touches): ChangedCell[] {
  return [...cells.values()]
    .sort((a, b) => a.row - b.row || a.column - b.column)
    .flatMap(({ row, column, old, left }) => {
      const differs = (name: keyof CellState): boolean => !isSame(old[name], left[name]);
      // Writing a value drops the styles of its parts, so they are compared and restored with it.
      const aspects = ASPECTS.filter((name) => differs(name) || (name === 'runs' && differs('value')));
      return aspects.length > 0 ? { row, column, aspects, old: only(old, aspects), left: only(left, aspects) } : [];
    });
}

function changedSheet(touches: Touches): ChangedSheet {
  const cells = changedCells(touches);
  const labels = (side: 1 | 2, axis: 'row' | 'column'): [number, string][] =>
    [...new Set(cells.map((cell) => cell[axis]))].flatMap((index): [number, string][] => {
      const [row, column] = axis === 'row' ? [index, 0] : [0, index];
      const label = touches.margins.map(({ blocks }) => cellAt(blocks[side], row, column)).find(textOf);
      // What a formula gives can change by itself.
      return label?.value && !label.value.formulaValue ? [[index, textOf(label)]] : [];
    });
  return {
    sheetId: touches.sheet.sheetId,
    cells,
    rowLabels: labels(1, 'row'),
    columnLabels: labels(2, 'column'),
    ...touches.more,
  };
}

function cellsPart({ sheet, cells }: Touches): Part[] {
  const changed = [...cells.values()]
    .filter(({ old, left }) => !isSame(old.value, left.value))
    .map(({ row, column, old, left }) => ({
      address: cellName(undefined, column, row + 1),
      old: shownText(old),
      new: shownText(left),
    }));
  return changed.length > 0 ? [{ kind: 'cells', sheet: sheet.title, cells: changed }] : [];
}

function formatPart({ format, before }: FormatSet, changed: readonly ChangedCell[]): Part {
  const say = (cell: ChangedCell, name: 'bold' | 'numberFormat'): string[] => {
    const { bold, numberFormat: { pattern, type = 'automatic' } = {} } = cell.old;
    const was = name === 'bold' ? (bold ? 'bold' : 'not bold') : String(pattern ?? type);
    return cell.aspects.includes(name) ? [`${cellName(undefined, cell.column, cell.row + 1)} was ${was}`] : [];
  };
  const what = [
    format.bold !== undefined && (format.bold ? 'bold' : 'not bold'),
    format.number_format !== undefined && `numbers as ${format.number_format}`,
    format.frozen_rows !== undefined && `${format.frozen_rows} frozen rows (there were ${before?.frozenRows})`,
  ];
  const outline = changed.flatMap((cell) => [...say(cell, 'bold'), ...say(cell, 'numberFormat')]).join(', ');
  return { kind: 'other', what: `Format in ${before?.title}: ${what.filter(Boolean).join(', ')}`, outline };
}

/** The record of more would not fit, and other callers would wait while it is made. */
const MOST_FILLED_CELLS = 10_000;

function filledIn(rows: Rows): number {
  let filled = 0;
  for (const row of rows) for (const given of row) if (given !== null && given !== '') filled++;
  return filled;
}

/** Undefined if nothing is different. */
export function cellUndo(file: string, values?: ValuesWritten, format?: FormatSet): Undoable | NoUndo | undefined {
  const all = new Map<number, Touches>();
  function on(sheet: Snapshot, after?: Snapshot): Touches {
    const touches: Touches = all.get(sheet.sheetId) ?? { sheet, cells: new Map(), margins: [], more: {} };
    if (after) touches.margins.push(after);
    all.set(sheet.sheetId, touches);
    return touches;
  }
  if (values) {
    const sheet = values.isInserted ? values.after : values.before;
    if (!sheet) return UNREAD;
    if (filledIn(values.values) > MOST_FILLED_CELLS) return TOO_MUCH;
    const [touches, startIndex] = [on(sheet, values.after), values.area.firstRow - 1];
    for (const cell of written(values)) touches.cells.set(`${cell.row} ${cell.column}`, cell);
    if (values.isInserted) touches.more = { inserted: { startIndex, endIndex: startIndex + values.values.length } };
    if ([...touches.cells.values()].some(({ old }) => old.hasChip)) return { because: 'it replaced a smart chip' };
  }
  if (format) {
    const { before, after, area, format: given } = format;
    if (!before || !after) return UNREAD;
    const touches = on(before, after);
    const aspects = ASPECTS.filter(
      (name) =>
        (name === 'bold' ? given.bold : name === 'numberFormat' ? given.number_format : undefined) !== undefined,
    );
    for (const [row, column] of [...placesIn(before.blocks[0]), ...placesIn(after.blocks[0])]) {
      if (row < area.firstRow - 1 || row >= area.lastRow) continue;
      const was = cellAt(before.blocks[0], row, column);
      const { old = was, left = was } = touches.cells.get(`${row} ${column}`) ?? {};
      const formatted = { ...left, ...only(cellAt(after.blocks[0], row, column), aspects) };
      touches.cells.set(`${row} ${column}`, { row, column, old, left: formatted });
    }
    const frozenRows = { old: before.frozenRows, left: (given.frozen_rows === undefined ? before : after).frozenRows };
    if (frozenRows.old !== frozenRows.left) touches.more = { ...touches.more, frozenRows };
  }
  const sheets = [...all.values()]
    .map(changedSheet)
    .filter(({ cells, frozenRows, inserted }) => cells.length > 0 || !!(frozenRows ?? inserted));
  if (sheets.length === 0) return undefined;
  if (Buffer.byteLength(JSON.stringify(sheets.map(({ cells }) => cells.map(({ old }) => old)))) > MAX_OLD_BYTES)
    return TOO_LARGE;
  const formatted = sheets.find(({ sheetId }) => sheetId === format?.before?.sheetId);
  const parts = [
    ...[...all.values()].flatMap(cellsPart),
    ...(format ? [formatPart(format, formatted?.cells ?? [])] : []),
  ];
  const caveat = values?.isInserted ? 'An undo deletes the rows that it inserted.' : undefined;
  return {
    place: file,
    shown: { file: { id: file, name: '' }, parts },
    reversal: { file, sheets } satisfies Reversal,
    caveat,
  };
}
