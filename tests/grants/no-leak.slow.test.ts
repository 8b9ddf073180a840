import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { usingMcp } from '../support/mcp.ts';
import { someone, useBroker } from '../support/stack.ts';
import { doc, editDoc, folder, GRANTED, granting, hidden, readDoc, search } from './granting.ts';

// Both companies have the common files. Only those are ever granted. Each has its own idea of the private ones.
const [FOLDERS, FILES, SHORTCUTS] = [
  ['f0', 'f1', 'f2'],
  ['d0', 'd1', 'd2', 'd3'],
  ['s0', 's1'],
];
const COMMON = [...FOLDERS, ...FILES, ...SHORTCUTS];
const [PRIVATE_FOLDERS, PRIVATE_FILES] = [
  ['pf0', 'pf1'],
  ['p0', 'p1', 'p2'],
];
const [NAMES, WORDS] = [
  ['Plan', 'Budget'],
  ['plum', 'quince'],
];

const one = (items) => fc.constantFrom(...items);
const anyId = one([...COMMON, ...PRIVATE_FOLDERS, ...PRIVATE_FILES]);
const anyFolder = one([...FOLDERS, ...PRIVATE_FOLDERS, undefined]);

const privateThings = fc.array(
  fc.record({
    exists: fc.boolean(),
    name: one(NAMES),
    word: one(WORDS),
    isNested: fc.boolean(),
    isShared: fc.boolean(),
  }),
  { minLength: 5, maxLength: 5 },
);

const query = fc.letrec((tie) => ({
  query: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(
      one(NAMES).map((name) => `title contains '${name}'`),
      one(WORDS).map((word) => `fullText contains '${word}'`),
      one([...FOLDERS, ...PRIVATE_FOLDERS]).chain((id) => one([`'${id}' in ancestors`, `parentId = '${id}'`])),
    ),
    fc.tuple(tie('query'), one(['and', 'or', 'and not']), tie('query')).map(([a, op, b]) => `(${a} ${op} ${b})`),
  ),
})).query;

const grantStep = fc.record({ grant: one(COMMON), access: one(['read', 'edit']) });

const step = fc.oneof(
  grantStep,
  fc.record({ remove: one(COMMON) }),
  fc.record({ move: one(FILES), to: anyFolder }),
  { weight: 2, arbitrary: fc.record({ call: fc.tuple(one([readDoc, editDoc]), anyId).map(([make, id]) => make(id)) }) },
  {
    weight: 2,
    arbitrary: fc.record({
      call: fc
        .tuple(one(['get_file_metadata', 'read_file_content', 'get_file_permissions']), anyId)
        .map(([name, fileId]) => ({ method: `drive.${name}`, params: { fileId } })),
    }),
  },
  {
    weight: 3,
    arbitrary: fc.record({ call: fc.tuple(query, one([1, 10])).map(([text, pageSize]) => search(text, { pageSize })) }),
  },
  fc.record({ tool: one(['read_file']), input: fc.record({ file: anyId }) }),
  fc.record({ tool: one(['search_drive', 'ask_for_files']), input: fc.record({ query: one([...NAMES, ...WORDS]) }) }),
);

const within = (id) => (id ? [id] : []);
const commonFile = (id, parent) =>
  doc(id, { name: NAMES[id[1] % 2], text: WORDS[id[1] >> 1], parents: within(parent) });

function filesOf(things, places) {
  const isFolder = (id) => PRIVATE_FOLDERS.includes(id);
  const own = [...PRIVATE_FOLDERS, ...PRIVATE_FILES].map((id, index) => {
    const { exists, name, word, isNested, isShared } = things[index];
    const more = { name, parents: isNested && id !== 'pf0' ? ['pf0'] : [] };
    if (isFolder(id)) return folder(id, more);
    if (!exists) return hidden(id);
    return doc(id, { ...more, text: word, ...(isShared && { owner: 'dana@example.org' }) });
  });
  return [
    ...own,
    folder('f0'),
    folder('f1', { parents: ['f0'] }),
    folder('f2', { parents: ['pf1'] }),
    ...FILES.map((id, index) => commonFile(id, places[index])),
    { id: 's0', name: 'Plan', shortcutTo: 'p0', parents: ['f1'] },
    { id: 's1', name: 'Budget', shortcutTo: 'd0' },
  ];
}

/** Without what differs from one run to the next anyway. */
const plain = (value) =>
  JSON.stringify(value)
    .replace(/localhost:\d+|\b[0-9a-f]{64}\b|data-\w{8}|\d{4}-\d\d-\d\dT[\d:.]+Z/g, '')
    .replace(/(revisionId|etag|[rR]evisionId)\\*":\\*"[^"\\]*/g, '$1');

describe('two companies that differ only in the files that are not granted', () => {
  const brokers = [0, 1].map(() => useBroker({ memory: true, settings: GRANTED }));

  async function seenIn(broker, email, things, places, steps) {
    const { call, post } = granting(broker);
    broker.google.control({
      plainAccounts: false,
      review: { outsideRead: 'ask' },
      dailyQuota: 5000,
      files: filesOf(things, places),
    });
    // The stand-in takes no assertion from the future, so the clock starts early and catches up.
    const behind = steps.filter(({ move }) => move).length * 61_000;
    const session = await broker.signIn(email);
    broker.advance(-behind);
    const seen = [];
    for (const { grant, access, remove, move, to, call: request, tool, input } of steps) {
      if (grant || remove) await post(session, grant ? { link: grant, access } : { remove });
      else if (move) {
        broker.google.control({ files: [commonFile(move, to)] });
        broker.advance(61_000);
      } else {
        const { status, json } = await (tool
          ? usingMcp(broker).rpc(session, 'tools/call', { name: tool, arguments: { ...input, reason: 'A test' } })
          : call(session, request));
        seen.push(plain({ status, json }));
      }
    }
    const rows = (await broker.docs('access_logs', { email })).map((row) =>
      plain({ ...row, id: 0, session_hash_prefix: 0, forwarded_for: 0 }),
    );
    return { seen, rows: rows.sort() };
  }

  test('look the same to the agent, in its results, its errors and its audit rows', async () => {
    const all = [];
    const places = fc.array(anyFolder, { minLength: 4, maxLength: 4 });
    const property = fc.property(
      privateThings,
      privateThings,
      places,
      fc
        .tuple(fc.array(grantStep, { minLength: 3, maxLength: 3 }), fc.array(step, { minLength: 12, maxLength: 16 }))
        .map((parts) => parts.flat()),
      async (here, there, at, steps) => {
        const email = someone();
        const [first, second] = await Promise.all(
          [here, there].map((things, index) => seenIn(brokers[index], email, things, at, steps)),
        );
        assert.deepEqual(first, second);
        all.push(...first.seen);
      },
    );
    await fc.assert(property, { seed: 20261224, numRuns: 15, endOnFailure: true });
    for (const kind of [/"files":\[/, /has not granted/, /"documentId"/])
      assert.ok(
        all.some((answer) => kind.test(answer)),
        `no answer was like ${kind}`,
      );
  });
});
