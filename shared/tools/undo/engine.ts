// Undoes one change, once at most. Each call is claimed by a conditional write before it is sent.
import * as v from 'valibot';
import { isClaimed, type Kept, openChanges, openContent, type Progress, recording } from '../../broker/undo/kept.ts';
import { retryOnConflict } from '../../broker/retry.ts';
import { Refusal } from '../../protocol/errors.ts';
import { randomSecret } from '../../protocol/values/secrets.ts';
import { SECOND } from '../../protocol/values/time.ts';
import { Conflict } from '../../store/store.ts';
import type { User } from '../../store/users.ts';
import type { Agent } from '../agent.ts';
import { lookAtEvent } from '../calendar/undo-event.ts';
import { isStale } from '../documents/google-docs.ts';
import { lookAtDocument } from '../documents/undo/look.ts';
import { reverseLabels } from '../mail/undo-labels.ts';
import { lookAtCells } from '../sheets/undo/look.ts';
import { noSuchChange, type UndoableTool } from './keep.ts';
import type { Found, Looking, Reversing } from './reversal.ts';

/** Longer than any request. */
const CLAIMED_FOR = 70 * SECOND;
const AT_ONCE = 8;

/** A document is looked at again if someone types between the look and the write. */
const LOOKS = 3;

type Look = (agent: Agent, reversal: unknown, looking: Looking) => Promise<Found> | Found;

const LOOK_OF: ReadonlyMap<string, Look> = new Map(
  Object.entries({
    write_cells: lookAtCells,
    edit_document: lookAtDocument,
    create_event: lookAtEvent,
    update_event: lookAtEvent,
    organize_mail: reverseLabels,
  } satisfies Record<UndoableTool, Look>),
);

export interface Outcome {
  /** `busy`: another request is at work on it. `paused`: the time ran out. `already`: an earlier request undid it. */
  readonly status: Exclude<Progress['status'], 'kept'> | 'busy' | 'paused' | 'already';
  readonly note?: string;
  readonly refusal?: Refusal;
}

export interface Undoing {
  readonly user: User;
  readonly reason: string;
  /** Whether there is time to begin more calls. */
  readonly hasTime: () => boolean;
}

export async function undoChange(agent: Agent, first: Kept, undoing: Undoing): Promise<Outcome> {
  const content = await openContent(agent.broker, first);
  const look = LOOK_OF.get(first.tool);
  if (!content || !look) throw noSuchChange();
  let kept = first;
  for (let looks = 1; ; looks++) {
    if (kept.progress.status === 'undone') return { status: 'already' };
    if (isClaimed(agent.broker, kept.progress)) return { status: 'busy' };
    const attempt = new Attempt(agent, kept, undoing);
    try {
      const outcome = await attempt.run((looking) => look(agent, content.reversal, looking));
      if (looks === LOOKS || !isStale(outcome.refusal)) return outcome;
    } catch (error) {
      // Another request recorded something since this one read the change, so what its look found is out of date.
      if (!(error instanceof Conflict)) throw error;
      if (looks === LOOKS) return { status: 'busy' };
    }
    kept = await attempt.reread();
  }
}

class Attempt {
  readonly #nonce = randomSecret();
  #parts: Progress['parts'];
  #hasClaimed = false;

  constructor(
    private readonly agent: Agent,
    private readonly kept: Kept,
    private readonly undoing: Undoing,
  ) {
    this.#parts = [...kept.progress.parts];
  }

  async run(look: (looking: Looking) => Promise<Found> | Found): Promise<Outcome> {
    const mayHaveRun = this.#parts.includes('sent');
    let found: Found;
    try {
      found = await look({ reason: this.undoing.reason, mayHaveRun });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return this.#end(stoppedBy(error));
    }
    if (found === 'changed') return this.#end({ status: mayHaveRun ? 'unknown' : 'skipped' });
    if (found !== 'restored') return this.#end(await this.#send(found));
    return this.#end({
      status: 'undone',
      note: mayHaveRun ? undefined : 'It was as before already, so nothing was sent.',
    });
  }

  async #send({ calls, isBlind, shortfall }: Reversing): Promise<Outcome> {
    const parts = (this.#parts = calls.map((_, index) => (isBlind && this.#parts[index]) || 'due'));
    const due = [...calls.entries()].filter(([index]) => parts[index] === 'due');
    const refusals: Refusal[] = [];
    let note: string | undefined;
    // The first goes alone, so that a rule which asks or denies does so once.
    for (let size = 1; due.length > 0 && refusals.every(concernsOneCall); size = AT_ONCE) {
      if (size > 1 && !this.undoing.hasTime()) return { status: 'paused' };
      const batch = due.splice(0, size);
      for (const [index] of batch) parts[index] = 'sent';
      const claim = { nonce: this.#nonce, until: this.agent.broker.now().getTime() + CLAIMED_FOR };
      await this.#record({ status: 'unknown', parts, claim });
      this.#hasClaimed = true;
      await Promise.all(
        batch.map(async ([index, call]) => {
          try {
            const reply = await this.agent.write(v.unknown(), call);
            parts[index] = 'done';
            note ??= shortfall?.(reply);
          } catch (error) {
            if (!(error instanceof Refusal)) throw error;
            if (error.fault !== 'outcome_unknown') parts[index] = 'due';
            refusals.push(error);
          }
        }),
      );
    }
    const done = parts.filter((part) => part === 'done').length;
    if (done === parts.length) return { status: 'undone', note };
    const count = done > 0 ? `${done} of its ${parts.length} steps are undone.` : undefined;
    const certain = refusals.filter(({ fault }) => fault !== 'outcome_unknown');
    const refusal = certain.find(({ fault }) => fault === 'approval_required') ?? certain[0];
    if (!refusal) return { status: 'unknown', note: count };
    return { ...stoppedBy(refusal), note: count ? `${count} ${refusal.message}` : refusal.message };
  }

  async #end(outcome: Outcome): Promise<Outcome> {
    const { status, note, refusal } = outcome;
    const link = refusal?.options.fields?.approval_url;
    const progress = {
      status: status === 'paused' || status === 'busy' || status === 'already' ? 'kept' : status,
      parts: this.#parts,
      mayPass: mayPass(outcome),
      note,
      link: typeof link === 'string' ? link : undefined,
    } as const;
    await this.#record(progress).catch((error: unknown) => {
      // Google has acted, and the caller must hear how. The claim runs out, and its parts stay unknown.
      if (!this.#hasClaimed) throw error;
      this.agent.broker.log('warning', 'undo_not_recorded', { email: this.agent.caller.email });
    });
    return outcome;
  }

  /** The first record holds only for the change as it was before the look. Later ones hold only under the claim. */
  async #record(progress: Progress): Promise<void> {
    const { broker } = this.agent;
    if (!this.#hasClaimed) return broker.store.commit([recording(broker, this.kept, progress)]);
    await retryOnConflict(broker, async () => {
      const current = await this.reread();
      if (current.progress.claim?.nonce !== this.#nonce) {
        throw new Refusal('outcome_unknown', 'Another request has taken over this undo. Look at its outcome.');
      }
      await broker.store.commit([recording(broker, current, progress)]);
    });
  }

  async reread(): Promise<Kept> {
    const [current] = await openChanges(this.agent.broker, this.undoing.user, [this.kept.id]);
    if (!current) throw noSuchChange();
    return current;
  }
}

export const mayPass = ({ refusal }: Outcome): boolean =>
  refusal?.fault === 'temporarily_unavailable' || refusal?.fault === 'rate_limited';

const concernsOneCall = ({ fault }: Refusal): boolean => fault === 'google_error' || fault === 'outcome_unknown';

const stoppedBy = (refusal: Refusal): Outcome => ({
  status: refusal.fault === 'approval_required' ? 'held' : 'failed',
  note: refusal.message,
  refusal,
});
