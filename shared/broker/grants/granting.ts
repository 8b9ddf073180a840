// Adding and removing grants, each with its audit row.
import { Refusal } from '../../protocol/errors.ts';
import { heldTools } from '../../store/held-calls.ts';
import type { Write } from '../../store/store.ts';
import type { User } from '../../store/users.ts';
import { auditRow, hashPrefix } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { retryOnConflict } from '../retry.ts';
import { allows, type Grant, Grants } from './grants.ts';

export type NewGrant = Omit<Grant, 'at'>;

/** `asked`: the person answered a request. `pasted`: they gave the link. `made`: their agent created the file. */
type Cause = 'asked' | 'pasted' | 'made';

function event(
  broker: RequestBroker,
  { email }: User,
  type: 'file.grant' | 'file.revoke',
  { id, name, access }: NewGrant,
  more: { cause?: Cause; session?: string } = {},
): Write {
  return auditRow(broker, {
    email,
    actor: email,
    session_hash_prefix: hashPrefix(more.session ?? ''),
    command_type: type,
    command_context: { access, cause_of_grant: more.cause },
    reason: '',
    outcome: 'done',
    files: [id],
    file_names: [name],
  });
}

/** Commit them together. Only a pasted link can take editing back to reading. */
export async function granting(
  broker: RequestBroker,
  user: User,
  files: readonly NewGrant[],
  cause: Cause,
  session?: string,
): Promise<Write[]> {
  const grants = await Grants.of(
    broker,
    user,
    files.map(({ id }) => id),
  );
  const at = broker.now().getTime();
  const added = files
    .filter(({ id, access }) => cause === 'pasted' || !allows(grants.get(id)?.access, access))
    .map(({ id, name, owner, mimeType, access }) => ({ id, owner, name: name.slice(0, 1000), mimeType, access, at }));
  return [
    ...grants.change(added),
    ...added.map((grant) => event(broker, user, 'file.grant', grant, { cause, session })),
  ];
}

/** A tool that waits for its person may have kept what it read from the file. */
async function forgettingHeldTools({ store }: RequestBroker, { email }: User): Promise<Write[]> {
  const { items } = await store.query({ collection: heldTools.name, equal: { email }, limit: 400 });
  return items.filter(({ fields }) => fields.sealed).map(({ id }) => heldTools.update(id, { sealed: '' }));
}

export function removeGrant(broker: RequestBroker, user: User, id: string): Promise<void> {
  return retryOnConflict(broker, async () => {
    const grants = await Grants.of(broker, user, [id]);
    const grant = grants.get(id);
    if (!grant) throw new Refusal('not_found', 'That file is not granted. It may have been removed already.');
    await broker.store.commit([
      ...grants.change([], [grant]),
      event(broker, user, 'file.revoke', grant),
      ...(await forgettingHeldTools(broker, user)),
    ]);
  });
}
