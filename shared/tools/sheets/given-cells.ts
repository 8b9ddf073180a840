// The cells that write_cells is given. A request can hold millions, and other callers wait while they are gone through.
import * as v from 'valibot';
import { invalid } from '../tool.ts';
import type { Rows } from './sheets.ts';

/** About as many as can be looked at in one go. */
export const MOST_CELLS = 200_000;

/** Takes what `fits` as it is, which is many times faster. `schema` describes it, and words the fault of all else. */
function quickly<T>(
  schema: v.GenericSchema<unknown, T>,
  fits: (given: unknown) => given is T,
): v.GenericSchema<unknown, T> {
  return {
    ...schema,
    '~run': (dataset, config) =>
      fits(dataset.value) ? { typed: true, value: dataset.value } : schema['~run'](dataset, config),
  };
}

type Cell = Rows[number][number];

const isCell = (given: unknown): given is Cell =>
  typeof given === 'string' || typeof given === 'number' || typeof given === 'boolean' || given === null;
const isRow = (given: unknown): given is Cell[] => Array.isArray(given) && given.every(isCell);
const isTable = (given: unknown): given is Cell[][] => Array.isArray(given) && given.every(isRow);

const ROWS = 'must be a list of rows, each a list of cells';
const Cell = v.union([v.string(), v.number(), v.boolean(), v.null()], 'must be text, a number, true, false or null');

export const GivenCells = quickly(v.array(quickly(v.array(quickly(Cell, isCell), ROWS), isRow), ROWS), isTable);

export const areTooMany = (rows: Rows): boolean =>
  rows.length > MOST_CELLS || rows.reduce((sum, { length }) => sum + length, 0) > MOST_CELLS;

/** At Google's MCP servers, a write first compares each cell with what is there. */
export function checkCount(rows: Rows): void {
  if (areTooMany(rows)) throw invalid(`values has over ${MOST_CELLS} cells. Write them in several calls.`);
}
