// A spreadsheet's cells as CSV, a window of rows at a time.
import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { quote } from '../../text/plain-text.ts';
import { type Agent, listOf, Text } from '../agent.ts';
import { asData, fillPage, head, lines, more, oneLine, type Place } from '../pages.ts';
import { invalid } from '../tool.ts';
import type { NamedFile } from '../files/file-link.ts';
import { type Area, columnName, mayNameSheet, parseRange, quoteSheet, rowsOf, wholeSheet } from './ranges.ts';

/** Rows to ask for. The next size is tried when the reply is too large. */
const WINDOWS = [2000, 200, 10, 1];

const Index = v.optional(v.number(), 0);
const End = v.optional(v.number());
const Outline = v.object({
  sheets: listOf(
    v.object({
      properties: v.object({
        sheetId: Index,
        title: Text,
        hidden: v.optional(v.boolean()),
        gridProperties: v.optional(v.object({ rowCount: End })),
      }),
    }),
  ),
  namedRanges: listOf(
    v.object({
      name: Text,
      range: v.object({
        sheetId: Index,
        startRowIndex: Index,
        endRowIndex: End,
        startColumnIndex: Index,
        endColumnIndex: End,
      }),
    }),
  ),
});
type Outline = v.InferOutput<typeof Outline>;

const Values = v.object({ range: Text, values: listOf(v.array(v.union([v.string(), v.number(), v.boolean()]))) });

export function outlineOf(agent: Agent, spreadsheetId: string, reason: string): Promise<Outline> {
  const fields = 'sheets/properties(sheetId,title,hidden,gridProperties/rowCount),namedRanges(name,range)';
  return agent.read(Outline, { method: 'sheets.spreadsheets.get', params: { spreadsheetId, fields }, reason });
}

const sheetNames = ({ sheets }: Outline): string =>
  head(sheets.map(({ properties }) => oneLine(quoteSheet(properties.title))).join(', '), 2000);

/** With no `gid`, the first visible sheet. */
export function sheetWithId(outline: Outline, gid: number | undefined): string {
  const found = outline.sheets.find(({ properties }) =>
    gid === undefined ? !properties.hidden : properties.sheetId === gid,
  );
  if (found) return found.properties.title;
  throw invalid(
    `The link's sheet is not in this spreadsheet. Name one of its sheets in range.\n${asData(sheetNames(outline))}`,
  );
}

export const sheetNamed = ({ sheets }: Outline, name: string): string | undefined =>
  sheets.find(({ properties }) => properties.title.toLowerCase() === name.toLowerCase())?.properties.title;

function namedRange(outline: Outline, name: string): Area {
  const range = outline.namedRanges.find((named) => named.name.toLowerCase() === name.toLowerCase())?.range;
  if (!range) {
    throw invalid(
      `range ${quote(name)} is not cells such as 'Sheet1'!A1:D50, a named range, or one of these sheets.\n${asData(sheetNames(outline))}`,
    );
  }
  const { sheetId, startRowIndex, endRowIndex = Infinity, startColumnIndex, endColumnIndex } = range;
  return {
    sheet: sheetWithId(outline, sheetId),
    columns: endColumnIndex ? [columnName(startColumnIndex), columnName(endColumnIndex - 1)] : undefined,
    firstRow: startRowIndex + 1,
    lastRow: endRowIndex,
  };
}

/** Cells are given as they are. text/csv.ts is for files that a spreadsheet will open, and alters what looks like a formula. */
function csvRow(cells: readonly (string | number | boolean)[]): string {
  const quoted = cells.map(String).map((cell) => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell));
  return `${quoted.join(',')}\n`;
}

async function locate(
  agent: Agent,
  { id, gid }: NamedFile,
  range: string,
  reason: string,
): Promise<{ area: Area; sheets?: string }> {
  const given = parseRange(range);
  if (given && (given.sheet !== undefined || (gid === undefined && !mayNameSheet(range)))) return { area: given };
  const outline = await outlineOf(agent, id, reason);
  const named = sheetNamed(outline, range);
  const area = named
    ? wholeSheet(named)
    : range && !given
      ? namedRange(outline, range)
      : { ...wholeSheet(sheetWithId(outline, gid)), ...given };
  const rows = outline.sheets.find(({ properties }) => properties.title === area.sheet)?.properties.gridProperties
    ?.rowCount;
  return {
    area: { ...area, lastRow: Math.max(area.firstRow, Math.min(area.lastRow, rows ?? Infinity)) },
    sheets: outline.sheets.length > 1 ? sheetNames(outline) : undefined,
  };
}

export async function readSpreadsheet(
  agent: Agent,
  file: NamedFile,
  from: Place,
  reason: string,
  range = '',
): Promise<string> {
  const { area, sheets } = await locate(agent, file, range.trim(), reason);
  const first = Math.max(area.firstRow, from.item);
  if (first > area.lastRow) return 'There is nothing more.';
  for (const size of WINDOWS) {
    const last = Math.min(area.lastRow, first + size - 1);
    // Google refuses a range that starts below the sheet. One row more shows whether the next window would.
    const params = { spreadsheetId: file.id, range: rowsOf(area, first, Math.min(area.lastRow, last + 1)) };
    const reply = await agent.readIfSmall(Values, { method: 'sheets.spreadsheets.values.get', params, reason });
    if (!reply) continue;

    const rows = reply.values.slice(0, last - first + 1);
    const { content, next } = fillPage(rows.map(csvRow), { item: first, offset: from.offset });
    const served = parseRange(reply.range);
    const goesOn = Math.min(area.lastRow, served?.lastRow ?? Infinity) > last;
    const shownTo = next ? next.item - Number(next.offset === 0) : first + rows.length - 1;
    const about = lines(
      `This sheet: ${oneLine(quoteSheet(served?.sheet ?? area.sheet ?? ''))}`,
      sheets && `All sheets: ${sheets}`,
    );
    return lines(
      content
        ? `Rows ${first} to ${shownTo}, from column ${area.columns?.[0] ?? 'A'}, as CSV.\n${asData(content)}`
        : `There are no values from row ${first}.`,
      from.item === 1 && parseRange(range)?.sheet === undefined && asData(about),
      !next &&
        goesOn &&
        reply.values.length < last - first + 1 &&
        `The rows from there to ${last} are empty, so the data has probably ended.`,
      more(next ?? (goesOn ? { item: last + 1, offset: 0 } : undefined)),
    );
  }
  throw new Refusal('request_too_large', `Row ${first} is too large to read whole. Name fewer columns in range.`);
}
