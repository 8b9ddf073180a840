// A person's groups, as the policy takes them.
import { after, DAY } from '../../protocol/values/time.ts';
import { groupsNamedBy } from '../../settings/directory.ts';
import { roster } from '../../store/directory.ts';
import type { Doc, Ref } from '../../store/store.ts';
import type { Membership } from './judge.ts';
import type { RequestBroker } from '../broker.ts';
import { placesOf } from './roster.ts';

/** What a read must include for `membershipIn`: one document, or none if the policy names no group. */
export function membershipRefs({ policy }: RequestBroker): Ref[] {
  return groupsNamedBy(policy).length > 0 ? [roster.ref] : [];
}

/** A group is left out, as unknown, if it has not been listed within a day, or if it lost them for an unknown reason. */
export function membershipIn(doc: Doc | undefined, email: string, now: Date): Membership {
  const stored = roster.parse(doc);
  if (!stored) return new Map();
  const [places, dropped] = [placesOf(stored, stored.people, email), placesOf(stored, stored.dropped, email)];
  return new Map(
    stored.groups.flatMap(({ address, listed_at: listedAt, known }, index) =>
      known && !dropped[index] && after(listedAt, DAY) >= now ? [[address, places[index] === true]] : [],
    ),
  );
}

/** In a read of its own. Undefined if the policy names no group. */
export async function groupsOf(broker: RequestBroker, email: string): Promise<Membership | undefined> {
  const refs = membershipRefs(broker);
  if (refs.length === 0) return undefined;
  const [doc] = await broker.store.read(refs);
  return membershipIn(doc, email, broker.now());
}
