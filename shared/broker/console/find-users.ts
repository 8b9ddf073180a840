import { isEmail } from '../../protocol/values/address.ts';
import { type Page, PAGE_SIZE, type Position, type Query } from '../../store/store.ts';
import { isLeftBehind, type User, userId, users } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import { type Actor, requireAdmin } from '../policy/admission.ts';

export interface UserSearch {
  /** In lower case. */
  readonly text: string;
  readonly status?: User['status'];
  readonly limit: number;
  readonly after?: Position;
}

export interface FoundUsers extends Page<User> {
  /** There are too many users to look through, so only the start of each address was compared. */
  readonly byPrefix?: boolean;
}

/** As in the API's list: a mixed-case record is the reference server's alias, and a renamed person is listed once. */
const isListed = (user: User): boolean => user.email === user.email.toLowerCase() && !isLeftBehind(user);

/** By any part of an address, or by an agent's whole address. It reads `PAGE_SIZE` users at most. */
export async function findUsers(broker: RequestBroker, admin: Actor, search: UserSearch): Promise<FoundUsers> {
  requireAdmin(broker.settings, admin);
  const { text, status, limit, after } = search;
  const all = { collection: users.name, equal: status && { status } };
  const ask = async (query: Query): Promise<Page<User>> => {
    const page = await broker.store.query(query);
    return { ...page, items: users.parseAll(page.items).filter(isListed) };
  };
  if (!text) return ask({ ...all, limit, after });
  if (!isEmail(`${text.replace('@', '')}@x`)) return { items: [] };
  if (text.endsWith('.gserviceaccount.com'))
    return ask({ ...all, equal: { ...all.equal, service_account_email: text }, limit });

  if ((await broker.store.count(all)) < PAGE_SIZE) {
    const page = await ask({ ...all, limit: PAGE_SIZE, after });
    const matches = page.items.filter(({ email }) => email.includes(text));
    const last = matches.length > limit ? matches[limit - 1] : undefined;
    return { items: matches.slice(0, limit), next: last ? placeOf(last.id) : page.next };
  }

  // Users are stored in the order of their addresses, and a space sorts before all that an address can hold.
  const prefix = userId(text);
  const [exact, page] = await Promise.all([
    !after && isEmail(text) ? users.get(broker.store, prefix) : undefined,
    ask({ ...all, limit, after: after ?? placeOf(`${prefix} `) }),
  ]);
  const first = exact && isListed(exact) && (status ?? exact.status) === exact.status ? [exact] : [];
  return {
    items: [...first, ...page.items.filter(({ email }) => email.startsWith(text))],
    next: page.next?.id.startsWith(prefix) ? page.next : undefined,
    byPrefix: true,
  };
}

const placeOf = (id: string): Position => ({ id, seconds: 0, nanos: 0 });
