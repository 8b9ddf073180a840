// From a spreadsheet to the JSON of spreadsheets.get.
import { unlessEmpty } from '../../workspace/call.ts';
import { type Json, listOf, objectOf, without } from '../update-mask.ts';
import { type Cell, formatOf, full, isEmpty, type Value } from './cell.ts';
import { calculator, Failure, type Result } from './formulas.ts';
import { type Area, type Book, cellsIn, type Tab, whole } from './grid.ts';
import { displayed } from './values.ts';

const TEXT_FORMAT = { fontFamily: 'arial,sans,sans-serif', fontSize: 10, bold: false, italic: false };

const extended = (value: Value): Json => ({
  [typeof value === 'number' ? 'numberValue' : typeof value === 'boolean' ? 'boolValue' : 'stringValue']: value,
});

/** The part of Google's CellData that a request can set. */
export function enteredData(cell: Cell | undefined): Json {
  const { value, formula, more } = full(cell);
  return {
    ...(!isEmpty(cell) && { userEnteredValue: formula ? { formulaValue: formula } : extended(value) }),
    ...more,
  };
}

function cellView(cell: Cell, result: Result): Json {
  if (cell === '') return {};
  const format = formatOf(cell);
  const effectiveFormat = {
    horizontalAlignment: typeof result === 'number' ? 'RIGHT' : typeof result === 'boolean' ? 'CENTER' : 'LEFT',
    ...format,
    textFormat: { ...TEXT_FORMAT, ...objectOf(format.textFormat) },
  };
  if (result === '') return { ...enteredData(cell), effectiveFormat };
  const effectiveValue =
    result instanceof Failure ? result.type && { errorValue: { type: result.type } } : extended(result);
  return { ...enteredData(cell), effectiveValue, formattedValue: displayed(cell, result), effectiveFormat };
}

function gridView(book: Book, area: Area): Json {
  const { tab, top, left, bottom, right } = area;
  const resultOf = calculator(book);
  const rows = cellsIn(area, (cell = '') => cell === '');
  const sizes = (lines: readonly (Json | undefined)[], pixelSize: number): Json[] | undefined =>
    unlessEmpty(Array.from(lines, (line) => ({ pixelSize, ...line })));
  return {
    startRow: top || undefined,
    startColumn: left || undefined,
    rowData: unlessEmpty(
      rows.map((row) => ({ values: unlessEmpty(row.map((cell) => cellView(cell, resultOf(tab, cell)))) })),
    ),
    rowMetadata: sizes(tab.lines.ROWS.slice(top, bottom), 21),
    columnMetadata: sizes(tab.lines.COLUMNS.slice(left, right), 100),
  };
}

export function propertiesOf(tabs: Tab[], tab: Tab): Json {
  const { sheetId, title, rowCount, columnCount, properties } = tab;
  const gridProperties = { rowCount, columnCount, ...objectOf(properties.gridProperties) };
  return { sheetId, title, index: tabs.indexOf(tab), sheetType: 'GRID', ...properties, gridProperties };
}

const filled = (parts: Json): Json =>
  Object.fromEntries(Object.entries(parts).filter(([, part]) => !Array.isArray(part) || part.length > 0));

export interface Shown {
  /** None means every sheet. */
  readonly areas: readonly Area[];
  readonly withCells: boolean;
  readonly showsAnchor?: (id: string) => boolean;
}

export function bookView(id: string, title: string, book: Book, { areas, withCells, showsAnchor }: Shown): Json {
  const sheets = book.tabs.flatMap((tab) => {
    const own = areas.length > 0 ? areas.filter((one) => one.tab === tab) : [whole(tab)];
    if (own.length === 0) return [];
    const commentAnchors = listOf(tab.parts.commentAnchors).filter(({ anchorId }) => showsAnchor?.(String(anchorId)));
    return {
      properties: propertiesOf(book.tabs, tab),
      data: withCells ? own.map((area) => gridView(book, area)) : undefined,
      ...filled({ ...tab.parts, commentAnchors }),
    };
  });
  return {
    spreadsheetId: id,
    properties: { locale: 'en_US', timeZone: 'America/New_York', ...objectOf(book.parts.properties), title },
    sheets,
    ...filled(without(book.parts, 'properties')),
    spreadsheetUrl: `https://docs.google.com/spreadsheets/d/${encodeURIComponent(id)}/edit`,
  };
}
