// How long one caller's worst input keeps another caller of the same instance waiting.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import * as v from 'valibot';
import { RUNTIME_ENVIRONMENT } from '../../functions/manifest.ts';
import { TYPES } from '../stand-in/drive/drive.ts';
import { bodyOf } from './large-calls.ts';
import { post, prepare } from './large.ts';
import { startReplay } from './replay.ts';
import { inTurns, median, type Result } from './result.ts';
import type { Measurement, Rig, Running } from './rig.ts';
import { CHECKED, withSettings } from './set-ups.ts';
import { documentOf, personWith, useTool } from './tools.ts';
import { MAIL_MIB, strangersMail, WORST_CALLS } from './worst-cases.ts';
import { FILES, LONG_LINES, WORST_TOOLS } from './worst-tools.ts';

const MOST_MS = 200;
const FRACTIONS = [1, 0.1];

/**
 * The other caller, in a thread, since this one also runs the stand-in. Its request is authenticated and then refused
 * for its shape, so it needs the store and not Google. Each message asks for its slowest answer since the last.
 */
const BYSTANDER = `
const { parentPort, workerData: { url, session } } = require('node:worker_threads');
let [slowest, isAsked] = [0, false];
parentPort.on('message', () => (isAsked = true));
(async () => {
  for (;;) {
    const started = performance.now();
    const answer = await fetch(url, { method: 'POST', headers: { authorization: 'Bearer ' + session }, body: '[]' });
    await answer.text();
    if (![400, 422].includes(answer.status)) throw new Error('The other caller got ' + answer.status);
    slowest = Math.max(slowest, performance.now() - started);
    if (isAsked) parentPort.postMessage(slowest), ([slowest, isAsked] = [0, false]);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
})();`;

interface Wait {
  /** The other caller's slowest answer. */
  readonly waited: number;
  /** The main thread's longest stretch of CPU. */
  readonly longest: number;
}

/** For each piece of work, the medians over `rounds`. It stops the function. */
async function waitsDuring(
  rig: Rig,
  target: Running,
  path: string,
  rounds: number,
  works: (() => Promise<unknown>)[],
): Promise<Wait[]> {
  const bystander = new Worker(BYSTANDER, {
    eval: true,
    execArgv: [],
    workerData: { url: `${target.url}${path}`, session: await rig.session('bo@example.com') },
  });
  async function sinceLastLook(): Promise<Wait> {
    bystander.postMessage(null);
    const [waited] = v.parse(v.tuple([v.number()]), await once(bystander, 'message'));
    return { waited, longest: (await target.usage()).longestMs };
  }
  const sides = works.map((work) => async () => {
    await sinceLastLook();
    await work();
    return sinceLastLook();
  });
  try {
    target.watch();
    await inTurns(1, sides.slice(-1));
    return (await inTurns(rounds, sides)).map((samples) => ({
      waited: median(samples.map(({ waited }) => waited)),
      longest: median(samples.map(({ longest }) => longest)),
    }));
  } finally {
    await bystander.terminate();
    await target.stop();
  }
}

const PARSER = `
const json = require('node:fs').readFileSync(0);
const started = performance.now();
JSON.parse(json.toString());
console.log(performance.now() - started);`;

/** With a function's heap limits, under which a million objects take longer to parse. */
const parseTime = async (input: Buffer | string): Promise<number> =>
  Number(execFileSync(process.execPath, ['-e', PARSER], { input, env: RUNTIME_ENVIRONMENT, encoding: 'utf8' }));

/** `bodies` holds the JSON that each piece of work makes the function parse. */
async function resultOf(title: string, waits: readonly Wait[], bodies: readonly (Buffer | string)[]): Promise<Result> {
  const parses = bodies.map((body) => () => parseTime(body));
  const parsing = (await inTurns(3, parses)).map(median);
  const figures = waits.map((wait, index) => ({ ...wait, parse: parsing[index] ?? 0 }));
  return {
    measure: `Milliseconds that ${title} keeps another caller waiting, beyond parsing`,
    value: Math.round(Math.max(0, ...figures.map(({ waited, parse }) => waited - parse))),
    target: ['≤', MOST_MS],
    detail: figures
      .map(({ waited, parse, longest }) => [waited, parse, longest].map(Math.round))
      .map(([waited, parse, longest]) => `${waited} ms, ${parse} to parse, longest stretch of CPU ${longest}`)
      .join('; at a tenth of the size, '),
  };
}

export const waits: Measurement = async (rig, size) => {
  const [sheet, session, rounds] = [prepare(rig), await rig.session(), size(3)];
  const results: Result[] = [];
  for (const call of WORST_CALLS) {
    const [target, bodies] = [await rig.launch('call'), FRACTIONS.map((part) => bodyOf(call, sheet, part))];
    const works = bodies.map((body) => async () => {
      const status = await post(target, await rig.session(), body);
      // A call that is held has been examined in full. One that gets 503 alone was checked until memory ran out.
      if (![200, 403, 503].includes(status)) throw new Error(`A ${call.title} of ${body.length} bytes got ${status}.`);
    });
    const found = await waitsDuring(rig, target, '/api/call', rounds, works);
    results.push(await resultOf(`a ${call.title} of ${Math.round(call.mib)} MiB`, found, bodies));
  }

  const mails = FRACTIONS.map((part, index) => ({ threadId: `stranger${index}`, raw: strangersMail(part) }));
  rig.stack.google.control({ messages: { 'ann@example.com': mails } });
  const target = await rig.launch('mcp');
  const reads = mails.map(
    ({ threadId: thread }) =>
      () =>
        useTool(target, session, 'read_thread', { thread }, /eve@example/),
  );
  const found = await waitsDuring(rig, target, '/mcp', rounds, reads);
  return [...results, await resultOf(`a stranger's mail of ${MAIL_MIB} MiB`, found, [])];
};

const WRITES = ['sheets.update_values', 'drive.create_file', 'slides.update_presentation', 'docs.update_doc'] as const;

export const toolWaits: Measurement = async (rig, size) => {
  const session = await personWith(rig, 'ann@example.com', [
    { id: FILES.sheet, rows: [['a']] },
    { id: FILES.deck, mimeType: TYPES.presentation },
    documentOf(FILES.notes, 20),
    documentOf(FILES.long, LONG_LINES),
    documentOf(`${FILES.long}-tenth`, LONG_LINES / 10),
  ]);
  rig.stack.google.control({ faults: [{ method: 'sheets.spreadsheets.values.update', mode: 'empty' }] });
  const replay = await startReplay(rig.stack.google.url, WRITES);
  const setUp = withSettings(CHECKED, { GOOGLE_API_URL: replay.url });
  const results: Result[] = [];
  try {
    for (const { title, name, input, expected, overRest } of WORST_TOOLS) {
      const target = await rig.launch('mcp', overRest ? {} : { setUp });
      // Google's answer to this small one is the one that is repeated.
      await useTool(target, session, name, input(0.001), expected);
      const inputs = FRACTIONS.map(input);
      const works = inputs.map((given) => () => useTool(target, session, name, given, expected));
      const found = await waitsDuring(rig, target, '/mcp', size(3), works);
      results.push(
        await resultOf(
          title,
          found,
          inputs.map((given) => JSON.stringify(given)),
        ),
      );
    }
    return results;
  } finally {
    await replay.stop();
  }
};
