// Granted files, and the requests for them. Release 0.2 reads none of these collections.
import * as v from 'valibot';
import { ApprovalFields } from './approvals.ts';
import { collection } from './collection.ts';

/** Some of one person's grants. Sealing them also proves that a function with the key wrote them. */
export const grantPages = collection('file_grants', v.object({ sealed: v.string(), written_at: v.date() }));

/** Under the id of the call that needs the files, so that all its questions are at one link. */
export const fileRequests = collection('file_requests', v.object({ ...ApprovalFields.entries, sealed: v.string() }));

/** Work that a page hands to a function that can reach Google, by the hash of a one-time secret. */
export const tickets = collection('tickets', v.object({ sealed: v.string(), expires_at: v.date() }));
