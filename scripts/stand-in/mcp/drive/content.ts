// Drive's tools that give a file's content.
import { exported } from '../../drive/conversion.ts';
import { type DriveFile, isGoogleType, TYPES } from '../../drive/drive.ts';
import type { Remark } from '../../drive/remark.ts';
import { linkOf } from '../../drive/links.ts';
import type { Media } from '../../workspace/call.ts';
import { notFound } from '../../workspace/refusal.ts';
import { Blocks, Flag, giving, Required, Text, tool, type Tools } from '../tool.ts';
import { CONTENT_SCOPES as scopes } from './file-view.ts';
import { opened, readOf } from './reach.ts';
import { EDITED, readableText } from './text.ts';

const postOf = ({ id, author, fields, modifiedTime }: Remark): object => ({
  postId: id,
  authorName: author,
  content: fields.content,
  modifiedTime,
});

const threadOf = (comment: Remark): object => ({
  commentId: comment.id,
  headPost: postOf(comment),
  replies: comment.replies.filter(({ deleted }) => !deleted).map(postOf),
  status: comment.replies.findLast(({ fields }) => fields.action)?.fields.action === 'resolve' ? 'RESOLVED' : 'OPEN',
});

function downloaded(file: DriveFile, exportType: string | undefined): Media {
  if (!isGoogleType(file.mimeType)) return { type: file.mimeType, bytes: file.bytes ?? Buffer.alloc(0) };
  return exported(file, exportType || (file.mimeType === TYPES.spreadsheet ? 'text/csv' : 'text/plain'));
}

export const CONTENT_TOOLS: Tools = {
  read_file_content: tool(
    { about: 'Gives a file as text.', scopes },
    { fileId: Required, includeComments: Flag },
    async ({ fileId, includeComments }, call) => {
      const file = opened(call, fileId, 'read');
      const fileContent = await readableText(file);
      const comments = EDITED.includes(file.mimeType)
        ? { commentThreads: file.comments.filter(({ deleted }) => !deleted).map(threadOf) }
        : { commentsNotSupported: true };
      const result = {
        ...{ title: file.name, viewUrl: linkOf(file), sharedDriveId: file.driveId, fileContent },
        textFormattingNotSupported: fileContent === undefined,
        ...(includeComments && comments),
      };
      return giving(result, readOf(call, file));
    },
  ),
  download_file_content: tool(
    { about: "Gives a file's bytes in base64. A Google file is exported.", scopes },
    { fileId: Required, exportMimeType: Text, revisionId: Text },
    ({ fileId, exportMimeType, revisionId }, call) => {
      const file = opened(call, fileId, 'read');
      if (revisionId && revisionId !== String(file.version))
        notFound('Revision not found: the stand-in keeps only the newest.');
      const { type: mimeType, bytes } = downloaded(file, exportMimeType);
      const content = bytes.toString('base64');
      const plan = giving({ id: file.id, title: file.name, mimeType, content }, readOf(call, file));
      if (call.shape.download === 'json') return plan;
      return {
        ...plan,
        run: () => new Blocks([{ type: 'resource', resource: { uri: linkOf(file), mimeType, blob: content } }]),
      };
    },
  ),
};
