// How a refusal is answered.
import { FAULTS, Refusal } from '../protocol/errors.ts';
import { requireProtocol } from '../protocol/legacy.ts';
import type { Settings } from '../settings/settings.ts';
import { json, type Reply, type Route, withHeaders } from './messages.ts';
import { refusalPage } from './refusal-page.ts';

export function noSuchRoute(): Refusal {
  return new Refusal(
    'not_found',
    'There is nothing at this path. Check the URL, and the server that the client is set to.',
  );
}

/** A function that an earlier deployment left behind still answers at its own URL, so each checks this itself. */
export function refuseIfOff({ protocol, access }: Route, settings: Settings): void {
  if (protocol) requireProtocol(settings, protocol);
  if (access && !settings.AGENT_ACCESS.includes(access)) {
    throw new Refusal('not_found', `This route is off. An administrator can add ${access} to AGENT_ACCESS.`);
  }
}

export function refusalReply(refusal: Refusal, methods: readonly string[], accept: string | undefined): Reply {
  const { status, error } = FAULTS[refusal.fault];
  const { message, options } = refusal;
  const reply = accept?.includes('text/html')
    ? refusalPage(refusal)
    : json({ error, error_description: message, detail: message, ...options.fields }, status);
  return withHeaders(reply, {
    ...(options.retryAfter !== undefined && { 'retry-after': String(options.retryAfter) }),
    ...(status === 401 && { 'www-authenticate': 'Bearer error="invalid_token"' }),
    ...(status === 405 && { allow: methods.join(', ') }),
  });
}
