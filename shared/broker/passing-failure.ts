import { UpstreamError } from '../protocol/upstream-error.ts';
import { after, MINUTE, SECOND } from '../protocol/values/time.ts';
import type { RequestFacts } from './request-facts.ts';
import { backoff } from './retry.ts';

const TRIES = 4;

const mayPass = (error: unknown): boolean =>
  error instanceof UpstreamError && (error.status === 0 || error.status === 429 || error.status >= 500);

/** Asks Google again after a failure that may pass, as the Python client never does. `step` must be safe to repeat. */
export async function retryPassing<T>(facts: RequestFacts, step: () => Promise<T>): Promise<T> {
  const wait = backoff(facts, 100, 800);
  for (let tries = 1; ; tries++) {
    try {
      return await step();
    } catch (error) {
      // A try that stalls must still leave time to record the failure.
      if (!mayPass(error) || tries === TRIES || facts.timeLeft() < 5 * SECOND || !(await wait())) throw error;
    }
  }
}

/** For some time after an account is created or enabled, Google may answer 403 or 404 for it. */
export function mayStillBeHidden(changedAt: Date | undefined, now: Date): boolean {
  return changedAt !== undefined && after(changedAt, 15 * MINUTE) > now;
}
