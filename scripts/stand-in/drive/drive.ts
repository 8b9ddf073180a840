// The files, and who reaches them.
import { randomBytes } from 'node:crypto';
import * as v from 'valibot';
import { domainOf } from '../../../shared/protocol/values/address.ts';
import type { Directory } from '../directory.ts';
import { type Call, flag, isServiceAccount } from '../workspace/call.ts';
import type { Contents } from '../editors/contents.ts';
import { notFound, refuse } from '../workspace/refusal.ts';
import { EDITOR_SCOPES, reachesEveryFile, type Use } from './reach.ts';
import type { Remark } from './remark.ts';

const GOOGLE_TYPE = 'application/vnd.google-apps.';

export const TYPES = {
  document: `${GOOGLE_TYPE}document`,
  spreadsheet: `${GOOGLE_TYPE}spreadsheet`,
  presentation: `${GOOGLE_TYPE}presentation`,
  form: `${GOOGLE_TYPE}form`,
  script: `${GOOGLE_TYPE}script`,
  folder: `${GOOGLE_TYPE}folder`,
  shortcut: `${GOOGLE_TYPE}shortcut`,
};

export const isGoogleType = (mimeType: string): boolean => mimeType.startsWith(GOOGLE_TYPE);

/** From the least to the most. */
export const ROLES = ['reader', 'commenter', 'writer', 'fileOrganizer', 'organizer', 'owner'] as const;

export type Role = (typeof ROLES)[number];

export const Member = v.looseObject({
  id: v.optional(v.string()),
  type: v.picklist(['user', 'group', 'domain', 'anyone']),
  role: v.picklist(ROLES),
  emailAddress: v.optional(v.string()),
  domain: v.optional(v.string()),
  view: v.optional(v.string()),
});

export type Member = v.InferOutput<typeof Member>;

export interface DriveFile extends Contents {
  readonly id: string;
  name: string;
  mimeType: string;
  readonly description?: string;
  readonly parents?: string[];
  readonly permissions: Member[];
  readonly comments: Remark[];
  readonly createdTime: string;
  modifiedTime: string;
  version: number;
  readonly trashed?: boolean;
  readonly starred?: boolean;
  readonly driveId?: string;
  /** Without it, every caller may read and change the file, so that a newcomer need share nothing. */
  readonly membersOnly?: boolean;
  readonly hideMembers?: boolean;
  /** False if only its owner may share it. */
  readonly writersCanShare?: boolean;
  /** Made through the broker's OAuth client, so that the scope `drive.file` reaches it. */
  readonly madeByBroker?: boolean;
  /** The id of a shortcut's target. */
  readonly shortcutTo?: string;
  /** Made up for an id that nobody added. It takes the type of the editor that asks for it. */
  readonly improvised?: boolean;
  /** Nobody said what is in it, so it has any sheet that a range names. */
  blank?: boolean;
}

const isAtLeast = (member: Member, role: Role): boolean => ROLES.indexOf(member.role) >= ROLES.indexOf(role);

export const refuseRole = (): never =>
  refuse(403, 'insufficientFilePermissions', 'The user does not have sufficient permissions for this file.');

interface Opening {
  /** Exports and comments take no `supportsAllDrives`. */
  readonly anyDrive?: boolean;
  /** The type of a file that nobody added. */
  readonly mimeType?: string;
  /** What the token's scopes must allow. Unset, it follows from the role. */
  readonly use?: Use;
}

const useOf = (role: Role): Use => (role === 'reader' ? 'read' : 'write');

export const newId = (): string => `1${randomBytes(16).toString('hex')}`;

export class Drive {
  readonly files = new Map<string, DriveFile>();

  constructor(
    readonly domain: string,
    private readonly directory: Directory,
  ) {}

  add(facts: Partial<DriveFile> & { mimeType: string }): DriveFile {
    const now = new Date().toISOString();
    const { id = newId(), name = 'Untitled', parents, driveId = this.files.get(parents?.[0] ?? '')?.driveId } = facts;
    const permissions = facts.permissions ?? [
      { type: 'user', role: 'owner', emailAddress: `bob@${this.domain}` },
      { type: 'domain', role: 'writer', domain: this.domain },
    ];
    const file = {
      comments: [],
      createdTime: now,
      modifiedTime: now,
      version: 1,
      ...facts,
      id,
      name,
      driveId,
      permissions,
    };
    this.files.set(id, file);
    return file;
  }

  /** A new file of the caller's own. */
  create({ caller }: Call, facts: Partial<DriveFile> & { mimeType: string }): DriveFile {
    const onSharedDrive = this.files.get(facts.parents?.[0] ?? '')?.driveId;
    if (isServiceAccount(caller) && !onSharedDrive) {
      refuse(403, 'storageQuotaExceeded', 'Service Accounts do not have storage quota.');
    }
    const maker: Member = { type: 'user', role: onSharedDrive ? 'organizer' : 'owner', emailAddress: caller };
    return this.add({ ...facts, permissions: [maker], membersOnly: true, madeByBroker: true });
  }

  /** Its own, and those of the folders above it. */
  membersOf(file: DriveFile): Member[] {
    const chain = new Set([file]);
    for (const { parents = [] } of chain) {
      for (const parent of parents.flatMap((id) => this.files.get(id) ?? [])) chain.add(parent);
    }
    const inherited = [...chain].slice(1).flatMap(({ permissions }) => permissions.filter(({ view }) => !view));
    const all = [
      ...file.permissions,
      ...inherited.map((one): Member => (one.role === 'owner' ? { ...one, role: 'writer' } : one)),
    ];
    const seen = new Set<string>();
    return all.filter(({ type, emailAddress, domain, view }) => {
      const key = [type, emailAddress, domain, view].join();
      return !seen.has(key) && seen.add(key);
    });
  }

  allows(caller: string, file: DriveFile, role: Role): boolean {
    if (!file.membersOnly) return true;
    return this.membersOf(file).some(
      (member) => !member.view && isAtLeast(member, role) && this.#covers(member, caller),
    );
  }

  /** Listing a file's members takes the same right. On a file that is open to all, a caller who is named has that role. */
  mayShare(caller: string, file: DriveFile): boolean {
    const members = this.membersOf(file).filter((member) => !member.view && this.#covers(member, caller));
    const least = file.writersCanShare === false ? 'organizer' : 'writer';
    if (members.some((member) => isAtLeast(member, least))) return true;
    return least === 'writer' && !file.membersOnly && !members.some(({ type }) => type === 'user');
  }

  /** Whether Drive's API admits to this token that the file exists. */
  shows(call: Call, file: DriveFile, use: Use = 'metadata'): boolean {
    return (file.madeByBroker === true || reachesEveryFile(call, use)) && this.allows(call.caller, file, 'reader');
  }

  #covers({ type, emailAddress = '', domain }: Member, caller: string): boolean {
    if (type === 'group') return this.directory.membersOf(emailAddress, true)?.includes(caller) ?? false;
    return (
      type === 'anyone' || (type === 'domain' ? domain === domainOf(caller) : emailAddress.toLowerCase() === caller)
    );
  }

  #find(id: string, mimeType: string): DriveFile {
    return this.files.get(id) ?? this.add({ id, name: `Untitled ${id}`, mimeType, improvised: true, blank: true });
  }

  /** As Drive's API finds a file. */
  open(call: Call, id: string, role: Role, opening: Opening = {}): DriveFile {
    const { anyDrive = false, mimeType = TYPES.document, use = useOf(role) } = opening;
    const file = this.#find(id, id === 'root' ? TYPES.folder : mimeType);
    const supported = anyDrive || !file.driveId || flag(call, 'supportsAllDrives') || flag(call, 'supportsTeamDrives');
    if (!supported || !this.shows(call, file)) notFound(`File not found: ${id}.`);
    if (!this.shows(call, file, use)) {
      refuse(403, 'appNotAuthorizedToFile', `The user has not granted the app ${use} access to the file ${id}.`);
    }
    if (!this.allows(call.caller, file, role)) refuseRole();
    return file;
  }

  /** As an editor's API finds one. Unlike Drive, it admits that a file which is not shared exists. */
  openAs(type: keyof typeof TYPES, call: Call, id: string, role: Role): DriveFile {
    const file = this.#find(id, TYPES[type]);
    if (!file.madeByBroker && !reachesEveryFile(call, useOf(role), EDITOR_SCOPES[type])) notFound();
    if (file.improvised) file.mimeType = TYPES[type];
    if (!this.allows(call.caller, file, role)) refuse(403, 'forbidden', 'The caller does not have permission');
    if (file.mimeType !== TYPES[type]) {
      refuse(400, 'failedPrecondition', 'This operation is not supported for this document');
    }
    return file;
  }
}

export function touch(file: DriveFile): void {
  file.modifiedTime = new Date().toISOString();
  file.version += 1;
}
