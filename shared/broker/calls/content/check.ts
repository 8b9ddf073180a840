// The one way in to the checks of content. A large job runs in a thread, so that it keeps no other caller waiting.
import * as v from 'valibot';
import { Refusal, unavailable } from '../../../protocol/errors.ts';
import { Threads } from '../../threads.ts';
import { type Found, found } from '../survey.ts';
import { type Job, runCheck } from './checks.ts';
import { WORKER_FILE } from './worker-file.ts';

/** Up to this size the slowest check takes less time than a thread takes to start. */
const HERE = 64 * 1024;
/** The MIME parser is slower than that, on a draft that is all headers. */
const MIME_HERE = 16 * 1024;
const LIGHT = 2 ** 20;

const checkers = new Threads(WORKER_FILE, {
  // The instance's memory budget already bounds how many jobs there can be.
  light: { threads: 2, deadlineMs: 10_000, waiting: Infinity },
  heavy: { threads: 1, deadlineMs: 20_000, waiting: Infinity },
  queueMs: 10_000,
  memoryBytes: 192 * 2 ** 20,
});

const Answer = v.union([
  v.object({ tooLarge: v.string() }),
  v.object({ found: v.custom<Found>((part) => typeof part === 'object') }),
]);

function sizeOf(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return value.length + 1;
  if (typeof value !== 'object' || value === null) return 1;
  return Object.values(value).reduce((sum: number, inner) => sum + sizeOf(inner), 0);
}

async function checkInThread(job: Job, size: number): Promise<Found> {
  const result = await checkers.run(job, size > LIGHT ? 'heavy' : 'light');
  if ('failure' in result) {
    if (result.failure === 'busy') {
      throw unavailable('The broker is busy with other large calls. Nothing was done. Try again.', undefined, 1);
    }
    // It may have named any file.
    return { ...found('unchecked', 'Content that takes too much time or memory to check'), hidesSources: true };
  }
  const answer = v.parse(Answer, result.answer);
  if ('tooLarge' in answer) throw new Refusal('request_too_large', answer.tooLarge);
  return answer.found;
}

/** Small content gets its answer at once where it can, since a body may have a million cells. */
export function check(job: Job): Found | Promise<Found> {
  const size = job.kind === 'cell' || job.kind === 'invisible' ? job.text.length : sizeOf(job);
  return size > (job.kind === 'mime' ? MIME_HERE : HERE) ? checkInThread(job, size) : runCheck(job);
}
