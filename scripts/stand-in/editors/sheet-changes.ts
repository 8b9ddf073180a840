// The requests of Sheets' batchUpdate that change sheets or values. Formats, charts and the like are not kept.
import * as v from 'valibot';
import { read } from '../workspace/call.ts';
import { invalid } from '../workspace/refusal.ts';
import { type Changes, literally } from './batch.ts';
import {
  type Area,
  type Cell,
  cellsIn,
  clear,
  insertRows,
  newTab,
  nextSheetId,
  resize,
  type Tab,
  tabNamed,
  write,
} from './grid.ts';

const Start = v.optional(v.number(), 0);
const End = v.optional(v.number(), Infinity);
const Count = v.optional(v.number());
const Properties = v.object({
  sheetId: v.optional(v.number()),
  title: v.optional(v.string()),
  index: v.optional(v.number()),
  gridProperties: v.optional(v.object({ rowCount: Count, columnCount: Count }), {}),
});
const GridRange = v.object({
  sheetId: Start,
  startRowIndex: Start,
  startColumnIndex: Start,
  endRowIndex: End,
  endColumnIndex: End,
});
const Span = v.object({ range: v.object({ sheetId: Start, dimension: v.string(), startIndex: Start, endIndex: End }) });
const CellData = v.object({
  userEnteredValue: v.optional(v.record(v.string(), v.union([v.string(), v.number(), v.boolean()])), {}),
});
const Cells = v.object({
  fields: v.string(),
  rows: v.optional(v.array(v.object({ values: v.optional(v.array(CellData), []) })), []),
  sheetId: Start,
  range: v.optional(GridRange),
  start: v.optional(v.object({ sheetId: Start, rowIndex: Start, columnIndex: Start })),
});
const FindReplace = v.object({
  find: v.string(),
  replacement: v.optional(v.string(), ''),
  matchCase: v.optional(v.boolean()),
  includeFormulas: v.optional(v.boolean()),
  sheetId: v.optional(v.number()),
  range: v.optional(GridRange),
});

export const tabWithId = (tabs: Tab[], id = 0): Tab =>
  tabs.find(({ sheetId }) => sheetId === id) ?? invalid(`No grid with id: ${id}`);

export function propertiesOf(tabs: Tab[], tab: Tab): object {
  const { sheetId, title, rowCount, columnCount } = tab;
  return { sheetId, title, index: tabs.indexOf(tab), sheetType: 'GRID', gridProperties: { rowCount, columnCount } };
}

function freeTitle(tabs: Tab[], stem: string, number: number): string {
  const title = `${stem}${number > 1 ? number : ''}`.trim();
  return tabNamed(tabs, title) ? freeTitle(tabs, stem, number + 1) : title;
}

export function addCopy(tabs: Tab[], source: Tab): Tab {
  const copy = {
    ...source,
    rows: [...source.rows],
    sheetId: nextSheetId(tabs),
    title: freeTitle(tabs, `Copy of ${source.title} `, 1),
  };
  tabs.push(copy);
  return copy;
}

function setProperties(tabs: Tab[], tab: Tab, properties: v.InferOutput<typeof Properties>): object {
  const { title = tab.title, index = tabs.indexOf(tab), gridProperties } = properties;
  if ((tabNamed(tabs, title) ?? tab) !== tab)
    invalid(`A sheet with the name "${title}" already exists. Please enter another name.`);
  tab.title = title;
  resize(tab, gridProperties.rowCount ?? tab.rowCount, gridProperties.columnCount ?? tab.columnCount);
  tabs.splice(index, 0, ...tabs.splice(tabs.indexOf(tab), 1));
  return { properties: propertiesOf(tabs, tab) };
}

const areaOf = (tabs: Tab[], range: v.InferOutput<typeof GridRange>): Area => ({
  tab: tabWithId(tabs, range.sheetId),
  top: range.startRowIndex,
  left: range.startColumnIndex,
  bottom: range.endRowIndex,
  right: range.endColumnIndex,
});

const setsValues = (fields: string): boolean => /\*|user_?entered_?value/i.test(fields);

const valuesIn = ({ rows }: v.InferOutput<typeof Cells>): Cell[][] =>
  rows.map(({ values }) => values.map(({ userEnteredValue }) => Object.values(userEnteredValue)[0] ?? ''));

export const SHEET_CHANGES: Changes<Tab[]> = {
  addSheet(tabs, request) {
    const { properties } = read(v.object({ properties: v.optional(Properties, {}) }), request);
    const tab = newTab(properties.sheetId ?? nextSheetId(tabs), freeTitle(tabs, 'Sheet', tabs.length + 1));
    if (tabs.some(({ sheetId }) => sheetId === tab.sheetId)) invalid(`Sheet with id ${tab.sheetId} already exists.`);
    tabs.push(tab);
    return setProperties(tabs, tab, properties);
  },
  duplicateSheet(tabs, request) {
    const { sourceSheetId, newSheetName } = read(
      v.object({ sourceSheetId: Start, newSheetName: v.optional(v.string()) }),
      request,
    );
    return setProperties(tabs, addCopy(tabs, tabWithId(tabs, sourceSheetId)), {
      title: newSheetName,
      gridProperties: {},
    });
  },
  deleteSheet(tabs, request) {
    tabs.splice(tabs.indexOf(tabWithId(tabs, read(Properties, request).sheetId)), 1);
    if (tabs.length === 0) invalid("You can't remove all the sheets in a document.");
  },
  updateSheetProperties(tabs, request) {
    const { properties } = read(v.object({ properties: Properties, fields: v.string() }), request);
    setProperties(tabs, tabWithId(tabs, properties.sheetId), properties);
  },
  updateCells(tabs, request) {
    const cells = read(Cells, request);
    const { range, start } = cells;
    if (!setsValues(cells.fields)) return;
    if (start) write(tabWithId(tabs, start.sheetId), start.rowIndex, start.columnIndex, valuesIn(cells));
    else if (range) {
      const area = areaOf(tabs, range);
      clear(area);
      write(area.tab, area.top, area.left, valuesIn(cells));
    } else invalid('Either start or range must be set.');
  },
  appendCells(tabs, request) {
    const cells = read(Cells, request);
    const tab = tabWithId(tabs, cells.sheetId);
    const used = cellsIn({ tab, top: 0, left: 0, bottom: Infinity, right: Infinity }).length;
    if (setsValues(cells.fields)) write(tab, used, 0, valuesIn(cells));
  },
  appendDimension(tabs, request) {
    const { sheetId, dimension, length } = read(
      v.object({ sheetId: Start, dimension: v.string(), length: v.number() }),
      request,
    );
    const tab = tabWithId(tabs, sheetId);
    resize(
      tab,
      tab.rowCount + (dimension === 'ROWS' ? length : 0),
      tab.columnCount + (dimension === 'ROWS' ? 0 : length),
    );
  },
  insertDimension(tabs, request) {
    const { sheetId, dimension, startIndex, endIndex } = read(Span, request).range;
    const [tab, length] = [tabWithId(tabs, sheetId), endIndex - startIndex];
    if (dimension === 'ROWS') return insertRows(tab, startIndex, length);
    resize(tab, tab.rowCount, tab.columnCount + length);
    tab.rows = tab.rows.map((row) => row?.toSpliced(startIndex, 0, ...Array.from({ length }, () => '')));
  },
  deleteDimension(tabs, request) {
    const { sheetId, dimension, startIndex, endIndex } = read(Span, request).range;
    const tab = tabWithId(tabs, sheetId);
    const count = Math.min(endIndex, dimension === 'ROWS' ? tab.rowCount : tab.columnCount) - startIndex;
    if (count < 1) invalid("Cannot delete a row or column that doesn't exist.");
    tab.rows =
      dimension === 'ROWS'
        ? tab.rows.toSpliced(startIndex, count)
        : tab.rows.map((row) => row?.toSpliced(startIndex, count));
    resize(
      tab,
      tab.rowCount - (dimension === 'ROWS' ? count : 0),
      tab.columnCount - (dimension === 'ROWS' ? 0 : count),
    );
  },
  findReplace(tabs, request) {
    const { find, replacement, matchCase, includeFormulas, sheetId, range } = read(FindReplace, request);
    const pattern = literally(find, matchCase);
    const ranges = range ? [range] : (sheetId === undefined ? tabs : [{ sheetId }]).map((one) => read(GridRange, one));
    let occurrencesChanged = 0;
    const replaced = (cell: Cell): Cell | undefined => {
      if (typeof cell !== 'string' || (cell.startsWith('=') && !includeFormulas)) return undefined;
      occurrencesChanged += cell.match(pattern)?.length ?? 0;
      return cell.replace(pattern, () => replacement);
    };
    for (const area of ranges.map((one) => areaOf(tabs, one))) {
      write(
        area.tab,
        area.top,
        area.left,
        cellsIn(area).map((row) => row.map(replaced)),
      );
    }
    return { occurrencesChanged: occurrencesChanged || undefined };
  },
};
