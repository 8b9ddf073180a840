// Whom a call on a file concerns, and which files the servers hide.
import type { DriveFile } from '../../drive/drive.ts';
import type { Use } from '../../drive/reach.ts';
import { notFound } from '../../workspace/refusal.ts';
import type { Reach, ToolCall } from '../tool.ts';

export const isDownloadable = ({ knobs }: ToolCall, { id }: DriveFile): boolean => !knobs.undownloadable?.includes(id);

export const requireDownloadable = (call: ToolCall, file: DriveFile): DriveFile =>
  isDownloadable(call, file) ? file : notFound();

export const opened = (call: ToolCall, id: string, use: Use): DriveFile =>
  requireDownloadable(call, call.company.drive.open(call, id, 'reader', { anyDrive: true, use }));

/** A shared drive's file has none. */
export const ownerOf = ({ driveId, permissions }: DriveFile): string | undefined =>
  driveId ? undefined : permissions.find(({ role }) => role === 'owner')?.emailAddress?.toLowerCase();

export const holderOf = ({ company }: ToolCall, file: DriveFile): string => ownerOf(file) ?? company.domain;

export const audienceOf = ({ company }: ToolCall, file: DriveFile): string[] =>
  company.drive.membersOf(file).map(({ emailAddress, domain }) => emailAddress ?? domain ?? 'anyone');

export const readOf = (call: ToolCall, file: DriveFile): Omit<Reach, 'access'> => ({
  parties: [holderOf(call, file)],
  preview: `Read **${file.name}**  \nOwner: ${holderOf(call, file)}`,
  resource: { kind: 'file', id: file.id },
});

export function writeTo(call: ToolCall, file: DriveFile, action = 'Change'): Reach {
  const parties = audienceOf(call, file);
  const preview = `${action} **${file.name}**  \nShared with ${parties.join(', ')}`;
  return { access: 'Write', parties, preview, resource: { kind: 'file', id: file.id } };
}
