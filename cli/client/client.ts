import type {
  AuditEntry,
  Credential,
  LendReply,
  MeReply,
  RevokeAllReply,
  SessionEntry,
  TokenReply,
  ToolEntry,
  ToolReply,
  UserChangeReply,
  UserEntry,
} from '../../shared/protocol/replies.ts';
import type { ApprovalOptions } from './approval.ts';
import type { AnyCall } from './calls/call.ts';
import type { ToolArguments } from './calls/tool.ts';
import type { LendOptions } from './lend.ts';
import type { SignedIn } from './sign-in/authorization.ts';
import { type Command, type CredentialOptions, issue, reasonIn } from './credentials.ts';
import {
  auditEntries,
  type AuditFilter,
  changeUser,
  type UserChange,
  type UserChangeOptions,
  userEntries,
} from './governance.ts';
import type { ClientOptions } from './options.ts';
import { connect } from './storage/session.ts';
import { listSessions, revokeAllSessions, revokeSession, whoAmI } from './sessions.ts';
import type { LoginOptions } from './sign-in/sign-in.ts';
import type { SignedOut } from './sign-in/sign-out.ts';

/**
 * A broker's client. It shares settings, profiles and sessions with the CLI, and reads them for each call.
 *
 * @example
 * const client = new ExtraSuite();
 * const params = { spreadsheetId: 'ID', range: 'A1:B9' };
 * const reply = await client.call({ method: 'sheets.spreadsheets.values.get', params }, { reason: 'Sum the budget' });
 */
export class ExtraSuite {
  // Private, because it may hold a session token, which logging the client must not show.
  readonly #options: ClientOptions;

  constructor(options: ClientOptions = {}) {
    this.#options = options;
  }

  /** Signs in, stores the session and makes its profile the active one. */
  async login(options: LoginOptions): Promise<SignedIn> {
    return (await import('./sign-in/sign-in.ts')).signIn(this.#options, options);
  }

  /** Revokes the session and forgets it; with `all`, that of every profile. */
  async logout({ all = false }: { readonly all?: boolean } = {}): Promise<SignedOut[]> {
    return (await import('./sign-in/sign-out.ts')).signOut(this.#options, all);
  }

  /** Has the broker check, record and make one call to Google. It gives Google's success, and throws any refusal. */
  async call(call: AnyCall, options: CredentialOptions = {}): Promise<Response> {
    return (await import('./calls/call.ts')).checkedCall(this.#options, call, options);
  }

  /**
   * Runs one of the broker's tools, as an MCP client would, on either upstream. It throws any refusal.
   *
   * @example
   * const { text } = await client.tool('read_file', { file: link }, { reason: 'Summarize the plan' });
   */
  async tool(name: string, given: ToolArguments = {}, options: CredentialOptions = {}): Promise<ToolReply> {
    return (await import('./calls/tool.ts')).runTool(await connect(this.#options), name, given, options);
  }

  /** The tools that this session can use, with their arguments. */
  async tools(): Promise<ToolEntry[]> {
    return (await import('./calls/tool.ts')).listTools(await connect(this.#options));
  }

  /** A Google token for one command. Each call asks the server, and is audited. */
  async credential(command: Command, options: CredentialOptions = {}): Promise<Credential> {
    return (await issue(this.#options, command, options)).credential;
  }

  /** Like `credential`, with the server's whole answer. */
  async tokenReply(command: Command, options: CredentialOptions = {}): Promise<TokenReply> {
    return (await issue(this.#options, command, options)).reply;
  }

  /**
   * A `fetch` for Google's APIs, for this command and reason alone. It gets a token on first use, keeps it in memory
   * and renews it when it is about to expire. Where the broker gives no tokens, it turns each request into a `call`.
   */
  fetchFor(command: Command, options: CredentialOptions = {}): typeof fetch {
    // Copied, so that the audit row says what was asked for here, whatever becomes of the caller's objects.
    const [fixed, asked] = [structuredClone(command), { ...options, reason: reasonIn(options) }];
    const made = import('./google/google-fetch.ts').then(({ googleFetch }) => googleFetch(this.#options, fixed, asked));
    return async (input, init) => (await made)(input, init);
  }

  /** The user and their agent account. For a lent session, also its limits. */
  async me(): Promise<MeReply> {
    return whoAmI(await connect(this.#options));
  }

  /** The active sessions. Here and below, only an administrator may give another user's `email`. */
  async sessions(email?: string): Promise<SessionEntry[]> {
    return listSessions(await connect(this.#options), email);
  }

  /** `id` is a session's hash, or the start of it. Returns the 16 characters by which lists show it. */
  async revokeSession(id: string, email?: string, options?: ApprovalOptions): Promise<string> {
    return revokeSession(await connect(this.#options), id, email, options);
  }

  async revokeAllSessions(email?: string, options?: ApprovalOptions): Promise<RevokeAllReply> {
    return revokeAllSessions(await connect(this.#options), email, options);
  }

  /** A session for a container or a CI job. It runs only the given commands, and ends with this one. */
  async lend(options: LendOptions): Promise<LendReply> {
    return (await import('./lend.ts')).lendSession(await connect(this.#options), options);
  }

  /** Audit rows, newest first, fetched a page at a time. */
  async *audit(filter: AuditFilter = {}): AsyncGenerator<AuditEntry> {
    yield* auditEntries(await connect(this.#options), filter);
  }

  /** For administrators. */
  async *users(): AsyncGenerator<UserEntry> {
    yield* userEntries(await connect(this.#options));
  }

  /** For administrators. */
  async changeUser(change: UserChange, email: string, options: UserChangeOptions = {}): Promise<UserChangeReply> {
    return changeUser(await connect(this.#options), change, email, options);
  }
}
