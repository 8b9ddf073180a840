// The files and folders that a person has granted to their agents.
//
// They are kept in a few pages for each person, and a file's id says which. So a call reads one page and that of the
// folders however many grants there are, and listing them all needs no query, which `call` and `mcp` may not make.
import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { sha256Hex } from '../../protocol/values/secrets.ts';
import { grantPages } from '../../store/file-grants.ts';
import type { Doc, Ref, Write } from '../../store/store.ts';
import type { User } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import { seal, unseal } from '../seal.ts';

export const FOLDER = 'application/vnd.google-apps.folder';

export const Access = v.picklist(['read', 'edit']);
export type Access = v.InferOutput<typeof Access>;

const Grant = v.object({
  id: v.string(),
  /** As they were when granted. A search finds a single file by them. A shared drive's file has no owner. */
  name: v.string(),
  owner: v.optional(v.string()),
  mimeType: v.string(),
  access: Access,
  /** In milliseconds. */
  at: v.number(),
});

export type Grant = v.InferOutput<typeof Grant>;

const Page = v.object({ grants: v.array(Grant), at: v.number() });

const FOLDERS = 'folders';
const ALL_PAGES = [FOLDERS, ...'0123456789abcdef'];

/** Sealed, it still fits a document of Firestore's. That is some 4,000 grants. */
const MAX_PAGE_BYTES = 700_000;

const pageOf = (id: string): string => sha256Hex(id).charAt(0);

export const allows = (granted: Access | undefined, wanted: Access): boolean =>
  granted === 'edit' || granted === wanted;

/** By who the person is and not by their address, so grants follow a rename, and never pass to an address's next owner. */
function refsOf({ identities: [identity] }: Pick<User, 'identities'>, pages: readonly string[]): Ref[] {
  return identity
    ? pages.map((page) => grantPages.ref(`${sha256Hex(`${identity.issuer} ${identity.sub}`)}_${page}`))
    : [];
}

const pagesFor = (ids: readonly string[]): string[] => [...new Set([FOLDERS, ...ids.map(pageOf)])];

export const grantRefs = (owner: Pick<User, 'identities'>, ids: readonly string[]): Ref[] =>
  refsOf(owner, pagesFor(ids));

/** Pages that this call has read already, by id. One that does not exist is there as undefined. */
export type ReadPages = ReadonlyMap<string, Doc | undefined>;

/** A reset empties the pages. One by release 0.2 does not, and shows only in the time. A rename can set that time too. */
const wasResetSince = ({ reset_at, former_addresses }: User, at: number): boolean =>
  !!reset_at && reset_at.getTime() > at && former_addresses.length === 0;

type Keeper = Pick<RequestBroker, 'settings' | 'store' | 'now'>;

export class Grants {
  readonly #byId = new Map<string, Grant>();

  private constructor(
    private readonly broker: Keeper,
    /** By name. */
    private readonly pages: ReadonlyMap<string, { readonly ref: Ref; readonly doc?: Doc }>,
    user?: User,
  ) {
    for (const { ref, doc } of pages.values()) {
      const page = unseal(broker.settings, ref, grantPages.parse(doc)?.sealed ?? '', Page);
      if (page && user && !wasResetSince(user, page.at))
        for (const grant of page.grants) this.#byId.set(grant.id, grant);
    }
  }

  /** In one round trip: every granted folder, and whichever of `ids` are granted. Without `ids`, every grant. */
  static async of(broker: Keeper, user: User | undefined, ids?: readonly string[], read?: ReadPages): Promise<Grants> {
    const names = ids ? pagesFor(ids) : ALL_PAGES;
    const refs = user ? refsOf(user, names) : [];
    const isRead = refs.every(({ id }) => read?.has(id));
    const docs = isRead ? refs.map(({ id }) => read?.get(id)) : await broker.store.read(refs);
    return new Grants(broker, new Map(refs.map((ref, index) => [names[index] ?? '', { ref, doc: docs[index] }])), user);
  }

  get(id: string): Grant | undefined {
    return this.#byId.get(id);
  }

  /** The newest first. */
  get all(): Grant[] {
    return [...this.#byId.values()].sort((a, b) => b.at - a.at || (a.id < b.id ? -1 : 1));
  }

  get folders(): Grant[] {
    return [...this.#byId.values()].filter(({ mimeType }) => mimeType === FOLDER);
  }

  /** Changes whenever one of the pages that were read does. */
  get version(): string {
    return sha256Hex([...this.pages.values()].map(({ doc }) => doc?.version).join());
  }

  /** The ids must be among those that were read. The writes hold only if those pages are unchanged. */
  change(added: readonly Grant[], removed: readonly Grant[] = []): Write[] {
    const placeOf = ({ id, mimeType }: Grant): string => (mimeType === FOLDER ? FOLDERS : pageOf(id));
    const replaced = added.flatMap(({ id }) => this.#byId.get(id) ?? []);
    for (const { id } of removed) this.#byId.delete(id);
    for (const grant of added) this.#byId.set(grant.id, grant);
    return [...new Set([...added, ...removed, ...replaced].map(placeOf))].map((name): Write => {
      const { ref, doc } = this.pages.get(name) ?? {};
      if (!ref) throw new Refusal('access_denied', 'Sign in through a browser once more, and then grant the file.');
      const page = {
        grants: [...this.#byId.values()].filter((grant) => placeOf(grant) === name),
        at: this.broker.now().getTime(),
      };
      if (added.length > 0 && Buffer.byteLength(JSON.stringify(page)) > MAX_PAGE_BYTES) {
        throw new Refusal(
          'request_too_large',
          'You have too many grants. Remove some, or grant a folder in their place.',
        );
      }
      const fields = { sealed: seal(this.broker.settings, ref, page), written_at: this.broker.now() };
      return doc ? { op: 'update', ref, fields, version: doc.version } : { op: 'create', ref, fields };
    });
  }
}

/** For a reset. It needs no key, and runs whatever `FILE_ACCESS` is, since that can change back. */
export async function endGrants({ store }: RequestBroker, user: User, writtenBefore?: Date): Promise<void> {
  const refs = refsOf(user, ALL_PAGES);
  const pages = refs.length > 0 ? grantPages.parseAll((await store.read(refs)).flatMap((doc) => doc ?? [])) : [];
  const ended = pages.filter(({ written_at }) => !writtenBefore || written_at < writtenBefore);
  if (ended.length > 0) await store.commit(ended.map(({ id }) => grantPages.update(id, { sealed: '' })));
}

/** Call it before a record moves to another address, and so leaves the time of its reset behind. */
export async function endGrantsBeforeReset(broker: RequestBroker, user: User): Promise<void> {
  if (wasResetSince(user, 0)) await endGrants(broker, user, user.reset_at);
}
