// How long one caller's worst input keeps another caller of the same instance waiting.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import * as v from 'valibot';
import { bodyOf } from './large-calls.ts';
import { post, prepare } from './large.ts';
import { inTurns, median, type Result, timed } from './result.ts';
import type { Measurement, Rig } from './rig.ts';
import { useTool } from './tools.ts';
import { MAIL_MIB, strangersMail, WORST_CALLS } from './worst-cases.ts';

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

/** For each piece of work, the median over `rounds` of the other caller's slowest answer meanwhile. */
async function waitsDuring(
  rig: Rig,
  url: string,
  rounds: number,
  works: (() => Promise<unknown>)[],
): Promise<number[]> {
  const bystander = new Worker(BYSTANDER, {
    eval: true,
    execArgv: [],
    workerData: { url, session: await rig.session('bo@example.com') },
  });
  async function slowest(): Promise<number> {
    bystander.postMessage(null);
    return v.parse(v.tuple([v.number()]), await once(bystander, 'message'))[0];
  }
  const sides = works.map((work) => async () => {
    await slowest();
    await work();
    return slowest();
  });
  try {
    await inTurns(1, sides.slice(-1));
    return (await inTurns(rounds, sides)).map(median);
  } finally {
    await bystander.terminate();
  }
}

function resultOf(title: string, waits: readonly number[], parsing: readonly number[]): Result {
  const figures = FRACTIONS.map((_, index) => [waits[index] ?? NaN, parsing[index] ?? 0] as const);
  return {
    measure: `Milliseconds that ${title} keeps another caller waiting, beyond parsing`,
    value: Math.round(Math.max(0, ...figures.map(([wait, parse]) => wait - parse))),
    target: ['≤', MOST_MS],
    detail: figures
      .map(([wait, parse]) => `${wait.toFixed(0)} ms, of which ${parse.toFixed(0)} to parse`)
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
      // A call that is held has been examined in full.
      if (status !== 200 && status !== 403) throw new Error(`A ${call.title} of ${body.length} bytes got ${status}.`);
    });
    const found = await waitsDuring(rig, `${target.url}/api/call`, rounds, works);
    await target.stop();
    const parses = bodies.map((body) => () => timed(async () => void JSON.parse(body.toString())));
    const title = `a ${call.title} of ${Math.round(call.mib)} MiB`;
    results.push(resultOf(title, found, (await inTurns(rounds, parses)).map(median)));
  }

  const mails = FRACTIONS.map((part, index) => ({ threadId: `stranger${index}`, raw: strangersMail(part) }));
  rig.stack.google.control({ messages: { 'ann@example.com': mails } });
  const target = await rig.launch('mcp');
  const reads = mails.map(
    ({ threadId: thread }) =>
      () =>
        useTool(target, session, 'read_thread', { thread }, /eve@example/),
  );
  const found = await waitsDuring(rig, `${target.url}/mcp`, rounds, reads);
  return [...results, resultOf(`a stranger's mail of ${MAIL_MIB} MiB`, found, [])];
};
