// The Slides API. A slide is a list of text boxes.
import * as v from 'valibot';
import { type Call, type Handlers, param, read, unlessEmpty } from '../workspace/call.ts';
import { type Drive, type DriveFile, newId, touch } from '../drive/drive.ts';
import { invalid, notFound } from '../workspace/refusal.ts';
import { applyBatch, type Changes, ReplaceAllText, revisionOf } from './batch.ts';
import type { Slide } from './contents.ts';

const Named = v.object({ objectId: v.string() });
const NewId = v.optional(v.string(), newId);
const CreateSlide = v.object({
  objectId: NewId,
  insertionIndex: v.optional(v.number()),
  placeholderIdMappings: v.optional(v.array(v.object({ objectId: NewId })), []),
});
const CreateShape = v.object({ objectId: NewId, elementProperties: v.object({ pageObjectId: v.string() }) });
const InsertText = v.object({ ...Named.entries, text: v.string(), insertionIndex: v.optional(v.number(), 0) });
const DeleteText = v.object({
  ...Named.entries,
  textRange: v.object({ startIndex: v.optional(v.number(), 0), endIndex: v.optional(v.number(), Infinity) }),
});

const shapesOf = (slides: Slide[]): Slide['shapes'] => slides.flatMap(({ shapes }) => shapes);

const named = <T extends { objectId: string }>(objects: T[], id: string): T =>
  objects.find(({ objectId }) => objectId === id) ?? invalid(`The object (${id}) could not be found.`);

function unused(slides: Slide[], id: string): string {
  const taken = [...slides, ...shapesOf(slides)].some(({ objectId }) => objectId === id);
  return taken ? invalid(`The object ID (${id}) should be unique among all pages and page elements.`) : id;
}

const CHANGES: Changes<Slide[]> = {
  createSlide(slides, request) {
    const { objectId, insertionIndex = slides.length, placeholderIdMappings } = read(CreateSlide, request);
    const shapes = placeholderIdMappings.map((one) => ({ objectId: unused(slides, one.objectId), text: '' }));
    slides.splice(insertionIndex, 0, { objectId: unused(slides, objectId), shapes });
    return { objectId };
  },
  createShape(slides, request) {
    const { objectId, elementProperties } = read(CreateShape, request);
    named(slides, elementProperties.pageObjectId).shapes.push({ objectId: unused(slides, objectId), text: '' });
    return { objectId };
  },
  // The text of a table is not kept, and neither is the table, so an unknown object passes.
  insertText(slides, request) {
    const { objectId, text, insertionIndex } = read(InsertText, request);
    const shape = shapesOf(slides).find((one) => one.objectId === objectId);
    if (shape) shape.text = shape.text.slice(0, insertionIndex) + text + shape.text.slice(insertionIndex);
  },
  deleteText(slides, request) {
    const { objectId, textRange } = read(DeleteText, request);
    const shape = shapesOf(slides).find((one) => one.objectId === objectId);
    if (shape) shape.text = shape.text.slice(0, textRange.startIndex) + shape.text.slice(textRange.endIndex);
  },
  deleteObject(slides, request) {
    const { objectId } = read(Named, request);
    const stays = (one: { objectId: string }): boolean => one.objectId !== objectId;
    for (const slide of slides) slide.shapes = slide.shapes.filter(stays);
    slides.splice(0, slides.length, ...slides.filter(stays));
  },
  replaceAllText(slides, request) {
    const { containsText, replaceText } = read(ReplaceAllText, request);
    const pattern = containsText;
    let count = 0;
    for (const shape of shapesOf(slides)) {
      count += shape.text.match(pattern)?.length ?? 0;
      shape.text = shape.text.replace(pattern, () => replaceText);
    }
    return { occurrencesChanged: count || undefined };
  },
};

function textView(text: string): object {
  let endIndex = 0;
  const textElements = text.split('\n').flatMap((line) => {
    const span = { startIndex: endIndex || undefined, endIndex: (endIndex += line.length + 1) };
    return [
      { ...span, paragraphMarker: { style: {} } },
      { ...span, textRun: { content: `${line}\n`, style: {} } },
    ];
  });
  return { textElements };
}

const pageView = ({ objectId, shapes }: Slide): object => ({
  objectId,
  pageElements: unlessEmpty(
    shapes.map(({ objectId, text }) => ({
      objectId,
      shape: { shapeType: 'TEXT_BOX', ...(text && { text: textView(text) }) },
    })),
  ),
});

const slidesOf = (file: DriveFile): Slide[] => file.slides ?? [{ objectId: 'p', shapes: [] }];

export function slidesMethods(drive: Drive): Handlers<'slides'> {
  const open = (call: Call, role: 'reader' | 'writer'): DriveFile =>
    drive.openAs('presentation', call, param(call, 'presentationId'), role);
  return {
    'slides.presentations.get'(call) {
      const file = open(call, 'reader');
      const slides = unlessEmpty(slidesOf(file).map(pageView));
      return { presentationId: file.id, title: file.name, revisionId: revisionOf(file), slides };
    },
    'slides.presentations.pages.get': (call) =>
      pageView(
        slidesOf(open(call, 'reader')).find(({ objectId }) => objectId === param(call, 'pageObjectId')) ?? notFound(),
      ),
    'slides.presentations.batchUpdate'(call) {
      const file = open(call, 'writer');
      const slides = structuredClone(slidesOf(file));
      const replies = applyBatch(call, file, slides, CHANGES);
      touch(Object.assign(file, { slides }));
      return { presentationId: file.id, replies, writeControl: { requiredRevisionId: revisionOf(file) } };
    },
  };
}
