// A file as Drive's tools give it.
import * as v from 'valibot';
import { type DriveFile, TYPES } from '../../drive/drive.ts';
import { linkOf } from '../../drive/links.ts';
import { invalid } from '../../workspace/refusal.ts';
import { Flag, type ToolCall } from '../tool.ts';
import { audienceOf, holderOf, ownerOf } from './reach.ts';
import { plainText } from './text.ts';

export const CONTENT_SCOPES = 'drive drive.file drive.readonly';

const SNIPPET_LENGTHS = { UNSPECIFIED: 5000, BRIEF: 1000, MEDIUM: 2500, DETAILED: 5000, MAX_ALLOWED: 100_000 };

export const ViewOptions = v.object({
  excludeContentSnippets: Flag,
  snippetVerbosity: v.optional(v.picklist(['UNSPECIFIED', 'BRIEF', 'MEDIUM', 'DETAILED', 'MAX_ALLOWED'])),
  includeExternalityState: Flag,
  includeRichMetadata: Flag,
});

export function visibilityOf({ company }: ToolCall, file: DriveFile): string {
  const members = company.drive.membersOf(file).filter(({ view }) => !view);
  const widest = members.find(({ type }) => type === 'anyone') ?? members.find(({ type }) => type === 'domain');
  if (!widest) return 'PRIVATE';
  return (widest.allowFileDiscovery ? 'PUBLIC' : 'UNLISTED') + (widest.type === 'domain' ? '_TO_DOMAIN' : '');
}

export function externalityOf(call: ToolCall, file: DriveFile): string {
  const holder = holderOf(call, file);
  if (audienceOf(call, file).some((party) => party !== holder && call.isOutside(party))) return 'SHARED_EXTERNALLY';
  return call.isOutside(holder) ? 'OWNED_EXTERNALLY' : 'NOT_EXTERNAL';
}

export function fileViewer(
  call: ToolCall,
  options: v.InferOutput<typeof ViewOptions>,
): (file: DriveFile) => Promise<object> {
  const { excludeContentSnippets, snippetVerbosity = 'UNSPECIFIED' } = options;
  if (excludeContentSnippets && snippetVerbosity !== 'UNSPECIFIED') {
    invalid('Invalid argument: excludeContentSnippets cannot go with snippetVerbosity.');
  }
  const { drive } = call.company;
  const withSnippets =
    !excludeContentSnippets && CONTENT_SCOPES.split(' ').some((scope) => call.scopes.includes(scope));
  return async (file) => {
    const { id, mimeType, description, createdTime, modifiedTime, trashed, starred, bytes, shortcutTo } = file;
    const canEdit = drive.allows(call.caller, file, 'writer');
    const canAddChildren = canEdit && mimeType === TYPES.folder;
    return {
      ...{ id, title: file.name, mimeType, description, createdTime, modifiedTime, trashed, starred },
      parentId: file.parents?.[0],
      sharedDriveId: file.driveId,
      owner: ownerOf(file),
      viewUrl: linkOf(file),
      etag: `etag-${file.version}`,
      fileSize: bytes && String(bytes.length),
      fileExtension: bytes && /\.(\w+)$/.exec(file.name)?.[1],
      writersCanShare: file.writersCanShare ?? true,
      canAddChildren,
      capabilities: { canEdit, canAddChildren },
      shortcutDetails: shortcutTo && {
        targetFileId: shortcutTo,
        targetMimeType: drive.files.get(shortcutTo)?.mimeType,
      },
      contentSnippet:
        withSnippets && (await plainText(file)).slice(0, SNIPPET_LENGTHS[snippetVerbosity]).trim().toWellFormed(),
      externalityState: options.includeExternalityState && externalityOf(call, file),
      ...(options.includeRichMetadata && { ownerName: ownerOf(file), visibility: visibilityOf(call, file) }),
    };
  };
}
