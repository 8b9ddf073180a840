// Finds a user's entry in the directory, and says what it calls for. It touches neither the store nor Google.
import type { DirectoryUser } from '../../google/directory.ts';
import { GOOGLE_ISSUER, signsInAtGoogle } from '../../settings/directory.ts';
import type { Settings } from '../../settings/settings.ts';
import { type DirectoryNote, isVacant, type User } from '../../store/users.ts';
import { isOffboardedBySync } from './status.ts';

export type Step =
  | { readonly action: 'offboard'; readonly why: string; readonly note: DirectoryNote }
  /** An earlier run stopped halfway. */
  | { readonly action: 'finish' }
  | { readonly action: 'reinstate' }
  | { readonly action: 'rename'; readonly note: DirectoryNote }
  /** They were renamed back before their record could move. */
  | { readonly action: 'stay' }
  /** The directory does not know the holder of this address, and has given it to `owner`. */
  | { readonly action: 'displace'; readonly owner: string }
  | { readonly action: 'note'; readonly note: DirectoryNote };

/** Another provider's `sub` means nothing to the directory, and the reference server kept none. */
export function googleIdOf(settings: Settings, user: User): string | undefined {
  return signsInAtGoogle(settings) ? user.identities.find(({ issuer }) => issuer === GOOGLE_ISSUER)?.sub : undefined;
}

/** A reset by release 0.1 leaves the note of the address's earlier owner, but not their account. */
function noteOn({ directory: note, service_account_email: account }: User): DirectoryNote | undefined {
  return note && (note.account === null || note.account === account) ? note : undefined;
}

/** Without one, a user goes by their address until the sync has noted whose that is. */
export function directoryIdOf(settings: Settings, user: User): string | undefined {
  return googleIdOf(settings, user) ?? noteOn(user)?.id;
}

export interface Sighting {
  /** The entry with the user's `directoryIdOf`. */
  readonly own?: DirectoryUser;
  /** The entry that has the user's address. */
  readonly atAddress?: DirectoryUser;
  /** An earlier listing had their id, though perhaps before they first signed in. */
  readonly wasListed: boolean;
}

export function stepFor(settings: Settings, user: User, { own, atAddress, wasListed }: Sighting): Step | undefined {
  if (isVacant(user)) return undefined;
  const id = directoryIdOf(settings, user);
  const noted = noteOn(user);
  // At Google nobody signs in under an alias, which is often the address of someone who has left.
  const isTheirs = atAddress?.email === user.email || !signsInAtGoogle(settings);
  const entry = id === undefined ? (isTheirs ? atAddress : undefined) : own;

  if (user.status === 'offboarded') {
    if (!isOffboardedBySync(user)) return undefined;
    // A new owner who tries to sign in is tied to a record that has no `sub`. Only the note says whose it was.
    if (entry?.state === 'active' && entry.id === noted?.id) return { action: 'reinstate' };
    return user.account_pending ? { action: 'finish' } : undefined;
  }

  const account = user.service_account_email ?? null;
  if (!entry) {
    if (id !== undefined && (noted?.id === id || wasListed)) {
      return { action: 'offboard', why: 'deleted', note: { id, email: user.email, account } };
    }
    if (atAddress && atAddress.id !== user.displaced_for) return { action: 'displace', owner: atAddress.id };
    return user.sessions_pending ? { action: 'finish' } : undefined;
  }

  const note = { id: entry.id, email: entry.email, account };
  if (entry.state !== 'active') {
    // The address stays as it was noted, so that a rename is still followed if they come back.
    return { action: 'offboard', why: entry.state, note: { ...note, email: noted?.email ?? entry.email } };
  }
  const hasGoogleId = googleIdOf(settings, user) !== undefined;
  // `renamed_to` is set before the record moves. Only the note says that the move was tried to its end.
  const isFollowed = hasGoogleId
    ? user.renamed_to === entry.email && noted?.email === entry.email
    : (noted?.email ?? entry.email) === entry.email;
  if (entry.email !== user.email && !isFollowed) return { action: 'rename', note };
  if (user.sessions_pending || user.account_pending) return { action: 'finish' };
  if (hasGoogleId && entry.email === user.email && user.renamed_to) return { action: 'stay' };
  const isNoted = noted?.id === note.id && noted.email === note.email && noted.account === account;
  return isNoted ? undefined : { action: 'note', note };
}
