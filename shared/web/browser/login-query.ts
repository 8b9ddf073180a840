import type { Login } from '../../broker/sign-in/login.ts';
import { Refusal } from '../../protocol/errors.ts';
import { matching, optional, parameter } from '../../http/request/parameters.ts';

export const MAX_NEXT_CHARACTERS = 4000;

const PAGES = /^\/(?:approvals\/[0-9a-f]{64}|(?:account|admin)(?:\/.*)?|oauth\/authorize)?$/;

/** The target, if it is safe to send a browser there. */
export function ownPage(target: string, pages = PAGES): string | undefined {
  const [path = ''] = target.split('?');
  if (target.length > MAX_NEXT_CHARACTERS || !/^[ -~]+$/.test(target) || !pages.test(path)) return undefined;
  // A browser resolves dot segments and backslashes, which could lead to a route that is no page.
  return new URL(`https://broker${path}`).pathname === path ? target : undefined;
}

/** What a client or one of our pages asks of a sign-in. */
export function parseLogin(query: URLSearchParams): Login {
  const next = optional(query, 'next', "one of the broker's pages", ownPage);
  if (next) return { purpose: { next } };

  const port = parameter(query, 'port');
  if (port !== undefined && !(/^\d{4,5}$/.test(port) && Number(port) >= 1024 && Number(port) <= 65535)) {
    throw new Refusal('invalid_request', 'Port must be between 1024 and 65535');
  }
  const challenge = optional(query, 'code_challenge', '43 characters of base64url', matching(/^[\w-]{43}$/));
  optional(query, 'code_challenge_method', 'S256', matching(/^S256$/));
  return {
    purpose: { port: port === undefined ? undefined : Number(port), code_challenge: challenge },
    clientState: optional(query, 'state', 'at most 512 printable ASCII characters', matching(/^[ -~]{1,512}$/)),
  };
}

/** The path that starts this sign-in. */
export function loginPath({ purpose: { delegation, ...purpose }, clientState }: Login): string {
  const query = new URLSearchParams();
  const given = { ...purpose, state: clientState, scopes: delegation?.scopes.join(), reason: delegation?.reason };
  for (const [name, value] of Object.entries(given)) if (value !== undefined) query.set(name, String(value));
  return `/api/${delegation ? 'delegation' : 'token'}/auth?${query.toString()}`;
}
