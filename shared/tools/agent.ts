// The caller of one MCP request. A tool reaches Google through this alone, and so only by checked calls.
import * as v from 'valibot';
import type { RequestBroker } from '../broker/broker.ts';
import { makeCall } from '../broker/calls/checked-call.ts';
import type { GoogleAccess } from '../broker/calls/google-access.ts';
import { readReply } from '../broker/calls/relay.ts';
import { retryOnConflict } from '../broker/retry.ts';
import type { Caller } from '../broker/callers/authenticate.ts';
import type { GoogleReply } from '../google/workspace.ts';
import { Refusal, unavailable } from '../protocol/errors.ts';
import type { CallId } from '../protocol/methods/offered-tools.ts';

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
  #isCounted = false;
  #calls = 0;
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
  async step<T>(_name: string, schema: v.GenericSchema<unknown, T>, work: () => Promise<T>): Promise<T> {
    return v.parse(schema, await work());
  }

  /** Each call counts against the session's limit, in the commit of its audit row. */
  async call({ method, params, body, reason }: ToolCall): Promise<GoogleReply> {
    try {
      const caller = this.#calls++ === 0 ? this.caller : { ...this.caller, count: this.caller.newCount() };
      const reply = await makeCall(this.broker, this.google, caller, { method, params, body, reason });
      this.#isCounted = true;
      if (reply.giveBack) this.#spent.push(reply.giveBack);
      return reply;
    } catch (error) {
      if (error instanceof Refusal && error.options.audited) this.#isCounted = true;
      return this.auditDenial(error);
    }
  }

  /** For a tool that was held at a later call, and so shows nothing. Its next try needs the earlier approvals again. */
  async giveBackApprovals(): Promise<void> {
    await Promise.allSettled(this.#spent.splice(0).map((giveBack) => giveBack()));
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
    const { content, isWhole } = await readReply(await this.call(call), bytes);
    if (!isWhole && content.length < bytes) throw brokeOff();
    if (!isWhole) return undefined;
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
    return parseReply(schema, (await readReply(await this.call(call), MAX_REPLY_BYTES)).content);
  }
}

function parseReply<T>(schema: v.GenericSchema<unknown, T>, content: Buffer): T | undefined {
  try {
    // Gmail answers 204, with no body, where `fields` selects nothing.
    return v.parse(schema, JSON.parse(content.toString() || '{}'));
  } catch {
    return undefined;
  }
}

// Google leaves out a text or a list that is empty.
export const Text = v.optional(v.string(), '');
export const listOf = <T>(item: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T[]> =>
  v.optional(v.array(item), []);
