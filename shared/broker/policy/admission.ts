// Who may use the broker at all, and who administers it.
import { domainOf } from '../../protocol/values/address.ts';
import { Refusal } from '../../protocol/errors.ts';
import type { Store } from '../../store/store.ts';
import { isLeftBehind, type User, usersWith } from '../../store/users.ts';
import type { Settings } from '../../settings/settings.ts';

export function domainRefusal({ ALLOWED_EMAIL_DOMAINS: domains }: Settings, email: string): Refusal | undefined {
  if (domains.includes('*') || domains.includes(domainOf(email))) return undefined;
  return new Refusal(
    'access_denied',
    `${email} is not in a domain that this broker admits. Use your work account, or ask an administrator about ALLOWED_EMAIL_DOMAINS.`,
  );
}

export function requireAdmitted(settings: Settings, user: Pick<User, 'email' | 'status'>): void {
  const refusal = domainRefusal(settings, user.email);
  if (refusal) throw refusal;
  if (user.status === 'offboarded') {
    throw new Refusal('access_denied', `${user.email} was offboarded. An administrator can reinstate the address.`);
  }
}

export function isAdmin(settings: Settings, email: string): boolean {
  return settings.ADMIN_EMAILS.includes(email) && !domainRefusal(settings, email);
}

/** Someone who has proved who they are, by a full session or by the browser cookie. */
export interface Actor {
  readonly email: string;
  /** Absent for a browser. */
  readonly hash?: string;
}

export function requireAdmin(settings: Settings, actor: Actor): void {
  if (!isAdmin(settings, actor.email)) {
    throw new Refusal('access_denied', `Only an administrator may do this, and ${actor.email} is not in ADMIN_EMAILS.`);
  }
}

export function requireSelfOrAdmin(settings: Settings, actor: Actor, email: string): void {
  if (email !== actor.email) requireAdmin(settings, actor);
}

/** Acting on an address that its person has left would look like success, and change nothing for them. */
export async function refuseIfRenamed(store: Store, user: User | undefined): Promise<void> {
  if (!user || !isLeftBehind(user)) return;
  const [identity] = user.left_by;
  const [current] = identity ? await usersWith(store, 'identities', identity) : [];
  throw new Refusal(
    'not_found',
    `${user.email} was renamed to ${current?.email ?? user.renamed_to}. Name that address instead.`,
  );
}
