// Drive's tools that make a file.
import * as v from 'valibot';
import { isGoogleType, TYPES } from '../../drive/drive.ts';
import type { Media } from '../../workspace/call.ts';
import { invalid, notFound } from '../../workspace/refusal.ts';
import { bytesOf, Flag, type Plan, Required, sparse, Text, tool, type ToolCall, type Tools } from '../tool.ts';
import { fileViewer } from './file-view.ts';
import { opened, readOf, writeTo } from './reach.ts';
import { textIn } from './text.ts';

const scopes = 'drive drive.appdata drive.file';

const CONVERSIONS: readonly [RegExp, string][] = [
  [/^text\/(csv|tab-separated-values)$|spreadsheet(ml\.sheet)?$|ms-excel$/, TYPES.spreadsheet],
  [/^text\/(plain|html|(x-)?markdown)$|wordprocessingml\.document$|opendocument\.text$|(msword|rtf)$/, TYPES.document],
  [/presentation$|ms-powerpoint$/, TYPES.presentation],
];

const MADE_EMPTY = [TYPES.document, TYPES.spreadsheet, TYPES.presentation, TYPES.folder];

/** A file in a folder is shared with the folder's members. */
function making(
  call: ToolCall,
  title: string,
  parentId: string | undefined,
  send: () => Promise<{ id?: unknown }>,
): Plan {
  const { drive } = call.company;
  const folder = parentId === 'root' ? undefined : drive.files.get(parentId ?? '');
  const mayAdd = folder && drive.allows(call.caller, folder, 'writer');
  return {
    reach: mayAdd ? writeTo(call, folder, `Create **${title}** in`) : undefined,
    async run() {
      const file = drive.files.get(String((await send()).id)) ?? notFound();
      return sparse(await fileViewer(call, { excludeContentSnippets: true })(file));
    },
  };
}

const Upload = v.object({ base64Content: Text, content: Text, textContent: Text });

function contentOf({ base64Content, content, textContent }: v.InferOutput<typeof Upload>): Buffer | undefined {
  const encoded = base64Content || content;
  if (encoded && textContent) invalid('Invalid argument: textContent and base64Content cannot both be set.');
  return encoded ? bytesOf(encoded, 'base64Content') : textContent ? Buffer.from(textContent) : undefined;
}

/** The stand-in's editors take only text, so an Office file keeps its words and loses its form. */
async function forConversion(media: Media, title: string): Promise<Media> {
  if (media.type.startsWith('text/')) return media;
  const text = (await textIn(media, title)) ?? invalid('Invalid argument: the content cannot be converted.');
  return { type: 'text/markdown', bytes: Buffer.from(text) };
}

export const NEW_FILE_TOOLS: Tools = {
  create_file: tool(
    { about: 'Makes a file. Content becomes a Google file, unless that is switched off.', scopes },
    {
      ...Upload.entries,
      ...{ title: Required, parentId: Text, pregeneratedId: Text, contentMimeType: Text, mimeType: Text },
      ...{ disableConversionToGoogleType: Flag, inheritedPermissionsDisabled: Flag },
    },
    async (input, call) => {
      const { title, parentId, pregeneratedId, disableConversionToGoogleType: keepsType } = input;
      const [bytes, type] = [contentOf(input), input.contentMimeType || input.mimeType];
      if (bytes && !type) invalid('Invalid argument: contentMimeType is required with content.');
      const given = type?.split(';')[0]?.trim().toLowerCase() || 'application/octet-stream';
      if (isGoogleType(given) && (bytes || !MADE_EMPTY.includes(given))) {
        invalid(`Invalid argument: cannot make ${given} ${bytes ? 'from content of that type' : 'with this tool'}.`);
      }
      const mimeType = (bytes && !keepsType && CONVERSIONS.find(([from]) => from.test(given))?.[1]) || given;
      if (pregeneratedId && (bytes ? !keepsType : isGoogleType(given) && given !== TYPES.folder)) {
        invalid('Invalid argument: pregeneratedId is for folders, and for files that are not converted.');
      }
      if (input.inheritedPermissionsDisabled)
        invalid('Invalid argument: the stand-in cannot stop a folder inheriting.');
      const body = {
        id: pregeneratedId || undefined,
        name: title,
        mimeType,
        parents: parentId ? [parentId] : undefined,
      };
      const media =
        bytes && (mimeType === given ? { type: given, bytes } : await forConversion({ type: given, bytes }, title));
      const request = { params: { supportsAllDrives: true }, body, media };
      return making(call, title, parentId, () => call.rest('drive.files.create', request));
    },
  ),
  copy_file: tool(
    { about: "Copies a file, by default into the original's folder.", scopes },
    { fileId: Required, title: Text, parentId: Text, pregeneratedId: Text },
    ({ fileId, title, parentId, pregeneratedId }, call) => {
      const { drive } = call.company;
      const source = opened(call, fileId, 'read');
      if (pregeneratedId && isGoogleType(source.mimeType))
        invalid('Invalid argument: pregeneratedId is not for Google files.');
      const beside = drive.files.get(source.parents?.[0] ?? '');
      const parent = parentId || (beside && drive.allows(call.caller, beside, 'writer') ? beside.id : 'root');
      const body = { id: pregeneratedId || undefined, name: title || `Copy of ${source.name}`, parents: [parent] };
      const request = { params: { fileId, supportsAllDrives: true }, body };
      const { reach, run } = making(call, body.name, parent, () => call.rest('drive.files.copy', request));
      return { reach: reach ?? { ...readOf(call, source), access: 'Read' }, run };
    },
  ),
};
