import * as v from 'valibot';
import { Context } from './access-logs.ts';
import { collection, type Stored } from './collection.ts';
import type { Filter } from './store.ts';

const texts = v.array(v.string());

/** What the page shows beyond the context. It can hold content, so it goes when the request is answered. */
export const Preview = v.object({
  /** Names and values: a call's parameters, or the members of a token's command that no audit row keeps. */
  details: v.array(v.object({ name: v.string(), value: v.string() })),
  files: v.optional(v.array(v.object({ id: v.string(), name: v.string() })), []),
  recipients: v.optional(texts, []),
  /** Why a call reaches outside, each with its outsider, URL or formula, whole. */
  outside: v.optional(v.array(v.object({ kind: v.string(), detail: v.string() })), []),
  /** The start of what would be written. */
  excerpt: v.optional(v.string(), ''),
  /** What did not fit. */
  omitted: v.optional(texts, []),
  /** The request has invisible characters, perhaps only in what did not fit. */
  invisible: v.optional(v.boolean()),
  destructive: v.optional(v.union([v.boolean(), v.literal('maybe')])),
});

export const ApprovalFields = v.object({
  status: v.picklist(['pending', 'approved', 'refused', 'used']),
  /** New each time that the request is made again, so that an old page cannot answer for it. */
  nonce: v.string(),
  email: v.string(),
  session_hash: v.string(),
  /** For a lent session. */
  parent_hash: v.nullable(v.string()),
  session_expires_at: v.date(),
  /** A token's command, a call's method, or an administrator's act. No two of these have the same name. */
  command_type: v.string(),
  command_context: Context,
  reason: v.string(),
  credential_type: v.string(),
  scopes: texts,
  device: v.string(),
  ip: v.string(),
  created_at: v.date(),
  expires_at: v.date(),
  // Release 0.1 wrote none of the rest.
  kind: v.optional(v.picklist(['token', 'call', 'admin', 'files']), 'token'),
  preview: v.nullish(Preview),
  /** A hash of what the broker itself found out and showed. If that changes, the user is asked again. */
  terms: v.optional(v.string(), ''),
  /** Likewise, of the content that a copy, a share or an invitation passes on. */
  passed_on: v.nullish(v.string()),
  /** What "for 15 minutes" opens. Null where that is not offered. */
  window_id: v.nullish(v.string()),
  /** Where it is while the preview is sealed. */
  sealed_window_id: v.nullish(v.string()),
  /** A hash of what the call's indexes pointed at, when its page was made. */
  change_terms: v.nullish(v.string()),
  /** The later request for the same edit of a document, which took this one's place. */
  moved_to: v.optional(v.nullable(v.string())),
  /** For each part of the request, a short hash and its name, to tell how it differs from another. */
  parts: v.optional(texts, []),
});

export type Preview = v.InferOutput<typeof Preview>;
export type ApprovalFields = v.InferOutput<typeof ApprovalFields>;
export type Approval = Stored<ApprovalFields>;

/** By the hash of a session and its whole request. */
export const approvals = collection('approvals', ApprovalFields);

const WindowFields = v.object({
  expires_at: v.date(),
  scopes: v.optional(texts),
  passed_on: v.nullish(v.string()),
  // For its owner's overview. Release 0.2 wrote none of these.
  email: v.optional(v.string()),
  session_hash: v.optional(v.string()),
  command_type: v.optional(v.string()),
  device: v.optional(v.string()),
  file_name: v.optional(v.string()),
});

export type ApprovalWindow = Stored<v.InferOutput<typeof WindowFields>>;

/** "Approve for 15 minutes", by the hash of a session and what is covered. */
export const approvalWindows = collection('approval_windows', WindowFields);

/** The last request of a type that a user refused, by the hash of both. */
export const lastRefusals = collection(
  'last_refusals',
  v.object({ refused_at: v.date(), parts: texts, expires_at: v.date() }),
);

export const openWindowsOf = (email: string, now: Date): Filter => ({
  collection: approvalWindows.name,
  equal: { email },
  time: { field: 'expires_at', from: now },
});

export function pendingApprovalsOf(whose: { email: string } | { session_hash: string }, now: Date): Filter {
  const equal = { ...whose, status: 'pending' };
  return { collection: approvals.name, equal, time: { field: 'expires_at', from: now } };
}
