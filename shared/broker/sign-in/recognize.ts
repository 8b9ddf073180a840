// Finds the record of the person whom the provider vouches for. A person is their `sub`, and their address can change.
import type { Person } from '../../google/provider.ts';
import { Refusal } from '../../protocol/errors.ts';
import { randomSecret } from '../../protocol/values/secrets.ts';
import { Conflict, type Write } from '../../store/store.ts';
import {
  type Identity,
  isSamePerson,
  isVacant,
  newUser,
  parseUser,
  type User,
  type UserFields,
  userId,
  users,
  usersWith,
} from '../../store/users.ts';
import { auditEvent } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { type Actor, requireAdmitted } from '../policy/admission.ts';
import { endAccess, endPendingSessions } from '../people/end-access.ts';
import { displace, followRename, isFreeFor, leaveAddress } from '../people/renames.ts';

/** A user whose browser has just proved who it is. Cookies and codes are tied to `epoch`. */
export type SignedIn = User & { readonly epoch: string };

/** Who the audit log says acted, when a sign-in shows that an address has changed hands. */
const SIGN_IN: Actor = { email: 'sign-in' };

/** Run it under `retryOnConflict`. */
export async function recognize(broker: RequestBroker, person: Person): Promise<SignedIn> {
  const email = person.email.toLowerCase();
  const identity = { issuer: person.issuer, sub: person.sub };
  const [[doc, earlierDoc], records] = await Promise.all([
    // The reference server keeps a user under the address in the provider's letter case.
    broker.store.read([email, person.email].map((address) => users.ref(userId(address)))),
    usersWith(broker.store, 'identities', identity),
  ]);
  const here = parseUser(doc, email);
  const own = records.find((record) => record.email === email);
  if (own?.version !== (here && isSamePerson(here, { identities: [identity] }) ? here.version : undefined)) {
    throw new Conflict(`${email} changed between two reads.`);
  }
  const elsewhere = records.filter((record) => record !== own);
  if (records[0]) broker.known.caller = { email: (own ?? records[0]).email };

  const offboarded = records.find(({ status }) => status === 'offboarded');
  if (offboarded) throw await stayOffboarded(broker, offboarded, records, email);
  // Only release 0.1 made several records for one person. A record that has no account yet gives way to one that has.
  const mover = own?.service_account_email
    ? undefined
    : mostUsed(elsewhere.filter((record) => !own || record.service_account_email));
  for (const record of elsewhere) {
    if (record !== mover && record.renamed_to !== email) await leaveAddress(broker, SIGN_IN, record, email);
  }

  if (mover) await move(broker, mover, email);
  else if (!own) await tie(broker, identity, email, here, users.parse(earlierDoc)?.service_account_email);
  else if (own.sessions_pending) await endPendingSessions(broker, email);
  else {
    requireAdmitted(broker.settings, own);
    const { epoch = randomSecret() } = own;
    if (own.epoch && !own.renamed_to) return { ...own, epoch };
    await broker.store.commit([users.change(own, { epoch, renamed_to: null })]);
  }
  return recognize(broker, person);
}

function mostUsed(records: readonly User[]): User | undefined {
  const rank = (user: User): number => (user.service_account_email ? (user.last_used_at?.getTime() ?? 1) : 0);
  return records.toSorted((a, b) => rank(b) - rank(a))[0];
}

/** An offboarded record does not move, so that an administrator finds it under the address that they know. */
async function stayOffboarded(
  broker: RequestBroker,
  offboarded: User,
  records: readonly User[],
  email: string,
): Promise<Refusal> {
  // Release 0.1 let them back in under a new address.
  for (const record of records.filter(({ status }) => status !== 'offboarded')) {
    const change = { status: 'offboarded', offboarded_by: SIGN_IN.email, account_pending: true } as const;
    await endAccess(broker, SIGN_IN, record.email, {
      event: 'user.offboard',
      context: { as: offboarded.email },
      change,
    });
  }
  await displace(broker, SIGN_IN, email, offboarded);
  const who = offboarded.email === email ? email : `Your account, earlier ${offboarded.email},`;
  return new Refusal('access_denied', `${who} was offboarded. An administrator can reinstate ${offboarded.email}.`);
}

async function move(broker: RequestBroker, user: User, email: string): Promise<void> {
  const outcome = await followRename(broker, SIGN_IN, user, email);
  requireAdmitted(broker.settings, { email, status: 'active' });
  if (outcome === 'moved') return;
  throw new Refusal(
    'access_denied',
    `Your address changed from ${user.email} to ${email}, which is blocked here or was someone else's. If they were renamed too, sign in again after they have. Otherwise an administrator must reset ${email}.`,
  );
}

/** Ties an address to a person whom no record knows, unless it is someone else's. */
async function tie(
  broker: RequestBroker,
  identity: Identity,
  email: string,
  here: User | undefined,
  inherited: string | null | undefined,
): Promise<void> {
  const person = { identities: [identity] };
  // A record from the reference server or from another provider has no `sub` to compare, and goes by the address.
  const untied = here && !isVacant(here) && !here.identities.some(({ issuer }) => issuer === identity.issuer);
  if (here && !untied && !isFreeFor(broker.settings, here, person)) {
    await displace(broker, SIGN_IN, email, person);
    throw new Refusal(
      'access_denied',
      `${email} first signed in from another account at the identity provider. If the address has a new owner, an administrator must reset it.`,
    );
  }
  requireAdmitted(broker.settings, { email, status: 'active' });

  const now = broker.now();
  const unlisted = ({ offboarded_identities: listed }: User): Partial<UserFields> => ({
    offboarded_identities: listed.filter((other) => !isSamePerson({ identities: [other] }, person)),
  });
  // A blocked address is tied too, so that the block follows the person.
  const fields = {
    identities: [...(here?.identities ?? []), identity],
    epoch: here?.epoch ?? randomSecret(),
    left_by: [],
    renamed_to: null,
    reset_at: here?.left_by.length ? now : undefined,
    updated_at: now,
  };
  const writes: Write[] = [];
  // A reset frees an address, and does not let the person who was offboarded there in under another.
  const former = (await usersWith(broker.store, 'offboarded_identities', identity)).find(
    (record) => record.email !== email,
  );
  if (former)
    writes.push(
      users.change(former, unlisted(former)),
      auditEvent(broker, SIGN_IN, 'user.offboard', email, { as: former.email }),
    );
  const block =
    former &&
    ({ status: 'offboarded', offboarded_by: SIGN_IN.email, account_pending: true, sessions_pending: true } as const);
  writes.push(
    here
      ? users.change(here, { ...fields, ...unlisted(here), ...block })
      : users.create(userId(email), {
          ...newUser(email, now),
          service_account_email: inherited ?? null,
          ...fields,
          ...block,
        }),
  );
  await broker.store.commit(writes);
  if (former) await endPendingSessions(broker, email);
}
