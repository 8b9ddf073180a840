// What everyday jobs cost: tool calls, requests to Google, and the characters that the model reads.
import * as v from 'valibot';
import type { Result } from './result.ts';
import type { Measurement, Rig } from './rig.ts';
import { CHECKED, type SetUp, SHARED } from './set-ups.ts';
import { documentOf, linkTo, personWith, rpc, useTool } from './tools.ts';

const MOST_LIST_BYTES = 24_000;
const WORKSPACE = /^(?:gmail|drive|calendar|sheets|docs|slides|people)\./;

const NOTES = documentOf('cost-notes', 60);
const ORDERS = {
  id: 'cost-orders',
  rows: [['Order', 'Town', 'State'], ...Array.from({ length: 300 }, (_, row) => [`No. ${1000 + row}`, 'Graz', 'open'])],
};
const [notes, orders] = [linkTo('document', NOTES.id), linkTo('spreadsheets', ORDERS.id)];
const DAY = '2040-01-09';
const thatDay = { from: DAY, to: DAY };

interface Job {
  readonly title: string;
  /** Each is a tool, its arguments, and what shows that it did its part. */
  readonly calls: readonly (readonly [string, object, RegExp])[];
  readonly requests: number;
  readonly characters?: number;
}

const LIST_EVENTS = ['list_events', thatDay, /review1/] as const;

/** In this order, since a person's first list of events also learns their calendars. */
const JOBS: readonly Job[] = [
  { title: 'search mail', calls: [['search_mail', { query: 'Figures' }, /figures1/]], requests: 1 },
  { title: 'read a thread', calls: [['read_thread', { thread: 'figures1' }, /as we expected/]], requests: 1 },
  { title: 'list events for the first time', calls: [LIST_EVENTS], requests: 2 },
  { title: 'list events', calls: [LIST_EVENTS], requests: 1 },
  { title: 'find a time', calls: [['find_time', { ...thatDay, attendees: ['bo@example.com'] }, /2040/]], requests: 1 },
  {
    title: 'read a document from its link',
    calls: [['read_file', { file: notes }, /Line 59\./]],
    requests: 1,
    characters: Math.floor(1.3 * NOTES.text.replace(/^#+ |\*\*/gm, '').length) + 500,
  },
  {
    title: 'change a word under a known heading',
    calls: [
      ['edit_document', { file: notes, edits: [{ old: 'Line 25', new: 'Row 25', section: 'Part 20.' }] }, /^Edited/],
    ],
    requests: 4,
    characters: 1000,
  },
  {
    title: 'find a row among 300, and change a cell',
    calls: [
      ['read_file', { file: orders, find: 'No. 1200' }, /202.*No\. 1200/],
      ['write_cells', { file: orders, range: 'C202', values: [['sent']] }, /^Wrote 1 row/],
    ],
    requests: 8,
    characters: 1500,
  },
  {
    title: 'make a document with content',
    calls: [['create_file', { title: 'Minutes', kind: 'document', content: '# Minutes\n\n- One\n- Two' }, /^Made/]],
    requests: 2,
    characters: 500,
  },
  {
    title: 'move an event and add a guest',
    calls: [
      LIST_EVENTS,
      [
        'update_event',
        { event: 'review1', start: `${DAY}T14:00`, add_guests: ['bo@example.com'] },
        /is changed.*14:00/s,
      ],
    ],
    requests: 4,
    characters: 2500,
  },
];

const ToolList = v.object({ result: v.object({ tools: v.array(v.unknown()) }) });

async function costsIn(rig: Rig, setUp: SetUp, email: string): Promise<Result[]> {
  const { google } = rig.stack;
  const [session, target] = [await personWith(rig, email, [NOTES, ORDERS]), await rig.launch('mcp', { setUp })];
  const raw = `From: bo@example.com\r\nTo: ${email}\r\nSubject: Figures\r\n\r\nThey are as we expected.`;
  const [start, end] = ['09', '10'].map((hour) => ({ dateTime: `${DAY}T${hour}:00:00Z` }));
  google.control({
    messages: { [email]: [{ threadId: 'figures1', raw }] },
    events: { [email]: [{ id: 'review1', summary: 'Review', start, end }] },
  });
  const results: Result[] = [];
  const add = (what: string, value: number, most: number, detail: string): number =>
    results.push({ measure: `${what}: ${setUp.title}`, value, target: ['≤', most], detail });

  for (const { title, calls, requests, characters } of JOBS) {
    const before = google.calls.length;
    let read = 0;
    for (const call of calls) read += (await useTool(target, session, ...call)).length;
    const made = google.calls.slice(before).flatMap(({ method }) => (WORKSPACE.test(method) ? method : []));
    add(`Requests to Google to ${title}`, made.length, requests, made.join(', '));
    if (characters) add(`Characters to ${title}`, read, characters, `from ${calls.map(([name]) => name).join(', ')}`);
  }
  const { tools } = v.parse(ToolList, await rpc(target, session, 'tools/list', {})).result;
  add('Bytes in the list of tools', Buffer.byteLength(JSON.stringify(tools)), MOST_LIST_BYTES, `${tools.length} tools`);
  return results;
}

export const costs: Measurement = async (rig) => [
  ...(await costsIn(rig, SHARED, 'ann@example.com')),
  ...(await costsIn(rig, CHECKED, 'cy@example.com')),
];
