// Google's errors. Drive, Gmail, Calendar and the Directory give the reason in `errors`, and the others in `details`.
import type { Answer } from '../../loopback-server.ts';

const STATUS_NAMES: Readonly<Record<number, string>> = {
  400: 'INVALID_ARGUMENT',
  401: 'UNAUTHENTICATED',
  403: 'PERMISSION_DENIED',
  404: 'NOT_FOUND',
  409: 'ALREADY_EXISTS',
  429: 'RESOURCE_EXHAUSTED',
  500: 'INTERNAL',
  503: 'UNAVAILABLE',
  504: 'DEADLINE_EXCEEDED',
};

/** A reason in capitals comes from Google's front end, and is in `details` for every API. This is its older twin. */
const OLDER_REASONS: Readonly<Record<string, string>> = {
  ACCESS_TOKEN_SCOPE_INSUFFICIENT: 'insufficientPermissions',
  SERVICE_DISABLED: 'accessNotConfigured',
  RATE_LIMIT_EXCEEDED: 'rateLimitExceeded',
};

export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly reason: string,
    message: string,
  ) {
    super(message);
  }
}

export function refuse(status: number, reason: string, message: string): never {
  throw new Refusal(status, reason, message);
}

export function invalid(message: string): never {
  refuse(400, 'invalid', message);
}

/** For what Google would do, and the stand-in does not. */
export function cannot(what: string): never {
  invalid(`The stand-in cannot ${what}, though Google may. Nothing was changed.`);
}

export function notFound(message = 'Requested entity was not found.'): never {
  refuse(404, 'notFound', message);
}

export const isOlderApi = (method: string): boolean => /^(drive|gmail|calendar|directory)\./.test(method);

/** `detailed` puts any reason in `details`, as a fault asks. */
export function refusalAnswer(method: string, { status, reason, message }: Refusal, detailed = false): Answer {
  const older = isOlderApi(method);
  const olderReason = OLDER_REASONS[reason] ?? reason;
  const domain = /rateLimit|dailyLimit|accessNotConfigured/i.test(olderReason) ? 'usageLimits' : 'global';
  const fromFrontEnd = /^[A-Z_]+$/.test(reason);
  const detail = {
    '@type': 'type.googleapis.com/google.rpc.ErrorInfo',
    reason,
    domain: 'googleapis.com',
    metadata: { service: `${method.split('.')[0]}.googleapis.com` },
  };
  const error = {
    code: status,
    message,
    ...(older && { errors: [{ message, domain, reason: olderReason }] }),
    ...((!older || fromFrontEnd || status === 401 || method.startsWith('gmail.')) && {
      status: reason === 'failedPrecondition' ? 'FAILED_PRECONDITION' : (STATUS_NAMES[status] ?? 'UNKNOWN'),
    }),
    ...((fromFrontEnd || (detailed && !older)) && { details: [detail] }),
  };
  return { status, body: { error } };
}
