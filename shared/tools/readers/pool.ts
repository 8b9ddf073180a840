import * as v from 'valibot';
import { type Failure, type Lane, Threads } from '../../broker/threads.ts';
import { ASK_TO_OPEN, type Job, TextReading, unreadable } from './reading.ts';
import { WORKER_FILE } from './worker-file.ts';

const readers = new Threads(WORKER_FILE, {
  light: { threads: 2, deadlineMs: 10_000, waiting: 200 },
  // Each waiting job holds its file.
  heavy: { threads: 2, deadlineMs: 20_000, waiting: 4 },
  queueMs: 20_000,
  memoryBytes: 192 * 2 ** 20,
});

const WHY: Readonly<Record<Failure, string>> = {
  busy: 'The broker is busy reading other files. Try again in a minute.',
  slow: `It takes too long to read. ${ASK_TO_OPEN}`,
  memory: `It unpacks to more than the broker has memory for. ${ASK_TO_OPEN}`,
};

export async function readInThread(job: Job, lane: Lane): Promise<TextReading> {
  const result = await readers.run(job, lane);
  return 'failure' in result ? unreadable(WHY[result.failure]) : v.parse(TextReading, result.answer);
}
