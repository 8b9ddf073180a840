// What undo keeps. Release 0.2 reads none of these collections.
import * as v from 'valibot';
import { collection, type Stored } from './collection.ts';
import type { Filter } from './store.ts';

const KeptFields = v.object({
  /** The hash of who the person is, which a rename does not change. */
  owner: v.string(),
  /** The device or connection. For a lent session, its parent. */
  device_hash: v.string(),
  created_at: v.date(),
  expires_at: v.date(),
  /** What a list shows of it. */
  sealed: v.string(),
  /** How far its undo has come. Sealed too. */
  progress: v.string(),
});

export type StoredChange = Stored<v.InferOutput<typeof KeptFields>>;

/** Small, so that a page can list many. */
export const keptChanges = collection('kept_changes', KeptFields);

/** Under its change's id: the whole change, and what would reverse it. */
export const oldContent = collection('old_content', v.object({ sealed: v.string(), expires_at: v.date() }));

/** By a session's hash, the ids of its latest changes. `call` and `mcp` may not query. */
export const sessionChanges = collection(
  'session_changes',
  v.object({ ids: v.array(v.string()), expires_at: v.date() }),
);

export const changesOf = (
  equal: { readonly owner: string; readonly device_hash?: string },
  range: { readonly from: Date; readonly before?: Date },
): Filter => ({ collection: keptChanges.name, equal, time: { field: 'created_at', newestFirst: true, ...range } });
