// What a call to Google's MCP servers needs from the store, in one read: the day's share, and whether it waits already.
import type { Refusal } from '../../protocol/errors.ts';
import { approvals } from '../../store/approvals.ts';
import { approvalId, approvalRequired, refusedBy } from '../approvals/approval-gate.ts';
import type { RequestBroker } from '../broker.ts';
import type { Caller } from '../callers/authenticate.ts';
import { DailyShare } from './daily-share.ts';
import { GoogleAsks } from './google-asks.ts';
import { type Call, identityOf } from './request/call-request.ts';

export interface Standing {
  readonly share: DailyShare;
  readonly asks: GoogleAsks;
  /** The person has been asked about this very call, and has not answered. */
  readonly waiting?: Refusal;
  /** They said no. */
  readonly refused?: Refusal;
  /** For when a commit met another's. */
  reload(): Promise<void>;
}

/** Undefined with `UPSTREAM=rest`, which has no share and no questions. */
export async function standingOf(broker: RequestBroker, caller: Caller, call: Call): Promise<Standing | undefined> {
  if (broker.settings.UPSTREAM === 'rest') return undefined;
  const id = approvalId(caller, await identityOf(call));
  const [share, asks] = [new DailyShare(broker, caller.email), new GoogleAsks(broker, caller, id)];
  async function read(): Promise<string | undefined> {
    const [approvalDoc, question, ...counts] = await broker.store.read([approvals.ref(id), asks.ref, ...share.refs]);
    asks.load(question);
    share.load(counts);
    const approval = approvals.parse(approvalDoc);
    return approval && approval.expires_at > broker.now() ? approval.status : undefined;
  }
  const status = await read();
  const method = call.method.id;
  return {
    share,
    asks,
    waiting:
      status === 'pending'
        ? approvalRequired(broker, caller, id, method)
        : asks.isWaiting
          ? asks.waitingRefusal(method)
          : undefined,
    refused: status === 'refused' || asks.isRefused ? refusedBy(caller) : undefined,
    reload: async () => void (await read()),
  };
}
