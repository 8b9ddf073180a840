// A file that a call creates or copies.
import { isUtf8 } from 'node:buffer';
import type { Part } from './change.ts';
import { formatting, leftOver, listIn, textIn, without } from './outline.ts';
import type { Present } from './present.ts';
import { restFormOf, type Write } from './write.ts';

const GOOGLE_TYPE = /^application\/vnd\.google-apps\.(document|spreadsheet|presentation|folder|form)$/;

/** What Google's tool turns an upload into, unless it is told not to. */
const CONVERTED = new Map(
  Object.entries({ 'text/markdown': 'document', 'text/plain': 'document', 'text/csv': 'spreadsheet' }),
);

function contentOf({ body, upload }: Write): Buffer {
  if (body.textContent) return Buffer.from(textIn(body.textContent));
  return upload?.bytes ?? Buffer.from(textIn(body.base64Content) || textIn(body.content), 'base64');
}

export async function newFileChange(write: Write, present: Present): Promise<Part[]> {
  const { id, params, body } = write;
  const typeField = body.contentMimeType ? 'contentMimeType' : 'mimeType';
  const type = textIn(body[typeField]);
  const converts = id === 'drive.create_file' && !body.disableConversionToGoogleType;
  const kind = GOOGLE_TYPE.exec(type)?.[1] ?? (converts ? CONVERTED.get(type) : undefined);
  const isCopy = restFormOf(write) === 'drive.files.copy';

  const named = async (fileId: unknown): Promise<string> =>
    `“${(await present.fileName(textIn(fileId))) || textIn(fileId)}”`;
  const folders = [body.parentId, ...listIn(body.parents)].filter((folder) => folder && folder !== 'root');
  const folder =
    folders.length > 0
      ? `in the folder ${(await Promise.all(folders.map(named))).join(' and ')}`
      : !isCopy && 'in My Drive';
  const place = [isCopy && `from ${await named(params.fileId)}`, folder].filter(Boolean).join(', ');

  const bytes = contentOf(write);
  const isText = isUtf8(bytes) && !bytes.includes(0);
  const shown = ['fileId', 'name', 'title', 'parentId', 'parents', 'textContent', 'base64Content', 'content'];
  const name = textIn(body.title) || textIn(body.name);
  const isMarkdown = kind === 'document' && /^text\/(?:x-)?markdown\b/i.test(write.upload?.contentType ?? type);
  const unreadable = `Its content is ${bytes.length} bytes that cannot be shown as text`;
  return [
    { kind: 'new', what: isCopy ? 'copy' : (kind ?? 'file'), name, place, content: isText ? bytes.toString() : '' },
    ...(isText ? [] : [{ kind: 'other', what: unreadable, outline: '' } as const]),
    ...formatting(
      isMarkdown ? ['Google turns Markdown marks, such as # and **, into headings, bold and the like.'] : [],
    ),
    ...leftOver('Other fields', without(body, kind && !isCopy ? [...shown, typeField] : shown)),
  ];
}
