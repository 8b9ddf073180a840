// Hands work that needs Google to `call` or `mcp`, with a one-time ticket.
import * as v from 'valibot';
import type { RequestBroker } from '../broker/broker.ts';
import { issueTicket } from '../broker/callers/person.ts';
import { type Errand, ERRAND_PATHS } from '../protocol/errands.ts';
import { type Fault, FAULTS, Refusal, unavailable } from '../protocol/errors.ts';
import type { User } from '../store/users.ts';

const Refused = v.object({ error: v.string(), error_description: v.string(), approval_url: v.optional(v.string()) });

const isFault = (name: string): name is Fault => name in FAULTS && name !== 'invalid_token';

/** Resolves with the function's answer, or rejects with its refusal. That of a held errand has `approval_url`. */
export async function runErrand<T>(
  broker: RequestBroker,
  user: User,
  errand: Errand,
  schema: v.GenericSchema<unknown, T>,
): Promise<T> {
  const { SERVER_URL, AGENT_ACCESS } = broker.settings;
  const ticket = await issueTicket(broker, user, errand);
  let answer: { isDone: boolean; body: unknown };
  try {
    const response = await fetch(SERVER_URL + ERRAND_PATHS[AGENT_ACCESS.includes('calls') ? 'calls' : 'mcp'], {
      method: 'POST',
      headers: { authorization: `Bearer ${ticket}`, 'content-type': 'application/json' },
      body: '{}',
      redirect: 'error',
      signal: AbortSignal.timeout(Math.max(1, Math.floor(broker.timeLeft()))),
    });
    answer = { isDone: response.ok, body: await response.json() };
  } catch (error) {
    throw unavailable('The broker could not finish in time. Open the page again to see what was done.', error);
  }
  if (answer.isDone) return v.parse(schema, answer.body);
  const { error, error_description: message, approval_url } = v.parse(Refused, answer.body);
  throw new Refusal(isFault(error) ? error : 'temporarily_unavailable', message, {
    audited: true,
    fields: { approval_url },
  });
}
