// The requests of Slides' batchUpdate about shapes, pictures, videos, charts, lines and tables.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { cannot, invalid } from '../../workspace/refusal.ts';
import { type Changes, pictureAddress, ReplaceAllText } from '../batch.ts';
import { textIn } from '../docs/model.ts';
import { Json, objectOf, updated, updateMask } from '../update-mask.ts';
import { type Draft, type Element, elementWithId, newId, newShape, newText, slideWithId, type Text } from './model.ts';
import { CellLocation, slidesIn } from './text.ts';

type Content = Omit<Element, 'objectId' | 'frame'>;

const Count = v.pipe(v.number(), v.minValue(1), v.maxValue(25));
const Placed = v.object({ elementProperties: v.looseObject({ pageObjectId: v.string() }) });

function create({ slides }: Draft, request: unknown, content: Content): object {
  const { pageObjectId, ...frame } = read(Placed, request).elementProperties;
  const objectId = newId(slides, objectOf(request).objectId);
  slideWithId(slides, pageObjectId).elements.push({ ...content, objectId, frame });
  return { objectId };
}

function picture(url: unknown): Content {
  const address = pictureAddress(read(v.optional(v.string(), ''), url));
  return { kind: 'image', fields: { contentUrl: address, sourceUrl: address } };
}

function chart(draft: Draft, request: unknown): Content {
  const fields = read(v.object({ spreadsheetId: v.string(), chartId: v.optional(v.number(), 0) }), request);
  draft.checkEmbedding(fields.spreadsheetId, fields.chartId);
  return objectOf(request).linkingMode === 'LINKED' ? { kind: 'sheetsChart', fields } : { kind: 'image', fields: {} };
}

function replaceShapes(draft: Draft, request: unknown, content: Content): object {
  const { containsText } = read(ReplaceAllText, request);
  const shapes = slidesIn(draft, request)
    .flatMap(({ elements }) => elements)
    .filter(({ text }) => text && textIn(text.units).search(containsText) >= 0);
  for (const shape of shapes) Object.assign(shape, content, { text: undefined });
  return { occurrencesChanged: shapes.length || undefined };
}

/** The change for `updateShapeProperties` and its like. */
const restyle =
  (kind: string, schema: string): Changes<Draft>[string] =>
  ({ slides }, request) => {
    const [given, name] = [objectOf(request), `${kind}Properties`];
    const element = elementWithId(slides, given.objectId, kind);
    const properties = updated(objectOf(element.fields[name]), objectOf(given[name]), updateMask(request, schema));
    element.fields = { ...element.fields, [name]: properties };
  };

function tableAt({ slides }: Draft, request: unknown): { cells: Text[][]; row: number; column: number; count: number } {
  const InTable = v.object({
    tableObjectId: v.string(),
    cellLocation: v.optional(CellLocation, {}),
    number: v.optional(Count, 1),
  });
  const { tableObjectId, cellLocation, number } = read(InTable, request);
  const { cells = [] } = elementWithId(slides, tableObjectId, 'table');
  const { rowIndex: row, columnIndex: column } = cellLocation;
  return cells[row]?.[column] ? { cells, row, column, count: number } : invalid('The cell is outside the table.');
}

const texts = (length: number): Text[] => Array.from({ length }, () => newText());

function dropEmptyTables({ slides }: Draft): void {
  for (const slide of slides) slide.elements = slide.elements.filter(({ cells }) => !cells || cells[0]?.length);
}

export const ELEMENT_CHANGES: Changes<Draft> = {
  createShape: (draft, request) =>
    create(draft, request, newShape('', {}, read(v.object({ shapeType: v.string() }), request))),
  createImage: (draft, request) => create(draft, request, picture(objectOf(request).url)),
  createSheetsChart: (draft, request) => create(draft, request, chart(draft, request)),
  createLine(draft, request) {
    const { category, lineCategory } = objectOf(request);
    return create(draft, request, { kind: 'line', fields: { lineCategory: category ?? lineCategory ?? 'STRAIGHT' } });
  },
  createVideo(draft, request) {
    const fields = read(v.object({ source: v.picklist(['YOUTUBE', 'DRIVE']), id: v.string() }), request);
    if (fields.source === 'DRIVE') draft.checkEmbedding(fields.id);
    return create(draft, request, { kind: 'video', fields });
  },
  createTable(draft, request) {
    const { rows, columns } = read(v.object({ rows: Count, columns: Count }), request);
    const cells = Array.from({ length: rows }, () => texts(columns));
    return create(draft, request, { kind: 'table', fields: {}, cells });
  },
  replaceImage({ slides }, request) {
    const { imageObjectId, url } = objectOf(request);
    const image = elementWithId(slides, imageObjectId, 'image');
    image.fields = { ...image.fields, ...picture(url).fields };
  },
  replaceAllShapesWithImage: (draft, request) => replaceShapes(draft, request, picture(objectOf(request).imageUrl)),
  replaceAllShapesWithSheetsChart: (draft, request) => replaceShapes(draft, request, chart(draft, request)),
  updateShapeProperties: restyle('shape', 'slides.ShapeProperties'),
  updateImageProperties: restyle('image', 'slides.ImageProperties'),
  updateVideoProperties: restyle('video', 'slides.VideoProperties'),
  updateLineProperties: restyle('line', 'slides.LineProperties'),
  updatePageElementAltText({ slides }, request) {
    const { objectId, ...altText } = objectOf(request);
    const element = elementWithId(slides, objectId);
    element.frame = { ...element.frame, ...altText };
  },
  updatePageElementTransform({ slides }, request) {
    const { objectId, transform, applyMode } = read(
      v.object({ objectId: v.string(), transform: Json, applyMode: v.string() }),
      request,
    );
    if (applyMode !== 'ABSOLUTE') cannot('apply a relative transform');
    const element = elementWithId(slides, objectId);
    element.frame = { ...element.frame, transform };
  },
  insertTableRows(draft, request) {
    const { cells, row, count } = tableAt(draft, request);
    const added = Array.from({ length: count }, () => texts(cells[0]?.length ?? 0));
    cells.splice(row + Number(objectOf(request).insertBelow === true), 0, ...added);
  },
  insertTableColumns(draft, request) {
    const { cells, column, count } = tableAt(draft, request);
    for (const row of cells) row.splice(column + Number(objectOf(request).insertRight === true), 0, ...texts(count));
  },
  deleteTableRow(draft, request) {
    const { cells, row } = tableAt(draft, request);
    cells.splice(row, 1);
    dropEmptyTables(draft);
  },
  deleteTableColumn(draft, request) {
    const { cells, column } = tableAt(draft, request);
    for (const row of cells) row.splice(column, 1);
    dropEmptyTables(draft);
  },
};
