// The broker's own questions to Google about what a call names. No answer outlasts its request, because another
// instance may share the file the next moment, and none reaches the agent.
import * as v from 'valibot';
import type { GoogleCall } from '../../google/workspace.ts';
import { type AnyCommand, commandSpec } from '../../protocol/commands.ts';
import { Refusal } from '../../protocol/errors.ts';
import { methodSpec } from '../../protocol/methods/methods.ts';
import type { GoogleToolId } from '../../protocol/methods/offered-tools.ts';
import type { MethodId } from '../../protocol/methods/offered.ts';
import { toolSpec } from '../../protocol/methods/tool-spec.ts';
import { scopeUrl } from '../../protocol/scopes.ts';
import { fileIdOf } from '../../protocol/values/file-id.ts';
import { quote } from '../../text/plain-text.ts';
import { SECOND } from '../../protocol/values/time.ts';
import { isReachable } from '../../settings/upstream.ts';
import type { Requester } from '../access/access-request.ts';
import type { RequestBroker } from '../broker.ts';
import { choicesForCall, chooseScopes, type ScopeChoices } from '../policy/choose-scopes.ts';
import type { GoogleAccess, TokenKey } from './google-access.ts';
import type { NewQuestion } from './google-asks.ts';
import {
  Event,
  type EventFacts,
  type FileFacts,
  type Member,
  REST_FILE_FIELDS,
  REST_MEMBER_FIELDS,
  RestFile,
  RestMembers,
  ToolFile,
  ToolMembers,
} from './looked-up.ts';
import { readReply } from './read-reply.ts';
import { relay } from './relay.ts';
import type { JsonObject } from './request/body.ts';
import type { Standing } from './standing.ts';
import { isAgentAccountRefused } from './tool-failure.ts';

const BY_METADATA: ScopeChoices = { kind: 'bearer_sa', scopes: [['drive.metadata.readonly']] };

/** The editors' scopes cannot see a file's members. The agent account can, or else the user, if the broker made it. */
const FILE_READERS: readonly ScopeChoices[] = [BY_METADATA, { kind: 'bearer_dwd', scopes: [['drive.file']] }];

const MAX_MEMBER_PAGES = 50;
const MAX_CONTENT_BYTES = 16 * 2 ** 20;
const REST_TIME = 5 * SECOND;
const TOOL_TIME = 10 * SECOND;

/** What has been asked, by id. A tool's read hands it to the write that follows. */
export interface Answers {
  readonly files: Map<string, Promise<FileFacts | Refusal>>;
  readonly members: Map<string, Promise<Member[] | Refusal>>;
  readonly events: Map<string, Promise<EventFacts | Refusal>>;
  /** Google's replies as they came, or refusals. */
  readonly contents: Map<string, Promise<unknown>>;
}

/** A read of what a write would change, at each upstream that has one. */
export interface ContentRead {
  readonly key: string;
  /** It is read with this command's scopes. */
  readonly command: AnyCommand;
  readonly tool?: readonly [GoogleToolId, JsonObject];
  readonly rest?: readonly [MethodId, GoogleCall['params']];
}

function once<T>(answers: Map<string, Promise<T>>, id: string, ask: () => Promise<T>): Promise<T> {
  const answer = answers.get(id) ?? ask();
  answers.set(id, answer);
  return answer;
}

/** For one call. Each method resolves with a refusal if Google would not say, and rejects if the call cannot go on. */
export class LookUp {
  /** What Google asked in place of saying what a file is, by the file's id. */
  readonly questions = new Map<string, NewQuestion>();
  /** Set once Google has shown that it takes no request of the agent account's. */
  accountRefusal?: Refusal;

  constructor(
    private readonly broker: RequestBroker,
    private readonly google: GoogleAccess,
    private readonly requester: Requester,
    private readonly standing: Standing | undefined,
    readonly answers: Answers = { files: new Map(), members: new Map(), events: new Map(), contents: new Map() },
  ) {}

  file(fileId: string): Promise<FileFacts | Refusal> {
    const ask = (reader: ScopeChoices): Promise<FileFacts | Refusal> =>
      this.standing
        ? this.#byTool(
            this.standing,
            reader,
            'drive.get_file_metadata',
            { fileId, excludeContentSnippets: true },
            ToolFile,
          )
        : this.#byRest(
            reader,
            'drive.files.get',
            { fileId, supportsAllDrives: 'true', fields: REST_FILE_FIELDS },
            RestFile,
          );
    return once(this.answers.files, fileId, () => this.#asAnyReader(fileId, ask));
  }

  /** Those files that were looked up anyway. */
  async knownFiles(ids: readonly string[]): Promise<(FileFacts | undefined)[]> {
    const files = await Promise.all(ids.map(async (id) => this.answers.files.get(id)?.catch(() => undefined)));
    return files.map((file) => (file instanceof Refusal ? undefined : file));
  }

  /** Everyone who can see a file. */
  members(fileId: string): Promise<Member[] | Refusal> {
    const ask = async (reader: ScopeChoices): Promise<Member[] | Refusal> => {
      if (!this.standing) return this.#membersByRest(reader, fileId);
      const members = await this.#byTool(this.standing, reader, 'drive.get_file_permissions', { fileId }, ToolMembers);
      // Every file has a member, and a tool's empty answer can mean anything.
      return members instanceof Refusal || members.length > 0
        ? members
        : new Refusal('google_error', 'Google listed no member.');
    };
    return once(this.answers.members, fileId, () => this.#asAnyReader(fileId, ask));
  }

  event(calendarId: string, eventId: string): Promise<EventFacts | Refusal> {
    const [reader, params] = [commandSpec('calendar.update'), { calendarId, eventId }];
    return once(this.answers.events, `${calendarId} ${eventId}`, () =>
      this.standing
        ? this.#byTool(this.standing, reader, 'calendar.get_event', params, Event)
        : this.#byRest(reader, 'calendar.events.get', params, Event),
    );
  }

  /** Of the person's whole Drive, for a page that only they see. */
  async search<T>(args: JsonObject, schema: v.GenericSchema<unknown, T>): Promise<T | Refusal> {
    if (!this.standing) throw new Error('A search for files to grant needs UPSTREAM=mcp.');
    const reader = choicesForCall(this.broker.settings, commandSpec('drive.search'));
    return this.#byTool(this.standing, reader, 'drive.search_files', args, schema);
  }

  /** Undefined if it has not been read, and may not be. */
  async content({ key, command, tool, rest }: ContentRead, mayAsk: boolean): Promise<unknown> {
    const { settings } = this.broker;
    if (!mayAsk) return this.answers.contents.get(key);
    const reader = choicesForCall(settings, commandSpec(command));
    return once(this.answers.contents, key, async () => {
      if (this.standing && tool) return this.#byTool(this.standing, reader, ...tool, v.unknown());
      return rest && isReachable(settings, rest[0])
        ? this.#byRest(reader, ...rest, v.unknown(), MAX_CONTENT_BYTES)
        : undefined;
    });
  }

  noteContent({ key }: ContentRead, result: unknown): void {
    this.answers.contents.set(key, Promise.resolve(result));
  }

  /** Takes an event that the call itself has read. */
  noteEvent({ calendarId, eventId }: GoogleCall['params'], result: unknown): void {
    const event = v.safeParse(Event, result);
    if (event.success)
      this.answers.events.set(`${String(calendarId)} ${String(eventId)}`, Promise.resolve(event.output));
  }

  /** Waits for whatever is still under way, so that every request is counted and none outlives the call. */
  async settled(): Promise<void> {
    const { files, members, events, contents } = this.answers;
    await Promise.allSettled([...files.values(), ...members.values(), ...events.values(), ...contents.values()]);
  }

  async #membersByRest(reader: ScopeChoices, fileId: string): Promise<Member[] | Refusal> {
    const params = {
      fileId,
      fields: REST_MEMBER_FIELDS,
      supportsAllDrives: 'true',
      includePermissionsForView: 'published',
      pageSize: '100',
    };
    const all: Member[] = [];
    let pageToken: string | undefined;
    for (let pages = 0; pages < MAX_MEMBER_PAGES; pages++) {
      const page = await this.#byRest(reader, 'drive.permissions.list', { ...params, pageToken }, RestMembers);
      if (page instanceof Refusal) return page;
      all.push(...page.permissions);
      pageToken = page.nextPageToken;
      if (!pageToken) return all;
    }
    return new Refusal('google_error', 'The file has too many members to read.');
  }

  /** The agent account's refusal is the one to report, since sharing the file mends it. */
  async #asAnyReader<T>(fileId: string, ask: (reader: ScopeChoices) => Promise<T | Refusal>): Promise<T | Refusal> {
    let first: Refusal | undefined;
    const { settings } = this.broker;
    // Such a name has no grant, and Google might still resolve it.
    if (settings.FILE_ACCESS === 'granted' && fileIdOf(fileId) !== fileId)
      return new Refusal('google_error', `${quote(fileId)} is not a file's id or link.`);
    for (const reader of settings.FILE_ACCESS === 'granted' ? [choicesForCall(settings, BY_METADATA)] : FILE_READERS) {
      const answer = await ask(reader);
      // Asking again as someone else would be a way around Google's question, or its block.
      if (!(answer instanceof Refusal) || answer.fault === 'approval_required') return answer;
      first ??= answer;
      if (isAgentAccountRefused(answer)) this.accountRefusal = answer;
      if (answer.fault === 'access_denied' && answer.options.fields?.google_status) break;
    }
    return first ?? new Refusal('google_error', 'Nobody could be asked.');
  }

  async #tokenKey(reader: ScopeChoices): Promise<TokenKey | Refusal> {
    const scopes = chooseScopes(this.broker.settings, reader);
    if (scopes instanceof Refusal) return scopes;
    const tokenKey = { requester: this.requester, kind: reader.kind, scopes: scopes.map(scopeUrl) };
    // A token that is late says nothing about the file, so it is no reason to ask the user.
    const token = await this.google.token(this.broker, tokenKey);
    if (token instanceof Refusal && token.fault === 'temporarily_unavailable') throw token;
    return typeof token === 'string' ? tokenKey : token;
  }

  async #byRest<T>(
    reader: ScopeChoices,
    id: MethodId,
    params: GoogleCall['params'],
    schema: v.GenericSchema<unknown, T>,
    contentBytes?: number,
  ): Promise<T | Refusal> {
    const tokenKey = await this.#tokenKey(reader);
    if (tokenKey instanceof Refusal) return tokenKey;
    const call = { method: methodSpec(id), params };
    const reply = await relay(this.broker, this.google, { call, tokenKey, command: id, timeoutMs: REST_TIME });
    if (reply instanceof Refusal) return reply;
    try {
      const reserve = contentBytes ? this.broker.reserve : undefined;
      return v.parse(schema, JSON.parse((await readReply(reply, contentBytes ?? 2 ** 20, reserve)).content.toString()));
    } catch {
      return senseless(id);
    }
  }

  async #byTool<T>(
    { asks, share }: Standing,
    reader: ScopeChoices,
    id: GoogleToolId,
    args: JsonObject,
    schema: v.GenericSchema<unknown, T>,
  ): Promise<T | Refusal> {
    const tokenKey = await this.#tokenKey(reader);
    if (tokenKey instanceof Refusal) return tokenKey;
    const outcome = await asks.sendPart(this.google, {
      tool: toolSpec(id),
      args,
      tokenKey,
      command: id,
      share,
      timeoutMs: TOOL_TIME,
    });
    // A used-up quota says nothing about the file either.
    if (outcome instanceof Refusal && outcome.fault === 'rate_limited') throw outcome;
    if (outcome instanceof Refusal) return outcome;
    if (outcome.kind === 'question') {
      if (id === 'drive.get_file_metadata' || id === 'drive.search_files')
        this.questions.set(typeof args.fileId === 'string' ? args.fileId : '', { ...outcome, lookUp: id });
      return new Refusal('approval_required', `Google asks about ${id}.`);
    }
    const facts = v.safeParse(schema, outcome.result);
    return facts.success ? facts.output : senseless(id);
  }
}

const senseless = (id: string): Refusal =>
  new Refusal('temporarily_unavailable', `Google's answer to ${id} made no sense. Try again.`, { retryAfter: 5 });

export const isMissing = ({ options }: Refusal): boolean => [404, 410].includes(Number(options.fields?.google_status));
