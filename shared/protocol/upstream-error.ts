/** A call to one of Google's services that did not succeed. It never holds the request or a token. */
export class UpstreamError extends Error {
  constructor(
    message: string,
    /** The HTTP status. 0 when no usable answer came, so the call may or may not have taken effect. */
    readonly status = 0,
    /** Google's own name for it, such as `ALREADY_EXISTS` or `invalid_grant`. */
    readonly reason = '',
  ) {
    super(message);
    this.name = 'UpstreamError';
  }
}

/** The reason when we stopped reading an answer for its size. */
export const TOO_LARGE = 'too_large';

/** The reason when no connection was made, so that nothing can have been done. */
export const NOT_SENT = 'not_sent';

export function failedWith(error: unknown, ...statuses: number[]): error is UpstreamError {
  return error instanceof UpstreamError && statuses.includes(error.status);
}

/** Google's API clients wrap what our `fetch` threw in an error of their own, which lacks the status and reason. */
export function rethrowCause(error: unknown): never {
  throw error instanceof Error && error.cause instanceof UpstreamError ? error.cause : error;
}
