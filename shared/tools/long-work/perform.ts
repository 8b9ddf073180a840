// The one way in to long work.
import * as v from 'valibot';
import { Threads } from '../../broker/threads.ts';
import { type Fault, FAULTS, Refusal, unavailable } from '../../protocol/errors.ts';
import type { Work } from './work.ts';
import { WORKER_FILE } from './worker-file.ts';

/** In milliseconds of CPU. A thread takes about this long to start. */
const HERE = 80;
const LIGHT = 1000;

/** A thread needs a copy and a heap of its own. For a larger input the instance has room only once, so others must wait. */
const MOST_COPIED_BYTES = 4 * 2 ** 20;

const workers = new Threads(WORKER_FILE, {
  // Each waiting job holds its document twice.
  light: { threads: 1, deadlineMs: 10_000, waiting: 16 },
  heavy: { threads: 1, deadlineMs: 20_000, waiting: 2 },
  queueMs: 15_000,
  memoryBytes: 256 * 2 ** 20,
});

const KnownFault = v.custom<Fault>((fault) => typeof fault === 'string' && Object.hasOwn(FAULTS, fault));

const Answer = v.union([
  v.object({ json: v.pipe(v.string(), v.parseJson()) }),
  v.object({ fault: KnownFault, message: v.string(), retryAfter: v.optional(v.number()) }),
]);

export interface Load {
  /** About the most CPU that an input of this size can take. */
  readonly worstMs: number;
  /** Of a large input, as JSON. */
  readonly bytes?: number;
}

export async function perform<Input, Output>(
  work: Work<Input, Output>,
  input: Input,
  { worstMs, bytes = 0 }: Load,
): Promise<Output> {
  if (worstMs <= HERE || bytes > MOST_COPIED_BYTES) return work.run(input);
  const result = await workers.run(
    { name: work.name, json: JSON.stringify(input) },
    worstMs > LIGHT ? 'heavy' : 'light',
  );
  if ('failure' in result) {
    if (result.failure === 'busy')
      throw unavailable('The broker is busy with other large calls. Nothing was done. Try again.', undefined, 1);
    throw new Refusal(
      'request_too_large',
      `This takes more ${result.failure === 'slow' ? 'time' : 'memory'} than the broker has. Nothing was done. Send less at a time, or ask the user to split a very long document.`,
    );
  }
  const answer = v.parse(Answer, result.answer);
  if ('fault' in answer) throw new Refusal(answer.fault, answer.message, { retryAfter: answer.retryAfter });
  return v.parse(work.output, answer.json);
}
