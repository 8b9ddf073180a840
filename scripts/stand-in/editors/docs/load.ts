// From a reply of documents.get to a document.
import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { JsonObject, read } from '../../workspace/call.ts';
import { invalid } from '../../workspace/refusal.ts';
import { loadThreads } from '../threads.ts';
import { type Json, listOf, objectOf, without } from '../update-mask.ts';
import { addText, type Anchor, type Document, type DocumentTab, type Segment, type Unit } from './model.ts';

const Index = v.optional(v.number(), 0);
const Ranges = v.optional(v.array(v.looseObject({ startIndex: Index, endIndex: Index })), []);
const NamedRanges = v.object({
  namedRanges: v.array(v.object({ namedRangeId: v.string(), name: v.string(), ranges: Ranges })),
});
const Properties = v.looseObject({ tabId: v.string() });
const GROUPS = ['headers', 'footers', 'footnotes'] as const;

function kindOf(element: Json): [string, Json] {
  const [kind, fields] = Object.entries(without(element, 'startIndex', 'endIndex'))[0] ?? invalid('Empty element.');
  return [kind, objectOf(fields)];
}

function addParagraph(units: Unit[], paragraph: Json): void {
  for (const element of listOf(paragraph.elements)) {
    const [kind, fields] = kindOf(element);
    const start = units.length;
    if (kind === 'textRun') {
      addText(units, read(v.string(), fields.content), without(fields, 'content'), without(paragraph, 'elements'));
      const [before, first] = [units[start - 1], units[start]];
      if (first && !before?.paragraph && isDeepStrictEqual(before?.fields, first.fields)) {
        units[start] = { ...first, startsRun: true };
      }
    } else {
      units.push({ kind, fields });
      const width = read(Index, element.endIndex) - read(Index, element.startIndex);
      while (units.length < start + width) units.push({ kind: 'more', fields: {} });
    }
  }
  if (!units.at(-1)?.paragraph) invalid(`The paragraph before index ${units.length} does not end with a newline.`);
}

function addContent(units: Unit[], content: unknown): Unit[] {
  for (const element of listOf(content)) {
    const [kind, fields] = kindOf(element);
    if (kind === 'paragraph') addParagraph(units, fields);
    else {
      units.push({ kind, fields: without(fields, 'tableRows', 'rows', 'columns', 'content') });
      addContent(units, fields.content);
      for (const row of listOf(fields.tableRows)) {
        units.push({ kind: 'tableRow', fields: without(row, 'startIndex', 'endIndex', 'tableCells') });
        for (const cell of listOf(row.tableCells)) {
          units.push({ kind: 'tableCell', fields: without(cell, 'startIndex', 'endIndex', 'content') });
          addContent(units, cell.content);
        }
      }
      if (kind !== 'sectionBreak') units.push({ kind: 'end', fields: {} });
    }
    if (element.endIndex !== undefined && element.endIndex !== units.length) {
      invalid(`The element that ends at index ${units.length} gives another endIndex.`);
    }
  }
  return units;
}

function tabFrom(properties: unknown, content: Json, parentTabId?: string): DocumentTab {
  const { tabId, ...rest } = read(Properties, properties);
  const segment = (kind: Segment['kind'], id: string, part: unknown): Segment => ({
    id,
    kind,
    units: addContent([], objectOf(part).content),
  });
  const others = GROUPS.flatMap((kind) =>
    Object.entries(objectOf(content[kind])).map(([id, part]) => segment(kind, id, part)),
  );
  const anchors = Object.values(objectOf(content.namedRanges))
    .flatMap((group) => read(NamedRanges, group).namedRanges)
    .map(({ namedRangeId, name, ranges }): Anchor => ({ id: namedRangeId, name, ranges }));
  for (const [id, anchor] of Object.entries(objectOf(content.commentAnchors))) {
    anchors.push({ id, ranges: read(Ranges, objectOf(anchor).ranges) });
  }
  return {
    tabId,
    parentTabId,
    properties: without(rest, 'index', 'nestingLevel', 'parentTabId'),
    segments: [segment('body', '', read(JsonObject, content.body)), ...others],
    anchors,
    parts: without(content, 'body', 'namedRanges', 'commentAnchors', ...GROUPS),
  };
}

const tabsFrom = (tabs: unknown, parentTabId?: string): DocumentTab[] =>
  listOf(tabs).flatMap(({ tabProperties, documentTab, childTabs }) => {
    const tab = tabFrom(tabProperties, objectOf(documentTab), parentTabId);
    return [tab, ...tabsFrom(childTabs, tab.tabId)];
  });

export function loadDocument(reply: Json): Document {
  const tabs = tabsFrom(reply.tabs);
  if (tabs.length === 0) {
    const content = without(reply, 'documentId', 'title', 'revisionId', 'suggestionsViewMode', 'tabs');
    tabs.push(tabFrom({ tabId: 't.0', title: 'Tab 1' }, content));
  }
  return {
    tabs,
    suggestions: loadThreads(reply.suggestions),
    revisionId: read(v.optional(v.string()), reply.revisionId),
  };
}
