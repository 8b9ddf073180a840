// A request for a token or a checked call, in whichever protocol it came, and who makes it.
import type { Refusal } from '../../protocol/errors.ts';
import type { Fields, Write } from '../../store/store.ts';
import type { Question } from '../approvals/question.ts';
import type { RowFacts } from '../audit/audit.ts';
import type { Caller } from '../callers/authenticate.ts';
import type { ScopeChoices } from '../policy/choose-scopes.ts';
import type { Action, Subject } from '../policy/judge.ts';

/** The part of a question that depends on the kind of request. */
export type OwnQuestion = Omit<Question, 'scopes' | 'credentialType' | 'reason'>;

export interface AccessRequest {
  /** What the audit row calls it. */
  readonly type: string;
  readonly reason: string;
  /** For a token, the agent's claims. For a call, the ids of what it reads or changes. */
  readonly context: Fields;
  readonly scopeChoices: ScopeChoices;
  /** What limits and policy take it for. Each must pass. Empty for a token with a scope of no family. */
  readonly actions: readonly Action[];
  /** What else its audit row says. */
  readonly record: Partial<RowFacts>;
  /** Refuses it whatever the policy says, and says why. */
  readonly obstacle?: Refusal;
  /** It needs approval even where the policy would allow it. */
  readonly mustAsk?: boolean;
  /** The person pressed Undo on a page that showed what it removes, and everyone outside whom it reaches. */
  readonly wasShown?: boolean;
  /** What the user is asked, if it comes to that. */
  question(): OwnQuestion | Promise<OwnQuestion>;
}

export async function questionOf(request: AccessRequest, scopes: readonly string[]): Promise<Question> {
  return { ...(await request.question()), reason: request.reason, scopes, credentialType: request.scopeChoices.kind };
}

export interface Requester extends Subject {
  /** The agent account. The older delegation protocol needs none. */
  readonly account?: string;
  readonly accountChangedAt?: Date;
  /** Absent in the older protocols that trade a code for a token. */
  readonly caller?: Caller;
  /** Committed with the audit row, whatever the decision: the rate count, or the spending of a code. */
  readonly writes: readonly Write[];
}
