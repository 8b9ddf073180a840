// Runs work on a stranger's input in threads, so that it can neither keep other callers waiting nor end the instance.
import { Worker } from 'node:worker_threads';

/** Each has its own threads and queue, so that a mail never waits behind a slow PDF. */
export type Lane = 'light' | 'heavy';

interface LaneLimits {
  readonly threads: number;
  readonly deadlineMs: number;
  /** How many jobs may wait for a thread. */
  readonly waiting: number;
}

export interface Limits extends Readonly<Record<Lane, LaneLimits>> {
  readonly queueMs: number;
  /** What all threads together may add to the process. */
  readonly memoryBytes: number;
}

/** Only `busy` is no fault of the job's. */
export type Failure = 'busy' | 'slow' | 'memory';
export type Result = { readonly answer: unknown } | { readonly failure: Failure };

/** What a function is deployed with. The build defines it. From source, one process holds much else and has no limit. */
declare const INSTANCE_MEMORY_BYTES: number | undefined;

/** An ended thread's memory comes back late, so each job's growth alone could add up past the instance's. */
const CEILING = typeof INSTANCE_MEMORY_BYTES === 'number' ? INSTANCE_MEMORY_BYTES * 0.75 : Infinity;

const WATCH_MS = 10;
const IDLE_MS = 60_000;

interface Running {
  readonly lane: Lane;
  stop(result: Result): void;
}

/** The thread at `file` answers each message with one message. */
export class Threads {
  readonly #taken: Record<Lane, number> = { light: 0, heavy: 0 };
  readonly #waiting: Record<Lane, Set<() => void>> = { light: new Set(), heavy: new Set() };
  readonly #running = new Set<Running>();
  #watch: NodeJS.Timeout | undefined;
  #idle: { readonly worker: Worker; readonly timer: NodeJS.Timeout } | undefined;

  constructor(
    private readonly file: URL | string,
    private readonly limits: Limits,
  ) {}

  /** Rejects only where a thread cannot run at all. */
  async run(job: unknown, lane: Lane): Promise<Result> {
    if (!(await this.#turn(lane))) return { failure: 'busy' };
    try {
      return await this.#run(job, lane);
    } finally {
      const [next] = this.#waiting[lane];
      if (next) next();
      else this.#taken[lane]--;
    }
  }

  async #turn(lane: Lane): Promise<boolean> {
    if (this.#taken[lane] < this.limits[lane].threads) {
      this.#taken[lane]++;
      return true;
    }
    const waiting = this.#waiting[lane];
    if (waiting.size >= this.limits[lane].waiting) return false;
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

  async #run(job: unknown, lane: Lane): Promise<Result> {
    const worker = (lane === 'light' && this.#takeIdle()) || startWorker(this.file);
    let isReusable = false;
    let stop: Running['stop'] = () => {};
    let fail: (error: Error) => void = () => {};
    const ended = new Promise<Result>((resolve, reject) => ([stop, fail] = [resolve, reject]));
    const onMessage = (answer: unknown): void => {
      // A heavy job's thread is ended, which is the only way to get its memory back.
      isReusable = lane === 'light';
      stop({ answer });
    };
    const onError = (error: NodeJS.ErrnoException): void =>
      error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? stop({ failure: 'memory' }) : fail(error);
    const running = { lane, stop };
    const deadline = setTimeout(stop, this.limits[lane].deadlineMs, { failure: 'slow' });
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
    const start = process.memoryUsage.rss();
    const most = Math.min(start + this.limits.memoryBytes, CEILING);
    const hadRoom = most - start > this.limits.memoryBytes / 2;
    return setInterval(() => {
      if (process.memoryUsage.rss() <= most) return;
      const heavy = [...this.#running].filter(({ lane }) => lane === 'heavy');
      const suspects = heavy.length > 0 ? heavy : [...this.#running];
      for (const suspect of suspects) suspect.stop({ failure: hadRoom && suspects.length === 1 ? 'memory' : 'busy' });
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
    // One that has ended meanwhile has no id.
    return idle?.worker.threadId === -1 ? undefined : idle?.worker;
  }
}

function startWorker(file: URL | string): Worker {
  // It needs none of the function's settings.
  const worker = new Worker(file, { env: {}, execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 16 } });
  // A library may still throw after its job has ended, which must not end the process.
  return worker.on('error', () => {});
}
