// A presentation's slides. Text is kept as it is in a document: one unit for each index, and a newline at the end.
import { cannot, invalid } from '../../workspace/refusal.ts';
import { shortId } from '../short-id.ts';
import { addText, type Anchor, textIn, type Unit } from '../docs/model.ts';
import type { Discussion } from '../../drive/remark.ts';
import type { Json } from '../update-mask.ts';
import { frameOf, type Layout, LAYOUTS, type Placeholder, THEME_IDS } from './layouts.ts';

export interface Text {
  readonly units: Unit[];
  anchors: readonly Anchor[];
}

export interface Element {
  objectId: string;
  /** Google's name for it, such as `shape`, `image` or `table`. */
  kind: string;
  /** The size, the transform and the alt text. */
  frame: Json;
  /** What Google gives under the name of its kind, apart from text. */
  fields: Json;
  text?: Text;
  readonly cells?: Text[][];
}

export interface Slide {
  objectId: string;
  readonly layoutObjectId: string;
  elements: Element[];
  readonly notes: Element;
  pageProperties: Json;
  isSkipped?: boolean;
  /** Of comments on the slide or on a whole element. */
  anchors: { readonly anchorId: string; readonly objectId: string }[];
}

export interface Draft extends Discussion {
  slides: Slide[];
  /** Refuses unless the caller, with this token, may embed the file. */
  readonly checkEmbedding: (fileId: string, chartId?: number) => void;
}

export const newText = (text = ''): Text => ({ units: addText([], `${text}\n`, { textStyle: {} }, {}), anchors: [] });

export const newShape = (objectId: string, frame: Json, fields: Json = {}): Element => ({
  objectId,
  kind: 'shape',
  frame,
  fields: { shapeType: 'TEXT_BOX', ...fields },
  text: newText(),
});

export const placeholderShape = (
  objectId: string,
  { type, index, box }: Placeholder,
  parentObjectId?: string,
): Element => newShape(objectId, frameOf(box), { placeholder: { type, index: index || undefined, parentObjectId } });

export const layoutNamed = (name: string): Layout =>
  LAYOUTS.find((layout) => layout.name === name) ??
  invalid(`The predefined layout (${name}) is not present in the current master.`);

export function newSlide(objectId: string, layout: Layout, idOf: (of: Placeholder, at: number) => string): Slide {
  return {
    objectId,
    layoutObjectId: layout.objectId,
    elements: layout.placeholders.map((one, at) => placeholderShape(idOf(one, at), one, one.objectId)),
    notes: newShape(shortId('SLIDES_API'), {}, { placeholder: { type: 'BODY', index: 1 } }),
    pageProperties: {},
    anchors: [],
  };
}

/** A new presentation has one empty title slide. */
export const firstSlides = (): Slide[] => [newSlide('p', layoutNamed('TITLE'), (_, at) => `i${at}`)];

/** A slide with one text box for each text. */
export const slidesWith = (texts: readonly string[]): Slide[] =>
  texts.map((text, at) => ({
    ...newSlide(`slide${at + 1}`, layoutNamed('BLANK'), () => ''),
    elements: [{ ...newShape(`text${at + 1}`, {}), text: newText(text) }],
  }));

export const textsOf = ({ text, cells = [] }: Element): Text[] => (text ? [text] : cells.flat());

export const elementsOf = ({ elements, notes }: Slide): Element[] => [...elements, notes];

export const textOfSlide = (slide: Slide): string =>
  elementsOf(slide)
    .flatMap(textsOf)
    .map(({ units }) => textIn(units).slice(0, -1))
    .filter(Boolean)
    .join('\n');

function missing(given: unknown): never {
  const id = typeof given === 'string' ? given : '';
  return THEME_IDS.includes(id)
    ? cannot('change a layout or a master')
    : invalid(`The object (${id}) could not be found.`);
}

export const slideWithId = (slides: Slide[], id: unknown): Slide =>
  slides.find(({ objectId }) => objectId === id) ?? missing(id);

const holds = (slide: Slide, id: unknown): boolean =>
  [slide, ...elementsOf(slide)].some(({ objectId }) => objectId === id);

export const slideHolding = (slides: Slide[], id: unknown): Slide =>
  slides.find((slide) => holds(slide, id)) ?? missing(id);

export function elementWithId(slides: Slide[], id: unknown, kind?: string): Element {
  const element = slides.flatMap(elementsOf).find(({ objectId }) => objectId === id) ?? missing(id);
  return !kind || element.kind === kind ? element : invalid(`The object (${element.objectId}) is not of type ${kind}.`);
}

/** The id that a request gives a new object, or one made up. `also` are those that the same request has taken. */
export function newId(slides: Slide[], id: unknown, also: readonly string[] = []): string {
  if (typeof id !== 'string' || !id) return shortId('SLIDES_API');
  if (id.length < 5 || id.length > 50) invalid(`The object ID (${id}) length should be between 5 and 50.`);
  if (!/^\w[\w:-]*$/.test(id)) invalid(`The object ID (${id}) has characters that are not allowed.`);
  return [...THEME_IDS, ...also].includes(id) || slides.some((slide) => holds(slide, id))
    ? invalid(`The object ID (${id}) should be unique among all pages and page elements.`)
    : id;
}
