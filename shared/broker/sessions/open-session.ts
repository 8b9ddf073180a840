import { after, DAY } from '../../protocol/values/time.ts';
import { type SessionFields, sessions } from '../../store/sessions.ts';
import type { Write } from '../../store/store.ts';
import { type User, users } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';

/** How long a session's document is kept after the session ends, for investigations. */
export const SESSION_RETENTION = 30 * DAY;

type Holder = Pick<SessionFields, 'device_hostname' | 'device_os' | 'device_platform' | 'device_mac' | 'connection'>;

/** The writes that make a session for a claimed code. Commit them together with the one that spends the code. */
export function openSession(
  broker: RequestBroker,
  { user, account }: { user: User; account?: string },
  id: string,
  holder: Holder,
): { writes: Write[]; expires: Date } {
  const now = broker.now();
  const expires = after(now, broker.settings.SESSION_TOKEN_EXPIRY_DAYS * DAY);
  const writes = [
    // Fails if the user was offboarded, or revoked everything, since the check.
    users.change(user, { last_used_at: now }),
    sessions.create(id, {
      ...holder,
      email: user.email,
      device_ip: broker.address.ip,
      service_account_email: account,
      account_changed_at: user.account_changed_at,
      former_addresses: user.former_addresses,
      created_at: now,
      last_used_at: now,
      revoked_at: null,
      active_expires_at: expires,
      expires_at: after(expires, SESSION_RETENTION),
    }),
  ];
  return { writes, expires };
}
