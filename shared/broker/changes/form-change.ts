// The questions that a batch deletes from a form. Its other requests are shown in words.
import type { Change, Part } from './change.ts';
import {
  asRequest,
  asRequests,
  counted,
  isJson,
  jsonIn,
  kindsOf,
  listIn,
  MAX_REQUESTS,
  textIn,
  textsIn,
} from './outline.ts';
import type { Present } from './present.ts';

type Worked = Pick<Change, 'parts' | 'isOldUnknown'>;

/** A form's items go by their places, which each request can shift. */
export async function formChange(id: string, requests: readonly unknown[], present: Present): Promise<Worked> {
  if (!requests.some((request) => jsonIn(request).deleteItem)) return { parts: asRequests(requests) };
  const items: unknown[] | undefined = (await present.form(id))?.items.slice();
  if (!items) return { parts: asRequests(requests), isOldUnknown: true };
  const indexIn = (location: unknown): number => Number(jsonIn(location).index ?? 0);
  const parts = requests
    .slice(0, MAX_REQUESTS)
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
  return { parts: [...parts, ...asRequests(requests.slice(MAX_REQUESTS))] };
}
