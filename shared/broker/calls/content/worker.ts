// The thread in which large content is checked. It takes one job at a time.
import { parentPort } from 'node:worker_threads';
import * as v from 'valibot';
import { isRefusal } from '../../../protocol/errors.ts';
import { Job, runCheck } from './checks.ts';

async function answer(job: unknown): Promise<object> {
  try {
    return { found: await runCheck(v.parse(Job, job)) };
  } catch (error) {
    // An error loses its class on the way to the other thread.
    if (isRefusal(error, 'request_too_large')) return { tooLarge: error.message };
    throw error;
  }
}

parentPort?.on('message', (job) => void answer(job).then((result) => parentPort?.postMessage(result)));
