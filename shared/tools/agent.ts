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

export class Agent {
  /** The latest write that was let through to Google. */
  lastWrite?: Decided;
  #isCounted = false;
  #calls = 0;
  #held?: HeldTool;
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
    const earlier = await this.#held?.finished(name);
    const kept = earlier && v.safeParse(schema, earlier.result);
    if (kept?.success) return kept.output;
    const result = await work();
    this.#held?.finish(name, result);
    return v.parse(schema, result);
  }

  /** Runs one tool. `identity` is what makes a later run a repeat of this one. */
  async running<T>(identity: unknown, tool: () => Promise<T>): Promise<T> {
    const held = (this.#held = this.upstream === 'mcp' ? new HeldTool(this.broker, this.caller, identity) : undefined);
    const forget = (): Promise<void> | undefined =>
      held?.end(false).catch(() => this.broker.log('warning', 'held_tool_not_cleared'));
    try {
      const result = await tool();
      await forget();
      return result;
    } catch (error) {
      const willRepeat = isRefusal(error, 'approval_required') || isRefusal(error, 'rate_limited');
      if (held?.hasSteps) await (willRepeat ? held.end(true) : forget());
      // It shows nothing of what it read, and its next try needs those approvals again.
      else if (willRepeat) await Promise.allSettled(this.#spent.splice(0).map((giveBack) => giveBack()));
      throw error;
    }
  }

  /** Each call counts against the session's limit, in the commit of its audit row. */
  async call(call: ToolCall): Promise<Served> {
    const held = this.#held?.hasSteps ? this.#held : undefined;
    // A step may be held at its second call. The person's answer about its first must not be needed twice.
    const name = held && offerOf(call.method).access === 'read' ? `call ${digestOf([call.method, call.params])}` : '';
    const earlier = name ? (await held?.finished(name))?.result : undefined;
    if (isObject(earlier)) return asServed({ result: earlier, bytes: 0 });
    const reply = await this.#make(call);
    if (name && reply.parsed && (reply.wasAsked || reply.giveBack)) held?.finish(name, reply.parsed.result);
    return reply;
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
      this.#lookedUp = reply.lookedUp ?? this.#lookedUp;
      if (reply.giveBack) this.#spent.push(reply.giveBack);
      return reply;
    } catch (error) {
      if (error instanceof Refusal && error.options.audited) this.#isCounted = true;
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

  /** Undefined if the reply is over `bytes`. */
  async readIfSmall<T>(
    schema: v.GenericSchema<unknown, T>,
    call: ToolCall,
    bytes = MAX_REPLY_BYTES,
  ): Promise<T | undefined> {
    const served = await this.call(call);
    const { content, isWhole } = served.parsed
      ? { isWhole: served.parsed.bytes <= bytes }
      : await readReply(served, bytes);
    if (!isWhole && content && content.length < bytes) throw brokeOff();
    if (!isWhole) return undefined;
    const reply = parseReply(schema, content ?? served.parsed?.result);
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
