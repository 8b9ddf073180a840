// A tool that makes several calls can be held at any of them. What it had finished is kept, sealed, so that its repeat
// neither has Google ask about the same read again nor makes a write twice.
import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { after, MINUTE } from '../../protocol/values/time.ts';
import { heldTools } from '../../store/held-calls.ts';
import { sessions } from '../../store/sessions.ts';
import type { Ref, Write } from '../../store/store.ts';
import { pacedDigestOf } from '../approvals/question.ts';
import type { RequestBroker } from '../broker.ts';
import type { Caller } from '../callers/authenticate.ts';
import { seal, unseal } from '../seal.ts';
import { isWaitingAt } from './standing.ts';

/** A question waits for 15 minutes, and its answer lasts as long again. */
const KEPT_FOR = 30 * MINUTE;

/** In base64, this still fits a document of Firestore's. */
const MAX_BYTES = 700_000;

/** As JSON, by name. */
const Steps = v.array(v.tuple([v.string(), v.string()]));

/** Beside its steps, a tool keeps the refusal that held it, and the reads that the person had to allow. */
const HOLD = ':hold';
const READ = ':read ';

const Hold = v.object({ message: v.string(), fields: v.looseObject({ approval_url: v.string() }) });

type Note = 'holds_tools_until' | 'checks_tools_until';

export class HeldTool {
  /** Set if the person has not answered yet. `begin` or `finished` then rejects with it, so the repeat makes no call. */
  stillWaiting?: Refusal;
  #steps = new Map<string, string>();
  #isStored = false;
  #hasSteps = false;
  /** It made a call before any step, so a repeat must look for this record before it starts. */
  #callsFirst = false;
  #loading?: Promise<void>;
  #id?: Promise<string>;

  /** `identity` is the tool's name and its arguments, but for the reason. */
  constructor(
    private readonly broker: RequestBroker,
    private readonly caller: Caller,
    private readonly identity: unknown,
  ) {}

  get isRepeat(): boolean {
    return this.#isStored;
  }

  async begin(): Promise<void> {
    if (this.#isNoted('checks_tools_until', this.broker.now())) await (this.#loading ??= this.#load());
  }

  noteCall(): void {
    this.#callsFirst ||= !this.#hasSteps;
  }

  async finished(name: string): Promise<{ result: unknown } | undefined> {
    this.#hasSteps = true;
    await (this.#loading ??= this.#load());
    return this.#kept(name);
  }

  earlierRead(name: string): unknown {
    const read = this.#kept(READ + name);
    if (read) this.noteCall();
    return read?.result;
  }

  keepRead(name: string, result: unknown): boolean {
    return this.finish(READ + name, result);
  }

  forgetReads(): void {
    for (const name of this.#steps.keys()) if (name.startsWith(READ)) this.#steps.delete(name);
  }

  /** False for a result that is too large to keep. Its step then runs again. */
  finish(name: string, result: unknown): boolean {
    const json = JSON.stringify(result === undefined ? [] : [result]);
    if (json.length <= MAX_BYTES) this.#steps.set(name, json);
    return json.length <= MAX_BYTES;
  }

  /** For a tool that will be repeated. One without steps that is held at its first call has nothing to keep. */
  async keep({ message, options: { fields } }: Refusal): Promise<void> {
    if (fields?.approval_url && (this.#callsFirst || this.#hasSteps)) this.finish(HOLD, { message, fields });
    if (this.#steps.size === 0) return;
    // The smallest come first, and a write's result is small.
    const steps = [...this.#steps].sort((a, b) => a[1].length - b[1].length);
    let left = MAX_BYTES;
    const kept = steps.filter((step) => (left -= Buffer.byteLength(JSON.stringify(step))) >= 0);
    const [ref, expiry] = [await this.#ref(), after(this.broker.now(), KEPT_FOR)];
    const notes: Note[] = this.#callsFirst ? ['holds_tools_until', 'checks_tools_until'] : ['holds_tools_until'];
    await this.broker.store.commit([
      this.#storing(ref, seal(this.broker.settings, ref, kept), expiry),
      ...this.#noteInSession(notes, expiry),
    ]);
  }

  /** For a tool that has ended. */
  async forget(): Promise<void> {
    if (this.#isStored) await this.broker.store.commit([this.#storing(await this.#ref(), '', this.broker.now())]);
  }

  #kept(name: string): { result: unknown } | undefined {
    const json = this.#steps.get(name);
    return json === undefined ? undefined : { result: v.parse(v.array(v.unknown()), JSON.parse(json))[0] };
  }

  /** The address is there so that offboarding can find it. */
  #storing(ref: Ref, sealed: string, expires_at: Date): Write {
    return { op: 'merge', ref, fields: { email: this.caller.email, sealed, expires_at } };
  }

  async #ref(): Promise<Ref> {
    return heldTools.ref(await (this.#id ??= pacedDigestOf([this.caller.hash, this.identity])));
  }

  /** The session was read anyway, and saves most tools a round trip. The person at the console has no stored one. */
  #isNoted(note: Note, time: Date): boolean {
    const { isPerson, session } = this.caller;
    return !!isPerson || (session[note] ?? 0) >= time;
  }

  /** With time to spare, so that repeats do not write it again, and a racing tool's note covers this one too. */
  #noteInSession(notes: readonly Note[], expiry: Date): Write[] {
    if (notes.every((note) => this.#isNoted(note, expiry))) return [];
    const fields = Object.fromEntries(notes.map((note) => [note, after(expiry, KEPT_FOR)]));
    return [sessions.update(this.caller.session.id, fields)];
  }

  async #load(): Promise<void> {
    const { settings, store, now } = this.broker;
    if (!this.#isNoted('holds_tools_until', now())) return;
    const ref = await this.#ref();
    const held = await heldTools.get(store, ref.id);
    this.#isStored = !!held?.sealed;
    if (held && held.expires_at > now()) this.#steps = new Map(unseal(settings, ref, held.sealed, Steps));
    const hold = this.#kept(HOLD)?.result;
    this.#steps.delete(HOLD);
    if (!v.is(Hold, hold)) return;
    const { message, fields } = hold;
    if (!(await isWaitingAt(this.broker, this.caller, fields.approval_url.replace(/.*\//, '')))) return;
    this.stillWaiting = new Refusal('approval_required', message, { fields }).audited();
    throw this.stillWaiting;
  }
}
