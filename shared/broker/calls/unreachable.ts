import { Refusal } from '../../protocol/errors.ts';
import { type CallId, toolsFor, twinsOf } from '../../protocol/methods/offered-tools.ts';
import { isMethodId, type MethodId } from '../../protocol/methods/offered.ts';
import { isReachable, type UpstreamSettings } from '../../settings/upstream.ts';

/** No tool is a twin of Drive's methods for comments, but these do the job. */
function toolsForComments(id: MethodId): string[] {
  if (id === 'drive.comments.list') return ['drive.read_file_content with includeComments'];
  const isChange = /^drive\.(?:comments|replies)\./.test(id);
  return isChange ? ['docs.update_doc', 'sheets.update_spreadsheet', 'slides.update_presentation'] : [];
}

/** Why a method is not made with these settings. The broker never sends another in its place. */
export function unreachable(settings: UpstreamSettings, id: CallId): Refusal | undefined {
  if (isReachable(settings, id)) return undefined;
  const instead = (isMethodId(id) ? [...toolsFor(id), ...toolsForComments(id)] : twinsOf(id)).join(' or ');
  const [cause, setting] = isMethodId(id)
    ? [`This broker reaches Google through its MCP servers, and ${id} is a REST method.`, 'add it to REST_METHODS']
    : [`This broker reaches Google through its REST APIs, and ${id} is a tool of its MCP servers.`, 'set UPSTREAM=mcp'];
  const advice = instead
    ? `Use ${instead}, or ask an administrator to ${setting}.`
    : `Nothing else does this. An administrator can ${setting}.`;
  return new Refusal('access_denied', `${cause} ${advice}`);
}
