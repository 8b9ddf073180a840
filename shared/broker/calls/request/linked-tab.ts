// A link can name a document's tab or a spreadsheet's sheet, but Google gets only the file's id, and takes the first.
import { parseRange } from '../../../editors/ranges.ts';
import { Refusal } from '../../../protocol/errors.ts';
import { SCHEMAS } from '../../../protocol/methods/schemas.ts';
import { quote } from '../../../text/plain-text.ts';
import { isObject, type JsonObject } from './body.ts';

const PLACE = /^docs\.(?:\w*Location|\w*Range|TabsCriteria)$/;

/** The browser updates the fragment as the user moves about, so the last one counts. */
const partOf = (link: unknown, pattern: RegExp): string | undefined =>
  typeof link === 'string' ? [...link.matchAll(pattern)].at(-1)?.[1] : undefined;

const objectsIn = (list: unknown): JsonObject[] => (Array.isArray(list) ? list.filter(isObject) : []);

/** A table's range has its tab three objects down. */
function namesTab(place: unknown, depth = 3): boolean {
  if (!isObject(place) || depth === 0) return false;
  return Boolean(place.tabId || place.tabIds) || Object.values(place).some((inner) => namesTab(inner, depth - 1));
}

function lacksTab([kind, fields]: [string, unknown]): boolean {
  const schema = SCHEMAS.get(SCHEMAS.get('docs.Request')?.[kind] ?? '') ?? {};
  const places = Object.keys(schema).filter((name) => PLACE.test(schema[name] ?? ''));
  if (!isObject(fields) || (places.length === 0 && !('tabId' in schema))) return false;
  return !fields.tabId && !places.some((name) => namesTab(fields[name]));
}

/** For a write. `given` has its parameters as they came, with their links. */
export function checkLinkedTab(given: Readonly<JsonObject>, body: Readonly<JsonObject> = {}): void {
  // Links to the first tab or sheet, as Google made it, say t.0 and gid=0.
  const tab = partOf(given.documentId, /[?&#]tab=(t\.[\w-]{1,100})/g) ?? 't.0';
  if (tab !== 't.0' && objectsIn(body.requests).some((request) => Object.entries(request).some(lacksTab))) {
    throw new Refusal(
      'wrong_shape',
      `The link names the tab ${quote(tab)}, but a request names none, so Google would change another. Give that tabId in each location and range, or in tabsCriteria.tabIds.`,
    );
  }
  const gid = partOf(given.spreadsheetId, /[?&#]gid=(\d{1,10})/g) ?? '0';
  if (gid === '0') return;
  const ranges = [given.range, body.ranges, objectsIn(body.data).map(({ range }) => range)].flat();
  const bare = ranges.find((range) => typeof range === 'string' && !/[!']/.test(range) && parseRange(range));
  if (typeof bare === 'string') {
    throw new Refusal(
      'wrong_shape',
      `The link names a sheet, but the range ${quote(bare)} names none, so Google would change the first. Write it as 'Sheet name'!A1, or use write_cells.`,
    );
  }
}
