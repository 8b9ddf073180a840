// Who is in which group, packed into one document. A request cannot know whose it is before its one read, so that read
// fetches everyone's groups. Nothing is copied to a session, and so no session can be left with an old copy.
import { createHash } from 'node:crypto';
import type { Roster } from '../../store/directory.ts';

const FINGERPRINT_LENGTH = 8;

/** 48 bits. The salt is secret, so that nobody can search for an address that passes for a member's. */
export function fingerprint(salt: string, text: string): string {
  return createHash('sha256').update(`${salt} ${text}`).digest('base64url').slice(0, FINGERPRINT_LENGTH);
}

/** Each person is a space, their fingerprint, and a number in hex that has one bit for each group. */
export function packPeople(membersByGroup: readonly ReadonlySet<string>[]): string {
  const bits = new Map<string, bigint>();
  for (const [index, members] of membersByGroup.entries()) {
    for (const member of members) bits.set(member, (bits.get(member) ?? 0n) | (1n << BigInt(index)));
  }
  return [...bits]
    .map(([member, groups]) => ` ${member}${groups.toString(16)}`)
    .sort()
    .join('');
}

const bitsOf = (entry: string): bigint => BigInt(`0x${entry.slice(FINGERPRINT_LENGTH)}`);
const hasBit = (bits: bigint, index: number): boolean => ((bits >> BigInt(index)) & 1n) === 1n;

/** The fingerprints that a packed list has for `roster.groups[index]`. */
export function membersAt(people: string, index: number): Set<string> {
  const entries = people.split(' ').slice(1);
  const members = entries.filter((entry) => hasBit(bitsOf(entry), index));
  return new Set(members.map((entry) => entry.slice(0, FINGERPRINT_LENGTH)));
}

/** For each of `roster.groups`, whether a packed list has this address. */
export function placesOf({ salt, groups }: Roster, people: string, email: string): boolean[] {
  const start = people.indexOf(` ${fingerprint(salt, email)}`) + 1;
  const end = people.indexOf(' ', start);
  const bits = start === 0 ? 0n : bitsOf(people.slice(start, end < 0 ? undefined : end));
  return groups.map((_, index) => hasBit(bits, index));
}
