// Drive's methods on a file's members.
import { sha256Hex } from '../../../shared/protocol/values/secrets.ts';
import { type Call, flag, type Handlers, param, read } from '../workspace/call.ts';
import { pageOf } from '../workspace/paging.ts';
import { invalid, refuse } from '../workspace/refusal.ts';
import { type Drive, type DriveFile, Member, refuseRole } from './drive.ts';

function view(member: Member): Member {
  const grantee = member.emailAddress ?? member.domain;
  const id = grantee ? sha256Hex(grantee.toLowerCase()).slice(0, 20) : 'anyoneWithLink';
  return { kind: 'drive#permission', id, ...(!member.emailAddress && { allowFileDiscovery: false }), ...member };
}

export const mayListMembers = (drive: Drive, { caller }: Call, file: DriveFile): boolean =>
  drive.mayShare(caller, file) && !file.hideMembers;

export function visibleMembers(drive: Drive, call: Call, file: DriveFile): Member[] {
  const asked = param(call, 'includePermissionsForView');
  if (asked && asked !== 'published') invalid('Invalid Value: includePermissionsForView');
  return drive
    .membersOf(file)
    .filter((member) => member.view !== 'published' || asked)
    .map(view);
}

export function permissionMethods(drive: Drive): Handlers<'drive.permissions'> {
  return {
    'drive.permissions.list'(call) {
      const file = drive.open(call, param(call, 'fileId'), 'reader', { use: 'metadata' });
      if (!mayListMembers(drive, call, file)) refuseRole();
      const { items, nextPageToken } = pageOf(visibleMembers(drive, call, file), call.params, 100, 100);
      return { kind: 'drive#permissionList', nextPageToken, permissions: items };
    },

    'drive.permissions.create'(call) {
      const file = drive.open(call, param(call, 'fileId'), 'writer');
      if (!drive.mayShare(call.caller, file)) refuseRole();
      const member = read(Member, call.body);
      const { type, role, emailAddress = '', domain } = member;
      if ((type === 'user' || type === 'group') !== /^[^@\s]+@[^@\s]+$/.test(emailAddress)) {
        invalid('The specified emailAddress is invalid or not applicable for the given permission type.');
      }
      if ((type === 'domain') !== Boolean(domain)) {
        invalid('The specified domain is invalid or not applicable for the given permission type.');
      }
      if (role === 'owner' && !flag(call, 'transferOwnership')) {
        refuse(
          403,
          'forbidden',
          "The transferOwnership parameter must be enabled when the permission role is 'owner'.",
        );
      }
      if (role === 'owner') for (const one of file.permissions) if (one.role === 'owner') one.role = 'writer';
      const earlier = file.permissions.find((one) => view(one).id === view(member).id);
      if (!earlier) file.permissions.push(member);
      else if (earlier.role !== 'owner') Object.assign(earlier, member);
      return view(earlier ?? member);
    },
  };
}
