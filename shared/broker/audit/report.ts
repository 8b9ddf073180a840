import { FAULTS, Refusal, unavailable } from '../../protocol/errors.ts';
import type { RequestFacts } from '../request-facts.ts';
import { hashPrefix } from './audit.ts';

/** Logs whatever was thrown, and returns what the caller may be told of it. */
export function report({ log, address, known: { caller } }: RequestFacts, thrown: unknown): Refusal {
  if (!(thrown instanceof Refusal)) {
    log('error', 'unexpected_error', { stack_trace: thrown instanceof Error ? thrown.stack : String(thrown) });
    return unavailable('The broker met an unexpected error, and has logged it. Try again.');
  }
  const { status, error } = FAULTS[thrown.fault];
  const who = caller && { email: caller.email, session: caller.hash && hashPrefix(caller.hash) };
  const fields = { status, error, ...who, ip: address.ip, cause: thrown.options.internal };
  if (status === 503) log('error', 'unavailable', { ...fields, message: thrown.message });
  else if (status === 401 || thrown.fault === 'invalid_grant')
    log('warning', 'authentication_failed', { ...fields, message: thrown.message });
  else if (status === 403) log('warning', 'denied', { ...fields, message: thrown.message });
  // The other messages can quote the request, so they stay out of the log.
  else log('info', 'refused', fields);
  return thrown;
}
