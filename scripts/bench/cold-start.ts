// From the start of a process to its first answer, beside the floor's first token.
import { addSheet, checkedRead, mcpRead, type Read } from './reads.ts';
import { inTurns, median, ratio } from './result.ts';
import { askToken, type Measurement } from './rig.ts';
import { CHECKED, type SetUp, SHARED } from './set-ups.ts';
import { documentOf, personWith, readDocument } from './tools.ts';

interface First {
  readonly name: string;
  readonly request: Read;
  readonly setUp?: SetUp;
}

const NOTES = documentOf('cold-notes', 60);
const readNotes: Read = (target, session) => readDocument(target, session, NOTES.id);

const FIRSTS = [
  { title: 'token', name: 'token', request: askToken, most: 0.6 },
  { title: 'checked call', name: 'call', request: checkedRead, most: 0.75 },
  { title: 'MCP tool call', name: 'mcp', request: mcpRead, most: 0.9 },
  ...[SHARED, CHECKED].map((setUp) => ({
    title: `read of a document at Google's MCP: ${setUp.title}`,
    name: 'mcp',
    request: readNotes,
    setUp,
    most: 0.66,
  })),
];

export const coldStart: Measurement = async (rig, size) => {
  addSheet(rig);
  const session = await personWith(rig, 'ann@example.com', [NOTES]);
  const first =
    ({ name, request, setUp }: First) =>
    async (): Promise<number> => {
      const started = performance.now();
      const target = await rig.launch(name, { setUp });
      await request(target, session);
      const elapsed = performance.now() - started;
      await target.stop();
      return elapsed;
    };
  const sides = [{ name: 'floor', request: askToken }, ...FIRSTS].map(first);
  const [floor = NaN, ...ours] = (await inTurns(size(21), sides)).map(median);
  return FIRSTS.map(({ title, most }, index) =>
    ratio(`Process start to first ${title}`, ['≤', most], ours[index] ?? NaN, floor, 'ms'),
  );
};
