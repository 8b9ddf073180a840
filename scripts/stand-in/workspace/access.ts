// What every Workspace and Directory method does first and last.
import { shortScope } from '../../../shared/protocol/scopes.ts';
import type { Answer } from '../../loopback-server.ts';
import type { Asked, StandInRoute, World } from '../world.ts';
import type { Call } from './call.ts';
import { Refusal, refusalAnswer, refuse } from './refusal.ts';

export function requireScope(held: readonly string[], accepted: readonly string[]): void {
  if (accepted.some((scope) => held.includes(scope))) return;
  refuse(403, 'ACCESS_TOKEN_SCOPE_INSUFFICIENT', 'Request had insufficient authentication scopes.');
}

export function bearer(world: World, asked: Asked, accepted: readonly string[]): Pick<Call, 'caller' | 'scopes'> {
  const token = world.bearerOf(asked.headers);
  // A token can end while a slowed request waits, and the record must agree with the answer.
  asked.note({ caller: token?.email });
  if (!token) return refuse(401, 'authError', 'Request had invalid authentication credentials.');
  const scopes = token.scopes.map(shortScope);
  requireScope(scopes, accepted);
  return { caller: token.email.toLowerCase(), scopes };
}

/** A route that is recorded whole in `GET /calls`, and whose refusals take its API's shape. */
export function apiRoute(method: string, pattern: RegExp, answer: StandInRoute['answer']): StandInRoute {
  return {
    method,
    pattern,
    recorded: true,
    async answer(asked): Promise<Answer> {
      try {
        return await answer(asked);
      } catch (error) {
        if (error instanceof Refusal) return refusalAnswer(method, error);
        throw error;
      }
    },
  };
}
