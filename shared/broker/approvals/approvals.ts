// The user's side of an approval. Every function takes a `User`, which only the browser cookie yields.
import { Refusal } from '../../protocol/errors.ts';
import { sha256Hex } from '../../protocol/values/secrets.ts';
import { after, DAY } from '../../protocol/values/time.ts';
import { type Approval, approvals, approvalWindows, lastRefusals, pendingApprovalsOf } from '../../store/approvals.ts';
import { sealedPreviews } from '../../store/previews.ts';
import { isActive, lentSessions, sessions } from '../../store/sessions.ts';
import { fileRequests } from '../../store/file-grants.ts';
import { googleQuestions, type StoredQuestion } from '../../store/held-calls.ts';
import type { Doc, Page, Ref, Write } from '../../store/store.ts';
import type { User } from '../../store/users.ts';
import { auditEvent, hashPrefix } from '../audit/audit.ts';
import type { RequestBroker } from '../broker.ts';
import { personHash } from '../callers/person.ts';
import { retryOnConflict } from '../retry.ts';
import { APPROVAL_LIFETIME } from './approval-gate.ts';
import { answerToRequest, type FileRequest, openRequest } from './file-request.ts';
import { answerToGoogle } from './google-answers.ts';
import { type Asked, openQuestion } from './google-question.ts';
import { differingParts } from './question.ts';
import { deletePreview, type FullPreview, isSealed, openPreview, termsOf } from './sealed-preview.ts';
import { windowOf } from './windows.ts';

const ANSWERS = ['once', 'window', 'refuse'] as const;

type Answer = (typeof ANSWERS)[number];

/** What waits for this user from the sessions that are `live`, by their hashes. */
export async function pendingApprovals(
  broker: RequestBroker,
  user: User,
  live: readonly string[],
): Promise<Approval[]> {
  const now = broker.now();
  async function pendingIn(collection: string): Promise<Doc[]> {
    const query = (whose: Parameters<typeof pendingApprovalsOf>[0], limit: number): Promise<Page> =>
      broker.store.query({ ...pendingApprovalsOf(whose, now), collection, limit });
    const all = await query({ email: user.email }, 50);
    // One session's flood must not hide what another asks.
    const pages = all.next ? await Promise.all(live.map((session_hash) => query({ session_hash }, 10))) : [all];
    return pages.flatMap(({ items }) => items);
  }
  const { UPSTREAM, FILE_ACCESS } = broker.settings;
  const collections = [
    approvals.name,
    UPSTREAM === 'mcp' ? googleQuestions.name : [],
    FILE_ACCESS === 'granted' ? fileRequests.name : [],
  ].flat();
  const docs = await Promise.all(collections.map(pendingIn));
  return approvals.parseAll(docs.flat()).filter(({ session_hash }) => live.includes(session_hash));
}

export interface ApprovalView extends Approval {
  readonly preview?: FullPreview | null;
  /** Set if it is a request for files. */
  readonly files?: { readonly stored: StoredQuestion; readonly request: FileRequest };
  /** Set if it is Google that asks. */
  readonly google?: { readonly stored: StoredQuestion; readonly asked: Asked };
  /** Set if the user lately refused a request of the same type, from any session. */
  readonly earlier?: { readonly refusedAt: Date; readonly differs: readonly string[] };
}

const lastRefusalRef = ({ email, command_type: type }: Approval): Ref =>
  lastRefusals.ref(sha256Hex(`${email} ${type}`));

/** One link has every question about a call. It shows the one that waits, or else how the last was answered. */
async function questionAt(broker: RequestBroker, id: string): Promise<ApprovalView | undefined> {
  const [ownDoc, googleDoc, filesDoc, previewDoc] = await broker.store.read(
    [approvals, googleQuestions, fileRequests, sealedPreviews].map((kind) => kind.ref(id)),
  );
  const [own, google, files] = [
    approvals.parse(ownDoc),
    googleQuestions.parse(googleDoc),
    fileRequests.parse(filesDoc),
  ];
  const live = [own, google, files].flatMap((one) => (one && one.expires_at > broker.now() ? one : []));
  const latest = live.toReversed().sort((a, b) => b.created_at.getTime() - a.created_at.getTime());
  const pending = latest.find(({ status }) => status === 'pending');
  if (google && pending === google) {
    const asked = openQuestion(broker, google);
    return asked && { ...google, preview: asked.preview, google: { stored: google, asked } };
  }
  if (files && pending === files) {
    const request = openRequest(broker, files);
    return request && { ...files, files: { stored: files, request } };
  }
  if (pending && isSealed(pending)) {
    const preview = openPreview(broker, pending, previewDoc);
    return preview && { ...pending, preview };
  }
  if (!pending && own?.moved_to && latest[0] === own) return questionAt(broker, own.moved_to);
  return pending ?? latest.find(({ status }) => status === 'refused') ?? latest[0];
}

export async function viewApproval(broker: RequestBroker, user: User, id: string): Promise<ApprovalView> {
  const approval = await questionAt(broker, id);
  const now = broker.now();
  if (approval?.email !== user.email || approval.expires_at <= now) {
    throw new Refusal(
      'not_found',
      `This request has expired, or is not one of ${user.email}. Have your agent ask again.`,
    );
  }
  const { session_hash: hash, parent_hash: parent } = approval;
  const [session, lent, refusalDoc] = await broker.store.read([
    sessions.ref(parent ?? hash),
    lentSessions.ref(hash),
    lastRefusalRef(approval),
  ]);
  const held = [sessions.parse(session), ...(parent ? [lentSessions.parse(lent)] : [])];
  if (hash !== personHash(user) && !held.every((one) => one && isActive(one, now))) {
    throw new Refusal('not_found', 'The session that made this request has ended, so there is nothing to approve.');
  }
  const refusal = lastRefusals.parse(refusalDoc);
  if (!refusal || refusal.expires_at <= now) return approval;
  return {
    ...approval,
    earlier: { refusedAt: refusal.refused_at, differs: differingParts(approval.parts, refusal.parts) },
  };
}

/** `nonce` is that of the request which the user was shown. */
export function answerApproval(
  broker: RequestBroker,
  user: User,
  id: string,
  nonce: string,
  given: string,
  ticked: readonly string[] = [],
): Promise<void> {
  return retryOnConflict(broker, async () => {
    const approval = await viewApproval(broker, user, id);
    if (approval.status !== 'pending' || approval.nonce !== nonce) {
      throw new Refusal('invalid_request', 'This request was already answered. Nothing has changed.');
    }
    const event = (isRefusal: boolean): Write =>
      auditEvent(broker, user, isRefusal ? 'approval.refuse' : 'approval.approve', user.email, {
        // An agent can read this row, and Google asks only about a file that exists.
        ...(approval.google?.asked.isForFiles
          ? { answer: isRefusal ? 'refuse' : 'allow' }
          : { answer: given, google_asked: approval.google && true }),
        command: approval.command_type,
        context: approval.command_context,
        reason: approval.reason,
        session: hashPrefix(approval.session_hash),
      });
    if (approval.google) {
      const { isRefusal, write } = answerToGoogle(broker, approval.google.stored, approval.google.asked, given);
      return broker.store.commit([event(isRefusal), write, ...(isRefusal ? closing(approval.sealed_window_id) : [])]);
    }
    if (approval.files) {
      const writes = await answerToRequest(broker, user, approval.files.stored, approval.files.request, given, ticked);
      return broker.store.commit([event(given === 'refuse'), ...writes]);
    }
    const answer = ANSWERS.find((known) => known === given);
    if (!answer) throw new Refusal('invalid_request', `answer must be one of ${ANSWERS.join(', ')}.`);
    await broker.store.commit([
      event(answer === 'refuse'),
      ...writesFor(approval, answer, broker.now()),
      ...deletePreview(approval),
      ...(answer === 'refuse' && approval.session_hash !== personHash(user)
        ? [sessions.update(approval.parent_hash ?? approval.session_hash, { has_refusals: true })]
        : []),
    ]);
  });
}

/** A refusal also ends the 15 minutes that would cover the request. */
const closing = (window: string | null | undefined): Write[] =>
  window ? [{ op: 'merge', ref: approvalWindows.ref(window), fields: { expires_at: new Date(0) } }] : [];

function writesFor(approval: ApprovalView, answer: Answer, now: Date): Write[] {
  const window = windowOf(approval);
  if (answer === 'refuse') {
    const remembered = { refused_at: now, parts: approval.parts, expires_at: after(now, DAY) };
    return [
      // A refusal lasts as long as the session could repeat the request.
      approvals.change(approval, { status: 'refused', preview: null, expires_at: approval.session_expires_at }),
      { op: 'merge', ref: lastRefusalRef(approval), fields: remembered },
      ...closing(window),
    ];
  }
  const expires_at = after(now, APPROVAL_LIFETIME);
  const approved = approvals.change(approval, {
    status: 'approved',
    preview: null,
    terms: termsOf(approval),
    expires_at,
  });
  if (answer === 'once') return [approved];
  if (!window) throw new Refusal('invalid_request', 'This request can only be approved once. Nothing has changed.');
  const { scopes, passed_on = null, email, session_hash, command_type, device, preview } = approval;
  const file_name = preview?.change?.file?.name ?? '';
  return [
    approved,
    {
      op: 'merge',
      ref: approvalWindows.ref(window),
      fields: { expires_at, scopes, passed_on, email, session_hash, command_type, device, file_name },
    },
  ];
}
