// One of Google's own tools, from the command line. Its arguments are typed JSON, where a method's are text.
import { type FieldType, parseType } from '../../../shared/protocol/methods/description.ts';
import type { GoogleToolId } from '../../../shared/protocol/methods/offered-tools.ts';
import { REQUIRED_FIELDS, SCHEMAS } from '../../../shared/protocol/methods/schemas.ts';
import { parseJson } from '../../client/json.ts';

const AS_TEXT = ['string', 'bytes', 'int64'];

/** What does not parse stays text, and the broker names the fault. */
function typed(type: FieldType | undefined, value: unknown): unknown {
  const parsed = parseType(type ?? 'string');
  const json = typeof value === 'string' ? parseJson(value) : value;
  if (parsed.kind === 'list') {
    if (typeof value === 'string' && Array.isArray(json)) return json;
    return [value].flat().map((item) => (parsed.of.startsWith('any') ? item : typed(parsed.of, item)));
  }
  return parsed.kind === 'enum' || (parsed.kind === 'plain' && AS_TEXT.includes(parsed.name)) ? value : (json ?? value);
}

export const typedArguments = (id: GoogleToolId, given: Readonly<Record<string, unknown>>): Record<string, unknown> =>
  Object.fromEntries(Object.entries(given).map(([name, value]) => [name, typed(SCHEMAS.get(id)?.[name], value)]));

/** A required argument that is not here is an id. */
const VALUES: Readonly<Record<string, string>> = {
  range: 'A1:D20',
  ranges: 'A2:D20',
  values: `'[["Travel",300]]'`,
  sheetId: '0',
  dimension: 'ROWS',
  startIndex: '1',
  endIndex: '2',
  title: 'Report',
  summary: 'Review',
  displayName: 'Receipts',
  labelIds: 'STARRED',
  query: 'budget',
  startTime: '2030-01-07T09:00:00Z',
  endTime: '2030-01-07T10:00:00Z',
  attendeeEmails: 'ann@example.com',
  responseStatus: 'accepted',
  requests: `'[{"createSlide":{}}]'`,
};

/** What makes the call useful. */
const MORE: Partial<Record<GoogleToolId, Readonly<Record<string, string>>>> = {
  'gmail.create_draft': { to: 'ann@example.com', subject: 'Hello', body: 'Hello.' },
  'gmail.update_draft': { body: 'Hello.' },
  'gmail.search_threads': { query: 'is:unread' },
  'gmail.update_message_labels': { removeLabelIds: 'UNREAD' },
  'drive.create_file': { contentMimeType: 'text/plain', textContent: 'Hello.' },
  'drive.search_files': { query: `"title contains 'budget'"` },
  'calendar.update_event': { summary: 'Review' },
  'sheets.update_spreadsheet': { requests: `'[{"addSheet":{"properties":{"title":"Totals"}}}]'` },
  'docs.update_doc': { requests: `'[{"insertText":{"endOfSegmentLocation":{},"text":"Hello"}}]'` },
  'people.search_directory_people': { query: 'Ann' },
  'people.search_contacts': { query: 'Ann' },
};

export function toolExampleOf(id: GoogleToolId): string {
  const required = (REQUIRED_FIELDS.get(id) ?? []).map((name) => [name, VALUES[name] ?? 'ID'] as const);
  const words = Object.entries({ ...Object.fromEntries(required), ...MORE[id] }).map((pair) => pair.join('='));
  return `extrasuite-auth call ${[id, ...words].join(' ')} --reason "What the user asked for"`;
}
