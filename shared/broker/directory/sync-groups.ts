// Lists the groups that the policy names, and stores who is in them.
import type { DirectoryUser, Member } from '../../google/directory.ts';
import { randomSecret } from '../../protocol/values/secrets.ts';
import { failedWith } from '../../protocol/upstream-error.ts';
import { groupsNamedBy, signsInAtGoogle } from '../../settings/directory.ts';
import { MAX_PACKED_LENGTH, type Roster, roster } from '../../store/directory.ts';
import { retryOnConflict } from '../retry.ts';
import type { Listing } from './listing.ts';
import { fingerprint, membersAt, packPeople } from '../policy/roster.ts';
import { fewAtOnce, type Run, wholeListing } from './run.ts';

interface ListedGroup<T> {
  readonly at: Date;
  /** Absent if there is no such group. */
  readonly members?: readonly T[];
}

type ListedGroups<T> = ReadonlyMap<string, ListedGroup<T>>;

/** Those that could be listed in half of the run's time. Undefined if the policy names no group. */
export async function listGroups(run: Run): Promise<ListedGroups<Member> | undefined> {
  const named = groupsNamedBy(run.broker.policy);
  if (named.length === 0) return undefined;
  const forUsers = run.broker.timeLeft() / 2;
  const broker = { ...run.broker, timeLeft: () => run.broker.timeLeft() - forUsers };

  // The longest unlisted go first, so that a run that has no time for all does not starve the same ones each time.
  const stored = (await roster.get(broker.store))?.groups;
  const age = (group: string): number => stored?.find(({ address }) => address === group)?.listed_at.getTime() ?? 0;
  const listed = new Map<string, ListedGroup<Member>>();
  await fewAtOnce(
    named.toSorted((a, b) => age(a) - age(b)),
    async (group) => {
      const at = broker.now();
      try {
        listed.set(group, { at, members: await wholeListing(broker, (page) => run.directory.members(group, page)) });
      } catch (error) {
        if (!failedWith(error, 404)) return run.trouble(notListed(group), error);
        run.trouble(
          `The policy names the group ${group}, which does not exist. Its deny and ask rules hold for everyone.`,
        );
        listed.set(group, { at });
      }
    },
  );
  return listed;
}

const notListed = (group: string): string =>
  `The group ${group} could not be listed. Its last listing holds for a day.`;

/** `unsettled` has the users whom this run failed to bring in line. It is undefined if that may be anyone. */
export async function storeGroups(
  run: Run,
  groups: ListedGroups<Member>,
  listing: Listing | undefined,
  unsettled: readonly string[] | undefined,
): Promise<void> {
  const { broker } = run;
  const listed = new Map<string, ListedGroup<string>>();
  for (const [group, { at, members }] of groups) {
    try {
      listed.set(group, { at, members: members?.flatMap((member) => addressesOf(run, member, listing)) });
    } catch (error) {
      run.trouble(notListed(group), error);
    }
  }

  await retryOnConflict(broker, async () => {
    const [doc] = await broker.store.read([roster.ref]);
    const next = merged(roster.parse(doc), groupsNamedBy(broker.policy), listed, unsettled);
    const fits = next.people.length + next.dropped.length <= MAX_PACKED_LENGTH;
    await broker.store.commit([roster.replace(doc, fits ? next : { ...next, groups: [], people: '', dropped: '' })]);
    if (!fits) run.trouble("The policy's groups have more members than can be stored, so all of them are unknown.");
  });
}

/** The addresses under which a member can sign in. */
function addressesOf({ broker }: Run, { id, email, type }: Member, listing: Listing | undefined): readonly string[] {
  // Google signs a person in under their primary address. Another provider may know them by an alias.
  const usesAliases = !signsInAtGoogle(broker.settings);
  const own = (user: DirectoryUser): string[] => [user.email, ...(usesAliases ? user.aliases : [])];
  if (!listing && (type === 'CUSTOMER' || usesAliases)) throw new Error('That takes the list of users');
  if (type === 'CUSTOMER') return [...(listing?.byId.values() ?? [])].flatMap(own);
  if (type === 'GROUP') return [];
  const user = id === undefined ? undefined : listing?.byId.get(id);
  return user ? own(user) : email ? [email] : [];
}

/** For each group, the later of the two listings, so that a slow run cannot undo what a quicker one has stored. */
function merged(
  stored: Roster | undefined,
  named: readonly string[],
  listed: ListedGroups<string>,
  unsettled: readonly string[] | undefined,
): Roster {
  const salt = stored?.salt ?? randomSecret();
  const fingerprints = (emails: readonly string[] = []): Set<string> =>
    new Set(emails.map((email) => fingerprint(salt, email)));
  const inDoubt = unsettled && fingerprints(unsettled);
  const groups = named.flatMap((address) => {
    const index = stored?.groups.findIndex((group) => group.address === address) ?? -1;
    const group = stored?.groups[index];
    const before = group && {
      group,
      members: membersAt(stored.people, index),
      dropped: membersAt(stored.dropped, index),
    };
    const now = listed.get(address);
    if (!now || (before && before.group.listed_at > now.at)) return before ?? [];
    const members = fingerprints(now.members);
    // Deleting or renaming a person takes their address out of every group. That must not free their sessions.
    const earlier = before ? [...before.members, ...before.dropped] : [];
    const dropped = new Set(earlier.filter((person) => !members.has(person) && (inDoubt?.has(person) ?? true)));
    return { group: { address, listed_at: now.at, known: now.members !== undefined }, members, dropped };
  });
  return {
    salt,
    groups: groups.map(({ group }) => group),
    people: packPeople(groups.map(({ members }) => members)),
    dropped: packPeople(groups.map(({ dropped }) => dropped)),
  };
}
