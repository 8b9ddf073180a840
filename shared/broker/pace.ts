// An instance serves many callers on one thread, so long work must stop now and then for the others.
import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 5;

/** Reading the clock takes longer than most steps. */
const STEPS_PER_LOOK = 256;
const CHARACTERS_PER_STEP = 16;

export class Pace {
  #steps = 0;
  #since = performance.now();

  /** Counts a step, with the length of the text that it read. */
  isDue(characters = 0): boolean {
    this.#steps += 1 + characters / CHARACTERS_PER_STEP;
    if (this.#steps < STEPS_PER_LOOK) return false;
    this.#steps = 0;
    return performance.now() - this.#since > SLICE_MS;
  }

  async rest(): Promise<void> {
    await setImmediate();
    this.#since = performance.now();
  }
}
