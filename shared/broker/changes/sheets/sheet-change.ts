// What a write changes in a spreadsheet. It reads only the cells that the write can reach.
import * as v from 'valibot';
import { columnName, mayNameSheet, parseRange, rowsOf } from '../../../editors/ranges.ts';
import type { Change, Part } from '../change.ts';
import {
  asRequests,
  counted,
  formatting,
  inWords,
  type Json,
  jsonIn,
  kindsOf,
  listIn,
  MAX_REQUESTS,
  settingsInWords,
  textIn,
  unmodelled,
  without,
} from '../outline.ts';
import type { Present, SheetOutline } from '../present.ts';
import { applied, boxInWords, reachOf } from './apply.ts';
import {
  type Box,
  boxOf,
  cellRowsIn,
  FORMAT_REQUESTS,
  GridRange,
  isStill,
  keepsValues,
  maskOf,
  MAX_CELLS,
  MAX_COLUMNS,
  type Operation,
  operationsOf,
  rowsIn,
  WHOLE,
  writing,
} from './operations.ts';
import { inSheet, withPlaces } from './request-words.ts';

type Sheet = SheetOutline['sheets'][number];
type Worked = Pick<Change, 'parts' | 'isOldUnknown'>;

/** Each costs a look-up, or a pass over what that gave. */
const MAX_SHEETS = 5;
const MAX_OPERATIONS = 300;

/** The operations of one call, by sheet. */
class Plan {
  readonly parts: Part[] = [];
  readonly #sheets = new Map<Sheet, Operation[]>();
  #cells = 0;
  #count = 0;

  /** False if there is no room for them. */
  add(sheet: Sheet, operations: readonly Operation[]): boolean {
    const cells = operations.reduce(
      (sum, one) => sum + (one.kind === 'write' ? one.rows.reduce((all, { length }) => all + length, 0) : 0),
      0,
    );
    const isTooWide = operations.some(
      ({ box }) => box.left > MAX_COLUMNS || (box.right > MAX_COLUMNS && box.right < Infinity),
    );
    if (isTooWide || this.#cells + cells > MAX_CELLS || this.#count >= MAX_OPERATIONS) return false;
    if (!this.#sheets.has(sheet) && this.#sheets.size === MAX_SHEETS) return false;
    this.#cells += cells;
    this.#count++;
    this.#sheets.set(sheet, [...(this.#sheets.get(sheet) ?? []), ...operations]);
    return true;
  }

  async worked(id: string, present: Present): Promise<Worked> {
    const sheets = await Promise.all(
      [...this.#sheets].map(async ([sheet, operations]) => {
        const range = rangeOf(sheet, reachOf(operations));
        const there = range ? await present.cells(id, range) : { title: sheet.title, rows: [] };
        return { parts: applied(there?.title || sheet.title, operations, there?.rows), isKnown: !!there };
      }),
    );
    return {
      parts: [...sheets.flatMap(({ parts }) => parts), ...this.parts],
      isOldUnknown: sheets.some(({ isKnown }) => !isKnown),
    };
  }
}

/** Undefined if it lies outside the sheet, where nothing is. */
function rangeOf({ title, rowCount, columnCount }: Sheet, box: Box | undefined): string | undefined {
  if (!box) return undefined;
  const [bottom, right] = [Math.min(box.bottom, rowCount), Math.min(box.right, columnCount, MAX_COLUMNS)];
  if (box.top >= bottom || box.left >= right) return undefined;
  const area = {
    sheet: title || undefined,
    columns: [columnName(box.left), columnName(right - 1)],
    firstRow: 1,
    lastRow: 1,
  } as const;
  return rowsOf(area, box.top + 1, bottom).replace(/Infinity$/, '');
}

/** Google's answer is waited for only where a range cannot be placed without it. */
function placing(
  id: string,
  present: Present,
  ranges: readonly string[],
): (range: string) => Promise<{ sheet: Sheet; box: Box } | undefined> {
  const [only = ''] = ranges;
  const simple = ranges.length === 1 && (!mayNameSheet(only) ? parseRange(only) : undefined);
  if (simple && simple.lastRow < Infinity && simple.columns) {
    const sheet = { sheetId: 0, title: simple.sheet ?? '', hidden: false, rowCount: Infinity, columnCount: Infinity };
    return async () => ({ sheet, box: boxOf(simple) });
  }
  return async (range) => {
    const { sheets = [], namedRanges = [] } = (await present.sheets(id)) ?? {};
    const titled = (title: string): Sheet | undefined =>
      sheets.find((sheet) => sheet.title.toLowerCase() === title.toLowerCase());
    const named = v.safeParse(
      GridRange,
      namedRanges.find(({ name }) => name.toLowerCase() === range.toLowerCase())?.range,
    );
    const area = parseRange(range);
    // Google does not say which wins where a name is a sheet's and also a cell.
    if (area && titled(range) && area.sheet === undefined) return undefined;
    const sheet = named.success
      ? sheets.find(({ sheetId }) => sheetId === named.output.sheetId)
      : area && area.sheet === undefined
        ? sheets.find(({ hidden }) => !hidden)
        : titled(area?.sheet ?? range);
    return sheet && { sheet, box: named.success ? named.output.box : area ? boxOf(area) : WHOLE };
  };
}

/** Each of `data` has a range. It has values too, or else is cleared. */
export async function valuesChange(
  id: string,
  data: readonly Json[],
  isTyped: boolean,
  present: Present,
): Promise<Worked> {
  const [plan, place] = [
    new Plan(),
    placing(
      id,
      present,
      data.map(({ range }) => textIn(range)),
    ),
  ];
  let done = 0;
  for (const item of data) {
    const [found, rows] = [await place(textIn(item.range)), rowsIn(item, isTyped)];
    if (
      !found ||
      !rows ||
      !plan.add(found.sheet, ['values' in item ? writing(found.box, rows) : { kind: 'clear', box: found.box }])
    )
      break;
    done++;
  }
  const rest = data.slice(done);
  if (rest.length > 0)
    plan.parts.push(unmodelled(rest.some((item) => 'values' in item) ? 'Write cells' : 'Clear cells', rest));
  const worked = await plan.worked(id, present);
  return { ...worked, isOldUnknown: worked.isOldUnknown || rest.length > 0 };
}

export function appendChange(item: Json, isTyped: boolean, mayOverwrite: boolean): Worked {
  const [rows, range] = [rowsIn(item, isTyped), textIn(item.range)];
  if (!rows || rows.reduce((sum, { length }) => sum + length + 1, 0) > MAX_CELLS)
    return { parts: [unmodelled('Add rows', item)] };
  const area = parseRange(range);
  const sheet = area && !mayNameSheet(range) ? (area.sheet ?? '') : range;
  return { parts: [{ kind: 'rows', sheet, rows: rows.map((row) => row.map((cell) => cell ?? '')), mayOverwrite }] };
}

/** What a request's cells hold beside their values, such as a note or a link. */
function besideValues({ rows, cell }: Json): Json {
  const cells = cell ? [cell] : listIn(rows).flatMap((row) => listIn(jsonIn(row).values));
  const more = cells
    .map((one) => without(jsonIn(one), ['userEnteredValue']))
    .filter((rest) => Object.keys(rest).length > 0);
  return more.length > 0 ? { cells: more } : {};
}

/** What a request that writes values sets with them. */
function alsoSet(fields: Json): Part[] {
  const [mask, beside] = [maskOf(fields).filter((name) => name !== 'userEnteredValue'), besideValues(fields)];
  // Any write of a value drops the styles of its parts.
  if (mask.join() === 'textFormatRuns' && !beside.cells) return [];
  const isFormatting = mask.every((name) => /^(?:userEnteredFormat[\w.]*|textFormatRuns)$/.test(name));
  const what = isFormatting ? 'Formatting of those cells' : 'Notes, formats and the like, in those cells';
  return [{ ...unmodelled(what, { sets: fields.fields, ...beside }), isFormatting }];
}

export async function batchChange(id: string, requests: readonly unknown[], present: Present): Promise<Worked> {
  const [plan, outline] = [new Plan(), await present.sheets(id)];
  if (!outline) return { parts: asRequests(requests), isOldUnknown: true };
  const sheets = [...outline.sheets];
  const sheetWith = (wanted: unknown): Sheet | undefined => sheets.find(({ sheetId }) => sheetId === (wanted ?? 0));
  const styles: string[] = [];
  let done = 0;
  for (const request of requests.slice(0, MAX_REQUESTS)) {
    const [[kind, fields] = ['', {}], second] = kindsOf(request);
    if (second) break;
    const [effect, range] = [operationsOf(kind, fields), v.safeParse(GridRange, fields.range)];
    const sheet = sheetWith(effect?.sheetId ?? (range.success ? range.output.sheetId : fields.sheetId));
    const isAboutCells = ['updateCells', 'repeatCell', 'appendCells'].includes(kind);
    const isBare = maskOf(fields).join() === 'userEnteredValue';
    if (effect) {
      if (!sheet || !plan.add(sheet, effect.operations)) break;
      if (isAboutCells && !isBare) plan.parts.push(...alsoSet(fields));
    } else if (kind === 'appendCells' && sheet && isBare && !fields.tableId && done === requests.length - 1) {
      plan.parts.push({ kind: 'rows', sheet: sheet.title, rows: cellRowsIn(fields) });
    } else if (
      kind === 'repeatCell' &&
      sheet &&
      range.success &&
      keepsValues(fields) &&
      !/note|dataValidation/.test(textIn(fields.fields))
    ) {
      styles.push(
        `${sheet.title}, ${boxInWords(range.output.box)}: ${settingsInWords(jsonIn(fields.cell).userEnteredFormat ?? {}) || 'plain'}`,
      );
    } else if (kind === 'updateSheetProperties' && fields.fields === 'gridProperties.frozenRowCount') {
      const { sheetId, gridProperties } = jsonIn(fields.properties);
      const frozen = counted(Number(jsonIn(gridProperties).frozenRowCount ?? 0), 'frozen row');
      styles.push(`${sheetWith(sheetId)?.title ?? 'A sheet'}: ${frozen}`);
    } else if (FORMAT_REQUESTS.includes(kind)) styles.push(`${inWords(kind)}: ${settingsInWords(withPlaces(fields))}`);
    else if (isStill(kind) || (isAboutCells && keepsValues(fields)))
      plan.parts.push(...inSheet(kind, fields, sheetWith));
    else break;
    const made = jsonIn(fields.properties);
    if (kind === 'addSheet' && typeof made.sheetId === 'number') {
      sheets.push({
        sheetId: made.sheetId,
        title: textIn(made.title) || 'a new sheet',
        hidden: false,
        rowCount: 0,
        columnCount: 0,
      });
    }
    done++;
  }
  // The first of the rest still finds the sheets as they are known here.
  const next = requests.slice(done, done + 1).flatMap(kindsOf);
  plan.parts.push(
    ...next.flatMap(([kind, fields]) => inSheet(kind, fields, sheetWith)),
    ...asRequests(listIn(withPlaces(requests.slice(done + 1)))),
    ...formatting(styles),
  );
  return plan.worked(id, present);
}
