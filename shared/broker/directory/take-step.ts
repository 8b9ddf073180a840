// Does to one user what the directory calls for.
import type { DirectoryUser } from '../../google/directory.ts';
import { GOOGLE_ISSUER, signsInAtGoogle } from '../../settings/directory.ts';
import {
  type DirectoryNote,
  getUser,
  isSamePerson,
  recordsOfPerson,
  type User,
  users,
  usersWith,
} from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import { retryPassing } from '../passing-failure.ts';
import { endAccess, endPendingSessions } from '../people/end-access.ts';
import { offboardAsRead, reinstateAsRead } from '../people/offboarding.ts';
import { followRename } from '../people/renames.ts';
import { takeUp } from '../people/user-upkeep.ts';
import { retryOnConflict } from '../retry.ts';
import type { Run } from './run.ts';
import { isOffboardedBySync, SYNC_ACTOR } from './status.ts';
import { directoryIdOf, googleIdOf, type Step, stepFor } from './steps.ts';

/**
 * A listing can be minutes old, and can miss someone who is renamed while it is paged. So nobody is changed on its
 * word: this reads the user again, then asks Google about them alone. It returns what it did.
 */
export function takeStep(
  run: Run,
  email: string,
  wasListed: (id: string | undefined) => boolean,
): Promise<Step['action'] | undefined> {
  const { broker, directory } = run;
  const lookUp = (key: string): Promise<DirectoryUser | undefined> => retryPassing(broker, () => directory.user(key));
  return retryOnConflict(broker, async () => {
    const user = await getUser(broker.store, email);
    if (!user) return undefined;
    const id = directoryIdOf(broker.settings, user);
    const own = id === undefined ? undefined : await lookUp(id);
    const known = { own, wasListed: wasListed(id) };
    const step =
      stepFor(broker.settings, user, known) ??
      (own ? undefined : stepFor(broker.settings, user, { ...known, atAddress: await lookUp(email) }));
    return step && (await take(run, user, step)) ? step.action : undefined;
  });
}

/** False if it turned out not to be due. A `Conflict` means that the user has changed since they were read. */
async function take({ broker, accounts }: Run, user: User, step: Step): Promise<boolean> {
  const { email } = user;
  switch (step.action) {
    case 'offboard':
      await offboardAsRead(broker, accounts, SYNC_ACTOR, user, {
        change: { directory: step.note },
        context: { directory: step.why },
      });
      return true;
    case 'reinstate': {
      const records = await recordsOfPerson(broker.store, user);
      if (records.some((record) => record.status === 'offboarded' && !isOffboardedBySync(record))) return false;
      await reinstateAsRead(broker, accounts, SYNC_ACTOR, user);
      return true;
    }
    case 'finish':
      await endPendingSessions(broker, email);
      if (user.account_pending) await takeUp(broker, accounts, SYNC_ACTOR, user);
      return true;
    case 'rename':
      await rename(broker, user, step.note);
      return true;
    case 'displace':
      await endAccess(broker, SYNC_ACTOR, email, {
        event: 'user.reassign',
        change: { displaced_for: step.owner },
        onlyIf: ({ version }) => version === user.version,
      });
      return true;
    case 'stay':
      await broker.store.commit([users.change(user, { renamed_to: null })]);
      return true;
    case 'note':
      await broker.store.commit([users.change(user, { directory: step.note })]);
      return true;
  }
}

async function rename(broker: RequestBroker, user: User, note: DirectoryNote): Promise<void> {
  const movable = googleIdOf(broker.settings, user) ? user : await tiedToGoogle(broker, user, note.id);
  if (movable) {
    if ((await followRename(broker, SYNC_ACTOR, movable, note.email)) === 'moved') return;
    // The note keeps the next sync from trying again.
    const left = await getUser(broker.store, user.email);
    if (left?.renamed_to === note.email && isSamePerson(left, movable))
      await broker.store.commit([users.change(left, { directory: note })]);
    return;
  }
  // Another provider has its own say on the address. The record moves when they sign in under a new one.
  await endAccess(broker, SYNC_ACTOR, user.email, {
    event: 'user.rename',
    context: { from: user.email, to: note.email },
    change: { directory: note },
    onlyIf: ({ version }) => version === user.version,
  });
}

/** Gives a user of the reference server the `sub` that their next sign-in would, unless another record knows it. */
async function tiedToGoogle(broker: RequestBroker, user: User, sub: string): Promise<User | undefined> {
  if (!signsInAtGoogle(broker.settings)) return undefined;
  const identity = { issuer: GOOGLE_ISSUER, sub };
  for (const field of ['identities', 'offboarded_identities'] as const) {
    if ((await usersWith(broker.store, field, identity)).length > 0) return undefined;
  }
  const identities = [...user.identities, identity];
  await broker.store.commit([users.change(user, { identities })]);
  return { ...user, identities };
}
