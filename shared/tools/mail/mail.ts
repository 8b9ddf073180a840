// One message, as the tools see it on either upstream. A stranger may have written all of it but its id and labels.
import * as v from 'valibot';

/** By their names in lower case, and still encoded. */
export type Headers = Readonly<Record<string, string>>;

/** What Google gave of a message without its content. It is plain JSON, so that a tool's step can keep it. */
export const Summary = v.object({
  id: v.string(),
  labels: v.array(v.string()),
  snippet: v.string(),
  headers: v.record(v.string(), v.string()),
});

export interface Mail extends v.InferOutput<typeof Summary> {
  readonly body?: Body;
  readonly attachments?: readonly Attachment[];
}

export interface Attachment {
  readonly id: string;
  readonly name: string;
  readonly mimeType: string;
}

export interface Leaf {
  readonly kind: 'leaf';
  readonly mimeType: string;
  readonly charset?: string;
  readonly content: string | Buffer | { readonly attachmentId: string };
}

export type Body =
  | Leaf
  | { readonly kind: 'parts'; readonly parts: readonly Body[] }
  | { readonly kind: 'versions'; readonly plain: Body; readonly rich: Body }
  | { readonly kind: 'forwarded'; readonly headers: Headers; readonly body: Body };

export const FORWARDED = 'message/rfc822';

export const textLeaf = (content: string, mimeType = 'text/plain'): Leaf => ({ kind: 'leaf', mimeType, content });

/** Neither a draft, nor thrown away. */
export const isLive = ({ labels }: Mail): boolean => !labels.some((label) => /^(?:DRAFT|TRASH|SPAM)$/.test(label));

/** Gives each attachment of a message a name that no other has. */
export function withDistinctNames(attachments: readonly Attachment[]): Attachment[] {
  const counts = new Map<string, number>();
  return attachments.map((attachment) => {
    const name = attachment.name || 'unnamed';
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return { ...attachment, name: count === 1 ? name : `${name} (${count})` };
  });
}

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"' };

/** Gmail escapes a snippet as HTML, but puts no tag in it. */
export const snippetText = (snippet: string): string =>
  snippet.replace(/&(?:#(\d{1,4})|(amp|lt|gt|quot));/g, (_, code?: string, name: string = '') =>
    code ? String.fromCharCode(Number(code)) : (ENTITIES[name] ?? ''),
  );
