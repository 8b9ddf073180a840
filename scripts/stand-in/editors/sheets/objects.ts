// What a spreadsheet holds besides cells. A read shows these, but a filter hides nothing and a protection stops nobody.
import { randomInt } from 'node:crypto';
import * as v from 'valibot';
import { JsonObject, read } from '../../workspace/call.ts';
import { invalid } from '../../workspace/refusal.ts';
import type { Changes } from '../batch.ts';
import { shortId } from '../short-id.ts';
import { startThread } from '../threads.ts';
import { type Json, listOf, objectOf, updated, updateMask } from '../update-mask.ts';
import { holding } from './cell.ts';
import {
  type Area,
  areaOf,
  type Book,
  cellAt,
  changeAll,
  type Draft,
  gridRange,
  newTab,
  nextSheetId,
  Start,
  type Tab,
  tabWithId,
} from './grid.ts';
import { shownIn } from './values.ts';

interface Kind {
  /** The field of the request and of the reply. */
  readonly field: string;
  readonly list: string;
  readonly id: string;
  readonly schema: string;
  readonly newId: () => number | string;
  /** Where it is kept, which may also change the object. */
  readonly place: (book: Book, item: Json) => { holder: Book | Tab; more?: Json };
}

const number = (): number => randomInt(1, 2 ** 31);
const text = (): string => shortId('');
const onItsSheet: Kind['place'] = (book, { range }) => ({ holder: areaOf(book, range).tab });

function ownSheet({ tabs }: Book, stem: string, sheetType: string): Tab {
  const sheetId = nextSheetId(tabs);
  const tab = { ...newTab(sheetId, `${stem}${sheetId}`), properties: { sheetType } };
  tabs.push(tab);
  return tab;
}

const kind = (schema: string, field: string, newId: Kind['newId'], place = onItsSheet): Kind => {
  const name = schema.replace('Embedded', '').replace(/^./, (letter) => letter.toLowerCase());
  return { field, list: `${name}s`, id: `${name}Id`, schema: `sheets.${schema}`, newId, place };
};

const CHART = kind('EmbeddedChart', 'chart', number, (book, { position }) => {
  const { newSheet, overlayPosition } = objectOf(position);
  if (!newSheet) return { holder: cellAt(book, objectOf(overlayPosition).anchorCell).tab };
  const holder = ownSheet(book, 'Chart', 'OBJECT');
  return { holder, more: { position: { sheetId: holder.sheetId } } };
});

/** By the word that follows `add`, `update` and `delete` in their requests. */
const KINDS: Readonly<Record<string, Kind>> = {
  ProtectedRange: kind('ProtectedRange', 'protectedRange', number),
  FilterView: kind('FilterView', 'filter', number),
  Banding: kind('BandedRange', 'bandedRange', number),
  Table: kind('Table', 'table', text),
  NamedRange: kind('NamedRange', 'namedRange', text, (book, { name, range }) => {
    const taken = listOf(book.parts.namedRanges).some((one) => one.name === name);
    if (!name || taken) invalid('A named range needs a name that is not in use.');
    return { holder: book, more: { range: gridRange(areaOf(book, range)) } };
  }),
  DataSource: kind('DataSource', 'dataSource', text, (book, { spec }) => {
    if (!spec) invalid('A data source needs a spec.');
    return { holder: book, more: { sheetId: ownSheet(book, 'Connected sheet ', 'DATA_SOURCE').sheetId } };
  }),
};

function changeList(holder: Book | Tab, list: string, change: (items: Json[]) => Json[]): void {
  holder.parts = { ...holder.parts, [list]: change(listOf(holder.parts[list])) };
}

const holderOf = (book: Book, { list, id }: Kind, wanted: unknown): Book | Tab | undefined =>
  [book, ...book.tabs].find(({ parts }) => listOf(parts[list]).some((item) => item[id] === wanted));

function changeOne(book: Book, of: Kind, id: unknown, change: (item: Json) => Json[]): void {
  const holder = holderOf(book, of, id) ?? invalid(`No object with id: ${String(id)}`);
  changeList(holder, of.list, (items) => items.flatMap((item) => (item[of.id] === id ? change(item) : [item])));
}

const itemIn = (request: unknown, field: string): Json => read(JsonObject, objectOf(request)[field]);

function add(of: Kind, book: Book, request: unknown): object {
  const given = { [of.id]: of.newId(), ...itemIn(request, of.field) };
  if (holderOf(book, of, given[of.id])) invalid('An object with that id already exists.');
  const { holder, more } = of.place(book, given);
  changeList(holder, of.list, (items) => [...items, { ...given, ...more }]);
  return { [of.field]: { ...given, ...more } };
}

function changesOf(word: string, of: Kind): Changes<Book> {
  return {
    [`add${word}`]: (book, request) => add(of, book, request),
    [`update${word}`](book, request) {
      const [given, mask] = [itemIn(request, of.field), updateMask(request, of.schema)];
      changeOne(book, of, given[of.id], (old) => [updated(old, given, mask)]);
    },
    [`delete${word}`]: (book, request) =>
      changeOne(book, of, objectOf(request)[word === 'FilterView' ? 'filterId' : of.id], () => []),
  };
}

const Placed = v.object({ sheetId: Start, index: Start });

const overlap = (a: Area, b: Area): boolean =>
  a.top < b.bottom && b.top < a.bottom && a.left < b.right && b.left < a.right;

function unmerge(book: Book, request: unknown): Area {
  const area = areaOf(book, objectOf(request).range);
  changeList(area.tab, 'merges', (merges) =>
    merges.filter((range) => {
      const merge = areaOf(book, range);
      const inside =
        merge.top >= area.top && merge.bottom <= area.bottom && merge.left >= area.left && merge.right <= area.right;
      if (!inside && overlap(area, merge))
        invalid('You must select all cells in a merged range to merge or unmerge them.');
      return !inside;
    }),
  );
  return area;
}

export const OBJECT_CHANGES: Changes<Draft> = {
  ...Object.fromEntries(Object.entries(KINDS).flatMap(([word, of]) => Object.entries(changesOf(word, of)))),
  addChart: (book, request) => add(CHART, book, request),
  updateChartSpec: (book, request) =>
    changeOne(book, CHART, objectOf(request).chartId, (chart) => [{ ...chart, spec: itemIn(request, 'spec') }]),
  deleteEmbeddedObject: (book, request) => changeOne(book, CHART, objectOf(request).objectId, () => []),
  setBasicFilter(book, request) {
    const basicFilter = itemIn(request, 'filter');
    const { tab } = areaOf(book, basicFilter.range);
    tab.parts = { ...tab.parts, basicFilter };
  },
  clearBasicFilter({ tabs }, request) {
    const tab = tabWithId(tabs, read(Placed, request).sheetId);
    tab.parts = { ...tab.parts, basicFilter: undefined };
  },
  addConditionalFormatRule(book, request) {
    const rule = itemIn(request, 'rule');
    const { tab } = areaOf(book, listOf(rule.ranges)[0] ?? invalid('A rule needs at least one range.'));
    changeList(tab, 'conditionalFormats', (rules) => rules.toSpliced(read(Placed, request).index, 0, rule));
  },
  deleteConditionalFormatRule({ tabs }, request) {
    const { sheetId, index } = read(Placed, request);
    const tab = tabWithId(tabs, sheetId);
    const rule = listOf(tab.parts.conditionalFormats)[index] ?? invalid(`No conditional format at index: ${index}`);
    changeList(tab, 'conditionalFormats', (rules) => rules.toSpliced(index, 1));
    return { rule };
  },
  unmergeCells: (book, request) => void unmerge(book, request),
  mergeCells(book, request) {
    const [area, { mergeType }] = [unmerge(book, request), objectOf(request)];
    const steps = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, step) => from + step);
    let merges = [area];
    if (mergeType === 'MERGE_ROWS')
      merges = steps(area.top, area.bottom).map((top) => ({ ...area, top, bottom: top + 1 }));
    if (mergeType === 'MERGE_COLUMNS')
      merges = steps(area.left, area.right).map((left) => ({ ...area, left, right: left + 1 }));
    // Only the first cell keeps its value.
    for (const merge of merges)
      changeAll(merge, (old = '', down, across) => (down + across > 0 ? holding(old, '') : old));
    changeList(area.tab, 'merges', (old) => [...old, ...merges.map(gridRange)]);
  },
  insertComment(draft, request) {
    const cell = cellAt(draft, itemIn(request, 'coordinate'));
    const { anchorId, reply } = startThread(draft, request, shownIn(draft, cell).join());
    changeList(cell.tab, 'commentAnchors', (anchors) => [...anchors, { anchorId, range: gridRange(cell) }]);
    return reply;
  },
};
