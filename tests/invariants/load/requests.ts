// What the agents ask for. Each call holds its number, so that whatever reaches the stand-in can be traced to it.
import { member, OUTSIDER, TYPE } from '../../support/calls.ts';
import { tool, TWINS } from '../../upstream/twins.ts';

const markOf = (number) => `private words ${number}`;

/** A read of cells has no free text, so its number is in its range. */
const rangeOf = (number) => `A1:B${1000 + number}`;

export function numberIn(text) {
  const [, words, row] = /private(?: |%20)words(?: |%20)(\d+)|"A1:B(\d{4,})"/.exec(text) ?? [];
  return row ? row - 1000 : words;
}

/** No agent is ever told these words, except by Drive. */
export const nameOf = (id) => `Dossier_${id}`;
const sheet = (id, more = {}) => ({ id, name: nameOf(id), rows: [[`Contents_${id}`]], ...more });
const folder = (id, parent) => ({ id, name: nameOf(id), mimeType: TYPE('folder'), parents: parent && [parent] });

export const FOLDERS = ['north', 'south', 'drawer'];
/** These move from folder to folder. */
export const WANDERERS = ['w0', 'w1', 'w2', 'w3', 'w4', 'w5'];
/** Nobody grants these. Google does not admit that the second exists. */
export const WITHHELD = ['secret', 'absent'];

export const FILES = [
  ...[folder('north'), folder('south'), folder('drawer', 'north')],
  sheet('inside', { parents: ['drawer'] }),
  sheet('shared', { permissions: [member(OUTSIDER)] }),
  sheet('unlisted', { hideMembers: true }),
  sheet('foreign', { owner: OUTSIDER }),
  ...WANDERERS.map((id, index) => sheet(id, { parents: [FOLDERS[index % 3]] })),
  sheet('secret'),
  sheet('absent', { owner: 'nobody@example.com', membersOnly: true, permissions: [] }),
  // Google finds it whenever it is asked for the name of a granted file.
  sheet('namesake', { name: nameOf('inside') }),
];

const IMPORT = '=IMPORTDATA("https://example.org/")';

/** `googleAsks`: by default, Google has a question of its own about it. `file`: the one that it names. */
function writesOf({ writeCells, event }) {
  const cells =
    (file, ...more) =>
    (n) => ({ request: writeCells([[markOf(n), ...more]], file), file });
  const meeting = (email) => (n) => ({
    request: event({ summary: markOf(n), attendees: email && [{ email }] }),
    googleAsks: !!email,
  });
  return {
    write: [cells('inside'), meeting('bob@example.com'), meeting()],
    outside: [cells('shared'), cells('unlisted'), cells('inside', IMPORT), meeting(OUTSIDER)],
  };
}

export const listEvents = (n) => ({
  request: tool('calendar.events.list', { calendarId: 'carol@example.com', q: markOf(n) }),
});

export const OVER_REST = {
  read: [(n) => ({ request: tool('drive.files.list', { q: `name = '${markOf(n)}'` }) }), listEvents],
  ...writesOf(TWINS.rest),
};

export const LISTED_METHOD = 'calendar.events.list';

export const readCells =
  (files) =>
  (n, { pick }) => {
    const file = pick(files);
    return { request: tool('sheets.get_values', { spreadsheetId: file, range: rangeOf(n) }), file };
  };
const search = (n) => ({
  request: tool('drive.search_files', {
    query: `title contains 'Dossier' and not title = '${markOf(n)}'`,
    pageSize: 20,
  }),
});
const events = (n) => ({
  request: tool('calendar.list_events', { calendarId: 'carol@example.com', fullText: markOf(n) }),
});

export const OVER_MCP = {
  read: [
    readCells(['inside', 'inside', 'shared', 'foreign', 'foreign', ...WITHHELD]),
    readCells(WANDERERS),
    search,
    events,
    listEvents,
  ],
  ...writesOf(TWINS.mcp),
  /** Google counts each as ten. */
  costly: [(n) => ({ request: tool('gmail.search_threads', { query: markOf(n) }) })],
  unlisted: [
    (n) => ({ request: tool('gmail.users.threads.list', { q: markOf(n) }) }),
    (n) => ({ request: TWINS.rest.event({ summary: markOf(n) }), isWrite: true }),
  ],
};
