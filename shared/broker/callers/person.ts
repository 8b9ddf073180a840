// A person at the console, for the work that a page hands to a function that can reach Google.
import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { randomSecret, sha256Hex } from '../../protocol/values/secrets.ts';
import { after, MINUTE } from '../../protocol/values/time.ts';
import { tickets } from '../../store/file-grants.ts';
import { getUser, type User } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import { requireAdmitted } from '../policy/admission.ts';
import { groupsOf } from '../policy/membership.ts';
import { retryOnConflict } from '../retry.ts';
import { seal, unseal } from '../seal.ts';
import type { Caller } from './authenticate.ts';
import { countRequest } from './count-request.ts';

const TICKET_LIFETIME = MINUTE;

/** How long the person's own refusal of a question lasts. They may well try again. */
const AS_SESSION = 15 * MINUTE;

const Ticket = v.object({
  email: v.string(),
  epoch: v.string(),
  errand: v.unknown(),
  until: v.number(),
  ip: v.string(),
});

/** In place of a session's id. It ends with the person's cookies. */
export const personHash = ({ email, epoch }: Pick<User, 'email' | 'epoch'>): string =>
  sha256Hex(`console ${email} ${epoch}`);

/** It is sealed, so only a function with the key can make one. */
export async function issueTicket(broker: RequestBroker, { email, epoch }: User, errand: unknown): Promise<string> {
  const secret = randomSecret();
  const [id, expires_at] = [sha256Hex(secret), after(broker.now(), TICKET_LIFETIME)];
  const sealed = seal(broker.settings, tickets.ref(id), {
    email,
    epoch,
    errand,
    until: expires_at.getTime(),
    ip: broker.address.ip,
  });
  await broker.store.commit([tickets.create(id, { sealed, expires_at })]);
  return secret;
}

/** Spends a ticket. The caller is the person themselves, with no session and none of a session's limits. */
export async function redeemTicket(
  broker: RequestBroker,
  secret: string | undefined,
): Promise<{ caller: Caller; user: User; errand: unknown; ip: string }> {
  const id = sha256Hex(secret ?? '');
  const ticket = await retryOnConflict(broker, async () => {
    const stored = await tickets.get(broker.store, id);
    const opened = stored && unseal(broker.settings, tickets.ref(id), stored.sealed, Ticket);
    if (stored && opened) await broker.store.commit([tickets.change(stored, { sealed: '' })]);
    return opened;
  });
  const now = broker.now();
  const user = ticket && ticket.until > now.getTime() ? await getUser(broker.store, ticket.email) : undefined;
  if (!ticket || user?.epoch !== ticket.epoch) {
    await countRequest(broker);
    throw new Refusal('invalid_token', 'This ticket is unknown, used or too old. Open the page again.');
  }
  requireAdmitted(broker.settings, user);
  const { email, former_addresses: formerAddresses } = user;
  const [hash, until] = [personHash(user), after(now, AS_SESSION)];
  broker.known.caller = { email, hash };
  const session: Caller['session'] = {
    id: hash,
    version: '',
    email,
    device_hostname: 'Your account page',
    device_ip: ticket.ip,
    device_mac: '',
    device_os: '',
    device_platform: '',
    service_account_email: user.service_account_email ?? undefined,
    account_changed_at: user.account_changed_at,
    created_at: now,
    last_used_at: now,
    revoked_at: null,
    active_expires_at: until,
    expires_at: until,
  };
  const caller = {
    email,
    formerAddresses,
    groups: await groupsOf(broker, email),
    hash,
    session,
    isPerson: true,
    count: [],
    newCount: () => [],
  };
  return { caller, user, errand: ticket.errand, ip: ticket.ip };
}
