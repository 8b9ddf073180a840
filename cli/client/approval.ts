// Waiting for the user's decision, by asking again until it is made.
import { MINUTE, SECOND } from '../../shared/protocol/values/time.ts';
import { ExtraSuiteError, hasCode } from './errors.ts';
import { pause } from './net/retry.ts';
import type { ClientOptions } from './options.ts';

export interface ApprovalOptions {
  /** With it, a request that needs approval waits for the user's decision. It gets the link to show them, for each question. */
  readonly onApproval?: (url: string) => void;
}

/** An approval lapses after 15 minutes, and a poll after that would open a new one. */
const APPROVAL_TIMEOUT = 14.5 * MINUTE;

/** `pollSeconds` must keep within the route's rate limit. */
export async function onceApproved<T>(
  { signal }: ClientOptions,
  { onApproval }: ApprovalOptions,
  attempt: () => Promise<T>,
  pollSeconds = 2,
): Promise<T> {
  let waiting: { readonly since: number; readonly asked: string } | undefined;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!onApproval || !hasCode(error, 'approval_required') || !error.details.approval_url) throw error;
      const url = error.details.approval_url;
      // One answer can lead to the next question, at another link or, with other words, at the same.
      const asked = `${url} ${error.message}`;
      if (asked !== waiting?.asked) {
        onApproval(url);
        waiting = { since: Date.now(), asked };
      }
      if (Date.now() - waiting.since > APPROVAL_TIMEOUT) {
        throw new ExtraSuiteError(
          error.code,
          'Nobody decided in time. Repeat the request to ask again.',
          error.details,
        );
      }
      await pause(pollSeconds * SECOND, signal);
    }
  }
}
