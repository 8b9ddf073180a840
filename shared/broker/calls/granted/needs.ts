// What granted files change about a call: where a new file goes, what cannot be narrowed, and which grants it needs.
import { commandSpec, isAnyCommand } from '../../../protocol/commands.ts';
import { Refusal } from '../../../protocol/errors.ts';
import { fileIdOf } from '../../../protocol/values/file-id.ts';
import type { Caller } from '../../callers/authenticate.ts';
import type { Access } from '../../grants/grants.ts';
import type { Call } from '../request/call-request.ts';
import type { Survey } from '../survey.ts';
import { foldersIn, parseQuery } from './drive-query.ts';
import { offsetOf } from './search.ts';

export interface Wanted {
  readonly id: string;
  readonly access: Access;
}

/** A grant serves all of a person's agents, so a session asks for no more than it could use itself. */
export function canAskFor({ restriction }: Caller, access: Access): boolean {
  const specs = restriction?.commands.filter(isAnyCommand).map(commandSpec);
  return (
    !restriction?.files &&
    (specs?.some((spec) => spec.kind === 'bearer_sa' && (access === 'read' || spec.access === 'write')) ?? true)
  );
}

const TOOLS_THAT_MAKE: readonly string[] = ['drive.create_file', 'drive.copy_file'];
const METHODS_THAT_MAKE: readonly string[] = ['drive.files.create', 'drive.files.copy'];

export const makesFile = ({ method }: Pick<Call, 'method'>): boolean =>
  [...TOOLS_THAT_MAKE, ...METHODS_THAT_MAKE].includes(method.id);

/** Changes a call before it is checked. The reply must say what was made, since that is what is granted. */
export function withNewFile({
  method,
  params,
  body,
}: Pick<Call, 'method' | 'params' | 'body'>): Pick<Call, 'params' | 'body'> {
  if (!makesFile({ method })) return { params, body };
  const fields = params.fields && params.fields !== '*' && { fields: `${String(params.fields)},id,name,mimeType` };
  return { params: { ...params, ...fields }, body: placed({ method, body }) };
}

/** A copy would otherwise land in its source's folder, which may not be granted. */
function placed({ method, body }: Pick<Call, 'method' | 'body'>): Call['body'] {
  // A new file is granted by its id, and a refusal of a taken id would tell that it exists.
  if (body?.pregeneratedId || body?.id) {
    throw new Refusal(
      'wrong_shape',
      `${body.id ? 'body.id' : 'params.pregeneratedId'} cannot be used here. Leave it out, and Google gives the new file its id.`,
    );
  }
  if (method.id === 'drive.copy_file') return { ...body, parentId: body?.parentId || 'root' };
  const hasParent = Array.isArray(body?.parents) && body.parents.some(Boolean);
  return method.id === 'drive.files.copy' && !hasParent ? { ...body, parents: ['root'] } : body;
}

export function cannotBeNarrowed(id: string): Refusal | undefined {
  if (id !== 'drive.list_recent_files' && id !== 'drive.files.list') return undefined;
  return new Refusal(
    'access_denied',
    `${id} cannot be narrowed to the files that were granted. Use drive.search_files.`,
  );
}

/** A name that is no id cannot be granted. The call then needs approval instead. */
export function grantsNeeded(call: Call, { files, targets }: Survey): Wanted[] {
  const isSearch = call.method.id === 'drive.search_files';
  if (isSearch) offsetOf(call.body?.pageToken);
  const folders = isSearch ? foldersIn(parseQuery(typeof call.body?.query === 'string' ? call.body.query : '')) : [];
  const notAnId = folders.find((id) => fileIdOf(id) !== id);
  if (notAnId !== undefined || folders.length > 20)
    throw new Refusal('wrong_shape', 'params.query must name each folder by its id, and 20 at most.');
  return [...files, ...folders]
    .filter((id) => fileIdOf(id) === id && !(id === 'root' && makesFile(call) && call.params.fileId !== id))
    .map((id) => ({ id, access: targets.includes(id) ? 'edit' : 'read' }));
}
