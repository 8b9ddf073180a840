// The requests of Sheets' batchUpdate about whole sheets.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { cannot, invalid } from '../../workspace/refusal.ts';
import type { Changes } from '../batch.ts';
import { covers, Json, listOf, objectOf, updated, updateMask, without } from '../update-mask.ts';
import { type Book, newTab, nextSheetId, resize, Start, type Tab, tabNamed, tabWithId } from './grid.ts';
import { rename } from './references.ts';
import { propertiesOf } from './view.ts';

const Count = v.optional(v.number());
const Properties = v.looseObject({
  sheetId: Count,
  title: v.optional(v.string()),
  index: Count,
  gridProperties: v.optional(v.looseObject({ rowCount: Count, columnCount: Count }), {}),
});

function freeTitle(tabs: Tab[], stem: string, number: number): string {
  const title = `${stem}${number > 1 ? number : ''}`.trim();
  return tabNamed(tabs, title) ? freeTitle(tabs, stem, number + 1) : title;
}

function add(tabs: Tab[], tab: Tab): Tab {
  if (tabs.some(({ sheetId }) => sheetId === tab.sheetId)) invalid(`Sheet with id ${tab.sheetId} already exists.`);
  tabs.push(tab);
  return tab;
}

/** The copy has the cells, their formats and the merges, but none of the sheet's other objects. */
export function addCopy(tabs: Tab[], source: Tab, sheetId = nextSheetId(tabs)): Tab {
  const parts = { merges: listOf(source.parts.merges).map((range) => ({ ...range, sheetId })) };
  const title = freeTitle(tabs, `Copy of ${source.title} `, 1);
  return add(tabs, { ...source, rows: [...source.rows], sheetId, title, parts });
}

function setProperties(book: Book, tab: Tab, given: unknown): object {
  const { tabs } = book;
  const { title = tab.title, index = tabs.indexOf(tab), gridProperties, ...rest } = read(Properties, given);
  const { rowCount = tab.rowCount, columnCount = tab.columnCount, ...grid } = gridProperties;
  if (!title || title.length > 100) invalid('The name of a sheet must have 1 to 100 characters.');
  if ((tabNamed(tabs, title) ?? tab) !== tab) {
    invalid(`A sheet with the name "${title}" already exists. Please enter another name.`);
  }
  if ((rest.sheetType ?? 'GRID') !== 'GRID') cannot('make a sheet that is not a grid');
  if (title !== tab.title) rename(book, tab, title);
  // Google leaves out what is zero or false.
  const set = (fields: Json): Json => Object.fromEntries(Object.entries(fields).filter(([, value]) => value));
  tab.properties = { ...set(without(rest, 'sheetId', 'sheetType')), gridProperties: set(grid) };
  if (tabs.every(({ properties }) => properties.hidden)) invalid("You can't hide all the sheets in a document.");
  resize(tab, rowCount, columnCount);
  // The index counts the sheets as they were before the move.
  const from = tabs.indexOf(tab);
  tabs.splice(index > from ? index - 1 : index, 0, ...tabs.splice(from, 1));
  return { properties: propertiesOf(tabs, tab) };
}

export const TAB_CHANGES: Changes<Book> = {
  addSheet(book, request) {
    const { tabs } = book;
    const { properties } = read(v.object({ properties: v.optional(Properties, {}) }), request);
    const tab = newTab(properties.sheetId ?? nextSheetId(tabs), freeTitle(tabs, 'Sheet', tabs.length + 1));
    return setProperties(book, add(tabs, tab), properties);
  },
  duplicateSheet(book, request) {
    const Copy = v.object({
      sourceSheetId: Start,
      newSheetId: Count,
      insertSheetIndex: Count,
      newSheetName: v.optional(v.string()),
    });
    const { sourceSheetId, newSheetId, insertSheetIndex, newSheetName } = read(Copy, request);
    const copy = addCopy(book.tabs, tabWithId(book.tabs, sourceSheetId), newSheetId);
    return setProperties(book, copy, { ...copy.properties, title: newSheetName, index: insertSheetIndex });
  },
  deleteSheet(book, request) {
    const { tabs, parts } = book;
    const tab = tabWithId(tabs, read(Properties, request).sheetId);
    tabs.splice(tabs.indexOf(tab), 1);
    if (tabs.length === 0) invalid("You can't remove all the sheets in a document.");
    const namedRanges = listOf(parts.namedRanges).filter(({ range }) => (objectOf(range).sheetId ?? 0) !== tab.sheetId);
    book.parts = { ...parts, namedRanges };
  },
  updateSheetProperties(book, request) {
    const { properties } = read(v.object({ properties: Properties }), request);
    const [tab, mask] = [tabWithId(book.tabs, properties.sheetId), updateMask(request, 'sheets.SheetProperties')];
    setProperties(book, tab, updated(propertiesOf(book.tabs, tab), properties, mask));
  },
  updateSpreadsheetProperties(book, request) {
    const { properties } = read(v.object({ properties: Json }), request);
    const mask = updateMask(request, 'sheets.SpreadsheetProperties');
    if (covers(mask, 'locale') && (properties.locale ?? 'en_US') !== 'en_US') cannot('use another locale than en_US');
    book.parts = { ...book.parts, properties: updated(objectOf(book.parts.properties), properties, mask) };
  },
};
