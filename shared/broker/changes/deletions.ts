// The slides and the questions that a batch deletes. Its other requests are shown in words.
import type { Change, Part } from './change.ts';
import { asRequest, asRequests, counted, isJson, type Json, jsonIn, kindsOf, listIn, textIn } from './outline.ts';
import type { Present } from './present.ts';

type Worked = Pick<Change, 'parts' | 'isOldUnknown'>;

const MAX_MODELLED = 2000;

const has = (requests: readonly unknown[], wanted: string): boolean =>
  requests.some((request) => jsonIn(request)[wanted]);

function textsIn(value: unknown, name: string): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => textsIn(item, name));
  return isJson(value)
    ? Object.entries(value).flatMap(([key, inner]) =>
        key === name && typeof inner === 'string' ? inner : textsIn(inner, name),
      )
    : [];
}

/** A plain replacement is a sentence. */
function onSlides(kind: string, fields: Json): Part {
  const { containsText, replaceText = '', ...rest } = fields;
  const { text, matchCase, ...how } = jsonIn(containsText);
  const isPlain =
    Object.keys({ ...rest, ...how }).length === 0 && typeof text === 'string' && typeof replaceText === 'string';
  if (kind !== 'replaceAllText' || !isPlain) return asRequest(kind, fields);
  return {
    kind: 'other',
    what: 'On every slide',
    outline: `Replace “${text}” with “${replaceText}”${matchCase ? ', where the case matches' : ''}`,
  };
}

export async function slidesChange(id: string, requests: readonly unknown[], present: Present): Promise<Worked> {
  if (!has(requests, 'deleteObject'))
    return {
      parts: [
        ...requests
          .slice(0, MAX_MODELLED)
          .flatMap(kindsOf)
          .map(([kind, fields]) => onSlides(kind, fields)),
        ...asRequests(requests.slice(MAX_MODELLED)),
      ],
    };
  const deck = await present.deck(id);
  if (!deck) return { parts: asRequests(requests), isOldUnknown: true };
  const parts = requests
    .slice(0, MAX_MODELLED)
    .flatMap(kindsOf)
    .map(([kind, fields]): Part => {
      const index =
        kind === 'deleteObject' ? deck.slides.findIndex(({ objectId }) => objectId === fields.objectId) : -1;
      const elements = deck.slides[index]?.pageElements;
      if (!elements) return onSlides(kind, fields);
      const sample = textsIn(elements, 'content').join('').trim();
      const holds = `${counted(elements.length, 'element')}, with ${counted(sample.length, 'character')} of text`;
      return { kind: 'deleted', what: `slide ${index + 1}`, name: sample.split('\n', 1).join(), holds, sample };
    });
  return { parts: [...parts, ...asRequests(requests.slice(MAX_MODELLED))] };
}

/** A form's items go by their places, which each request can shift. */
export async function formChange(id: string, requests: readonly unknown[], present: Present): Promise<Worked> {
  if (!has(requests, 'deleteItem')) return { parts: asRequests(requests) };
  const items: unknown[] | undefined = (await present.form(id))?.items.slice();
  if (!items) return { parts: asRequests(requests), isOldUnknown: true };
  const indexIn = (location: unknown): number => Number(jsonIn(location).index ?? 0);
  const parts = requests
    .slice(0, MAX_MODELLED)
    .flatMap(kindsOf)
    .map(([kind, fields]): Part => {
      if (kind === 'createItem') items.splice(indexIn(fields.location), 0, fields.item);
      if (kind === 'moveItem')
        items.splice(indexIn(fields.newLocation), 0, ...items.splice(indexIn(fields.originalLocation), 1));
      const [item] = kind === 'deleteItem' ? items.splice(indexIn(fields.location), 1) : [];
      if (!isJson(item)) return asRequest(kind, fields);
      const choices = textsIn(item, 'value');
      const rows = listIn(jsonIn(item.questionGroupItem).questions).length;
      return {
        kind: 'deleted',
        what: item.questionItem || item.questionGroupItem ? 'the question' : 'the item',
        name: textIn(item.title),
        holds: [rows > 0 && counted(rows, 'row'), choices.length > 0 && counted(choices.length, 'choice')]
          .filter(Boolean)
          .join(' and '),
        sample: [textIn(item.description), ...choices].filter(Boolean).join('\n'),
      };
    });
  return { parts: [...parts, ...asRequests(requests.slice(MAX_MODELLED))] };
}
