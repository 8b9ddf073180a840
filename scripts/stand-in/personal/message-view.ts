// A message in Gmail's formats.
import { decodeWords } from 'postal-mime';
import { html } from '../../../shared/text/html.ts';
import { headerOf, type MimePart, parameterOf, parseMime, splitMultipart } from '../workspace/mime.ts';
import { type Message, textOf } from './mailbox.ts';

interface Part extends MimePart {
  readonly partId: string;
  readonly mimeType: string;
  readonly filename: string;
  readonly parts: Part[];
}

/** Gmail's base64 is safe in URLs, and padded. */
export const encoded = (bytes: Buffer): string => bytes.toString('base64').replaceAll('+', '-').replaceAll('/', '_');

function filenameOf(part: MimePart): string {
  const disposition = headerOf(part, 'content-disposition');
  const extended = /^([\w-]+)'[^']*'(.*)$/.exec(parameterOf(disposition, 'filename\\*') ?? '');
  if (extended) return decodeWords(`=?${extended[1]}?Q?${extended[2]?.replaceAll('_', '=5F').replaceAll('%', '=')}?=`);
  return decodeWords(parameterOf(disposition, 'filename') ?? parameterOf(headerOf(part, 'content-type'), 'name') ?? '');
}

function treeOf(raw: Buffer, partId = ''): Part {
  const part = parseMime(raw);
  const type = headerOf(part, 'content-type');
  const mimeType = type.split(';')[0]?.trim().toLowerCase() || 'text/plain';
  const filename = filenameOf(part);
  // Gmail opens a forwarded mail, unless it is attached under a name.
  const forwarded = mimeType === 'message/rfc822' && !filename ? [part.bytes] : [];
  const below = mimeType.startsWith('multipart/') ? splitMultipart(type, part.bytes) : forwarded;
  const parts = below.map((one, index) => treeOf(one, partId ? `${partId}.${index}` : `${index}`));
  return { ...part, partId, mimeType, filename, parts };
}

const attachmentId = ({ partId }: Part): string => `attachment-${partId.replaceAll('.', '-') || 0}`;

const leaves = (part: Part): Part[] => (part.parts.length > 0 ? part.parts.flatMap(leaves) : [part]);

const isAttached = ({ filename, mimeType }: Part): boolean => Boolean(filename) || !mimeType.startsWith('text/');

export const attachmentOf = ({ raw }: Message, id: string): Buffer | undefined =>
  leaves(treeOf(raw)).find((part) => attachmentId(part) === id)?.bytes;

/** The parts that are not the body. */
export const attachedParts = ({ raw }: Message): { id: string; partId: string; filename: string; mimeType: string }[] =>
  leaves(treeOf(raw))
    .filter(isAttached)
    .map((part) => ({ id: attachmentId(part), partId: part.partId, filename: part.filename, mimeType: part.mimeType }));

const headersOf = ({ headers }: Part): Part['headers'] =>
  headers.map(({ name, value }) => ({ name, value: decodeWords(value) }));

function payloadOf(part: Part, bodyApart = false): object {
  const { partId, mimeType, filename, bytes, parts } = part;
  const head = { partId, mimeType, filename, headers: headersOf(part) };
  if (parts.length > 0) return { ...head, body: { size: 0 }, parts: parts.map((one) => payloadOf(one, bodyApart)) };
  const apart = bodyApart || isAttached(part);
  const content = apart ? { attachmentId: attachmentId(part) } : { data: encoded(bytes) || undefined };
  return { ...head, body: { size: bytes.length, ...content } };
}

/** Gmail escapes a snippet as HTML. */
export async function snippetOf(message: Message): Promise<string> {
  const text = textOf(await message.parsed()).slice(0, 2000);
  return html`${text.replace(/\s+/g, ' ').trim().slice(0, 200).toWellFormed()}`.markup;
}

export async function messageView(message: Message, params: URLSearchParams): Promise<object> {
  const { id, threadId, labelIds, raw, time } = message;
  const snippet = await snippetOf(message);
  const minimal = {
    id,
    threadId,
    labelIds,
    snippet,
    sizeEstimate: raw.length,
    historyId: '1',
    internalDate: `${time}`,
  };
  const format = params.get('format');
  if (format === 'minimal') return minimal;
  if (format === 'raw') return { ...minimal, raw: encoded(raw) };
  const tree = treeOf(raw);
  if (format !== 'metadata') return { ...minimal, payload: payloadOf(tree, message.bodyApart) };
  const wanted = params.getAll('metadataHeaders').map((name) => name.toLowerCase());
  const headers = headersOf(tree).filter(({ name }) => wanted.length === 0 || wanted.includes(name.toLowerCase()));
  return { ...minimal, payload: { mimeType: tree.mimeType, headers } };
}
