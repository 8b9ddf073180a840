// One person's mail, kept as the MIME that arrived.
import { randomBytes } from 'node:crypto';
import PostalMime, { type Email } from 'postal-mime';
import { headerOf, parseMime } from '../workspace/mime.ts';

export const SYSTEM_LABELS = [
  ...['INBOX', 'SENT', 'DRAFT', 'UNREAD', 'STARRED', 'IMPORTANT', 'SPAM', 'TRASH'],
  ...['PERSONAL', 'SOCIAL', 'PROMOTIONS', 'UPDATES', 'FORUMS'].map((name) => `CATEGORY_${name}`),
];

/** Why Google's MCP server hides a message that is not spam. */
export const WITHHELD = [
  'CONFIDENTIAL',
  'ENCRYPTED',
  'SUSPICIOUS_SENDER',
  'SUSPICIOUS_CONTENT',
  'PROMPT_INJECTION_SUSPECTED',
  'DATA_PROTECTION_POLICY',
] as const;

export interface Label {
  readonly id: string;
  readonly name: string;
  /** Its colour, and where it is shown. */
  readonly looks?: object;
}

export interface Message {
  readonly id: string;
  readonly threadId: string;
  labelIds: readonly string[];
  readonly withheld?: (typeof WITHHELD)[number];
  /** REST gives its body as an `attachmentId`, as Gmail may. */
  readonly bodyApart?: boolean;
  readonly raw: Buffer;
  readonly time: number;
  /** Decoded, for searches and snippets. */
  readonly parsed: () => Promise<Email>;
}

export class Mailbox {
  readonly messages = new Map<string, Message>();
  readonly drafts = new Map<string, Message>();
  readonly labels = new Map<string, Label>(SYSTEM_LABELS.map((id) => [id, { id, name: id }]));
  signature = '';

  /** A label that the mailbox lacks is made, with its id for a name. */
  add(raw: Buffer, facts: Partial<Omit<Message, 'raw' | 'time' | 'parsed'>> = {}): Message {
    const { id = randomBytes(8).toString('hex'), threadId = id, labelIds = ['INBOX'] } = facts;
    const time = Date.parse(headerOf(parseMime(raw), 'date')) || Date.now();
    let parsed: Promise<Email> | undefined;
    const message = { ...facts, id, threadId, labelIds, raw, time, parsed: () => (parsed ??= PostalMime.parse(raw)) };
    this.messages.set(id, message);
    for (const label of labelIds) if (!this.labels.has(label)) this.labels.set(label, { id: label, name: label });
    return message;
  }

  addLabel(name: string, looks?: object): Label {
    let number = 1;
    while (this.labels.has(`Label_${number}`)) number += 1;
    const label = { id: `Label_${number}`, name, looks };
    this.labels.set(label.id, label);
    return label;
  }

  labelNamed(wanted: string): Label | undefined {
    return [...this.labels.values()].find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  }

  newDraftId(): string {
    return `draft-${this.drafts.size}`;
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
