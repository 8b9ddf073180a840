// Who is looking at the console, and what every one of its pages needs to know of them.
import type { RequestBroker } from '../../broker/broker.ts';
import type { SignedIn } from '../../broker/sign-in/login.ts';
import { type Preferences, preferences } from '../../store/preferences.ts';
import { type Browser, formToken } from '../browser/cookie.ts';
import { type HttpRequest, redirect, type Reply } from '../../http/messages.ts';
import { LocalTime } from './local-time.ts';

export interface Viewer {
  readonly broker: RequestBroker;
  readonly request: HttpRequest;
  readonly browser: Browser;
  readonly user: SignedIn;
  /** For the forms about the viewer's own account. */
  readonly token: string;
  readonly preferences: Preferences;
  readonly time: LocalTime;
}

export async function viewerOf(
  broker: RequestBroker,
  request: HttpRequest,
  browser: Browser,
  user: SignedIn,
): Promise<Viewer> {
  const [stored = { time_zone: 'UTC', is_chosen: false }, token] = await Promise.all([
    preferences.get(broker.store, user.id),
    formToken(broker, browser, user, 'account', null),
  ]);
  const time = new LocalTime(stored.time_zone, broker.now());
  return { broker, request, browser, user, token, preferences: stored, time };
}

/** A path with a query, of which empty values are left out. */
function link(path: string, values: Iterable<readonly [string, string | null | undefined]>): string {
  const query = new URLSearchParams();
  for (const [name, value] of values) if (value) query.append(name, value);
  return query.size > 0 ? `${path}?${query.toString()}` : path;
}

export const linkTo = (path: string, values: Readonly<Record<string, string | null | undefined>>): string =>
  link(path, Object.entries(values));

export const here = ({ path, query }: HttpRequest): string => link(path, query);

export const signInFirst = (request: HttpRequest): Reply =>
  redirect(linkTo('/api/token/auth', { next: here(request) }));

export const userPath = (email: string): string => `/admin/users/${encodeURIComponent(email).replace('%40', '@')}`;
