// What goes with the approval of a call. Release 0.2 reads none of these collections.
import * as v from 'valibot';
import { collection } from './collection.ts';

/** What a call's page shows, under the id of its approval. */
export const sealedPreviews = collection(
  'previews',
  v.object({ email: v.string(), sealed: v.string(), expires_at: v.date() }),
);

/** By the hash of a session and a change to a document: the approval that asked about it. */
export const askedChanges = collection(
  'asked_changes',
  v.object({ approval_id: v.string(), nonce: v.string(), expires_at: v.date() }),
);

/** By the hash of a person and the id of a draft that an agent of theirs made. */
export const agentDrafts = collection('agent_drafts', v.object({ expires_at: v.date() }));
