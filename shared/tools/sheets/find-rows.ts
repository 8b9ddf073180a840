// The rows of a spreadsheet that hold a text.
import { quote } from '../../text/plain-text.ts';
import type { NamedFile } from '../files/file-link.ts';
import { folded, headerAmong } from '../files/matching.ts';
import { asData, fillPage, head, lines, more, oneLine, type Place } from '../pages.ts';
import { locate, withinSheet } from './locate.ts';
import {
  type Area,
  columnName,
  leftOf,
  parseRange,
  quoteSheet,
  rowsOf,
  wholeSheet,
  widthOf,
} from '../../editors/ranges.ts';
import type { Cells, Outline } from './replies.ts';
import type { Sheets } from './sheets.ts';
import { csvRow, readWindow, type SheetReading, whatCellsShow, WINDOWS } from './spreadsheet.ts';

const SEARCH_WINDOWS = [20_000, ...WINDOWS];

/** What one call of the tool reads, before it leaves the rest to the next page. */
const MOST_WINDOWS = 6;
const MOST_ROWS = 100;
const MOST_ROW_CHARACTERS = 4000;

export interface Run {
  readonly area: Area;
  /** The number of the first of `rows`. */
  readonly first: number;
  readonly rows: Cells['rows'];
  /** The area's place among those searched. */
  readonly index: number;
}

/** With no sheet named, every visible one. */
export function searchedAreas(outline: Outline, gid: number | undefined, range: string): Area[] {
  if (range || gid !== undefined) return [withinSheet(locate(outline, gid, range))];
  return outline.sheets
    .filter(({ properties }) => !properties.hidden && properties.gridProperties)
    .map(({ properties: sheet }) => withinSheet({ area: wholeSheet(sheet.title), sheet }));
}

/** The areas' rows from `from`, whose `item` is a row and whose `offset` is an area. `next` is where it stopped early. */
export async function* runsOf(
  sheets: Sheets,
  areas: readonly Area[],
  from: Place,
  formulas = false,
): AsyncGenerator<Run | { next: Place }> {
  const ranges = areas.map((area) => rowsOf(area, 1, area.lastRow));
  const isAtStart = from.item === 1 && from.offset === 0;
  const all = areas.length > 1 && isAtStart ? await sheets.grids(ranges, formulas) : undefined;
  let windows = 0;
  for (const [index, area] of areas.entries()) {
    if (all) yield { area, index, first: 1, rows: all.find(({ sheet }) => sheet === area.sheet)?.rows ?? [] };
    if (all || index < from.offset) continue;
    let sizes = SEARCH_WINDOWS;
    for (let first = Math.max(area.firstRow, index === from.offset ? from.item : 1); first <= area.lastRow;) {
      if (windows++ === MOST_WINDOWS) {
        yield { next: { item: first, offset: index } };
        return;
      }
      const { rows, last, goesOn } = await readWindow(sheets, area, first, formulas, sizes);
      yield { area, index, first, rows };
      if (!goesOn) break;
      sizes = sizes.filter((size) => size <= last - first + 1);
      first = last + 1;
    }
  }
}

const headerIn = (rows: Cells['rows']): number =>
  headerAmong(rows.slice(0, 10).map((row) => row.filter(Boolean).length));

function numbered(row: number, cells: readonly string[]): string {
  const line = csvRow([row, ...cells]);
  return line.length > MOST_ROW_CHARACTERS ? `${head(line, MOST_ROW_CHARACTERS)}… (cut: read it by range)\n` : line;
}

export async function findRows(
  sheets: Sheets,
  { gid }: NamedFile,
  { range, formulas, from }: SheetReading,
  find: string,
): Promise<string> {
  const given = parseRange(range);
  const areas = given?.sheet === undefined ? searchedAreas(await sheets.outline(), gid, range) : [given];
  const wanted = folded(find);
  const found: { place: Place; text: string }[] = [];
  const headings = new Map<number, { text: string; headerRow?: number }>();
  let stoppedAt: Place | undefined;
  for await (const run of runsOf(sheets, areas, from, formulas)) {
    if ('next' in run) {
      stoppedAt = run.next;
      break;
    }
    const { area, index, first, rows } = run;
    if (!headings.has(index)) {
      const at = first === area.firstRow ? headerIn(rows) : -1;
      const letters = Array.from({ length: widthOf(rows) }, (_, column) => columnName(leftOf(area) + column));
      const top = `Sheet ${oneLine(quoteSheet(area.sheet ?? ''))}\n${csvRow(['row', ...letters])}`;
      headings.set(
        index,
        at < 0 ? { text: top } : { text: top + numbered(first + at, rows[at] ?? []), headerRow: first + at },
      );
    }
    for (const [at, cells] of rows.entries()) {
      if (found.length > MOST_ROWS || !folded(cells.join(' ')).includes(wanted)) continue;
      const heading = headings.get(index);
      const isFirst = found.at(-1)?.place.offset !== index;
      const row = first + at === heading?.headerRow ? '' : numbered(first + at, cells);
      found.push({ place: { item: first + at, offset: index }, text: `${isFirst ? heading?.text : ''}${row}` });
    }
    if (found.length > MOST_ROWS) break;
  }

  const texts = found.slice(0, MOST_ROWS).map(({ text }) => text);
  const { content, next } = fillPage(texts, { item: 0, offset: 0 });
  const rest = found[next ? Math.max(1, next.item) : MOST_ROWS]?.place ?? stoppedAt;
  const searched = areas.map(({ sheet = '' }) => oneLine(quoteSheet(sheet))).join(', ');
  return lines(
    content
      ? `The header and the rows that hold ${quote(find)}, each after its number. ${whatCellsShow(formulas)}\n${asData(content)}`
      : `No row${rest ? ' so far' : ''} holds ${quote(find)}. These sheets were searched:\n${asData(head(searched, 2000))}`,
    more(rest),
  );
}
