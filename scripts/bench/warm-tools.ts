// The agents' tools, beside the same work done straight at Google's MCP server with a token in hand.
import { text } from 'node:stream/consumers';
import * as v from 'valibot';
import { readToolReply } from '../../shared/broker/calls/tool-reply.ts';
import { createWorkspace } from '../../shared/google/workspace.ts';
import { toolSpec } from '../../shared/protocol/methods/tool-spec.ts';
import { scopeUrl } from '../../shared/protocol/scopes.ts';
import { startDelay } from './delay.ts';
import { inTurns, median, ratio, type Result, timed } from './result.ts';
import type { Measurement, Rig, Running } from './rig.ts';
import { CHECKED, SHARED } from './set-ups.ts';
import { documentOf, editOneWord, personWith, readDocument } from './tools.ts';

const LINES = 60;
const WARMERS = 10;

const CASES = [
  { setUp: SHARED, ratios: { read: 1.2, edit: 1.35 }, trips: { read: 3, edit: 6 } },
  { setUp: CHECKED, ratios: { read: 1.25, edit: 1.35 }, trips: { read: 3, edit: 8 } },
];

const JOBS = ['read', 'edit'] as const;
const TITLES = { read: 'read of a document', edit: 'edit of one word' };

type Jobs = Record<(typeof JOBS)[number], () => Promise<unknown>>;

async function throughBroker(rig: Rig, target: Running, name: string): Promise<Jobs> {
  const id = `notes-of-${name}`;
  const session = await personWith(rig, `${name}@example.com`, [documentOf(id, LINES)]);
  let edits = 0;
  return { read: () => readDocument(target, session, id), edit: () => editOneWord(target, session, id, edits++) };
}

const Revision = v.object({ content: v.object({ revisionId: v.string() }) });

function directly({ stack: { google } }: Rig): Jobs {
  const [documentId, owner] = ['direct-notes', 'direct@example.com'];
  google.control({ files: [{ ...documentOf(documentId, LINES), owner }] });
  const token = google.world.issueToken(owner, [scopeUrl('documents')], 3600);
  const workspace = createWorkspace(google.url);
  async function call(id: 'docs.read_doc' | 'docs.update_doc', more = {}): Promise<unknown> {
    const { body } = await workspace.callTool({ tool: toolSpec(id), args: { documentId, ...more } }, token, 10_000);
    const reply = readToolReply(await text(body));
    if (reply?.kind !== 'result') throw new Error(`${id} failed: ${JSON.stringify(reply)}`);
    return reply.result;
  }
  const requests = [
    { deleteContentRange: { range: { startIndex: 8, endIndex: 14 } } },
    { insertText: { location: { index: 8 }, text: 'Draft1' } },
  ];
  return {
    read: () => call('docs.read_doc'),
    async edit() {
      const { revisionId } = v.parse(Revision, await call('docs.read_doc')).content;
      return call('docs.update_doc', { requests, writeControl: { requiredRevisionId: revisionId } });
    },
  };
}

export const warmTools: Measurement = async (rig, size) => {
  const delay = await startDelay(rig.stack.emulatorHost ?? '', 10);
  try {
    const sides = [directly(rig)];
    for (const [index, { setUp }] of CASES.entries()) {
      const target = await rig.launch('mcp', { setUp, storeHost: delay.host });
      // Several people warm it, so that each stays within the usual share of the day.
      const warming = Array.from({ length: WARMERS }, async (_, person) => {
        const { read, edit } = await throughBroker(rig, target, `warmer${index}-${person}`);
        await inTurns(size(40), [read, edit]);
      });
      await Promise.all(warming);
      sides.push(await throughBroker(rig, target, `timed${index}`));
    }
    const timing = JOBS.flatMap((job) => sides.map((side) => () => timed(side[job])));
    await inTurns(1, timing);
    rig.stack.google.control({ faults: [{ lagMs: 200 }] });
    const medians = (await inTurns(Math.max(3, size(15)), timing)).map(median);
    return JOBS.flatMap((job) => {
      const [direct = NaN, ...ours] = medians.splice(0, sides.length);
      return CASES.map(({ setUp, ratios }, index) => {
        const measure = `A warm ${TITLES[job]}, against Google's MCP directly: ${setUp.title}`;
        return ratio(measure, ['≤', ratios[job]], ours[index] ?? NaN, direct, 'ms');
      });
    });
  } finally {
    delay.stop();
  }
};

export const toolTrips: Measurement = async (rig) => {
  const { calls = [], port } = rig.stack.gate ?? {};
  const results: Result[] = [];
  for (const [index, { setUp, trips }] of CASES.entries()) {
    const target = await rig.launch('mcp', { setUp, storeHost: `127.0.0.1:${port}` });
    const jobs = await throughBroker(rig, target, `person${index}`);
    await jobs.read();
    for (const job of JOBS) {
      const before = calls.length;
      await jobs[job]();
      const made = calls.slice(before).map(({ method, documents }) => `${method} ${documents}`);
      const measure = `Store round trips for the ${TITLES[job]}: ${setUp.title}`;
      results.push({ measure, value: made.length, target: ['≤', trips[job]], detail: made.join(', ') });
    }
  }
  return results;
};
