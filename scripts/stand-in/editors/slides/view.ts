// From slides to the JSON of presentations.get.
import { unlessEmpty } from '../../workspace/call.ts';
import { contentOf } from '../docs/view.ts';
import { type Json, listOf, objectOf, unlessBare } from '../update-mask.ts';
import { LAYOUTS, MASTER_ID, MASTER_PLACEHOLDERS } from './layouts.ts';
import { type Element, elementsOf, placeholderShape, type Slide, type Text } from './model.ts';

function textView({ units }: Text): Json | undefined {
  if (units.length < 2) return undefined;
  const lists: Record<string, Json> = {};
  const counts = new Map<unknown, number[]>();
  function bulletView({ listId, nestingLevel, preset }: Json): Json {
    const level = Number(nestingLevel ?? 0);
    const numbers = counts.get(listId)?.slice(0, level + 1) ?? [];
    numbers[level] = (numbers[level] ?? 0) + 1;
    counts.set(listId, numbers);
    lists[String(listId)] = { listId };
    const glyph = String(preset).startsWith('NUMBERED') ? `${numbers[level]}.` : '●○■'[level % 3];
    return { listId, nestingLevel, glyph, bulletStyle: {} };
  }
  const textElements = contentOf(units).flatMap(({ paragraph, ...span }) => {
    const { elements, style = {}, bullet } = objectOf(paragraph);
    const runs = listOf(elements).map(({ textRun, ...own }) => ({
      ...own,
      textRun: { content: objectOf(textRun).content, style: objectOf(textRun).textStyle },
    }));
    return [{ ...span, paragraphMarker: { style, bullet: bullet && bulletView(objectOf(bullet)) } }, ...runs];
  });
  return { textElements, lists: unlessBare(lists) };
}

const locationOf = (row: number, column: number): Json => ({
  rowIndex: row || undefined,
  columnIndex: column || undefined,
});

function elementView({ objectId, kind, frame, fields, text, cells }: Element): Json {
  const tableRows = cells?.map((texts, row) => ({
    tableCells: texts.map((one, column) => ({
      location: locationOf(row, column),
      ...{ rowSpan: 1, columnSpan: 1, text: textView(one) },
    })),
  }));
  const table = cells && { rows: cells.length, columns: cells[0]?.length, tableRows };
  return { objectId, ...frame, [kind]: { ...fields, ...table, text: text && textView(text) } };
}

function anchorsOf(slide: Slide): { anchorId: string; objectAnchors: Json[] }[] {
  const inText = (objectId: string, { anchors }: Text, cellLocation?: Json): ReturnType<typeof anchorsOf> =>
    anchors.map(({ id, ranges }) => {
      const where = cellLocation
        ? { tableCellAnchors: { cellRanges: [{ cellLocation, ranges }] } }
        : { shapeTextAnchors: { ranges } };
      return { anchorId: id, objectAnchors: [{ objectId, ...where }] };
    });
  return [
    ...slide.anchors.map(({ anchorId, objectId }) => ({ anchorId, objectAnchors: [{ objectId }] })),
    ...elementsOf(slide).flatMap(({ objectId, text, cells = [] }) => [
      ...(text ? inText(objectId, text) : []),
      ...cells.flatMap((texts, row) => texts.flatMap((one, column) => inText(objectId, one, locationOf(row, column)))),
    ]),
  ];
}

export function slideView(slide: Slide, showsAnchor?: (id: string) => boolean): Json {
  const { objectId, layoutObjectId, elements, notes, pageProperties, isSkipped } = slide;
  const notesPage = {
    objectId: `${objectId}:notes`,
    pageType: 'NOTES',
    pageElements: [elementView(notes)],
    notesProperties: { speakerNotesObjectId: notes.objectId },
  };
  return {
    objectId,
    pageElements: unlessEmpty(elements.map(elementView)),
    slideProperties: { layoutObjectId, masterObjectId: MASTER_ID, notesPage, isSkipped },
    pageProperties: unlessBare(pageProperties),
    commentAnchors: unlessEmpty(anchorsOf(slide).filter(({ anchorId }) => showsAnchor?.(anchorId))),
  };
}

export const MASTER_VIEW: Json = {
  objectId: MASTER_ID,
  pageType: 'MASTER',
  pageElements: MASTER_PLACEHOLDERS.map((one) => elementView(placeholderShape(one.objectId, one))),
  masterProperties: { displayName: 'Simple Light' },
};

export const LAYOUT_VIEWS: readonly Json[] = LAYOUTS.map(({ objectId, name, displayName, placeholders }) => ({
  objectId,
  pageType: 'LAYOUT',
  pageElements: unlessEmpty(
    placeholders.map((one) => {
      const parent = MASTER_PLACEHOLDERS[/^(CENTERED_)?TITLE$/.test(one.type) ? 0 : 1];
      return elementView(placeholderShape(one.objectId, one, parent?.objectId));
    }),
  ),
  layoutProperties: { masterObjectId: MASTER_ID, name, displayName },
}));
