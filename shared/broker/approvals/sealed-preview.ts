// A call's preview is its owner's content, so it waits sealed, apart from its approval.
import * as v from 'valibot';
import { type Approval, type ApprovalFields, Preview } from '../../store/approvals.ts';
import { fileRequests } from '../../store/file-grants.ts';
import { googleQuestions, heldTools } from '../../store/held-calls.ts';
import { sealedPreviews } from '../../store/previews.ts';
import { type Doc, pages, type Ref, type Write } from '../../store/store.ts';
import type { RequestBroker } from '../broker.ts';
import { Change } from '../changes/change.ts';
import { seal, unseal } from '../seal.ts';

export const FullPreview = v.object({
  ...Preview.entries,
  /** Of a write. */
  change: v.optional(Change),
  /** Who else has access to what it changes. */
  audience: v.optional(v.array(v.string())),
  /** Those of the people whom it names, or who can see it, who are outside. */
  outsiders: v.optional(v.array(v.string())),
  /** The start of the request, in Google's names. */
  outline: v.optional(v.string()),
});
export type FullPreview = v.InferOutput<typeof FullPreview>;

const Sealed = v.object({ nonce: v.string(), preview: FullPreview });

/**
 * After a roll-back, release 0.2 shows an approval without its sealed preview, and that answer must count in no release.
 * So until the page here is answered, the approval has terms that match no request, and no window for 0.2 to open.
 */
const UNANSWERED = 'sealed ';

export const isSealed = ({ terms }: ApprovalFields): boolean => terms.startsWith(UNANSWERED);

export const termsOf = (approval: ApprovalFields): string =>
  approval.terms.slice(isSealed(approval) ? UNANSWERED.length : 0);

/** Gives the approval's fields without their content, and the write that keeps that. */
export function sealPreview(
  { settings }: RequestBroker,
  id: string,
  fields: ApprovalFields,
  preview: FullPreview,
): [ApprovalFields, Write] {
  const { email, nonce, expires_at } = fields;
  const ref = sealedPreviews.ref(id);
  // For lists of approvals. It says no more than the call's audit row does.
  const summary: Preview = {
    details: [],
    files: preview.change?.file ? [preview.change.file] : [],
    recipients: [],
    outside: [...new Set(preview.outside.map(({ kind }) => kind))].map((kind) => ({ kind, detail: '' })),
    excerpt: '',
    omitted: ['all of it. An answer here does not count, so have your agent ask again'],
    destructive: preview.destructive,
  };
  return [
    {
      ...fields,
      preview: summary,
      terms: UNANSWERED + fields.terms,
      window_id: null,
      sealed_window_id: fields.window_id,
    },
    { op: 'merge', ref, fields: { email, sealed: seal(settings, ref, { nonce, preview }), expires_at } },
  ];
}

export function openPreview(
  { settings }: RequestBroker,
  { id, nonce }: Approval,
  doc: Doc | undefined,
): FullPreview | undefined {
  const stored = sealedPreviews.parse(doc);
  const opened = stored && unseal(settings, sealedPreviews.ref(id), stored.sealed, Sealed);
  return opened?.nonce === nonce ? opened.preview : undefined;
}

/** Only the cleanup has the power to delete a document. So the content goes now, and the empty document with the next run. */
const erasing = (ref: Ref): Write => ({ op: 'merge', ref, fields: { sealed: '', expires_at: new Date(0) } });

export const deletePreview = (approval: Approval): Write[] =>
  isSealed(approval) ? [erasing(sealedPreviews.ref(approval.id))] : [];

/** For a person who is offboarded: all the sealed content that waits for their answer. */
export async function deleteWaitingContent({ store }: RequestBroker, email: string): Promise<void> {
  await Promise.all(
    [sealedPreviews, googleQuestions, heldTools, fileRequests].map(async (kind) => {
      for await (const { items } of pages(store, { collection: kind.name, equal: { email } })) {
        const kept = items.filter(({ fields }) => fields.sealed);
        if (kept.length > 0) await store.commit(kept.map(({ id }) => erasing(kind.ref(id))));
      }
    }),
  );
}
