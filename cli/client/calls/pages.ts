// Every page of a listing as one reply. It is cut and joined as text, so Google's values stay as they came.
import { text as textOf } from 'node:stream/consumers';
import { type Node, parseTree } from 'jsonc-parser/lib/esm/main.js';
import { methodSpec } from '../../../shared/protocol/methods/methods.ts';
import { type CallId, type GoogleToolId, isGoogleToolId } from '../../../shared/protocol/methods/offered-tools.ts';
import type { CredentialOptions } from '../credentials.ts';
import { ExtraSuiteError } from '../errors.ts';
import { parseJson } from '../json.ts';
import type { Connection } from '../net/broker.ts';
import { PAGING_LIMITS } from '../net/retry.ts';
import { type AnyCall, sendCall } from './call.ts';

const TOKEN = 'nextPageToken';

const TOOL_LISTS: Partial<Record<GoogleToolId, string>> = {
  'gmail.list_drafts': 'drafts',
  'gmail.search_threads': 'threads',
  'drive.list_recent_files': 'files',
  'drive.search_files': 'files',
  'calendar.list_events': 'events',
  'calendar.search_events': 'events',
  'calendar.list_calendars': 'calendars',
  'people.search_directory_people': 'results',
};

/** The member that holds a page's items. Undefined for a method that has no pages. */
export function listMember(id: CallId): string | undefined {
  if (isGoogleToolId(id)) return TOOL_LISTS[id];
  if (!methodSpec(id).parameters.pageToken) return undefined;
  return id.startsWith('calendar.') ? 'items' : id.split('.').at(-2);
}

const withParams = <T extends AnyCall>(call: T, more: object): T => ({ ...call, params: { ...call.params, ...more } });

function membersOf(page: string): Map<unknown, Node | undefined> {
  const root = parseJson(page) === undefined ? undefined : parseTree(page);
  if (root?.type === 'object')
    return new Map(root.children?.map(({ children = [] }) => [children[0]?.value, children[1]]));
  throw new ExtraSuiteError('google_error', 'A page of the listing is not a JSON object.');
}

/** Pieces of one JSON object: all the items, then the last page's other members. A failure leaves it open. */
export async function* allPages(
  connection: Connection,
  call: AnyCall,
  list: string,
  asked: CredentialOptions,
): AsyncGenerator<string> {
  const { fields, pageToken: first } = call.params ?? {};
  let paging: Record<string, string> = {};
  // A mask that left the token out would end the listing after one page, with no sign of it.
  if (typeof fields === 'string' && !/(?:^|,)\s*(?:\*|nextPageToken)\s*(?:,|$)/.test(fields)) {
    paging = { fields: `${TOKEN},${fields}` };
  }
  const used = new Set<unknown>([first]);
  let [opening, comma] = [`{"${list}":[`, ''];
  for (;;) {
    const answer = await sendCall(connection, withParams(call, paging), asked, PAGING_LIMITS);
    const page = (await textOf(answer.body)) || '{}';
    const members = membersOf(page);
    const source = (node?: Node): string => (node ? page.slice(node.offset, node.offset + node.length) : 'null');
    const items = members.get(list)?.children?.map(source).join(',') ?? '';
    yield opening + (items && comma + items);
    [opening, comma] = ['', items ? ',' : comma];

    const pageToken: unknown = members.get(TOKEN)?.value;
    if (typeof pageToken !== 'string' || !pageToken) {
      const others = [...members].filter(([name]) => name !== list && name !== TOKEN);
      yield `]${others.map(([name, value]) => `,${JSON.stringify(name)}:${source(value)}`).join('')}}`;
      return;
    }
    if (used.has(pageToken)) throw new ExtraSuiteError('google_error', 'Google gives the same page again.');
    used.add(pageToken);
    paging = { ...paging, pageToken };
  }
}
