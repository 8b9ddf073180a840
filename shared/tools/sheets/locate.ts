// Which cells a link and a range mean.
import { isRefusal } from '../../protocol/errors.ts';
import { quote } from '../../text/plain-text.ts';
import { asData, head, oneLine } from '../pages.ts';
import { invalid } from '../tool.ts';
import { type Area, columnName, parseRange, quoteSheet, wholeSheet } from '../../editors/ranges.ts';
import type { Outline } from './replies.ts';
import type { Sheets } from './sheets.ts';

type Sheet = Outline['sheets'][number]['properties'];

export const sheetNames = ({ sheets }: Outline): string =>
  head(sheets.map(({ properties }) => oneLine(quoteSheet(properties.title))).join(', '), 2000);

/** With no `gid`, the first visible sheet. */
export function sheetWithId(outline: Outline, gid: number | undefined): Sheet {
  const found = outline.sheets.find(({ properties }) =>
    gid === undefined ? !properties.hidden : properties.sheetId === gid,
  );
  if (found) return found.properties;
  throw invalid(
    `The link's sheet is not in this spreadsheet. Name one of its sheets in range.\n${asData(sheetNames(outline))}`,
  );
}

export const sheetNamed = ({ sheets }: Outline, name: string): Sheet | undefined =>
  sheets.find(({ properties }) => properties.title.toLowerCase() === name.toLowerCase())?.properties;

function unknownRange(outline: Outline, range: string): never {
  throw invalid(
    `range ${quote(range)} is not cells such as 'Sheet1'!A1:D50, a named range, or one of these sheets.\n${asData(sheetNames(outline))}`,
  );
}

/** Google's words for a sheet that does not exist are "Unable to parse range". */
export async function explainingRange<T>(sheets: Sheets, range: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!isRefusal(error, 'google_error') || !error.message.includes('Unable to parse range')) throw error;
    return unknownRange(await sheets.outline().catch(() => Promise.reject(error)), range);
  }
}

function namedRange(outline: Outline, name: string): Area {
  const named = outline.namedRanges.find((one) => one.name.toLowerCase() === name.toLowerCase());
  const { sheetId, startRowIndex, endRowIndex, startColumnIndex, endColumnIndex } =
    named?.range ?? unknownRange(outline, name);
  return {
    sheet: sheetWithId(outline, sheetId).title,
    columns: endColumnIndex ? [columnName(startColumnIndex), columnName(endColumnIndex - 1)] : undefined,
    firstRow: startRowIndex + 1,
    lastRow: endRowIndex ?? Infinity,
  };
}

/** A sheet's name wins over cells of that name. Cells with no sheet's name are on the link's sheet. */
export function locate(outline: Outline, gid: number | undefined, range: string): { area: Area; sheet: Sheet } {
  const area = sheetNamed(outline, range)
    ? wholeSheet(range)
    : range
      ? (parseRange(range) ?? namedRange(outline, range))
      : { firstRow: 1, lastRow: Infinity };
  const sheet =
    area.sheet === undefined
      ? sheetWithId(outline, gid)
      : (sheetNamed(outline, area.sheet) ?? unknownRange(outline, range));
  return { area: { ...area, sheet: sheet.title }, sheet };
}

/** Google refuses a range that starts below the sheet, so a reader needs to know where it ends. */
export function withinSheet({ area, sheet }: { area: Area; sheet: Sheet }): Area {
  const rows = sheet.gridProperties?.rowCount ?? Infinity;
  return { ...area, lastRow: Math.max(area.firstRow, Math.min(area.lastRow, rows)) };
}
