// An agent's request for files, as it is kept for its page, and the person's answer to it.
import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { after } from '../../protocol/values/time.ts';
import { fileRequests } from '../../store/file-grants.ts';
import type { StoredQuestion } from '../../store/held-calls.ts';
import type { Write } from '../../store/store.ts';
import type { User } from '../../store/users.ts';
import type { RequestBroker } from '../broker.ts';
import type { Caller } from '../callers/authenticate.ts';
import { granting } from '../grants/granting.ts';
import { Access } from '../grants/grants.ts';
import { seal, unseal } from '../seal.ts';
import { APPROVAL_LIFETIME, approvalUrl } from './approval-gate.ts';

const Offered = v.object({
  id: v.string(),
  access: Access,
  name: v.string(),
  mimeType: v.string(),
  /** Empty on a shared drive. */
  owner: v.string(),
  isOutsiders: v.boolean(),
});

export type OfferedFile = v.InferOutput<typeof Offered>;

const FileRequest = v.object({
  files: v.array(Offered),
  /** The ids that Google does not show to this person. */
  missing: v.array(v.string()),
  /** What the agent searched for. The person then picks among `files`. */
  search: v.optional(v.string()),
  /** Google would not run that search. */
  isBlocked: v.optional(v.boolean()),
});

export type FileRequest = v.InferOutput<typeof FileRequest>;

export const sealRequest = ({ settings }: RequestBroker, id: string, request: FileRequest): string =>
  seal(settings, fileRequests.ref(id), request);

export const openRequest = ({ settings }: RequestBroker, { id, sealed }: StoredQuestion): FileRequest | undefined =>
  unseal(settings, fileRequests.ref(id), sealed, FileRequest);

/** Word for word the same whether a file is not granted, does not exist, or is one that Google asks about. */
export function filesRequired(broker: RequestBroker, { email }: Caller, id: string): Refusal {
  const url = approvalUrl(broker, id);
  return new Refusal(
    'approval_required',
    `This needs access to files that ${email} has not granted. Ask them to open ${url} and then repeat the same request.`,
    { fields: { approval_url: url } },
  );
}

/** `ticked` counts only for a search. */
export async function answerToRequest(
  broker: RequestBroker,
  user: User,
  stored: StoredQuestion,
  request: FileRequest,
  answer: string,
  ticked: readonly string[],
): Promise<Write[]> {
  if (answer === 'refuse')
    return [fileRequests.change(stored, { status: 'refused', sealed: '', expires_at: stored.session_expires_at })];
  if (answer !== 'allow') throw new Refusal('invalid_request', 'answer must be one of allow, refuse.');
  const files = request.search === undefined ? request.files : request.files.filter(({ id }) => ticked.includes(id));
  if (files.length === 0) {
    const cause =
      request.files.length > 0 ? 'No file is ticked. Go back and tick one' : 'There is no file to grant. Go back';
    throw new Refusal('invalid_request', `${cause}, or refuse.`);
  }
  // The names of the files that were left out go now.
  const sealed = sealRequest(broker, stored.id, { files, missing: request.missing });
  return [
    fileRequests.change(stored, { status: 'approved', sealed, expires_at: after(broker.now(), APPROVAL_LIFETIME) }),
    ...(await granting(broker, user, files, 'asked', stored.session_hash)),
  ];
}
