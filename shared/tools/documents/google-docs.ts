// Google's two tools for documents.
import * as v from 'valibot';
import { isRefusal, Refusal, unavailable } from '../../protocol/errors.ts';
import type { Agent, ToolCall } from '../agent.ts';
import type { Load } from '../long-work/perform.ts';
import { type DocumentJson, DocumentReply, Unwrapped } from '../../editors/documents/docs-json.ts';

/** A document's JSON is 6 to 58 times its text, and `read_doc` has no field mask. */
const MAX_DOCUMENT_BYTES = 16 * 2 ** 20;

export interface DocumentCall {
  readonly id: string;
  readonly reason: string;
}

interface Fetching {
  readonly comments?: boolean;
  readonly beforeWrite?: true;
}

/** Working out an edit and its undo takes about this long. */
const WORST_MS_PER_MIB = 350;

/** `reply` is the document with every field that Google gave. */
export async function fetchDocument(
  agent: Agent,
  { id, reason }: DocumentCall,
  { comments, beforeWrite }: Fetching = {},
): Promise<{ reply: unknown; load: Load }> {
  const params = { documentId: id, ...(comments && { commentsIncluded: true }) };
  const call = { method: 'docs.read_doc', params, reason, beforeWrite } as const;
  const { result, bytes = 0 } = (await agent.call(call)).parsed ?? {};
  if (bytes <= MAX_DOCUMENT_BYTES)
    return { reply: v.parse(Unwrapped, result), load: { bytes, worstMs: (WORST_MS_PER_MIB * bytes) / 2 ** 20 } };
  throw new Refusal(
    'request_too_large',
    "This document is too large: Google's description of it is over 16 MiB. google_read with drive.read_file_content gives its text. To edit it, the user can move a part into a document of its own.",
  );
}

export function documentIn(reply: unknown): DocumentJson {
  const parsed = v.safeParse(DocumentReply, reply, { abortEarly: true });
  if (parsed.success) return parsed.output;
  throw unavailable("Google's answer to docs.read_doc could not be read. Try again.");
}

export const Batch = v.object({
  requests: v.array(v.record(v.string(), v.unknown())),
  /** Google gives it only to someone who may edit. */
  revisionId: v.optional(v.string()),
});
export type Batch = v.InferOutput<typeof Batch>;

export function updateCall({ id, reason }: DocumentCall, batch: Batch, suggest = false): ToolCall {
  const writeControl = {
    ...(batch.revisionId && { requiredRevisionId: batch.revisionId }),
    ...(suggest && { writeMode: 'SUGGEST' }),
  };
  const params = { documentId: id, requests: batch.requests, ...((batch.revisionId || suggest) && { writeControl }) };
  return { method: 'docs.update_doc', params, reason };
}

export const isStale = (error: unknown): boolean => isRefusal(error, 'google_error') && /revision/i.test(error.message);

/** Works out a batch and sends it. If someone has typed in between, it does both once more. `ifLost` words the loss of Google's answer. */
export async function changeDocument<Plan extends Batch>(
  agent: Agent,
  call: DocumentCall & { readonly suggest?: boolean },
  schema: v.GenericSchema<unknown, Plan>,
  workOut: () => Promise<Plan>,
  ifLost?: (refusal: Refusal, plan: Plan) => Promise<Refusal>,
): Promise<{ plan: Plan; reply: unknown }> {
  const Sent = v.object({ reply: v.optional(v.unknown()), wasStale: v.boolean() });
  for (const attempt of [1, 2]) {
    const plan = await agent.step(`plan-${attempt}`, schema, workOut);
    if (plan.requests.length === 0) return { plan, reply: undefined };
    const { reply, wasStale } = await agent.step(`send-${attempt}`, Sent, async () => {
      try {
        return { reply: await agent.write(v.unknown(), updateCall(call, plan, call.suggest)), wasStale: false };
      } catch (error) {
        if (isStale(error)) return { wasStale: true };
        throw ifLost && isRefusal(error, 'outcome_unknown') ? await ifLost(error, plan) : error;
      }
    });
    if (!wasStale) return { plan, reply };
  }
  throw new Refusal(
    'google_error',
    'Nothing was changed, because someone is typing in this document: it changed twice while we worked. Try again in a moment.',
  );
}
