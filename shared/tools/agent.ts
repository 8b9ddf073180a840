// The caller of one MCP request. A tool reaches Google through this alone, and so only by checked calls.
import * as v from 'valibot';
import type { RequestBroker } from '../broker/broker.ts';
import { type Decided, type MadeCall, makeCall } from '../broker/calls/checked-call.ts';
import { asServed, type Served } from '../broker/calls/dispatch.ts';
import { askForFiles, type Asking, type Granted } from '../broker/calls/granted/ask-for-files.ts';
import { HeldTool } from '../broker/calls/held-tool.ts';
import type { Answers } from '../broker/calls/look-up.ts';
import { isObject } from '../broker/calls/request/body.ts';
import { digestOf } from '../broker/approvals/question.ts';
import type { GoogleAccess } from '../broker/calls/google-access.ts';
import { readReply } from '../broker/calls/read-reply.ts';
import { retryOnConflict } from '../broker/retry.ts';
import type { Caller } from '../broker/callers/authenticate.ts';
import { isRefusal, Refusal, unavailable } from '../protocol/errors.ts';
import { type CallId, offerOf } from '../protocol/methods/offered-tools.ts';

/** What one request holds of Google's replies at a time. An instance takes 80 requests at once. */
export const MAX_REPLY_BYTES = 2 * 2 ** 20;

export interface ToolCall {
  readonly method: CallId;
  /** For a tool of Google's, its arguments. */
  readonly params?: Readonly<Record<string, unknown>>;
  readonly body?: Readonly<Record<string, unknown>>;
  readonly reason: string;
  /** On a read of a file that the tool goes on to change: the look-ups for that write then run beside the read. */
  readonly beforeWrite?: true;
}

export const brokeOff = (cause?: unknown): Refusal => unavailable("Google's answer broke off. Try again.", cause);

/** Google did nothing, and the model is told to try again. */
const willBeRepeated = (error: unknown): error is Refusal =>
  error instanceof Refusal && ['approval_required', 'rate_limited', 'temporarily_unavailable'].includes(error.fault);

export class Agent {
  /** The latest write that was let through to Google. */
  lastWrite?: Decided;
  #isCounted = false;
  #calls = 0;
  #held?: HeldTool;
  #keepsReads = false;
  #hasWritten = false;
  #lookedUp?: Answers;
  readonly #spent: (() => Promise<void>)[] = [];

  constructor(
    readonly broker: RequestBroker,
    private readonly google: GoogleAccess,
    readonly caller: Caller,
    /** Audits a denial that has no row yet, and rejects with it. */
    private readonly auditDenial: (error: unknown) => Promise<never>,
  ) {}

  /** Which of a product's two implementations a tool uses. */
  get upstream(): 'rest' | 'mcp' {
    return this.broker.settings.UPSTREAM;
  }

  /**
   * One part of a tool that makes several calls. If a later call is held, the finished steps are kept, and the repeated
   * tool gets their results without running them. So a result is plain JSON that fits `schema`, and is small.
   */
  async step<T>(name: string, schema: v.GenericSchema<unknown, T>, work: () => Promise<T>): Promise<T> {
    this.#keepsReads = true;
    const earlier = await this.#held?.finished(name);
    const kept = earlier && v.safeParse(schema, earlier.result);
    if (kept?.success) return kept.output;
    const spent = this.#spent.length;
    const result = await work();
    // Its calls will not be made again, so its approvals stay spent.
    if (this.#held?.finish(name, result)) this.#spent.splice(spent);
    return v.parse(schema, result);
  }

  /** Runs one tool. `identity` is what makes a later run a repeat of this one. */
  async running<T>(identity: unknown, onlyReads: boolean, tool: () => Promise<T>): Promise<T> {
    const held = (this.#held = this.upstream === 'mcp' ? new HeldTool(this.broker, this.caller, identity) : undefined);
    // An undo has no steps and keeps no read, because it must look again each time.
    this.#keepsReads = onlyReads;
    const forget = (): Promise<void> | undefined =>
      held?.forget().catch(() => this.broker.log('warning', 'held_tool_not_cleared'));
    try {
      await held?.begin();
      const result = await tool();
      await forget();
      return result;
    } catch (error) {
      if (held?.stillWaiting) throw held.stillWaiting;
      // "Try again" must not lose the answers that the person gave, or make a write again.
      const isWorthKeeping = !isRefusal(error, 'temporarily_unavailable') || held?.isRepeat || this.#hasWritten;
      if (!willBeRepeated(error) || !isWorthKeeping) await forget();
      else {
        // It shows nothing of what it read, and its next try needs those approvals again.
        await Promise.allSettled(this.#spent.splice(0).map((giveBack) => giveBack()));
        await held?.keep(error);
      }
      throw error;
    }
  }

  /** Each call counts against the session's limit, in the commit of its audit row. */
  async call(call: ToolCall): Promise<Served> {
    const held = this.#held;
    if (offerOf(call.method).access === 'write') return this.#write(call);
    // A later call may be held. The person's answer about this read must not be needed twice.
    const name = held && this.#keepsReads ? digestOf([call.method, call.params]) : '';
    const earlier = name && held?.earlierRead(name);
    if (isObject(earlier)) return asServed({ result: earlier, bytes: 0 });
    const reply = await this.#make(call);
    const isKept =
      name && reply.parsed && (reply.wasAsked || reply.giveBack) && held?.keepRead(name, reply.parsed.result);
    if (reply.giveBack && !isKept) this.#spent.push(reply.giveBack);
    return reply;
  }

  /** What was read before a write no longer holds after it, nor after Google has refused it as out of date. */
  async #write(call: ToolCall): Promise<Served> {
    try {
      const reply = await this.#make(call);
      this.#hasWritten = true;
      this.#held?.forgetReads();
      return reply;
    } catch (error) {
      if (!willBeRepeated(error)) this.#held?.forgetReads();
      throw error;
    }
  }

  async #make({ beforeWrite, ...call }: ToolCall): Promise<MadeCall> {
    try {
      const caller = this.#calls++ === 0 ? this.caller : { ...this.caller, count: this.caller.newCount() };
      const lookedUp = this.#lookedUp;
      // They serve one write, which may itself change who can see the file.
      if (offerOf(call.method).access === 'write') this.#lookedUp = undefined;
      const reply = await makeCall(this.broker, this.google, caller, call, {
        beforeWrite,
        lookedUp,
        onWrite: (decided) => (this.lastWrite = decided),
      });
      this.#isCounted = true;
      this.#held?.noteCall();
      this.#lookedUp = reply.lookedUp ?? this.#lookedUp;
      return reply;
    } catch (error) {
      if (error instanceof Refusal && error.options.audited) this.#isCounted = true;
      if (!isRefusal(error, 'approval_required')) this.#held?.noteCall();
      return this.auditDenial(error);
    }
  }

  async askForFiles(asking: Asking): Promise<Granted[]> {
    // It commits the count with its own row.
    this.#isCounted = true;
    return askForFiles(this.broker, this.google, this.caller, asking).catch(this.auditDenial);
  }

  async countIfNoCall(): Promise<void> {
    if (this.#isCounted || this.caller.count.length === 0) return;
    await retryOnConflict(this.broker, () => this.broker.store.commit(this.caller.count));
  }

  /** A read's whole reply, within the instance's memory. Undefined if it is over `bytes`. */
  async bytesIfSmall(served: Served, bytes: number): Promise<Buffer | undefined> {
    const { content, isWhole, refusal } = await readReply(served, bytes, this.broker.reserve);
    if (refusal) throw refusal;
    if (!isWhole && content.length < bytes) throw brokeOff();
    return isWhole ? content : undefined;
  }

  /** Undefined if the reply is over `bytes`. */
  async readIfSmall<T>(
    schema: v.GenericSchema<unknown, T>,
    call: ToolCall,
    bytes = MAX_REPLY_BYTES,
  ): Promise<T | undefined> {
    const served = await this.call(call);
    const { parsed } = served;
    const content = parsed ? parsed.bytes <= bytes && parsed.result : await this.bytesIfSmall(served, bytes);
    if (!content) return undefined;
    const reply = parseReply(schema, content);
    if (reply === undefined) throw unavailable(`Google's answer to ${call.method} could not be read. Try again.`);
    return reply;
  }

  async read<T>(schema: v.GenericSchema<unknown, T>, call: ToolCall): Promise<T> {
    const reply = await this.readIfSmall(schema, call);
    if (reply !== undefined) return reply;
    throw new Refusal(
      'request_too_large',
      `Google's answer is too large for this tool. Use google_read with ${call.method}, and choose parts with params.fields.`,
    );
  }

  /** Google has done the write once this resolves, so a reply that cannot be read is undefined, and no error. */
  async write<T>(schema: v.GenericSchema<unknown, T>, call: ToolCall): Promise<T | undefined> {
    const served = await this.call(call);
    return parseReply(schema, served.parsed?.result ?? (await readReply(served, MAX_REPLY_BYTES)).content);
  }
}

function parseReply<T>(schema: v.GenericSchema<unknown, T>, reply: unknown): T | undefined {
  try {
    // Gmail answers 204, with no body, where `fields` selects nothing.
    return v.parse(schema, Buffer.isBuffer(reply) ? JSON.parse(reply.toString() || '{}') : reply);
  } catch {
    return undefined;
  }
}

// Google leaves out a text or a list that is empty.
export const Text = v.optional(v.string(), '');
export const listOf = <T>(item: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T[]> =>
  v.optional(v.array(item), []);
