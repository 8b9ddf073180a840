import * as v from 'valibot';
import type { User } from '../../../store/users.ts';
import type { RequestBroker } from '../../broker.ts';
import { granting } from '../../grants/granting.ts';
import { retryOnConflict } from '../../retry.ts';
import type { Call } from '../request/call-request.ts';
import { makesFile } from './needs.ts';

const text = v.optional(v.string(), '');
const Made = v.object({ id: text, scriptId: text, title: text, name: text, owner: text, mimeType: text });

/** A file that the agent made is granted for editing, by the id in Google's reply. If this fails, the person is asked for it. */
export async function grantMade(
  broker: RequestBroker,
  user: User,
  call: Call,
  reply: unknown,
  session?: string,
): Promise<void> {
  if (!makesFile(call) && call.method.id !== 'script.projects.create') return;
  const { id, scriptId, title, name, owner, mimeType } = v.parse(Made, reply);
  const file = {
    id: id || scriptId,
    name: title || name,
    owner: owner || user.email,
    mimeType,
    access: 'edit',
  } as const;
  await retryOnConflict(broker, async () => broker.store.commit(await granting(broker, user, [file], 'made', session)));
}
