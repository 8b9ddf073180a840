// A change that can be undone: keeping it, opening it for its owner, and recording how its undo goes.
import * as v from 'valibot';
import { randomSecret, sha256Hex } from '../../protocol/values/secrets.ts';
import { after, MINUTE } from '../../protocol/values/time.ts';
import { changesOf, keptChanges, oldContent, sessionChanges, type StoredChange } from '../../store/kept-changes.ts';
import { type Page, PAGE_SIZE, pages, type Position, type Ref, type Write } from '../../store/store.ts';
import { getUser, parseUser, type User, userId, users } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import type { Caller } from '../callers/authenticate.ts';
import { Change } from '../changes/change.ts';
import { fitChange } from '../changes/fit-change.ts';
import { retryOnConflict } from '../retry.ts';
import { seal, unseal } from '../seal.ts';

const LISTED_SIZE = 4000;
const LISTED_TO_AGENT = 50;

const Summary = v.object({
  owner: v.string(),
  session: v.string(),
  /** In milliseconds. */
  at: v.number(),
  tool: v.string(),
  /** The file, the event or the mailbox. Changes to one place are undone in order. */
  place: v.string(),
  /** The name of the device or the connection. */
  device: v.string(),
  /** The audit row of its last write. */
  row: v.string(),
  /** Who, outside the organization, could see it. */
  outsiders: v.array(v.string()),
  /** What an undo does besides, or cannot do. */
  caveat: v.optional(v.string()),
  /** Cut to the size of a list. */
  shown: Change,
});
export type Summary = v.InferOutput<typeof Summary>;

const Progress = v.object({
  /** `held` waits for its person's answer, at `link`. Only `undone` is final. */
  status: v.picklist(['kept', 'undone', 'skipped', 'held', 'failed', 'unknown']),
  /** One for each call of the undo. `sent` is written before the call is, and stays if its outcome is never learnt. */
  parts: v.array(v.picklist(['due', 'sent', 'done'])),
  /** A request is at work on it, until this many milliseconds. */
  claim: v.optional(v.object({ nonce: v.string(), until: v.number() })),
  /** It failed for a cause that passes, such as an outage. */
  mayPass: v.optional(v.boolean()),
  note: v.optional(v.string()),
  link: v.optional(v.string()),
});
export type Progress = v.InferOutput<typeof Progress>;

const Content = v.object({ shown: Change, reversal: v.unknown() });
export type Content = v.InferOutput<typeof Content>;

export interface Kept extends Summary {
  readonly id: string;
  readonly stored: StoredChange;
  readonly progress: Progress;
}

export const newChangeId = (): string => sha256Hex(randomSecret()).slice(0, 16);

/** By who the person is and not by their address, so changes follow a rename, and never pass to an address's next owner. */
export const ownerOf = ({ identities: [identity] }: User): string | undefined =>
  identity && sha256Hex(`changes ${identity.issuer} ${identity.sub}`);

const lifetimeOf = ({ settings }: RequestBroker): number => (settings.UNDO_HOURS ?? 0) * 60 * MINUTE;

export const expiryOf = (broker: RequestBroker, { at, stored }: Kept): Date =>
  new Date(Math.min(at + lifetimeOf(broker), stored.expires_at.getTime()));

export const isClaimed = (broker: RequestBroker, { claim }: Progress): boolean =>
  !!claim && claim.until > broker.now().getTime();

/** So that it cannot be swapped for the summary. */
const progressPlace = (id: string): Ref => keptChanges.ref(`${id} progress`);

function open(broker: RequestBroker, user: User, stored: StoredChange | undefined): Kept | undefined {
  if (!stored || user.status === 'offboarded') return undefined;
  const { id } = stored;
  const summary = unseal(broker.settings, keptChanges.ref(id), stored.sealed, Summary);
  const progress = unseal(broker.settings, progressPlace(id), stored.progress, Progress);
  if (!summary || !progress || summary.owner !== ownerOf(user)) return undefined;
  // A reset by release 0.2 erases nothing, and shows only in the time. A rename can set that time too.
  if (user.former_addresses.length === 0 && (user.reset_at?.getTime() ?? 0) > summary.at) return undefined;
  const kept = { ...summary, id, stored, progress };
  return expiryOf(broker, kept) > broker.now() ? kept : undefined;
}

/** In the order of `ids`. It leaves out what has expired, and what is another's. */
export async function openChanges(broker: RequestBroker, user: User, ids: readonly string[]): Promise<Kept[]> {
  const refs = ids.filter((id) => /^[0-9a-f]{16}$/.test(id)).map((id) => keptChanges.ref(id));
  const docs = refs.length > 0 ? await broker.store.read(refs) : [];
  return docs.flatMap((doc) => open(broker, user, keptChanges.parse(doc)) ?? []);
}

export async function openContent({ settings, store }: RequestBroker, { id }: Kept): Promise<Content | undefined> {
  return unseal(settings, oldContent.ref(id), (await oldContent.get(store, id))?.sealed ?? '', Content);
}

/** The latest, newest first. */
export async function changesOfSession(broker: RequestBroker, user: User, { hash }: Caller): Promise<Kept[]> {
  const { ids = [] } = (await sessionChanges.get(broker.store, hash)) ?? {};
  return (await openChanges(broker, user, ids)).filter(({ session }) => session === hash);
}

export interface ChangeSearch {
  /** With the sessions that it lent. */
  readonly device?: string;
  readonly from?: Date;
  readonly before?: Date;
  readonly limit: number;
  readonly after?: Position;
}

/** Newest first. It needs the power to query. */
export async function findChanges(broker: RequestBroker, user: User, search: ChangeSearch): Promise<Page<Kept>> {
  const [owner, oldest] = [ownerOf(user), after(broker.now(), -lifetimeOf(broker))];
  const { device, before, limit } = search;
  const from = search.from && search.from > oldest ? search.from : oldest;
  if (!owner || !broker.settings.UNDO_HOURS || (before && before <= from)) return { items: [] };
  const filter = changesOf({ owner, ...(device && { device_hash: device }) }, { from, before });
  const { items, next } = await broker.store.query({ ...filter, limit, after: search.after });
  return { items: keptChanges.parseAll(items).flatMap((stored) => open(broker, user, stored) ?? []), next };
}

/** It holds only if nobody has recorded anything since `kept` was read. */
export const recording = ({ settings }: RequestBroker, { id, stored }: Kept, progress: Progress): Write =>
  keptChanges.change(stored, { progress: seal(settings, progressPlace(id), progress) });

export type NewChange = Pick<Summary, 'tool' | 'place' | 'row' | 'outsiders' | 'caveat'> & Content;

/**
 * Resolves with its id, or with nothing if it has no owner who could open it. A tool that was held half way gives the
 * same `id` again, and its whole change then replaces the half, unless an undo of that half has begun.
 */
export async function keepChange(
  broker: RequestBroker,
  { email, hash, session }: Caller,
  { reversal, shown, ...facts }: NewChange,
  wanted = newChangeId(),
): Promise<string | undefined> {
  const { settings, store } = broker;
  return retryOnConflict(broker, async () => {
    const refs = [users.ref(userId(email)), keptChanges.ref(wanted), sessionChanges.ref(hash)];
    const [userDoc, earlierDoc, listDoc] = await store.read(refs);
    const user = parseUser(userDoc, email);
    const owner = user && ownerOf(user);
    if (!user || !owner || user.status === 'offboarded') return undefined;
    const [earlier, list] = [open(broker, user, keptChanges.parse(earlierDoc)), sessionChanges.parse(listDoc)];
    const half = earlier?.progress.parts.length === 0 ? earlier : undefined;
    const id = earlierDoc && !half ? newChangeId() : wanted;
    const now = broker.now();
    const expires_at = after(now, lifetimeOf(broker));
    const device = session.connection?.client_name ?? session.device_hostname;
    const summary = { ...facts, owner, session: hash, at: now.getTime(), device, shown: fitChange(shown, LISTED_SIZE) };
    const fields = {
      owner,
      device_hash: session.id,
      created_at: now,
      expires_at,
      sealed: seal(settings, keptChanges.ref(id), summary),
      progress: seal(settings, progressPlace(id), { status: 'kept', parts: [] }),
    };
    const content = { sealed: seal(settings, oldContent.ref(id), { shown, reversal }), expires_at };
    const listed = { ids: [...new Set([id, ...(list?.ids ?? [])])].slice(0, LISTED_TO_AGENT), expires_at };
    await store.commit([
      // It changes nothing, but fails if an offboarding began meanwhile, which might miss this change.
      users.change(user, { email }),
      half ? keptChanges.change(half.stored, fields) : keptChanges.create(id, fields),
      { op: 'merge', ref: oldContent.ref(id), fields: content },
      list ? sessionChanges.change(list, listed) : sessionChanges.create(hash, listed),
    ]);
    return id;
  });
}

/** Only the cleanup may delete. The emptied documents have expired, so its next run takes them. */
function erasing(broker: RequestBroker, id: string): Write[] {
  const fields = { sealed: '', expires_at: broker.now() };
  return [
    { op: 'merge', ref: keptChanges.ref(id), fields: { ...fields, owner: '', progress: '' } },
    { op: 'merge', ref: oldContent.ref(id), fields },
  ];
}

/** It needs no key, and runs whatever `UNDO_HOURS` is, since that may have been set until just now. */
export async function eraseChanges(broker: RequestBroker, email: string): Promise<void> {
  const user = await getUser(broker.store, email);
  const owner = user && ownerOf(user);
  if (!owner) return;
  for await (const { items } of pages(broker.store, { collection: keptChanges.name, equal: { owner } })) {
    for (let from = 0; from < items.length; from += PAGE_SIZE / 2) {
      await broker.store.commit(items.slice(from, from + PAGE_SIZE / 2).flatMap(({ id }) => erasing(broker, id)));
    }
  }
}
