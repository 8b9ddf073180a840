// Asking for several files at once, by their ids or by a search whose results only the person sees.
import * as v from 'valibot';
import { FAULTS, Refusal } from '../../../protocol/errors.ts';
import { fileRequests } from '../../../store/file-grants.ts';
import { requesterOf } from '../../access/authorize.ts';
import { refusedBy } from '../../approvals/approval-gate.ts';
import { openRequest } from '../../approvals/file-request.ts';
import { auditRow, callerFacts } from '../../audit/audit.ts';
import type { RequestBroker } from '../../broker.ts';
import type { Caller } from '../../callers/authenticate.ts';
import { granting, type NewGrant } from '../../grants/granting.ts';
import type { Access } from '../../grants/grants.ts';
import { domainRefusal } from '../../policy/admission.ts';
import { retryOnConflict } from '../../retry.ts';
import type { GoogleAccess } from '../google-access.ts';
import { LookUp } from '../look-up.ts';
import { ToolFile } from '../looked-up.ts';
import { type Standing, standingFor } from '../standing.ts';
import { literal } from './drive-query.ts';
import { GrantGate } from './gate.ts';
import { canAskFor } from './needs.ts';

const MAX_OFFERED = 20;

export interface Asking {
  readonly ids: readonly string[];
  /** Words, in place of `ids`. */
  readonly search?: string;
  readonly access: Access;
  readonly reason: string;
}

/** A file that its folder covers has no name here. */
export type Granted = Pick<NewGrant, 'id' | 'access'> & { readonly name?: string };

/** Resolves with what was granted, or rejects with `approval_required` until the person has answered. */
export async function askForFiles(
  broker: RequestBroker,
  google: GoogleAccess,
  caller: Caller,
  asking: Asking,
): Promise<Granted[]> {
  const { ids, search, access, reason } = asking;
  const [requester, standing] = await Promise.all([
    requesterOf(broker, caller),
    standingFor(broker, caller, ['files', ids, search, access], 'file.request'),
  ]);
  const gate = new GrantGate(broker, google, caller, standing, new LookUp(broker, google, requester, standing), reason);
  const outcome =
    mayNotAsk(broker, caller, access) ??
    standing.waiting?.audited() ??
    standing.refused ??
    (await request(broker, caller, gate, asking).catch((error: unknown) => {
      if (error instanceof Refusal) return error;
      throw error;
    }));
  await gate.lookUp.settled();

  const refusal = outcome instanceof Refusal ? outcome : undefined;
  const row = auditRow(broker, {
    ...callerFacts(caller),
    actor: caller.email,
    command_type: 'file.request',
    command_context: { access, by_search: search !== undefined },
    reason,
    files: ids.length > 0 ? [...ids] : undefined,
    outcome: !refusal ? 'done' : FAULTS[refusal.fault].status === 403 ? 'denied' : 'failed',
    error: refusal && FAULTS[refusal.fault].error,
  });
  const rows = refusal?.options.audited || caller.isPerson ? [] : [row];
  await retryOnConflict(broker, () => broker.store.commit([...rows, ...requester.writes, ...standing.share.writes()]));
  if (outcome instanceof Refusal) throw outcome.audited();
  await standing.asks.finish();
  return outcome;
}

function mayNotAsk({ settings }: RequestBroker, caller: Caller, access: Access): Refusal | undefined {
  return canAskFor(caller, access)
    ? domainRefusal(settings, caller.email)
    : new Refusal('access_denied', `This session could not ${access} more files, so it may not ask for any.`);
}

async function request(
  broker: RequestBroker,
  caller: Caller,
  gate: GrantGate,
  { ids, search, access }: Asking,
): Promise<Granted[] | Refusal> {
  const wanted = ids.map((id) => ({ id, access }));
  if (caller.isPerson) return grantAtOnce(broker, gate, wanted);
  const picked = await takeAnswer(broker, gate.standing);
  if (search === undefined) {
    const climb = await gate.climb(ids);
    // After an answer, the files that are still not granted are those that the person does not have.
    const refusal = await gate.refusal(
      wanted.filter(({ id }) => !picked?.missing.includes(id)),
      climb,
    );
    return (
      refusal ??
      wanted
        .filter(({ id }) => !picked?.missing.includes(id))
        .map((file) => ({ ...file, name: climb.grants.get(file.id)?.name }))
    );
  }
  if (picked) return picked.files;
  const { status } = gate.standing.fileRequest ?? {};
  if (status === 'pending') return gate.stillWaiting();
  if (status === 'refused') return refusedBy(caller);

  const words = search.trim().split(/\s+/).slice(0, 20);
  const query = words
    .map((word) => `(title contains ${literal(word)} or fullText contains ${literal(word)})`)
    .join(' and ');
  const listing = await gate.lookUp.search(
    { query, pageSize: MAX_OFFERED, excludeContentSnippets: true },
    v.object({ files: v.optional(v.array(ToolFile), []) }),
  );
  if (listing instanceof Refusal) {
    // Google blocks a search for what it would find, so only the person hears of that.
    const isBlocked = listing.fault === 'access_denied';
    return (
      (await gate.googleAsks()) ?? (isBlocked ? gate.ask({ files: [], missing: [], search, isBlocked }, '') : listing)
    );
  }
  const files = listing.files
    .filter(({ id }) => id)
    .slice(0, MAX_OFFERED)
    .map((file) => gate.offer(file, access));
  return gate.ask({ files, missing: [], search }, '');
}

/** An answer is given to the agent once, so that it can ask the same again. */
async function takeAnswer(broker: RequestBroker, { fileRequest }: Standing): Promise<ReturnType<typeof openRequest>> {
  if (fileRequest?.status !== 'approved') return undefined;
  await broker.store.commit([fileRequests.update(fileRequest.id, { status: 'used', sealed: '' })]);
  return openRequest(broker, fileRequest);
}

/** The person pasted the link themselves. */
async function grantAtOnce(
  broker: RequestBroker,
  gate: GrantGate,
  wanted: readonly Pick<NewGrant, 'id' | 'access'>[],
): Promise<Granted[] | Refusal> {
  const { files, missing } = await gate.describe(wanted);
  const { user } = gate.standing;
  if (missing.length > 0 || !user) {
    return (
      (await gate.googleAsks()) ??
      new Refusal('not_found', 'Google does not show you that file. Check the link, and that you can open it.')
    );
  }
  await retryOnConflict(broker, async () => broker.store.commit(await granting(broker, user, files, 'pasted')));
  return files;
}
