// One person's mail, kept as the MIME that arrived.
import { randomBytes } from 'node:crypto';
import PostalMime, { type Email } from 'postal-mime';
import { headerOf, parseMime } from '../workspace/mime.ts';

export interface Message {
  readonly id: string;
  readonly threadId: string;
  readonly labelIds: readonly string[];
  readonly raw: Buffer;
  readonly time: number;
  /** Decoded, for searches and snippets. */
  readonly parsed: () => Promise<Email>;
}

export class Mailbox {
  readonly messages = new Map<string, Message>();
  readonly drafts = new Map<string, Message>();

  add(raw: Buffer, facts: Partial<Pick<Message, 'id' | 'threadId' | 'labelIds'>> = {}): Message {
    const { id = randomBytes(8).toString('hex'), threadId = id, labelIds = ['INBOX'] } = facts;
    const time = Date.parse(headerOf(parseMime(raw), 'date')) || Date.now();
    let parsed: Promise<Email> | undefined;
    const message = { id, threadId, labelIds, raw, time, parsed: () => (parsed ??= PostalMime.parse(raw)) };
    this.messages.set(id, message);
    return message;
  }

  /** Each version of a draft is a new message. */
  saveDraft(id: string, raw: Buffer, threadId?: string): Message {
    this.messages.delete(this.drafts.get(id)?.id ?? '');
    const message = this.add(raw, { threadId, labelIds: ['DRAFT'] });
    this.drafts.set(id, message);
    return message;
  }

  /** Oldest first. */
  thread(id: string): Message[] {
    return [...this.messages.values()].filter(({ threadId }) => threadId === id).sort((a, b) => a.time - b.time);
  }
}

export const textOf = ({ text, html }: Email): string => text ?? html?.replace(/<[^>]*>/g, ' ') ?? '';
