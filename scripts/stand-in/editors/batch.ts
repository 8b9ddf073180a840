// The batchUpdate of Sheets, Docs, Slides and Forms.
import * as v from 'valibot';
import { type Call, JsonObject, read } from '../workspace/call.ts';
import type { DriveFile } from '../drive/drive.ts';
import { cannot, invalid, Refusal, refuse } from '../workspace/refusal.ts';

/** By kind of request. Each changes a draft, and may give a reply. */
export type Changes<Draft> = Readonly<Record<string, (draft: Draft, request: unknown) => object | void>>;

export const Batch = v.object({
  requests: v.optional(v.array(JsonObject), []),
  writeControl: v.optional(
    v.partial(v.object({ requiredRevisionId: v.string(), targetRevisionId: v.string(), writeMode: v.string() })),
    {},
  ),
});

export const revisionOf = (file: DriveFile): string => file.document?.revisionId ?? `revision-${file.version}`;

/**
 * The caller keeps the draft only if this returns, so a batch is all or nothing.
 * Google refuses a batch of no requests. Here it passes, because scripts send one to try a token's scopes.
 */
export function applyBatch<Draft>(call: Call, file: DriveFile, draft: Draft, changes: Changes<Draft>): object[] {
  const { requests, writeControl } = read(Batch, call.body);
  const { requiredRevisionId: required, targetRevisionId: target } = writeControl;
  if (required && required !== revisionOf(file)) {
    invalid(`The required revision ID '${required}' does not match the latest revision.`);
  }
  if (target && target !== revisionOf(file)) cannot('merge a batch into a later revision');
  return requests.map((request, index) => {
    const [kind, other] = Object.keys(request);
    if (!kind) return invalid(`Invalid requests[${index}]: No request set.`);
    if (other)
      invalid(
        `Invalid value at 'requests[${index}]' (oneof), oneof field 'kind' is already set. Cannot set '${other}'`,
      );
    try {
      const reply = (changes[kind] ?? cannot('carry out this kind of request'))(draft, request[kind]);
      return reply ? { [kind]: reply } : {};
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return refuse(error.status, error.reason, `Invalid requests[${index}].${kind}: ${error.message}`);
    }
  });
}

const literally = (text: string, matchCase = false): RegExp =>
  new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), matchCase ? 'g' : 'gi');

export function patternOf(text: string, matchCase = false, isRegex = false): RegExp {
  try {
    return isRegex ? new RegExp(text, matchCase ? 'g' : 'gi') : literally(text, matchCase);
  } catch {
    return invalid(`Invalid regular expression: ${text}`);
  }
}

export const ReplaceAllText = v.object({
  containsText: v.pipe(
    v.object({
      text: v.pipe(v.string(), v.nonEmpty()),
      matchCase: v.optional(v.boolean()),
      searchByRegex: v.optional(v.boolean()),
    }),
    v.transform(({ text, matchCase, searchByRegex }) => patternOf(text, matchCase, searchByRegex)),
  ),
  replaceText: v.optional(v.string(), ''),
});

/** Docs and Slides drop these from inserted text. */
export const storable = (text: string): string =>
  // eslint-disable-next-line no-control-regex
  text.replace(/[\0-\x08\x0c-\x1f\ue000-\uf8ff]/g, '');

/** Google would fetch the picture. The stand-in only checks its address. */
export const pictureAddress = (url: string): string =>
  /^https?:\/\/\S+$/i.test(url) && url.length <= 2048
    ? url
    : invalid('There was a problem retrieving the image. The provided image should be publicly accessible.');
