// The thread for long work. It takes one job at a time.
import { parentPort } from 'node:worker_threads';
import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { WRITING_MARKDOWN } from '../documents/markdown-work.ts';
import { LOOKING } from '../documents/undo/look.ts';
import { DIGESTING, PLANNING_COMMENT, PLANNING_EDITS } from '../documents/work.ts';
import { READING_TABLE } from '../sheets/given-table.ts';
import { Job } from './work.ts';

const WORKS = [WRITING_MARKDOWN, PLANNING_EDITS, PLANNING_COMMENT, DIGESTING, LOOKING, READING_TABLE];

async function answer({ name, json }: v.InferOutput<typeof Job>): Promise<object> {
  const work = WORKS.find((one) => one.name === name);
  if (!work) throw new Error(`WORKS lacks ${name}.`);
  try {
    return { json: JSON.stringify(await work.runOn(JSON.parse(json))) };
  } catch (error) {
    // An error loses its class on the way to the other thread.
    if (!(error instanceof Refusal)) throw error;
    return { fault: error.fault, message: error.message, retryAfter: error.options.retryAfter };
  }
}

parentPort?.on('message', (job) => void answer(v.parse(Job, job)).then((result) => parentPort?.postMessage(result)));
