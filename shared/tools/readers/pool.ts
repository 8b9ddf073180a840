// Runs readers in threads, so that a stranger's file can neither keep other callers waiting nor end the instance.
import { Worker } from 'node:worker_threads';
import * as v from 'valibot';
import { ASK_TO_OPEN, type Job, TextReading, unreadable } from './reading.ts';
import { WORKER_FILE } from './worker-file.ts';

/** Each has its own threads and queue, so that a mail never waits behind a slow PDF. */
export type Lane = 'light' | 'heavy';

export interface Limits {
  readonly threads: Readonly<Record<Lane, number>>;
  readonly deadlineMs: Readonly<Record<Lane, number>>;
  readonly queueMs: number;
  /** What all threads together may add to the process. */
  readonly memoryBytes: number;
}

export const LIMITS: Limits = {
  threads: { light: 2, heavy: 2 },
  deadlineMs: { light: 10_000, heavy: 20_000 },
  queueMs: 20_000,
  memoryBytes: 192 * 2 ** 20,
};

/** Each waiting job holds its file. */
const MAX_WAITING: Record<Lane, number> = { light: 200, heavy: 4 };
const WATCH_MS = 10;
const IDLE_MS = 60_000;

const BUSY = unreadable('The broker is busy reading other files. Try again in a minute.');
const TOO_SLOW = unreadable(`It takes too long to read. ${ASK_TO_OPEN}`);
const TOO_MUCH = unreadable(`It unpacks to more than the broker has memory for. ${ASK_TO_OPEN}`);

interface Running {
  readonly lane: Lane;
  stop(reading: TextReading): void;
}

export class Readers {
  readonly #taken: Record<Lane, number> = { light: 0, heavy: 0 };
  readonly #waiting: Record<Lane, Set<() => void>> = { light: new Set(), heavy: new Set() };
  readonly #running = new Set<Running>();
  #watch: NodeJS.Timeout | undefined;
  #idle: { readonly worker: Worker; readonly timer: NodeJS.Timeout } | undefined;

  constructor(private readonly limits: Limits) {}

  /** Rejects only where a thread cannot run at all. */
  async read(job: Job, lane: Lane): Promise<TextReading> {
    if (!(await this.#turn(lane))) return BUSY;
    try {
      return await this.#run(job, lane);
    } finally {
      const [next] = this.#waiting[lane];
      if (next) next();
      else this.#taken[lane]--;
    }
  }

  async #turn(lane: Lane): Promise<boolean> {
    if (this.#taken[lane] < this.limits.threads[lane]) {
      this.#taken[lane]++;
      return true;
    }
    const waiting = this.#waiting[lane];
    if (waiting.size >= MAX_WAITING[lane]) return false;
    return new Promise((resolve) => {
      const leave = (isTurn = true): void => {
        clearTimeout(timer);
        waiting.delete(leave);
        resolve(isTurn);
      };
      const timer = setTimeout(leave, this.limits.queueMs, false);
      waiting.add(leave);
    });
  }

  async #run(job: Job, lane: Lane): Promise<TextReading> {
    const worker = (lane === 'light' && this.#takeIdle()) || startWorker();
    let isReusable = false;
    let stop: Running['stop'] = () => {};
    let fail: (error: Error) => void = () => {};
    const ended = new Promise<TextReading>((resolve, reject) => ([stop, fail] = [resolve, reject]));
    const onMessage = (message: unknown): void => {
      // A heavy job's thread is ended, which is the only way to get its memory back.
      isReusable = lane === 'light';
      stop(v.parse(TextReading, message));
    };
    const onError = (error: NodeJS.ErrnoException): void =>
      error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? stop(TOO_MUCH) : fail(error);
    const running = { lane, stop };
    const deadline = setTimeout(stop, this.limits.deadlineMs[lane], TOO_SLOW);
    this.#running.add(running);
    this.#watch ??= this.#watchMemory();
    try {
      worker.on('message', onMessage).on('error', onError).postMessage(job);
      return await ended;
    } finally {
      clearTimeout(deadline);
      worker.off('message', onMessage).off('error', onError);
      if (isReusable && !this.#idle) this.#keep(worker);
      else await worker.terminate();
      this.#running.delete(running);
      if (this.#running.size === 0) {
        clearInterval(this.#watch);
        this.#watch = undefined;
      }
    }
  }

  /**
   * A thread's own limit does not count typed arrays, into which a PDF's streams unpack, and `--max-old-space-size`
   * overrides it. So the whole process is measured, and then nothing says which of several threads grew.
   */
  #watchMemory(): NodeJS.Timeout {
    const most = process.memoryUsage.rss() + this.limits.memoryBytes;
    return setInterval(() => {
      if (process.memoryUsage.rss() <= most) return;
      const heavy = [...this.#running].filter(({ lane }) => lane === 'heavy');
      const suspects = heavy.length > 0 ? heavy : [...this.#running];
      for (const suspect of suspects) suspect.stop(suspects.length === 1 ? TOO_MUCH : BUSY);
    }, WATCH_MS);
  }

  #keep(worker: Worker): void {
    const timer = setTimeout(() => void this.#takeIdle()?.terminate(), IDLE_MS).unref();
    worker.unref();
    this.#idle = { worker, timer };
  }

  #takeIdle(): Worker | undefined {
    const idle = this.#idle;
    this.#idle = undefined;
    clearTimeout(idle?.timer);
    return idle?.worker;
  }
}

function startWorker(): Worker {
  // It needs none of the function's settings.
  const worker = new Worker(WORKER_FILE, { env: {}, execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 16 } });
  // A library may still throw after its job has ended, which must not end the process.
  return worker.on('error', () => {});
}

export const readers = new Readers(LIMITS);
