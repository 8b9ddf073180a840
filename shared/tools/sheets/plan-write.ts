// Works out a write_cells call from what is in the spreadsheet. It changes nothing.
import * as v from 'valibot';
import { isRefusal } from '../../protocol/errors.ts';
import { invalid } from '../tool.ts';
import { anchorOf, blindAnchor } from './append.ts';
import type { Format } from './format.ts';
import { locate, sheetNamed, sheetWithId } from './locate.ts';
import { filledBy, isOneCell, mayNameSheet, parseRange, quoteSheet, rangeOf } from '../../editors/ranges.ts';
import { lostFormulas } from './read-back.ts';
import type { Outline } from './replies.ts';
import type { Rows, Sheets } from './sheets.ts';
import { OldCells, oldCells, rowsOfText, shownText, type Spreadsheet } from './undo/snapshot.ts';

export interface Wish {
  readonly gid?: number;
  readonly range: string;
  readonly values?: Rows;
  readonly append: boolean;
  readonly asText: boolean;
  readonly format?: Format;
}

export const Plan = v.object({
  /** As Google is to get it. */
  range: v.string(),
  /** The row above which empty rows must be inserted first. */
  room: v.optional(v.object({ sheetId: v.number(), row: v.number() })),
  /** Where the format goes. With no range, to the cells that are written. */
  formatted: v.optional(v.object({ sheetId: v.number(), range: v.optional(v.string()) })),
  lostFormulas: v.optional(v.string()),
  /** For the undo: the cells that the values will go into. */
  old: v.optional(OldCells),
});
export type Plan = v.InferOutput<typeof Plan>;

/** A session that may not read still writes. If Google refuses the read, its answer to the write says why. */
async function unlessRefused<T>(read: Promise<T>): Promise<T | undefined> {
  try {
    return await read;
  } catch (error) {
    if (isRefusal(error, 'access_denied') || isRefusal(error, 'google_error')) return undefined;
    throw error;
  }
}

/** Cells with no sheet's name are on the link's sheet. Google would take the first. */
async function fullRange(outline: () => Promise<Outline>, { gid, range, append }: Wish): Promise<string> {
  const area = parseRange(range);
  const lacksSheet = !range || (area && area.sheet === undefined);
  const isUnclear = mayNameSheet(range);
  if (!lacksSheet || (gid === undefined && !isUnclear)) return range;
  const named = isUnclear && sheetNamed(await outline(), range);
  if (named && append) return quoteSheet(named.title);
  if (named) {
    const cell = range.toUpperCase();
    throw invalid(
      `${cell} is a sheet's name here, and also a cell. Name both, as in '${cell}'!A1 or 'Sheet name'!${cell}.`,
    );
  }
  const sheet = quoteSheet(sheetWithId(await outline(), gid).title);
  return range ? `${sheet}!${range}` : sheet;
}

function planFormat(outline: Outline, { gid, values, format }: Wish, range: string): Plan['formatted'] {
  const written = locate(outline, gid, range);
  const { sheet, area } = format?.range ? locate(outline, written.sheet.sheetId, format.range) : written;
  return { sheetId: sheet.sheetId, range: values && !format?.range ? undefined : rangeOf(area) };
}

/** With `looksFirst`, it also reads the cells that will be overwritten. With `keptFrom`, it reads all that they hold. */
export async function planWrite(
  sheets: Sheets,
  wish: Wish,
  looksFirst: boolean,
  keptFrom?: Spreadsheet,
): Promise<Plan> {
  let asked: Promise<Outline> | undefined;
  const outline = (): Promise<Outline> => (asked ??= sheets.outline());
  const { gid, values, append, format } = wish;
  const range = await fullRange(outline, wish);
  const plan = { range, formatted: format && planFormat(await outline(), wish, range) };
  if (!values || !(append || looksFirst)) return plan;

  const known = range ? parseRange(range) : { firstRow: 1, lastRow: Infinity };
  // A bare name may be a sheet's or a named range's.
  const names = known ? undefined : await unlessRefused(outline());
  const area = known ?? (names && locate(names, gid, range).area);
  if (!area) return plan;
  if (append) {
    const anchor = (await unlessRefused(anchorOf(sheets, area, values))) ?? blindAnchor(area);
    const row = anchor.roomAt;
    const room = row ? { sheetId: locate(await outline(), gid, range).sheet.sheetId, row } : undefined;
    const top = parseRange(anchor.range);
    // The rows go at the anchor, or just below it.
    const near = keptFrom && !room && top && isOneCell(top) && filledBy(top, [...values, []]);
    return { ...plan, range: anchor.range, room, old: near ? await oldCells(keptFrom, near) : undefined };
  }
  const filled = filledBy(area, values);
  if (keptFrom) {
    const old = await oldCells(keptFrom, filled);
    const rows = old?.cells ? rowsOfText(old.cells, shownText) : [];
    return { ...plan, old, lostFormulas: lostFormulas(filled, values, rows) };
  }
  const [before] = (await unlessRefused(sheets.grids([rangeOf(filled)], true))) ?? [];
  return { ...plan, lostFormulas: lostFormulas(filled, values, before?.rows ?? []) };
}
