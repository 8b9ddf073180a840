// A tool that makes several calls can be held at any of them. What it had finished is kept, sealed, so that its repeat
// neither has Google ask about the same read again nor makes a write twice.
import * as v from 'valibot';
import { after, MINUTE } from '../../protocol/values/time.ts';
import { heldTools } from '../../store/held-calls.ts';
import { sessions } from '../../store/sessions.ts';
import type { Write } from '../../store/store.ts';
import { pacedDigestOf } from '../approvals/question.ts';
import type { RequestBroker } from '../broker.ts';
import type { Caller } from '../callers/authenticate.ts';
import { seal, unseal } from '../seal.ts';

/** A question waits for 15 minutes, and its answer lasts as long again. */
const KEPT_FOR = 30 * MINUTE;

/** In base64, this still fits a document of Firestore's. */
const MAX_BYTES = 700_000;

/** As JSON, by name. */
const Steps = v.array(v.tuple([v.string(), v.string()]));

export class HeldTool {
  #steps = new Map<string, string>();
  #isStored = false;
  #loading?: Promise<void>;
  #id = '';

  /** `identity` is the tool's name and its arguments, but for the reason. */
  constructor(
    private readonly broker: RequestBroker,
    private readonly caller: Caller,
    private readonly identity: unknown,
  ) {}

  /** The store is read only for a tool that has steps. */
  get hasSteps(): boolean {
    return !!this.#loading;
  }

  async finished(name: string): Promise<{ result: unknown } | undefined> {
    await (this.#loading ??= this.#load());
    const json = this.#steps.get(name);
    return json === undefined ? undefined : { result: v.parse(v.array(v.unknown()), JSON.parse(json))[0] };
  }

  /** A result that is too large is not kept, and its step runs again. */
  finish(name: string, result: unknown): void {
    const json = JSON.stringify(result === undefined ? [] : [result]);
    if (json.length <= MAX_BYTES) this.#steps.set(name, json);
  }

  /** Call it when the tool ends. `isHeld` says that it waits for its person, and will be repeated. */
  async end(isHeld: boolean): Promise<void> {
    const { settings, store } = this.broker;
    if (isHeld ? this.#steps.size === 0 : !this.#isStored) return;
    const ref = heldTools.ref(this.#id);
    // The smallest come first, and a write's result is small.
    const steps = isHeld ? [...this.#steps].sort((a, b) => a[1].length - b[1].length) : [];
    let left = MAX_BYTES;
    const kept = steps.filter((step) => (left -= Buffer.byteLength(JSON.stringify(step))) >= 0);
    const fields = {
      // So that offboarding can find it.
      email: this.caller.email,
      sealed: isHeld ? seal(settings, ref, kept) : '',
      expires_at: after(this.broker.now(), isHeld ? KEPT_FOR : 0),
    };
    await store.commit([{ op: 'merge', ref, fields }, ...(isHeld ? this.#noteInSession(fields.expires_at) : [])]);
  }

  /** The session was read anyway, and saves most tools a round trip. The person at the console has no stored one. */
  #mayHoldAt(time: Date): boolean {
    const { isPerson, session } = this.caller;
    return !!isPerson || (!!session.holds_tools_until && session.holds_tools_until >= time);
  }

  /** With time to spare, so that repeats do not write it again, and a racing tool's note covers this one too. */
  #noteInSession(expiry: Date): Write[] {
    if (this.#mayHoldAt(expiry)) return [];
    return [sessions.update(this.caller.session.id, { holds_tools_until: after(expiry, KEPT_FOR) })];
  }

  async #load(): Promise<void> {
    const { settings, store } = this.broker;
    this.#id = await pacedDigestOf([this.caller.hash, this.identity]);
    if (!this.#mayHoldAt(this.broker.now())) return;
    const held = await heldTools.get(store, this.#id);
    this.#isStored = !!held?.sealed;
    if (held && held.expires_at > this.broker.now())
      this.#steps = new Map(unseal(settings, heldTools.ref(held.id), held.sealed, Steps));
  }
}
