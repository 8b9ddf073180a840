// Drive's methods on files.
import { createHash } from 'node:crypto';
import * as v from 'valibot';
import { requireScope } from '../workspace/access.ts';
import { type Call, download, flag, type Handlers, param, read } from '../workspace/call.ts';
import { pageOf } from '../workspace/paging.ts';
import { invalid, refuse } from '../workspace/refusal.ts';
import { exported, fill } from './conversion.ts';
import { type Drive, type DriveFile, isGoogleType, TYPES } from './drive.ts';
import { linkOf } from './links.ts';
import { mayListMembers, visibleMembers } from './permissions.ts';
import { parseQuery } from './query.ts';

const CONTENT_SCOPES = ['drive', 'drive.file', 'drive.readonly'];

const Metadata = v.partial(
  v.object({
    id: v.string(),
    name: v.string(),
    mimeType: v.string(),
    description: v.string(),
    starred: v.boolean(),
    parents: v.array(v.string()),
    writersCanShare: v.boolean(),
  }),
);

const Shortcut = v.object({ shortcutDetails: v.object({ targetId: v.string() }) });

const ORDERS: Readonly<Record<string, (file: DriveFile) => string>> = {
  name: (file) => file.name.toLowerCase(),
  name_natural: (file) => file.name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(20, '0')),
  folder: (file) => String(file.mimeType !== TYPES.folder),
  starred: (file) => String(!file.starred),
  createdTime: (file) => file.createdTime,
  quotaBytesUsed: (file) => String(file.bytes?.length ?? 0).padStart(20, '0'),
};

function sorted(files: DriveFile[], orderBy: string): DriveFile[] {
  return orderBy.split(',').reduceRight((list, key) => {
    const [name = '', direction] = key.trim().split(/\s+/);
    const isTime = /^(modifiedTime|modifiedByMeTime|viewedByMeTime|sharedWithMeTime|recency)$/.test(name);
    const keyOf = isTime ? (file: DriveFile) => file.modifiedTime : (ORDERS[name] ?? invalid('Invalid Value: orderBy'));
    return list.sort((a, b) => keyOf(a).localeCompare(keyOf(b)) * (direction === 'desc' ? -1 : 1));
  }, files);
}

export function fileMethods(drive: Drive): Handlers<'drive.files'> {
  function view(call: Call, file: DriveFile): object {
    const { id, name, mimeType, description, parents, driveId, createdTime, modifiedTime, bytes, shortcutTo } = file;
    const members = visibleMembers(drive, call, file);
    const owners = members.filter(({ role }) => role === 'owner');
    const canEdit = drive.allows(call.caller, file, 'writer');
    return {
      kind: 'drive#file',
      ...{ id, name, mimeType, description, parents, driveId, createdTime, modifiedTime },
      version: String(file.version),
      trashed: file.trashed ?? false,
      starred: file.starred ?? false,
      webViewLink: linkOf(file),
      shortcutDetails: shortcutTo && { targetId: shortcutTo, targetMimeType: drive.files.get(shortcutTo)?.mimeType },
      capabilities: { canEdit, canShare: drive.mayShare(call.caller, file), canCopy: mimeType !== TYPES.folder },
      ...(bytes && {
        size: String(bytes.length),
        md5Checksum: (file.md5 ??= createHash('md5').update(bytes).digest('hex')),
      }),
      // A shared drive's files have no owner, and give their members only to permissions.list.
      ...(!driveId && {
        shared: members.length > 1,
        ownedByMe: owners.some(({ emailAddress }) => emailAddress === call.caller),
        owners: owners.map(({ emailAddress }) => ({ kind: 'drive#user', emailAddress, displayName: emailAddress })),
        writersCanShare: file.writersCanShare ?? true,
        permissions: mayListMembers(drive, call, file) ? members : undefined,
      }),
    };
  }

  function metadataOf(call: Call): v.InferOutput<typeof Metadata> {
    const metadata = read(Metadata, call.body);
    const { id = '', parents = [] } = metadata;
    if (drive.files.has(id)) refuse(409, 'duplicate', 'A file already exists with the provided ID.');
    if (parents.length > 1) refuse(403, 'cannotAddParent', 'Increasing the number of parents is not allowed.');
    for (const parent of parents) {
      // Google does not say whether `drive.file` may add to a folder that it cannot read. Here the user's role decides.
      const folder = drive.open({ ...call, scopes: ['drive'] }, parent, 'writer', { mimeType: TYPES.folder });
      if (folder.improvised) folder.mimeType = TYPES.folder;
      if (folder.mimeType !== TYPES.folder) refuse(403, 'parentNotAFolder', 'The specified parent is not a folder.');
    }
    // Nothing is inherited from the top of a person's own Drive.
    return parents[0] === 'root' ? { ...metadata, parents: [] } : metadata;
  }

  return {
    'drive.files.list'(call) {
      const query = param(call, 'q');
      const matches = parseQuery(query, drive, call);
      const allDrives = flag(call, 'includeItemsFromAllDrives') || flag(call, 'includeTeamDriveItems');
      const driveId = param(call, 'driveId');
      if (allDrives && !flag(call, 'supportsAllDrives') && !flag(call, 'supportsTeamDrives')) {
        refuse(403, 'supportsTeamDrivesRequired', 'The supportsAllDrives parameter was not set to true.');
      }
      if (!allDrives && (driveId || param(call, 'corpora') === 'allDrives')) {
        refuse(403, 'includeTeamDriveItemsRequired', 'The includeItemsFromAllDrives parameter must be set to true.');
      }
      const found = [...drive.files.values()]
        .filter((file) => !file.improvised && (driveId ? file.driveId === driveId : allDrives || !file.driveId))
        .filter((file) => drive.shows(call, file) && matches(file));
      const orderBy = param(call, 'orderBy');
      const { items, nextPageToken } = pageOf(orderBy ? sorted(found, orderBy) : found, call.params, 100, 1000);
      return {
        kind: 'drive#fileList',
        nextPageToken,
        incompleteSearch: false,
        files: items.map((file) => view(call, file)),
      };
    },

    'drive.files.get'(call) {
      const use = param(call, 'alt') === 'media' ? 'read' : 'metadata';
      const file = drive.open(call, param(call, 'fileId'), 'reader', { use });
      if (use === 'metadata') return view(call, file);
      requireScope(call.scopes, CONTENT_SCOPES);
      if (isGoogleType(file.mimeType)) {
        refuse(
          403,
          'fileNotDownloadable',
          'Only files with binary content can be downloaded. Use Export with Docs Editors files.',
        );
      }
      return download({ type: file.mimeType, bytes: file.bytes ?? Buffer.alloc(0) });
    },

    'drive.files.export': (call) =>
      download(
        exported(drive.open(call, param(call, 'fileId'), 'reader', { anyDrive: true }), param(call, 'mimeType')),
      ),

    'drive.files.create'(call) {
      const metadata = metadataOf(call);
      const mimeType = metadata.mimeType ?? call.media?.type.split(';')[0] ?? 'application/octet-stream';
      const contents = { mimeType };
      if (call.media) fill(contents, call.media);
      const targetId = mimeType === TYPES.shortcut && read(Shortcut, call.body).shortcutDetails.targetId;
      const shortcutTo = targetId ? drive.open(call, targetId, 'reader', { use: 'metadata' }).id : undefined;
      return view(call, drive.create(call, { ...metadata, ...contents, shortcutTo }));
    },

    'drive.files.copy'(call) {
      const source = drive.open(call, param(call, 'fileId'), 'reader');
      if (source.mimeType === TYPES.folder) refuse(403, 'cannotCopyFile', 'This file cannot be copied by the user.');
      const { name, mimeType, parents, bytes, blank, tabs, workbook, document, slides, form, script } = source;
      const contents = structuredClone({
        tabs,
        workbook,
        document,
        slides,
        form: form && { ...form, responses: [] },
        script,
      });
      const facts = { name: `Copy of ${name}`, parents, ...metadataOf(call), mimeType, bytes, blank, ...contents };
      return view(call, drive.create(call, { ...facts, shortcutTo: source.shortcutTo }));
    },
  };
}
