// The agent's side of an approval. approvals.ts is the user's side.
import { Refusal } from '../../protocol/errors.ts';
import { randomSecret } from '../../protocol/values/secrets.ts';
import { after, MINUTE } from '../../protocol/values/time.ts';
import { type Approval, type ApprovalFields, approvals, approvalWindows } from '../../store/approvals.ts';
import { askedChanges } from '../../store/previews.ts';
import type { Write } from '../../store/store.ts';
import { fitFields, fitText } from '../audit/fit.ts';
import type { RequestBroker } from '../broker.ts';
import type { Caller } from '../callers/authenticate.ts';
import { digestOf, partDigests, type Question, windowId } from './question.ts';
import { deletePreview, type FullPreview, isSealed, sealPreview, termsOf } from './sealed-preview.ts';
import { covers } from './windows.ts';

/** How long a request waits for its answer, and how long an approval lasts. */
export const APPROVAL_LIFETIME = 15 * MINUTE;

export interface Clearance {
  readonly refusal?: Refusal;
  /** To commit with the audit row. */
  readonly writes: readonly Write[];
  /** Gives the approval back, if Google then does nothing. */
  readonly undo?: () => Promise<void>;
  readonly thaw?: () => Promise<void>;
  /** A client that waits repeats its request. Only the first one gets a row. */
  readonly alreadyAudited?: boolean;
}

export const approvalId = ({ hash }: Caller, identity: Question['identity']): string => digestOf([hash, ...identity]);

export const approvalUrl = ({ settings }: RequestBroker, id: string): string =>
  `${settings.SERVER_URL}/approvals/${id}`;

export const refusedBy = ({ email }: Caller): Refusal =>
  new Refusal('access_denied', `${email} refused this request. Do not repeat it.`);

export function approvalRequired(
  broker: RequestBroker,
  { email }: Caller,
  id: string,
  type: string,
  because = '',
): Refusal {
  const url = approvalUrl(broker, id);
  return new Refusal(
    'approval_required',
    `${type} needs the approval of ${email}${because}. Ask them to open ${url} and then repeat the same request.`,
    { fields: { approval_url: url } },
  );
}

export async function clearanceFor(broker: RequestBroker, caller: Caller, question: Question): Promise<Clearance> {
  const id = approvalId(caller, question.identity);
  const window_id = question.window === undefined ? null : windowId(caller.hash, question.window);
  const [approvalDoc, windowDoc] = await broker.store.read([
    approvals.ref(id),
    ...(window_id ? [approvalWindows.ref(window_id)] : []),
  ]);
  const approval = approvals.parse(approvalDoc);
  if (approval?.status === 'refused' && approval.expires_at > broker.now())
    return { refusal: refusedBy(caller), writes: [] };
  try {
    return await clearanceUnder(broker, caller, question, {
      id,
      window_id,
      approval,
      window: approvalWindows.parse(windowDoc),
    });
  } catch (error) {
    // The request cannot be shown truly, or a look-up for its page failed.
    if (error instanceof Refusal) return { refusal: error, writes: [] };
    throw error;
  }
}

interface Answered {
  readonly id: string;
  readonly window_id: string | null;
  readonly approval?: Approval;
  readonly window?: ReturnType<typeof approvalWindows.parse>;
}

async function clearanceUnder(
  broker: RequestBroker,
  caller: Caller,
  question: Question,
  { id, window_id, approval, window }: Answered,
): Promise<Clearance> {
  const now = broker.now();
  const live = approval && approval.expires_at > now ? approval : undefined;
  const { digest: passed_on = null, freeze = [], thaw } = (await question.passedOn?.()) ?? {};

  // An answer holds only for what its page showed.
  const terms = question.findings === undefined ? '' : digestOf(question.findings);
  const showedThis = (one: Approval): boolean =>
    termsOf(one) === terms && one.scopes.join() === question.scopes.join() && (one.passed_on ?? null) === passed_on;
  const isApproved = (one: Approval): boolean => one.status === 'approved' && showedThis(one) && !wasAnsweredBlind(one);
  // Once the call has run on other grounds, its own request waits no longer.
  const settled =
    live?.status === 'pending'
      ? [approvals.change(live, { status: 'used', preview: null }), ...deletePreview(live)]
      : [];

  // The condition on this write is what makes one approval serve once.
  function spending(given: Approval): Clearance {
    const undo = async (): Promise<void> => {
      // The request may have been made again since, and refused.
      const spent = await approvals.get(broker.store, given.id);
      if (spent?.nonce === given.nonce) await broker.store.commit([approvals.change(spent, { status: 'approved' })]);
    };
    return { writes: [approvals.change(given, { status: 'used' }), ...settled, ...freeze], undo, thaw };
  }
  if (
    live &&
    isApproved(live) &&
    (!live.change_terms || live.change_terms === (await question.change?.approvalTerms()))
  )
    return spending(live);
  if (covers(window, now, question.scopes, passed_on)) return { writes: [...settled, ...freeze], thaw };

  const refusal = approvalRequired(broker, caller, id, question.type, question.because);
  if (live?.status === 'pending' && showedThis(live)) return { refusal, writes: [], alreadyAudited: true };

  const essence = await question.change?.essence();
  const changeId = essence && digestOf([caller.hash, essence]);
  const twin = changeId ? await approvalOfChange(broker, changeId) : undefined;
  if (twin?.status === 'refused') return { refusal: refusedBy(caller), writes: [] };
  if (twin && isApproved(twin)) return spending(twin);

  // The person may have the earlier request's page open. Its link and its form then answer this one.
  const earlier = twin?.status === 'pending' && twin.id !== id && showedThis(twin) ? twin : undefined;
  const moving = earlier
    ? [approvals.change(earlier, { status: 'used', preview: null, moved_to: id }), ...deletePreview(earlier)]
    : [];
  const asked = {
    ...(await waiting(broker, caller, question)),
    ...(earlier && { nonce: earlier.nonce }),
    moved_to: null,
    terms,
    window_id,
    passed_on,
    change_terms: (await question.change?.approvalTerms()) ?? null,
  };
  const [fields, ...sealing] =
    question.kind === 'call' && broker.settings.CONTENT_KEY ? sealPreview(broker, id, asked, asked.preview) : [asked];
  const noted = { approval_id: id, nonce: fields.nonce, expires_at: fields.session_expires_at };
  const noting: Write[] = changeId ? [{ op: 'merge', ref: askedChanges.ref(changeId), fields: noted }] : [];
  return {
    refusal,
    writes: [
      approval ? approvals.change(approval, fields) : approvals.create(id, fields),
      ...sealing,
      ...noting,
      ...moving,
    ],
  };
}

/** A colleague's typing gives the same edit other indexes, and so makes it another call. */
async function approvalOfChange({ store, now }: RequestBroker, changeId: string): Promise<Approval | undefined> {
  const asked = await askedChanges.get(store, changeId);
  const approval = asked && (await approvals.get(store, asked.approval_id));
  return approval && approval.nonce === asked?.nonce && approval.expires_at > now() ? approval : undefined;
}

/** Answering removes the preview. Release 0.1, after a roll-back, neither shows it nor removes it, and 0.2 no sealed one. */
const wasAnsweredBlind = (approval: ApprovalFields): boolean =>
  isSealed(approval) || (approval.kind === 'call' && !!approval.preview);

export async function waiting(
  broker: RequestBroker,
  { email, hash, session, lent }: Caller,
  question: Question,
): Promise<Omit<ApprovalFields, 'terms'> & { preview: FullPreview }> {
  const host = fitText(session.device_hostname, 120) || 'an unnamed device';
  const now = broker.now();
  return {
    status: 'pending',
    nonce: randomSecret(),
    email,
    session_hash: hash,
    parent_hash: lent?.parent_hash ?? null,
    session_expires_at: (lent ?? session).active_expires_at,
    kind: question.kind,
    command_type: question.type,
    command_context: fitFields(question.context, 2800),
    reason: question.reason,
    credential_type: question.credentialType,
    scopes: [...question.scopes],
    preview: await question.preview(),
    parts: partDigests(question.parts),
    device: lent ? `${fitText(lent.label, 120) || 'A session'} (lent from ${host})` : host,
    ip: broker.address.ip,
    created_at: now,
    expires_at: after(now, APPROVAL_LIFETIME),
  };
}
