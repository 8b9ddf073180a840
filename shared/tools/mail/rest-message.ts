// A message as Gmail's REST API gives it: a tree of MIME parts.
import * as v from 'valibot';
import { listOf, Text } from '../agent.ts';
import { decoded, headersFrom } from './headers.ts';
import { type Attachment, type Body, FORWARDED, type Headers, type Mail } from './mail.ts';
import { snippetText, textLeaf, withDistinctNames } from './mail.ts';

/** A sender chooses the depth, and reading without a limit would overflow the stack. */
const MAX_DEPTH = 20;

interface Part {
  readonly mimeType: string;
  readonly filename: string;
  readonly headers: Headers;
  readonly body?: { readonly data: string; readonly attachmentId: string };
  readonly parts: readonly Part[];
}

const TOO_DEEP: Part = {
  mimeType: 'text/plain',
  filename: '',
  headers: {},
  body: { data: Buffer.from('[This part is nested too deeply to show.]').toString('base64url'), attachmentId: '' },
  parts: [],
};

function partSchema(depth: number): v.GenericSchema<unknown, Part> {
  if (depth > MAX_DEPTH) {
    return v.pipe(
      v.unknown(),
      v.transform(() => TOO_DEEP),
    );
  }
  return v.object({
    mimeType: v.pipe(Text, v.toLowerCase()),
    filename: Text,
    headers: v.pipe(
      listOf(v.object({ name: Text, value: Text })),
      v.transform((list) => headersFrom(list)),
    ),
    body: v.optional(v.object({ data: Text, attachmentId: Text })),
    parts: listOf(partSchema(depth + 1)),
  });
}

const isText = ({ mimeType, filename }: Part): boolean => !filename && /^text\/(?:plain|html)$/.test(mimeType);

function bodyOf(part: Part): Body {
  const { mimeType, filename, headers, body, parts } = part;
  const [first] = parts;
  if (mimeType === FORWARDED && first) {
    return { kind: 'forwarded', headers: first.headers, body: { kind: 'parts', parts: parts.map(bodyOf) } };
  }
  if (mimeType === 'multipart/alternative') {
    const plain = parts.find((one) => one.mimeType === 'text/plain');
    // A reader shows the last version that it can.
    const rich = parts.findLast((one) => one.mimeType === 'text/html' || one.parts.length > 0);
    if (plain && rich) return { kind: 'versions', plain: bodyOf(plain), rich: bodyOf(rich) };
  }
  if (first && !filename) return { kind: 'parts', parts: parts.map(bodyOf) };
  if (!isText(part) && mimeType !== FORWARDED) return textLeaf('');
  const charset = /charset\s*=\s*"?([\w.:-]+)/i.exec(headers['content-type']?.slice(0, 1000) ?? '')?.[1];
  const content = body?.attachmentId ? { attachmentId: body.attachmentId } : Buffer.from(body?.data ?? '', 'base64url');
  return { kind: 'leaf', mimeType, charset, content };
}

function attachmentsOf(part: Part): Attachment[] {
  const { mimeType, filename, body, parts } = part;
  const own = { id: body?.attachmentId ?? '', name: decoded(filename), mimeType };
  if (parts.length > 0) return [...(filename ? [own] : []), ...parts.flatMap(attachmentsOf)];
  const isShown = isText(part) || /^(?:$|multipart\/|message\/rfc822|text\/(?:x-amp|watch)-html)/.test(mimeType);
  return filename || !isShown ? [own] : [];
}

export const RestMessage: v.GenericSchema<unknown, Mail> = v.pipe(
  v.object({ id: Text, snippet: Text, labelIds: listOf(v.string()), payload: v.optional(partSchema(0)) }),
  v.transform(({ id, snippet, labelIds, payload }) => ({
    id,
    labels: labelIds,
    snippet: snippetText(snippet),
    headers: { ...payload?.headers },
    ...(payload && { body: bodyOf(payload), attachments: withDistinctNames(attachmentsOf(payload)) }),
  })),
);
