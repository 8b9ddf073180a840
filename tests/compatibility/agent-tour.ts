// What an agent did with a release: a checked call of each method, and everyday uses of each MCP tool.
import { calling, member, OUTSIDER, upload, writeCells } from '../support/calls.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { usingMcp } from '../support/mcp.ts';
import { EXAMPLES } from '../stand-in/examples.ts';

const USER = 'ann@example.com';
const FILES = [
  { id: 'made', text: 'Made through the broker', madeByBroker: true },
  { id: 'theirs', rows: [['Total']], permissions: [member(OUTSIDER, 'owner')] },
  { id: 'readme', name: 'Readme.txt', mimeType: 'text/plain', text: 'Start here' },
];
const EVENT = {
  id: 'planning',
  summary: 'Planning',
  start: { dateTime: '2031-03-03T15:00:00Z' },
  end: { dateTime: '2031-03-03T16:00:00Z' },
};
const link = (type, id, end = '') => `https://docs.google.com/${type}/d/${id}/edit${end}`;

/** By a name that starts with the tool's: its arguments, and what its result must match. */
export const TOOL_USES = {
  whoami: [{}, /ann@example\.com/],
  'search_drive by words': [{ query: 'budget' }, /Quarterly budget/],
  'search_drive in a folder': [{ query: 'https://drive.google.com/drive/folders/team' }, /Meeting notes/],
  'read_file of a document': [{ file: link('document', 'notes') }, /# Meeting notes/],
  'read_file of a sheet by its id': [{ file: 'budget' }, /Design,1200/],
  'read_file of a range': [{ file: link('spreadsheets', 'budget'), range: 'A1:B2' }, /Design,1200/],
  'read_file of a linked sheet': [{ file: link('spreadsheets', 'budget', '#gid=1') }, /A-17/],
  'read_file of slides': [{ file: link('presentation', 'roadmap') }, /Launch in the spring/],
  'read_file of a form': [{ file: link('forms', 'survey') }, /What should we order/],
  'read_file of a script': [{ file: 'reminder' }, /## appsscript/],
  'read_file of text': [{ file: 'readme' }, /Start here/],
  search_mail: [{ query: 'budget' }, /thread-budget/],
  read_thread: [{ thread: 'thread-invoice' }, /invoice\.pdf/],
  list_events: [{ from: '2031-03-03', to: '2031-03-04', query: 'Planning' }, /Planning/],
  'write_cells over a range': [{ file: 'budget', range: 'D1', values: [['Note', 2, true]] }, /D1/],
  'write_cells as new rows': [
    { file: link('spreadsheets', 'budget'), range: 'Invoices#2', values: [['A-18', 90]], append: true },
    /A3/,
  ],
  'draft_mail to several': [
    { to: ['bob@example.com'], cc: ['carol@example.com'], bcc: [USER], subject: 'Grüße', body: 'See you soon.' },
    /draft/i,
  ],
  'draft_mail as a reply': [{ thread: 'thread-budget', body: 'Agreed.' }, /draft/i],
  'create_event with guests': [
    { title: 'Lunch', start: '2031-03-05T12:00', end: '2031-03-05T13:00', attendees: ['bob@example.com'] },
    /created/,
  ],
  'create_event for a day': [{ title: 'Offsite', start: '2031-03-06', end: '2031-03-06' }, /created/],
  'describe_method for all': [{}, /calendar\.events\.patch/],
  'describe_method for one': [{ method: 'sheets.spreadsheets.values.append' }, /valueInputOption/],
  'describe_method for a type': [{ type: 'sheets.ValueRange' }, /majorDimension/],
  google_read: [
    { method: 'calendar.freebusy.query', params: {}, body: EXAMPLES['calendar.freebusy.query'][1] },
    /busy/,
  ],
  google_write: [
    { method: 'drive.comments.create', params: { fileId: 'budget', fields: 'content' }, body: { content: 'Fine' } },
    /Fine/,
  ],
};

/** By a box of the consent page: the uses to try with that box alone. A tool must not come to need a second one. */
const USES_OF_BOX = {
  'sheet.read': /^read_file of a (?:sheet|range|linked)/,
  'sheet.write': /^write_cells/,
  'doc.read': /^read_file of a document/,
  'slide.read': /^read_file of slides/,
  'drive.read': /^(?:search_drive|read_file of text)/,
  'gmail.read': /^(?:search_mail|read_thread)/,
  'gmail.write': /^draft_mail/,
  'calendar.read': /^list_events/,
  'calendar.write': /^create_event/,
};

/** By a name that starts with the method's: the call. */
function callsOf(methods) {
  const examples = Object.entries(EXAMPLES).filter(([method]) => methods.includes(method));
  const calls = Object.fromEntries(examples.map(([method, [params, body]]) => [method, { method, params, body }]));
  // The broker can copy and share only what it made.
  for (const method of ['drive.files.copy', 'drive.permissions.create']) calls[method].params = { fileId: 'made' };
  return {
    ...calls,
    'drive.files.create with content': upload({ name: 'a.txt' }, 'text/plain', 'Hello'),
    'drive.files.get of content': { method: 'drive.files.get', params: { fileId: 'readme', alt: 'media' } },
    'sheets.spreadsheets.values.update where an outsider can see': writeCells([[1]], 'theirs'),
  };
}

/**
 * Runs on a broker whose stand-in is fresh. `uses` and `calls` have each step's answer, and in `sent` the Workspace
 * requests that Google received during it. A call that is held is approved and repeated. `narrow` names the uses
 * that also succeed on a connection with one box ticked.
 */
export async function agentTour(broker) {
  const { METHOD_IDS } = await broker.release.load('shared/protocol/methods/offered.ts');
  const [{ call }, { rpc, listed }] = [calling(broker), usingMcp(broker)];
  broker.google.control({ files: FILES, events: { [USER]: [EVENT] } });
  const session = await broker.signIn(USER);
  const connect = async (boxes) => (await signingIn(broker).connect({ browser: session.browser, boxes })).access_token;
  const connection = await connect();

  async function step(work) {
    const start = broker.google.calls.length;
    const result = await work();
    return { ...result, sent: broker.google.calls.slice(start).filter(({ url }) => url) };
  }
  async function approvedCall(request) {
    const first = await call(session, request);
    const held = first.json?.error === 'approval_required';
    if (held) await session.browser.submit(await session.browser.open(first.json.approval_url), { answer: 'once' });
    return { ...(held ? await call(session, request) : first), held };
  }
  async function use(token, name) {
    const params = { name: name.split(' ')[0], arguments: { reason: 'A test', ...TOOL_USES[name][0] } };
    return (await rpc(token, 'tools/call', params)).json.result;
  }

  const [uses, calls] = [{}, {}];
  for (const [name, request] of Object.entries(callsOf(METHOD_IDS)))
    calls[name] = await step(() => approvedCall(request));
  const { entries: rows } = (await broker.call('GET', '/api/admin/audit?limit=1000', { session })).json;
  for (const name of Object.keys(TOOL_USES)) uses[name] = await step(() => use(connection, name));
  const narrow = [];
  for (const [box, names] of Object.entries(USES_OF_BOX)) {
    const token = await connect([box]);
    for (const name of Object.keys(TOOL_USES).filter((one) => names.test(one))) {
      if (!(await use(token, name)).isError) narrow.push(`${name} with ${box}`);
    }
  }
  return { narrow, methods: METHOD_IDS, tools: await listed(connection), uses, calls, rows };
}
