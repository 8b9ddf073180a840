// The slides that a batch adds and deletes. Its other requests are shown in words, with the slide that they concern.
import { cut } from '../../text/plain-text.ts';
import type { Change, Part, PartOf } from './change.ts';
import { requestOn } from './comments.ts';
import {
  asRequests,
  counted,
  formatting,
  inOneLine,
  type Json,
  jsonIn,
  kindsOf,
  listIn,
  listInWords,
  MAX_REQUESTS,
  settingsInWords,
  textIn,
  textsIn,
  without,
} from './outline.ts';
import type { Present } from './present.ts';

type Worked = Pick<Change, 'parts' | 'isOldUnknown'>;

const textOf = (value: unknown): string => textsIn(value, 'content').join('').trim();

/** The slides that a batch makes, with the text that it then puts into their empty shapes and cells. */
class NewSlides {
  readonly styles: string[] = [];
  readonly #slideOf = new Map<unknown, PartOf<'new'>>();
  readonly #texts = new Map<string, string>();
  #lastRow = '';

  /** Undefined for any other request. That may change what an id stands for, so the ids are then forgotten. */
  take(kind: string, fields: Json): Part[] | undefined {
    const parts = kind === 'createSlide' ? [this.#begin(fields)] : this.#fills(kind, fields) ? [] : undefined;
    if (!parts) this.#slideOf.clear();
    return parts;
  }

  #begin({ objectId, insertionIndex: index, placeholderIdMappings }: Json): Part {
    const place = typeof index === 'number' || textIn(index) ? `as slide ${Number(index) + 1}` : 'at the end';
    const slide: PartOf<'new'> = { kind: 'new', what: 'slide', name: '', place, content: '' };
    for (const id of [objectId, ...listIn(placeholderIdMappings).map((one) => jsonIn(one).objectId)])
      if (id) this.#slideOf.set(id, slide);
    return slide;
  }

  #fills(kind: string, fields: Json): boolean {
    const { objectId, cellLocation, elementProperties, shapeType, textRange } = fields;
    if (kind === 'createTable' || (kind === 'createShape' && shapeType === 'TEXT_BOX')) {
      const slide = this.#slideOf.get(jsonIn(elementProperties).pageObjectId);
      if (slide && objectId) this.#slideOf.set(objectId, slide);
      return !!slide;
    }
    const { rowIndex = 0, columnIndex = 0 } = jsonIn(cellLocation);
    const row = `${String(objectId)} ${Number(rowIndex)}`;
    const [slide, holder] = [this.#slideOf.get(objectId), `${row} ${Number(columnIndex)}`];
    const written = this.#texts.get(holder);
    if (!slide) return false;
    if (kind === 'insertText' && written === undefined) {
      const text = textIn(fields.text);
      this.#texts.set(holder, text);
      slide.name ||= cut(text, 200).split('\n', 1).join();
      slide.content += (slide.content && (row === this.#lastRow ? ' │ ' : '\n')) + text;
      this.#lastRow = row;
      return true;
    }
    if (written === undefined || (kind !== 'updateTextStyle' && kind !== 'createParagraphBullets')) return false;
    const { startIndex = 0, endIndex = Infinity } = jsonIn(textRange);
    const words = inOneLine(cut(written.slice(Number(startIndex), Number(endIndex)), 60));
    this.styles.push(
      `“${words}”: ${kind === 'updateTextStyle' ? settingsInWords(fields.style ?? {}) || 'plain' : listInWords(fields)}`,
    );
    return true;
  }
}

/** A slide or one of its elements, as it is before the batch. */
interface Existing {
  readonly slide: number;
  readonly text: string;
  /** Only a slide has them. */
  readonly elements?: number;
}

async function existingIn(id: string, present: Present): Promise<Map<unknown, Existing> | undefined> {
  const all = (await present.deck(id))?.slides.flatMap(({ objectId, pageElements }, index): [unknown, Existing][] => [
    [objectId, { slide: index + 1, text: textOf(pageElements), elements: pageElements.length }],
    ...pageElements.map((one): [unknown, Existing] => [jsonIn(one).objectId, { slide: index + 1, text: textOf(one) }]),
  ]);
  return all && new Map(all);
}

/** A comment on text names its shape in an anchor. */
const objectOf = ({ objectId, shapeTextAnchor, tableCellTextAnchor }: Json): unknown =>
  objectId ?? jsonIn(shapeTextAnchor ?? tableCellTextAnchor).objectId;

function deletion({ slide, text, elements }: Existing): Part {
  const name = text.split('\n', 1).join();
  if (elements === undefined)
    return { kind: 'deleted', what: `a part of slide ${slide}`, name, holds: '', sample: text };
  const holds = `${counted(elements, 'element')}, with ${counted(text.length, 'character')} of text`;
  return { kind: 'deleted', what: `slide ${slide}`, name, holds, sample: text };
}

/** Undefined unless it is a plain replacement. */
function replacement({ containsText, replaceText = '', ...rest }: Json): Part | undefined {
  const { text, matchCase, ...how } = jsonIn(containsText);
  if (Object.keys({ ...rest, ...how }).length > 0 || typeof text !== 'string' || typeof replaceText !== 'string')
    return undefined;
  const outline = `Replace “${text}” with “${replaceText}”${matchCase ? ', where the case matches' : ''}`;
  return { kind: 'other', what: 'On every slide', outline };
}

function partsOf(kind: string, fields: Json, there: Existing | undefined): Part[] {
  if (!there) {
    const plain = kind === 'replaceAllText' && replacement(fields);
    return plain ? [plain] : requestOn(kind, undefined, fields);
  }
  if (kind === 'deleteObject') return [deletion(there)];
  const words = cut(there.text, 60).replace(/\s+/g, ' ');
  const on = `slide ${there.slide}${there.elements !== undefined ? '' : words ? `, at “${words}”` : ', at a part with no text'}`;
  return requestOn(kind, on, without(fields, ['objectId', 'shapeTextAnchor', 'tableCellTextAnchor']));
}

export async function slidesChange(id: string, requests: readonly unknown[], present: Present): Promise<Worked> {
  const [made, parts] = [new NewSlides(), new Array<Part>()];
  let existing: Promise<Map<unknown, Existing> | undefined> | undefined;
  for (const [kind, fields] of requests.slice(0, MAX_REQUESTS).flatMap(kindsOf)) {
    const taken = made.take(kind, fields);
    const objectId = taken || /^create(?!Paragraph)/.test(kind) ? undefined : objectOf(fields);
    const known = objectId ? await (existing ??= existingIn(id, present)) : undefined;
    parts.push(...(taken ?? partsOf(kind, fields, known?.get(objectId))));
    // The batch may give its id to something new.
    if (kind === 'deleteObject') known?.delete(objectId);
  }
  return {
    parts: [...parts, ...asRequests(requests.slice(MAX_REQUESTS)), ...formatting(made.styles)],
    isOldUnknown: !!existing && !(await existing),
  };
}
