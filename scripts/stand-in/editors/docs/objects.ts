// Pictures, chips, breaks and footnotes, and the anchors of comments and named ranges.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { invalid } from '../../workspace/refusal.ts';
import { type Changes, pictureAddress } from '../batch.ts';
import { shortId } from '../short-id.ts';
import { startThread } from '../threads.ts';
import { Json, objectOf, without } from '../update-mask.ts';
import { points, SECTION_STYLE } from './defaults.ts';
import {
  addText,
  type DocumentTab,
  type Draft,
  newline,
  placesIn,
  putPart,
  type Range,
  rewrite,
  textIn,
  type Unit,
} from './model.ts';
import { blocksAround, placeOf, type Point, pointOf, type Span, spanOf, tabOf, tabsOf } from './places.ts';
import { insert, replace, styleAt } from './text.ts';

const Text = v.pipe(v.string(), v.nonEmpty());

export function addPicture(tab: DocumentTab, uri: string, more: Json = {}): string {
  const objectId = shortId('kix.');
  const size = { height: points(100), width: points(100) };
  const embeddedObject = { imageProperties: { contentUri: uri, sourceUri: uri }, size, ...more };
  putPart(tab, 'inlineObjects', objectId, { objectId, inlineObjectProperties: { embeddedObject } });
  return objectId;
}

const element = (point: Point, kind: string, fields: Json = {}): Unit => ({
  kind,
  fields: { ...fields, textStyle: styleAt(point) },
});

const lineEnd = (point: Point): Unit => newline({}, { textStyle: styleAt(point) });

function pointInBody({ document }: Draft, request: unknown, what: string, orInTable = false): Point {
  const point = pointOf(document, request);
  if (point.segment.kind !== 'body') invalid(`${what} can only be inserted in the body.`);
  if (!orInTable && blocksAround(point.segment.units, point.index).length > 0) {
    invalid(`${what} cannot be inserted inside a table.`);
  }
  return point;
}

const rangeOf = ({ tab, segment, start, end }: Span): Range => ({
  startIndex: start,
  endIndex: end,
  ...(segment.id && { segmentId: segment.id }),
  tabId: tab.tabId,
});

export const OBJECT_CHANGES: Changes<Draft> = {
  insertInlineImage(draft, request) {
    const { uri, objectSize } = read(v.object({ uri: Text, objectSize: v.optional(Json) }), request);
    const point = pointOf(draft.document, request);
    if (point.segment.kind === 'footnotes') invalid('Pictures cannot be inserted inside a footnote.');
    const objectId = addPicture(point.tab, pictureAddress(uri), objectSize?.width ? { size: objectSize } : {});
    insert(draft, point, [element(point, 'inlineObjectElement', { inlineObjectId: objectId })]);
    return { objectId };
  },
  replaceImage({ document }, request) {
    const { imageObjectId: id, uri } = read(v.object({ imageObjectId: Text, uri: Text }), request);
    const tab = tabOf(document, request);
    const kind = ['inlineObject', 'positionedObject'].find((one) => objectOf(tab.parts[`${one}s`])[id]);
    if (!kind) invalid(`The object with ID ${id} was not found.`);
    const object = objectOf(objectOf(tab.parts[`${kind}s`])[id]);
    const properties = objectOf(object[`${kind}Properties`]);
    const imageProperties = { contentUri: pictureAddress(uri), sourceUri: uri };
    const embeddedObject = { ...objectOf(properties.embeddedObject), imageProperties };
    putPart(tab, `${kind}s`, id, { ...object, [`${kind}Properties`]: { ...properties, embeddedObject } });
  },
  deletePositionedObject({ document }, request) {
    const { objectId } = read(v.object({ objectId: Text }), request);
    const tab = tabOf(document, request);
    const objects = objectOf(tab.parts.positionedObjects);
    if (!objects[objectId]) invalid(`The object with ID ${objectId} was not found.`);
    tab.parts = { ...tab.parts, positionedObjects: without(objects, objectId) };
    for (const { segment } of placesIn([tab])) {
      rewrite(segment.units, 0, Infinity, (unit) => {
        if (!unit.paragraph?.positionedObjectIds) return unit;
        const left = [unit.paragraph.positionedObjectIds].flat().filter((id) => id !== objectId);
        return { ...unit, paragraph: { ...unit.paragraph, positionedObjectIds: left.length > 0 ? left : undefined } };
      });
    }
  },
  insertPerson(draft, request) {
    const { personProperties } = read(v.object({ personProperties: v.looseObject({ email: Text }) }), request);
    const point = pointOf(draft.document, request);
    insert(draft, point, [element(point, 'person', { personId: shortId('kix.'), personProperties })]);
  },
  insertRichLink(draft, request) {
    const given = read(v.object({ richLinkProperties: v.looseObject({ uri: Text }) }), request).richLinkProperties;
    const point = pointOf(draft.document, request);
    const richLinkProperties = { title: given.uri, ...given };
    insert(draft, point, [element(point, 'richLink', { richLinkId: shortId('kix.'), richLinkProperties })]);
  },
  insertPageBreak(draft, request) {
    const point = pointInBody(draft, request, 'A page break');
    insert(draft, point, [element(point, 'pageBreak'), lineEnd(point)]);
  },
  insertSectionBreak(draft, request) {
    const point = pointInBody(draft, request, 'A section break');
    const { sectionType } = read(v.object({ sectionType: v.picklist(['CONTINUOUS', 'NEXT_PAGE']) }), request);
    const sectionStyle = { ...SECTION_STYLE, sectionType };
    insert(draft, point, [lineEnd(point), { kind: 'sectionBreak', fields: { sectionStyle } }]);
  },
  createFootnote(draft, request) {
    const point = pointInBody(draft, request, 'A footnote', true);
    const footnoteId = shortId('kix.');
    point.tab.segments.push({ id: footnoteId, kind: 'footnotes', units: addText([], ' \n', { textStyle: {} }) });
    insert(draft, point, [element(point, 'footnoteReference', { footnoteId })]);
    let number = 0;
    rewrite(point.segment.units, 0, Infinity, (unit) =>
      unit.fields.footnoteId ? { ...unit, fields: { ...unit.fields, footnoteNumber: String(++number) } } : unit,
    );
    return { footnoteId };
  },
  insertComment(draft, request) {
    const span = spanOf(draft.document, request);
    const { anchorId, reply } = startThread(draft, request, textIn(span.segment.units.slice(span.start, span.end)));
    span.tab.anchors = [...span.tab.anchors, { id: anchorId, ranges: [rangeOf(span)] }];
    return reply;
  },
  createNamedRange({ document }, request) {
    const { name } = read(v.object({ name: v.pipe(Text, v.maxLength(256)) }), request);
    const [span, id] = [spanOf(document, request), shortId('kix.')];
    span.tab.anchors = [...span.tab.anchors, { id, name, ranges: [rangeOf(span)] }];
    return { namedRangeId: id };
  },
  deleteNamedRange({ document }, request) {
    const { name, namedRangeId } = objectOf(request);
    if (!name && !namedRangeId) invalid('A name or an ID must be set.');
    for (const tab of tabsOf(document, request)) {
      tab.anchors = tab.anchors.filter((one) => !one.name || (one.name !== name && one.id !== namedRangeId));
    }
  },
  replaceNamedRangeContent(draft, request) {
    const { namedRangeName, namedRangeId, text } = read(v.looseObject({ text: v.optional(v.string(), '') }), request);
    const found = tabsOf(draft.document, request).flatMap((tab) =>
      tab.anchors
        .filter(({ id, name }) => name && (name === namedRangeName || id === namedRangeId))
        .map(({ id }) => ({ tab, id })),
    );
    if (found.length === 0 && !namedRangeName) invalid('The named range was not found.');
    for (const { tab, id } of found) {
      const ranges = tab.anchors.find((one) => one.id === id)?.ranges ?? [];
      // Only the first of its ranges takes the text. The others are emptied.
      for (const [index, range] of [...ranges.entries()].reverse()) {
        const place = placeOf(draft.document, { tabId: tab.tabId, segmentId: range.segmentId ?? '' });
        const length = place.segment.units.length;
        replace(draft, { ...place, start: range.startIndex, end: range.endIndex }, index === 0 ? text : '');
        const filled = { ...range, endIndex: range.endIndex + place.segment.units.length - length };
        tab.anchors = tab.anchors.map((one) => (one.id === id && index === 0 ? { ...one, ranges: [filled] } : one));
      }
    }
  },
};
