// Who works at the company, and in which groups.
import * as v from 'valibot';
import { sha256Hex } from '../../shared/protocol/values/secrets.ts';

const User = v.looseObject({
  id: v.optional(v.string()),
  primaryEmail: v.string(),
  suspended: v.optional(v.boolean()),
  archived: v.optional(v.boolean()),
  aliases: v.optional(v.array(v.string())),
});

export const DirectoryContents = v.strictObject({
  users: v.optional(v.array(User)),
  /** A member may be a group. */
  groups: v.optional(v.record(v.string(), v.array(v.string()))),
  /** Without it, any id is taken. */
  customerId: v.optional(v.string()),
});

export type User = v.InferOutput<typeof User> & { readonly id: string };

const usualId = (address: string): string => BigInt(`0x${sha256Hex(address.toLowerCase()).slice(0, 17)}`).toString();

export class Directory {
  users: User[] = [];
  customerId: string | undefined;
  #byKey = new Map<string, User>();
  #groups = new Map<string, string[]>();
  #replaced = false;

  replace({ users = [], groups = {}, customerId }: v.InferOutput<typeof DirectoryContents>): void {
    this.#replaced = true;
    this.customerId = customerId;
    this.users = [];
    this.#byKey = new Map();
    for (const user of users) this.#add({ ...user, id: user.id ?? usualId(user.primaryEmail) });
    const lower = (address: string): string => address.toLowerCase();
    this.#groups = new Map(Object.entries(groups).map(([group, members]) => [lower(group), members.map(lower)]));
  }

  #add(user: User): void {
    this.users.push(user);
    for (const key of [user.id, user.primaryEmail, ...(user.aliases ?? [])]) this.#byKey.set(key.toLowerCase(), user);
  }

  /** By id, address or alias. */
  user(key: string): User | undefined {
    return this.#byKey.get(key.toLowerCase());
  }

  idOf(address: string): string {
    return (this.#replaced && this.user(address)?.id) || usualId(address);
  }

  /** Until the directory is set, it holds whoever has signed in, so that a sync offboards nobody. */
  noteSignIn(primaryEmail: string, id: string): void {
    if (!this.#replaced && !this.user(id)) this.#add({ id, primaryEmail });
  }

  isGroup(address: string): boolean {
    return this.#groups.has(address.toLowerCase());
  }

  /** With `derived`, the members of groups within it too. */
  membersOf(group: string, derived: boolean): string[] | undefined {
    const direct = this.#groups.get(group.toLowerCase());
    if (!direct || !derived) return direct;
    const all = new Set(direct);
    for (const member of all) for (const inner of this.#groups.get(member) ?? []) all.add(inner);
    all.delete(group.toLowerCase());
    return [...all];
  }
}
