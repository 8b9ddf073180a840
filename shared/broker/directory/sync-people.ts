// Compares the broker's users with a whole listing of the directory.
import { earlierListing, MAX_PACKED_LENGTH } from '../../store/directory.ts';
import { Conflict, PAGE_SIZE, type Position, type Write } from '../../store/store.ts';
import { listUsers, type User, users } from '../../store/users.ts';
import type { Listing } from './listing.ts';
import { fingerprint } from '../policy/roster.ts';
import { fewAtOnce, type Run } from './run.ts';
import { directoryIdOf, type Step, stepFor } from './steps.ts';
import { takeStep } from './take-step.ts';

export interface PeopleReport {
  readonly taken: Step['action'][];
  /** The addresses of those who are still due, because their step failed or there was no time. */
  readonly unsettled: string[];
  /** The first user for whom there was no time. */
  resumeAt?: string;
}

type WasListed = (id: string | undefined) => boolean;

/** `resumeAt` is from the run before, so that users who fail slowly each time cannot starve those after them. */
export async function syncPeople(run: Run, listing: Listing, resumeAt = ''): Promise<PeopleReport> {
  const { broker } = run;
  const earlier = (await earlierListing.get(broker.store))?.ids ?? '';
  const earlierIds = new Set(earlier.split(' '));
  const wasListed: WasListed = (id) => id !== undefined && earlierIds.has(fingerprint('', id));
  const due = await usersDue(run, listing, wasListed);

  const report: PeopleReport = { taken: [], unsettled: [] };
  async function bringInLine({ id, email }: User): Promise<void> {
    if (broker.timeLeft() <= 0) {
      report.resumeAt ??= id;
      return void report.unsettled.push(email);
    }
    try {
      const action = await takeStep(run, email, wasListed);
      if (action) report.taken.push(action);
      // They may have come back under another address.
      if (action === 'reinstate' && (await takeStep(run, email, wasListed)) === 'rename') report.taken.push('rename');
    } catch (error) {
      report.unsettled.push(email);
      run.trouble(`${email} could not be brought in line with the directory. The next sync tries again.`, error);
    }
  }
  await fewAtOnce([...due.filter(({ id }) => id >= resumeAt), ...due.filter(({ id }) => id < resumeAt)], bringInLine);
  if (report.resumeAt) run.trouble('Time ran out before every change was made. The next sync carries on.');

  // The earlier listing may be all that shows someone to be deleted, so it stays until they have been dealt with.
  const ids = [...listing.byId.keys()]
    .map((id) => fingerprint('', id))
    .sort()
    .join(' ');
  if (report.unsettled.length === 0 && ids !== earlier && ids.length <= MAX_PACKED_LENGTH) {
    await broker.store.commit([earlierListing.set({ ids })]);
  }
  return report;
}

/** Those for whom the listing calls for more than a note. Notes are written here, a page at a time. */
async function usersDue({ broker }: Run, listing: Listing, wasListed: WasListed): Promise<User[]> {
  const { settings, store } = broker;
  const due: User[] = [];
  let after: Position | undefined;
  do {
    if (broker.timeLeft() <= 0) throw new Error('Time ran out');
    const page = await listUsers(store, PAGE_SIZE, after);
    const notes = new Map<User, Write>();
    for (const user of page.items) {
      const id = directoryIdOf(settings, user);
      const own = id === undefined ? undefined : listing.byId.get(id);
      const atAddress = listing.byAddress.get(user.email);
      const step = stepFor(settings, user, { own, atAddress, wasListed: !own && wasListed(id) });
      if (step?.action === 'note') notes.set(user, users.change(user, { directory: step.note }));
      else if (step) due.push(user);
    }
    await store.commit([...notes.values()]).catch((error: unknown) => {
      if (!(error instanceof Conflict)) throw error;
      due.push(...notes.keys());
    });
    after = page.next;
  } while (after);
  return due;
}
