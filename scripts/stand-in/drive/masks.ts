// Drive gives few fields unless it is asked for more, and gives no comment unless `fields` is there.
import { type Call, param } from '../workspace/call.ts';
import { checkMask, type Mask, parseMask } from '../workspace/fields.ts';
import { refuse } from '../workspace/refusal.ts';

const RESOURCES: Readonly<Record<string, { schema: string; usual?: string }>> = {
  files: { schema: 'drive.File', usual: 'kind,id,name,mimeType,driveId' },
  permissions: { schema: 'drive.Permission', usual: 'kind,id,type,role,domain,allowFileDiscovery,view' },
  comments: { schema: 'drive.Comment' },
  replies: { schema: 'drive.Reply' },
};

export function driveMask(method: string, call: Call): Mask {
  const [, resource = '', action] = method.split('.');
  const { schema = '', usual } = RESOURCES[resource] ?? {};
  if (action === 'delete' || action === 'export') return parseMask('*');
  const given = param(call, 'fields');
  if (!given && !usual) refuse(400, 'required', "The 'fields' parameter is required for this method.");
  if (!given)
    return parseMask(action === 'list' ? `kind,nextPageToken,incompleteSearch,${resource}(${usual})` : `${usual}`);
  const mask = parseMask(given);
  const list = { kind: 'string', nextPageToken: 'string', incompleteSearch: 'boolean', [resource]: schema };
  checkMask(mask, action === 'list' ? list : schema);
  return mask;
}
