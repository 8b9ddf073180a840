// The batchUpdate of Sheets, Docs, Slides and Forms.
import * as v from 'valibot';
import { type Call, JsonObject, read } from '../workspace/call.ts';
import type { DriveFile } from '../drive/drive.ts';
import { invalid, Refusal } from '../workspace/refusal.ts';

/** By kind of request. Each changes a draft, and may give a reply. */
export type Changes<Draft> = Readonly<Record<string, (draft: Draft, request: unknown) => object | void>>;

const Batch = v.object({
  requests: v.optional(v.array(JsonObject), []),
  writeControl: v.optional(v.object({ requiredRevisionId: v.optional(v.string()) })),
});

export const revisionOf = (file: DriveFile): string => `revision-${file.version}`;

/**
 * The caller keeps the draft only if this returns, so a batch is all or nothing. Other kinds get an empty reply.
 * Google refuses a batch of no requests. Here it passes, because scripts send one to try a token's scopes.
 */
export function applyBatch<Draft>(call: Call, file: DriveFile, draft: Draft, changes: Changes<Draft>): object[] {
  const { requests, writeControl } = read(Batch, call.body);
  const required = writeControl?.requiredRevisionId;
  if (required && required !== revisionOf(file)) {
    invalid(`The required revision ID '${required}' does not match the latest revision.`);
  }
  return requests.map((request, index) => {
    const [kind, other] = Object.keys(request);
    if (!kind) return invalid(`Invalid requests[${index}]: No request set.`);
    if (other)
      invalid(
        `Invalid value at 'requests[${index}]' (oneof), oneof field 'kind' is already set. Cannot set '${other}'`,
      );
    try {
      const reply = changes[kind]?.(draft, request[kind]);
      return reply ? { [kind]: reply } : {};
    } catch (error) {
      if (error instanceof Refusal) invalid(`Invalid requests[${index}].${kind}: ${error.message}`);
      throw error;
    }
  });
}

export const literally = (text: string, matchCase = false): RegExp =>
  new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), matchCase ? 'g' : 'gi');

export const ReplaceAllText = v.object({
  containsText: v.object({ text: v.pipe(v.string(), v.nonEmpty()), matchCase: v.optional(v.boolean()) }),
  replaceText: v.optional(v.string(), ''),
});
