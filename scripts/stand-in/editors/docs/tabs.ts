// Tabs, and what belongs to a whole tab: its styles, its header and its footer.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { cannot, invalid } from '../../workspace/refusal.ts';
import type { Changes } from '../batch.ts';
import { shortId } from '../short-id.ts';
import { covers, Json, objectOf, updated, updateMask, without } from '../update-mask.ts';
import { type Document, type DocumentTab, type Draft, newDocumentTab, newline } from './model.ts';
import { Location, tabOf } from './places.ts';
import { namedStylesOf } from './styles.ts';
import { childrenOf, depthOf, tabProperties, tabsInOrder } from './view.ts';

const Given = v.object({
  tabProperties: v.optional(v.looseObject({ parentTabId: v.optional(v.string()), index: v.optional(v.number()) }), {}),
});

function move(document: Document, tab: DocumentTab, parentTabId: string | undefined, index: number | undefined): void {
  const family = [tab, ...tabsInOrder(document, tab.tabId)];
  if (parentTabId && family.includes(tabOf(document, { tabId: parentTabId }))) invalid('A tab cannot be in itself.');
  document.tabs = document.tabs.filter((one) => one !== tab);
  tab.parentTabId = parentTabId || undefined;
  const siblings = childrenOf(document, tab.parentTabId);
  if (index !== undefined && (index < 0 || index > siblings.length)) invalid('The tab index is out of bounds.');
  const next = siblings[index ?? siblings.length];
  document.tabs.splice(next ? document.tabs.indexOf(next) : document.tabs.length, 0, tab);
  if (family.some((one) => depthOf(document, one) > 2)) invalid('Tabs can be nested three levels deep at most.');
}

function addMargin({ document }: Draft, request: unknown, name: 'Header' | 'Footer'): string {
  const Margin = v.object({ type: v.literal('DEFAULT'), sectionBreakLocation: v.optional(Location, {}) });
  const { sectionBreakLocation } = read(Margin, request);
  if (sectionBreakLocation.index > 0) cannot('give one section a header or a footer of its own');
  const [tab, id] = [tabOf(document, sectionBreakLocation), shortId('kix.')];
  const style = objectOf(tab.parts.documentStyle);
  if (style[`default${name}Id`]) invalid(`Default ${name.toLowerCase()} already exists.`);
  tab.segments.push({ id, kind: name === 'Header' ? 'headers' : 'footers', units: [newline()] });
  tab.parts = { ...tab.parts, documentStyle: { ...style, [`default${name}Id`]: id } };
  return id;
}

function deleteMargin({ document }: Draft, request: unknown, name: 'header' | 'footer'): void {
  const [tab, id] = [tabOf(document, request), objectOf(request)[`${name}Id`]];
  if (!tab.segments.some((one) => one.id === id && one.kind === `${name}s`)) invalid(`The ${name} was not found.`);
  tab.segments = tab.segments.filter((one) => one.id !== id);
  const style = Object.entries(objectOf(tab.parts.documentStyle)).filter(([, value]) => value !== id);
  tab.parts = { ...tab.parts, documentStyle: Object.fromEntries(style) };
}

const ownProperties = (given: Json): Json => without(given, 'tabId', 'parentTabId', 'index', 'nestingLevel');

export const TAB_CHANGES: Changes<Draft> = {
  addDocumentTab({ document }, request) {
    const given = read(Given, request).tabProperties;
    const tab = newDocumentTab(shortId('t.'), `Tab ${document.tabs.length + 1}`);
    tab.properties = { ...tab.properties, ...ownProperties(given) };
    move(document, tab, given.parentTabId, given.index);
    return { tabProperties: tabProperties(document, tab) };
  },
  updateDocumentTabProperties({ document }, request) {
    const [given, mask] = [read(Given, request).tabProperties, updateMask(request, 'docs.TabProperties')];
    const tab = tabOf(document, given);
    tab.properties = updated(tab.properties, ownProperties(given), mask);
    if (!tab.properties.title) invalid('A tab must have a title.');
    if (!covers(mask, 'index') && !covers(mask, 'parentTabId')) return;
    const parentTabId = covers(mask, 'parentTabId') ? given.parentTabId : tab.parentTabId;
    move(document, tab, parentTabId, covers(mask, 'index') ? (given.index ?? 0) : undefined);
  },
  deleteTab({ document }, request) {
    const tab = tabOf(document, read(v.object({ tabId: v.string() }), request));
    const family = [tab, ...tabsInOrder(document, tab.tabId)];
    document.tabs = document.tabs.filter((one) => !family.includes(one));
    if (document.tabs.length === 0) invalid('The only tab of a document cannot be deleted.');
  },
  updateDocumentStyle({ document }, request) {
    const [tab, mask] = [tabOf(document, request), updateMask(request, 'docs.DocumentStyle')];
    const given = read(v.object({ documentStyle: Json }), request).documentStyle;
    tab.parts = { ...tab.parts, documentStyle: updated(objectOf(tab.parts.documentStyle), given, mask) };
  },
  updateNamedStyle({ document }, request) {
    const [tab, mask] = [tabOf(document, request), updateMask(request, 'docs.NamedStyle')];
    const { namedStyle } = read(v.object({ namedStyle: v.looseObject({ namedStyleType: v.string() }) }), request);
    const styles = namedStylesOf(tab).map((style) =>
      style.namedStyleType === namedStyle.namedStyleType ? updated(style, namedStyle, mask) : style,
    );
    tab.parts = { ...tab.parts, namedStyles: { styles } };
  },
  createHeader: (draft, request) => ({ headerId: addMargin(draft, request, 'Header') }),
  createFooter: (draft, request) => ({ footerId: addMargin(draft, request, 'Footer') }),
  deleteHeader: (draft, request) => deleteMargin(draft, request, 'header'),
  deleteFooter: (draft, request) => deleteMargin(draft, request, 'footer'),
};
