// From a document to the JSON of documents.get.
import { isDeepStrictEqual } from 'node:util';
import { unlessEmpty } from '../../workspace/call.ts';
import { type Json, objectOf, unlessBare, without } from '../update-mask.ts';
import { type Document, type DocumentTab, inParagraph, type Range, type Unit } from './model.ts';

const span = (start: number, endIndex: number): Json => (start > 0 ? { startIndex: start, endIndex } : { endIndex });

const continues = (first: Unit, next: Unit | undefined): boolean =>
  next?.kind === 'textRun' &&
  !next.startsRun &&
  (next.fields === first.fields || isDeepStrictEqual(next.fields, first.fields));

export function contentOf(units: readonly Unit[]): Json[] {
  let at = 0;

  function paragraph(): Json {
    const elements = [];
    for (let first = units[at]; first; first = units[at]) {
      const start = at++;
      let content = first.char ?? '';
      if (content) while (!units[at - 1]?.paragraph && continues(first, units[at])) content += units[at++]?.char;
      else while (units[at]?.kind === 'more') at++;
      elements.push({ ...span(start, at), [first.kind]: content ? { content, ...first.fields } : first.fields });
      if (units[at - 1]?.paragraph) break;
    }
    return { elements, ...units[at - 1]?.paragraph };
  }

  function children(kind: string, name: string, inside: () => Json[]): Json[] {
    const found = [];
    for (let unit = units[at]; unit?.kind === kind; unit = units[at]) {
      const start = at++;
      const held = inside();
      found.push({ ...span(start, at), [name]: held, ...unit.fields });
    }
    return found;
  }

  function block({ kind, fields }: Unit): Json {
    at++;
    if (kind === 'sectionBreak') return fields;
    let columns = 0;
    const cells = (): Json[] => {
      const found = children('tableCell', 'content', content);
      columns = Math.max(columns, found.length);
      return found;
    };
    const tableRows = children('tableRow', 'tableCells', cells);
    const held = kind === 'table' ? { rows: tableRows.length, columns, tableRows } : { content: content() };
    at++;
    return { ...held, ...fields };
  }

  function content(): Json[] {
    const found = [];
    for (let unit = units[at]; unit && !/^(tableRow|tableCell|end)$/.test(unit.kind); unit = units[at]) {
      const start = at;
      const { kind } = unit;
      const element = inParagraph(unit) ? { paragraph: paragraph() } : { [kind]: block(unit) };
      found.push({ ...span(start, at), ...element });
    }
    return found;
  }

  return content();
}

const rangesView = (ranges: readonly Range[]): Json[] | undefined =>
  unlessEmpty(ranges.map(({ startIndex, endIndex, ...rest }) => ({ ...span(startIndex, endIndex), ...rest })));

/** `showsAnchor` is absent when the read leaves comments out. */
export function tabContent(tab: DocumentTab, showsAnchor?: (id: string) => boolean): Json {
  const view: Record<string, unknown> = {};
  const put = (group: string, id: string, part: Json): void =>
    void (view[group] = { ...objectOf(view[group]), [id]: part });
  for (const { id, kind, units } of tab.segments) {
    if (kind === 'body') view.body = { content: contentOf(units) };
    else put(kind, id, { [`${kind.slice(0, -1)}Id`]: id, content: contentOf(units) });
  }
  for (const { id, name, ranges } of tab.anchors) {
    if (name === undefined) {
      if (showsAnchor?.(id)) put('commentAnchors', id, { anchorId: id, ranges: rangesView(ranges) });
    } else if (ranges.length > 0) {
      const namedRanges = tab.anchors
        .filter((one) => one.name === name && one.ranges.length > 0)
        .map((one) => ({ namedRangeId: one.id, name, ranges: rangesView(one.ranges) }));
      put('namedRanges', name, { name, namedRanges });
    }
  }
  const emptied = Object.keys(tab.parts).filter((group) => !unlessBare(objectOf(tab.parts[group])));
  return { ...view, ...without(tab.parts, ...emptied) };
}

export const childrenOf = ({ tabs }: Document, parentTabId?: string): DocumentTab[] =>
  tabs.filter((tab) => tab.parentTabId === parentTabId);

/** As the sidebar lists them: each tab is followed by its children. */
export const tabsInOrder = (document: Document, parentTabId?: string): DocumentTab[] =>
  childrenOf(document, parentTabId).flatMap((tab) => [tab, ...tabsInOrder(document, tab.tabId)]);

export function depthOf(document: Document, { parentTabId }: DocumentTab): number {
  const parent = document.tabs.find(({ tabId }) => tabId === parentTabId);
  return parent ? depthOf(document, parent) + 1 : 0;
}

export const tabProperties = (document: Document, tab: DocumentTab): Json => ({
  tabId: tab.tabId,
  ...tab.properties,
  index: childrenOf(document, tab.parentTabId).indexOf(tab),
  ...(tab.parentTabId && { parentTabId: tab.parentTabId, nestingLevel: depthOf(document, tab) }),
});

export const tabsView = (document: Document, showsAnchor?: (id: string) => boolean, parentTabId?: string): Json[] =>
  childrenOf(document, parentTabId).map((tab) => ({
    tabProperties: tabProperties(document, tab),
    documentTab: tabContent(tab, showsAnchor),
    childTabs: unlessEmpty(tabsView(document, showsAnchor, tab.tabId)),
  }));
