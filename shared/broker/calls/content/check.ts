// The one way in to the checks of content.
import type { Found } from '../survey.ts';
import { type Job, runCheck } from './checks.ts';

export function check(job: Job): Found | Promise<Found> {
  return runCheck(job);
}
