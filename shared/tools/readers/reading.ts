// What the reader's thread is asked, and what it answers.
import * as v from 'valibot';

export interface GivenFile {
  readonly bytes: Uint8Array;
  readonly name: string;
  /** As its sender labelled it, which is often wrong. It may name a charset. */
  readonly mimeType: string;
}

export const Job = v.union([
  v.object({ html: v.string() }),
  v.object({ bytes: v.instance(Uint8Array), name: v.string(), mimeType: v.string() }),
]);
export type Job = { readonly html: string } | GivenFile;

export const TextReading = v.variant('kind', [
  v.object({ kind: v.literal('text'), text: v.string() }),
  // `why` is whole sentences in our own words, and quotes nothing from the file.
  v.object({ kind: v.literal('unreadable'), why: v.string() }),
]);
export type TextReading = v.InferOutput<typeof TextReading>;

export type Reading =
  TextReading | { readonly kind: 'image'; readonly image: { readonly mimeType: string; readonly base64: string } };

export const unreadable = (why: string): TextReading => ({ kind: 'unreadable', why });

/** A reader throws this with the `why`. Any other error means that the file is damaged. */
export class Unreadable extends Error {}

export const ASK_TO_OPEN = 'Ask the user to open it.';
export const LOCKED = 'It is locked with a password. Ask the user for a copy without one.';

/** Of one file's text, about a hundred pages of results. */
export const MAX_TEXT = 4_000_000;

export function withinLimit(text: string): string {
  if (text.length <= MAX_TEXT) return text;
  return `${text.slice(0, MAX_TEXT).toWellFormed()}\n[The rest is too long to show.]`;
}
