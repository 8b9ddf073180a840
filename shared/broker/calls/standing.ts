// What a call to Google's MCP servers needs from the store, in one read: the day's share, and whether it waits already.
import type { Refusal } from '../../protocol/errors.ts';
import { FILE_PARAMETERS } from '../../protocol/methods/methods.ts';
import { type Approval, approvals, approvalWindows } from '../../store/approvals.ts';
import { fileRequests } from '../../store/file-grants.ts';
import type { StoredQuestion } from '../../store/held-calls.ts';
import type { Doc, Ref } from '../../store/store.ts';
import { parseUser, type User, userId, users } from '../../store/users.ts';
import { approvalId, approvalRequired, refusedBy } from '../approvals/approval-gate.ts';
import { covers, windowOf } from '../approvals/windows.ts';
import type { RequestBroker } from '../broker.ts';
import type { Caller } from '../callers/authenticate.ts';
import type { ReadPages } from '../grants/grants.ts';
import { DailyShare } from './daily-share.ts';
import type { GoogleAccess } from './google-access.ts';
import { GoogleAsks } from './google-asks.ts';
import { type Call, identityOf } from './request/call-request.ts';

export interface Standing {
  /** The last part of the link at which the person is asked about the call. */
  readonly id: string;
  readonly share: DailyShare;
  readonly asks: GoogleAsks;
  /** The person has been asked about this very call, and has not answered. */
  readonly waiting?: Refusal;
  /** They said no. */
  readonly refused?: Refusal;
  /** With granted files: whose grants count, and any request for files that this call has made. */
  readonly user?: User;
  readonly fileRequest?: StoredQuestion;
  readonly grantPages: ReadPages;
  /** For when a commit met another's. */
  reload(): Promise<void>;
}

/** Undefined with `UPSTREAM=rest`, which has no share and no questions. */
export async function standingOf(
  broker: RequestBroker,
  { owners }: GoogleAccess,
  caller: Caller,
  call: Call,
): Promise<Standing | undefined> {
  if (broker.settings.UPSTREAM !== 'mcp') return undefined;
  const ids = FILE_PARAMETERS.flatMap((name) => call.params[name] ?? []).map(String);
  const pages = owners.likelyPages(caller.email, ids);
  const standing = await standingFor(broker, caller, await identityOf(call), call.method.id, pages);
  if (standing.user) owners.note(standing.user);
  return standing;
}

/** Where there is no standing. A call that was held in doubt must stay refused, though it may no longer need approval. */
export async function earlierRefusal(
  { store, now }: RequestBroker,
  caller: Caller,
  call: Call,
): Promise<Refusal | undefined> {
  if (!caller.session.has_refusals) return undefined;
  const approval = await approvals.get(store, approvalId(caller, await identityOf(call)));
  return approval?.status === 'refused' && approval.expires_at > now() ? refusedBy(caller) : undefined;
}

/** The person may since have approved another call like it for 15 minutes. */
async function isCovered({ store, now }: RequestBroker, approval: Approval): Promise<boolean> {
  const window = windowOf(approval);
  return !!window && covers(await approvalWindows.get(store, window), now(), approval.scopes, approval.passed_on);
}

export function standingFor(
  broker: RequestBroker,
  caller: Caller,
  identity: readonly unknown[],
  type: string,
  grantPages?: readonly Ref[],
): Promise<Standing> {
  return standingAt(broker, caller, approvalId(caller, identity), type, grantPages);
}

/** Whether a question about a call is open at this link. Google's about a file that is not granted must not stand out. */
export async function isWaitingAt(broker: RequestBroker, caller: Caller, id: string): Promise<boolean> {
  const { waiting, asks } = await standingAt(broker, caller, id, '');
  return !!waiting && !(asks.isWaiting && asks.isForFiles);
}

async function standingAt(
  broker: RequestBroker,
  caller: Caller,
  id: string,
  type: string,
  grantPages: readonly Ref[] = [],
): Promise<Standing> {
  const [share, asks] = [new DailyShare(broker, caller), new GoogleAsks(broker, caller, id)];
  const forGrants =
    broker.settings.FILE_ACCESS === 'granted' ? [users.ref(userId(caller.email)), fileRequests.ref(id)] : [];
  async function read(more: readonly Ref[] = []): Promise<(Doc | undefined)[]> {
    const [question, own, company, ...rest] = await broker.store.read([
      asks.ref,
      ...share.refs,
      approvals.ref(id),
      ...more,
    ]);
    asks.load(question);
    share.load([own, company]);
    return rest;
  }
  const [approvalDoc, userDoc, requestDoc, ...pageDocs] = await read([...forGrants, ...grantPages]);
  const live = <T extends { expires_at: Date }>(doc: T | undefined): T | undefined =>
    doc && doc.expires_at > broker.now() ? doc : undefined;
  const approval = live(approvals.parse(approvalDoc));
  const status = approval?.status;
  const waits = approval?.status === 'pending' && !(await isCovered(broker, approval));
  return {
    id,
    share,
    asks,
    waiting: waits
      ? approvalRequired(broker, caller, id, type)
      : asks.isWaiting
        ? asks.waitingRefusal(type)
        : undefined,
    refused: status === 'refused' || asks.isRefused ? refusedBy(caller) : undefined,
    user: parseUser(userDoc, caller.email),
    fileRequest: live(fileRequests.parse(requestDoc)),
    grantPages: new Map(grantPages.map((page, index) => [page.id, pageDocs[index]])),
    reload: async () => void (await read()),
  };
}
