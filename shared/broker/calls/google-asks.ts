// The agent's side of Google's questions. The only answer that Google ever gets is the person's, to that very question.
import { Refusal } from '../../protocol/errors.ts';
import { googleQuestions, type StoredQuestion } from '../../store/held-calls.ts';
import { Conflict, type Doc, type Ref, type Write } from '../../store/store.ts';
import { approvalRequired, refusedBy, waiting } from '../approvals/approval-gate.ts';
import { filesRequired } from '../approvals/file-request.ts';
import { type Asked, openQuestion, sealQuestion } from '../approvals/google-question.ts';
import { digestOf, type Question, windowId } from '../approvals/question.ts';
import type { RequestBroker } from '../broker.ts';
import type { Caller } from '../callers/authenticate.ts';
import { retryOnConflict } from '../retry.ts';
import type { GoogleAccess } from './google-access.ts';
import { isObject } from './request/body.ts';
import { type Asking, relayTool, type ToolOutcome, type ToolResult, type ToolSending } from './relay-tool.ts';

/** Google's own samples stop here too. */
const MAX_ROUNDS = 3;

/** A question that has no page yet. */
export interface NewQuestion extends Asking {
  readonly about: string;
  readonly round: number;
  readonly lookUp?: string;
  readonly isForFiles?: boolean;
}

/** For one call of one session. */
export class GoogleAsks {
  readonly ref: Ref;
  #stored?: StoredQuestion;
  #asked?: Asked;
  #known: Asked['known'] = {};

  constructor(
    private readonly broker: RequestBroker,
    private readonly caller: Caller,
    /** That of the call's approval, so that both are at one link. */
    private readonly id: string,
  ) {
    this.ref = googleQuestions.ref(id);
  }

  /** Takes what a read of `ref` gave. */
  load(doc: Doc | undefined): void {
    const stored = googleQuestions.parse(doc);
    this.#stored = stored && stored.expires_at > this.broker.now() ? stored : undefined;
    this.#asked = this.#stored && openQuestion(this.broker, this.#stored);
    this.#known = { ...this.#asked?.known, ...this.#known };
  }

  get isRefused(): boolean {
    return this.#stored?.status === 'refused';
  }

  get isAnswered(): boolean {
    return this.#stored?.status === 'approved';
  }

  get isWaiting(): boolean {
    return this.#stored?.status === 'pending' && !!this.#asked;
  }

  get isForFiles(): boolean {
    return !!this.#asked?.isForFiles;
  }

  /** This request put a question on the page, and the agent may know that. */
  isShownToAgent = false;

  /** Each question at one link has its own words, so that a client which waits can tell that there is a new one. */
  waitingRefusal(
    method: string,
    asked: Pick<Asked, 'round' | 'lookUp' | 'isForFiles'> | undefined = this.#asked,
  ): Refusal {
    const { round = 1, lookUp, isForFiles } = asked ?? {};
    if (isForFiles) return filesRequired(this.broker, this.caller, this.id);
    const about = `${lookUp ? "its file's details" : 'it'}${round > 1 ? ` (question ${round})` : ''}`;
    return approvalRequired(this.broker, this.caller, this.id, method, `, because Google asks about ${about}`);
  }

  /** The person's unspent answer about this request. The condition on `spending` is what makes it serve once. */
  answerAbout(about: string): { readonly asked: Asked; readonly spending: Write } | undefined {
    const [stored, asked] = [this.#stored, this.#asked];
    if (stored?.status !== 'approved' || asked?.about !== about || !asked.choice) return undefined;
    // The choice leaves the document, so that setting its status back would not revive it.
    const sealed = sealQuestion(this.broker, this.id, { ...asked, choice: undefined });
    return { asked, spending: googleQuestions.change(stored, { status: 'used', sealed }) };
  }

  /** Undefined if there is no answer, or a racing repeat took it. */
  async #spendOn(about: string): Promise<Asked | undefined> {
    const answer = this.answerAbout(about);
    try {
      if (answer) await this.broker.store.commit([answer.spending]);
      return answer?.asked;
    } catch (error) {
      if (error instanceof Conflict) return undefined;
      throw error;
    }
  }

  /** Sends a request, with an answer that has been spent on it, if there is one. */
  async send(
    google: GoogleAccess,
    sending: ToolSending,
    about: string,
    answer?: Asked,
  ): Promise<ToolResult | NewQuestion | Refusal> {
    const relay = (state?: string, choice?: string): Promise<ToolOutcome> =>
      relayTool(
        this.broker,
        google,
        sending,
        answer && choice ? { answer: { ...answer.question, choice }, state } : {},
      );

    // Without the state that Google no longer takes, the call brings its question again.
    const answering = async (state?: string): Promise<ToolOutcome> => {
      const outcome = await relay(state, answer?.choice);
      return 'kind' in outcome && outcome.kind === 'stale' ? relay() : outcome;
    };

    let outcome = await answering(answer?.state);
    // A stale state brings the same question again. The answer did nothing, so it may be given once more.
    if (answer && 'question' in outcome && digestOf(outcome.question) === digestOf(answer.question)) {
      outcome = await answering(outcome.state);
    }
    if (outcome instanceof Refusal) {
      if (answer && ['rate_limited', 'temporarily_unavailable'].includes(outcome.fault))
        await this.#amend({ status: 'approved' }, answer);
      return outcome;
    }
    if (outcome.kind === 'result') return outcome;
    const round = (answer?.round ?? 0) + 1;
    if (outcome.kind === 'question' && round <= MAX_ROUNDS) return { ...outcome, about, round };
    return new Refusal(
      'google_error',
      `Google took none of the user's answers about ${sending.tool.id}. Nothing was done. The user must do this by hand.`,
    );
  }

  /** For a request that is only a part of the call, such as a look-up. Once allowed, its result serves the call's repeats. */
  async sendPart(google: GoogleAccess, sending: ToolSending): Promise<ToolResult | NewQuestion | Refusal> {
    const about = digestOf([sending.tool.id, sending.args, sending.tokenKey.kind]);
    const known = this.#known[about];
    if (isObject(known)) return { kind: 'result', result: known, bytes: 0 };
    const answer = await this.#spendOn(about);
    const outcome = await this.send(google, sending, about, answer);
    if (answer && 'result' in outcome) {
      this.#known[about] = outcome.result;
      await this.#amend({}, { ...answer, choice: undefined });
    }
    return outcome;
  }

  /** Call it once the call has been served, so that the next one like it looks again. */
  async finish(): Promise<void> {
    if (!this.#asked || Object.keys(this.#known).length === 0) return;
    this.#known = {};
    await this.#amend({}, { ...this.#asked, choice: undefined });
  }

  /** Puts a question on its page, and gives the refusal that has the link. */
  async hold({ question, state, about, round, lookUp, isForFiles }: NewQuestion, call: Question): Promise<Refusal> {
    const { broker, id } = this;
    const { preview, ...fields } = await waiting(broker, this.caller, call);
    const sealed = sealQuestion(broker, id, {
      question,
      state,
      about,
      round,
      lookUp,
      isForFiles,
      preview,
      known: this.#known,
    });
    // Google's question opens no window, but refusing it ends the one that covers the call.
    const sealed_window_id = call.window === undefined ? null : windowId(this.caller.hash, call.window);
    const page = { ...fields, terms: '', window_id: null, sealed_window_id, sealed };
    return retryOnConflict(broker, async () => {
      const [doc] = await broker.store.read([this.ref]);
      this.load(doc);
      if (this.isRefused) return refusedBy(this.caller);
      // A racing repeat got here first. Its page may be open, or answered already.
      const isThere =
        (this.isWaiting || !!this.answerAbout(about)) && this.#asked?.about === about && this.#asked.round >= round;
      if (!isThere)
        await broker.store.commit([
          doc ? { op: 'update', ref: this.ref, fields: page, version: doc.version } : googleQuestions.create(id, page),
        ]);
      this.isShownToAgent = !isForFiles;
      return this.waitingRefusal(call.type, { round, lookUp, isForFiles });
    });
  }

  /** Changes the question that this request spent, unless another has taken its place. At worst, the person is asked again. */
  async #amend(fields: Partial<StoredQuestion>, asked: Asked): Promise<void> {
    const { broker, id } = this;
    try {
      const spent = await googleQuestions.get(broker.store, id);
      if (!spent || spent.nonce !== this.#stored?.nonce || spent.status !== 'used') return;
      await broker.store.commit([
        googleQuestions.change(spent, {
          ...fields,
          sealed: sealQuestion(broker, id, { ...asked, known: this.#known }),
        }),
      ]);
    } catch {
      broker.log('warning', 'answer_not_kept', { email: this.caller.email });
    }
  }
}
