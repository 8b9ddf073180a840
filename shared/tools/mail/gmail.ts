// What the mail tools need of Gmail, on either upstream.
import { quote } from '../../text/plain-text.ts';
import { invalid } from '../tool.ts';
import type { Draft } from './draft.ts';
import type { Mail } from './mail.ts';

export interface Gmail {
  /** One page of threads, newest first. */
  search(query: string | undefined, page: string | undefined): Promise<Found>;
  /** With each message's content. Undefined if it is too large to hold. */
  thread(id: string): Promise<Thread | undefined>;
  /** With each message's id, labels and snippet. */
  outline(id: string): Promise<Thread>;
  /** With its content. Undefined if it is too large to hold. */
  message(id: string): Promise<Mail | undefined>;
  /** With the headers that a reply is made from, as far as one request gives them. */
  conversation(id: string): Promise<Thread>;
  /** The same message with all of those headers. Undefined if Google withholds them. */
  withHeaders(mail: Mail): Promise<Mail | undefined>;
  /** Undefined if Google saved it, and its answer cannot be read. */
  createDraft(draft: Draft): Promise<SavedDraft | undefined>;
}

export interface Thread {
  /** Oldest first. */
  readonly messages: readonly Mail[];
  /** How many it has in Gmail, which may be more. */
  readonly total: number;
}

export interface FoundThread extends Thread {
  readonly id: string;
  readonly snippet: string;
  readonly draftId?: string;
}

export interface Found {
  readonly threads: readonly FoundThread[];
  /** Google's token for the next page, or empty. */
  readonly next: string;
  /** Sentences about what Google left out. */
  readonly leftOut?: string;
}

export interface SavedDraft {
  /** Where it can be revised. */
  readonly id?: string;
  readonly messageId?: string;
  readonly viewUrl?: string;
}

export function threadIdOf(given: string): string {
  const text = given.trim();
  const id = /^[\w-]+$/.test(text) ? text : /^https:\/\/mail\.google\.com\/.*#.*\/([0-9a-f]{15,16})$/.exec(text)?.[1];
  if (id) return id;
  throw invalid(
    `${quote(given)} is not a thread's id, and a link from Gmail's address bar holds none that Google's API takes. Find the thread with search_mail, by its subject or sender.`,
  );
}
