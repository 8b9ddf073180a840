// The requests of Slides' batchUpdate that make, move, copy and delete slides.
import * as v from 'valibot';
import { read } from '../../workspace/call.ts';
import { invalid } from '../../workspace/refusal.ts';
import type { Changes } from '../batch.ts';
import { covers, Json, objectOf, updated, updateMask } from '../update-mask.ts';
import { type Layout, LAYOUTS, type Placeholder } from './layouts.ts';
import { type Draft, elementsOf, layoutNamed, newId, newSlide, slideHolding, slideWithId, textsOf } from './model.ts';

const Id = v.optional(v.string());
const Mapping = v.object({
  objectId: Id,
  layoutPlaceholderObjectId: Id,
  layoutPlaceholder: v.optional(v.object({ type: v.string(), index: v.optional(v.number(), 0) })),
});
const CreateSlide = v.object({
  objectId: Id,
  insertionIndex: v.optional(v.number()),
  slideLayoutReference: v.optional(v.object({ predefinedLayout: Id, layoutId: Id })),
  placeholderIdMappings: v.optional(v.array(Mapping), []),
});

function placeholderOf({ placeholders }: Layout, mapping: v.InferOutput<typeof Mapping>): Placeholder {
  const { layoutPlaceholder: wanted, layoutPlaceholderObjectId: id } = mapping;
  return (
    placeholders.find(
      ({ objectId, type, index }) => objectId === id || (type === wanted?.type && index === wanted.index),
    ) ?? invalid(`The placeholder (${id ?? `${wanted?.index}_${wanted?.type}`}) is not on the page.`)
  );
}

const checkedIndex = (index: number, count: number): number =>
  index >= 0 && index <= count ? index : invalid(`The insertion index (${index}) should be from 0 to ${count}.`);

export const PAGE_CHANGES: Changes<Draft> = {
  createSlide({ slides }, request) {
    const given = read(CreateSlide, request);
    const { slideLayoutReference: reference, placeholderIdMappings: mappings } = given;
    if (!reference && mappings.length > 0) invalid('Placeholder ID mappings need a slide layout reference.');
    const layout = reference?.layoutId
      ? (LAYOUTS.find(({ objectId }) => objectId === reference.layoutId) ??
        invalid(`The layout (${reference.layoutId}) is not present in the current master.`))
      : layoutNamed(reference?.predefinedLayout ?? 'BLANK');
    const objectId = newId(slides, given.objectId);
    const ids = new Map<Placeholder, string>();
    for (const mapping of mappings) {
      const placeholder = placeholderOf(layout, mapping);
      if (ids.has(placeholder)) invalid('A placeholder is mapped twice.');
      ids.set(placeholder, newId(slides, mapping.objectId, [objectId, ...ids.values()]));
    }
    const slide = newSlide(objectId, layout, (placeholder) => ids.get(placeholder) ?? newId(slides, ''));
    slides.splice(checkedIndex(given.insertionIndex ?? slides.length, slides.length), 0, slide);
    return { objectId };
  },
  deleteObject(draft, request) {
    const { objectId } = read(v.object({ objectId: v.string() }), request);
    const slide = slideHolding(draft.slides, objectId);
    if (slide.notes.objectId === objectId) invalid('The shape of the speaker notes cannot be deleted.');
    const stays = (one: { objectId: string }): boolean => one.objectId !== objectId;
    Object.assign(slide, { elements: slide.elements.filter(stays), anchors: slide.anchors.filter(stays) });
    draft.slides = draft.slides.filter(stays);
  },
  duplicateObject({ slides }, request) {
    const Copy = v.object({ objectId: v.string(), objectIds: v.optional(v.record(v.string(), v.string()), {}) });
    const { objectId, objectIds } = read(Copy, request);
    const slide = slideHolding(slides, objectId);
    const copy = { ...structuredClone(slide), anchors: [] };
    const element = copy.elements.find((one) => one.objectId === objectId);
    const objects = element ? [element] : [copy, ...elementsOf(copy)];
    if (Object.keys(objectIds).some((id) => !objects.some((one) => one.objectId === id))) {
      invalid('Each key of objectIds must be the ID of the object or of one of its children.');
    }
    const taken: string[] = [];
    for (const one of objects) taken.push((one.objectId = newId(slides, objectIds[one.objectId], taken)));
    for (const text of elementsOf(copy).flatMap(textsOf)) text.anchors = [];
    if (element) slide.elements.push(element);
    else slides.splice(slides.indexOf(slide) + 1, 0, copy);
    return { objectId: taken[0] };
  },
  updateSlidesPosition(draft, request) {
    const Move = v.object({ slideObjectIds: v.array(v.string()), insertionIndex: v.optional(v.number(), 0) });
    const { slideObjectIds, insertionIndex } = read(Move, request);
    const { slides } = draft;
    const moving = slideObjectIds.map((id) => slideWithId(slides, id));
    const inOrder = slides.filter((one) => moving.includes(one));
    if (moving.length === 0 || moving.some((one, at) => one !== inOrder[at])) {
      invalid('The slides must be given in their present order, without duplicates.');
    }
    const staying = (from: number, to?: number): typeof slides =>
      slides.slice(from, to).filter((one) => !moving.includes(one));
    draft.slides = [...staying(0, checkedIndex(insertionIndex, slides.length)), ...moving, ...staying(insertionIndex)];
  },
  updatePageProperties({ slides }, request) {
    const { objectId, pageProperties } = read(v.object({ objectId: v.string(), pageProperties: Json }), request);
    const slide = slideWithId(slides, objectId);
    slide.pageProperties = updated(slide.pageProperties, pageProperties, updateMask(request, 'slides.PageProperties'));
  },
  updateSlideProperties({ slides }, request) {
    const { objectId, slideProperties } = objectOf(request);
    if (!covers(updateMask(request, 'slides.SlideProperties'), 'isSkipped')) invalid('Only isSkipped can be changed.');
    slideWithId(slides, objectId).isSkipped = objectOf(slideProperties).isSkipped === true || undefined;
  },
};
