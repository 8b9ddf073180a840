// The broker's own questions to Google about what a call names. No answer is kept, because another instance may share
// the file the next moment, and none reaches the agent.
import * as v from 'valibot';
import type { GoogleCall } from '../../google/workspace.ts';
import { Refusal } from '../../protocol/errors.ts';
import { methodSpec } from '../../protocol/methods/methods.ts';
import type { MethodId } from '../../protocol/methods/offered.ts';
import { scopeUrl } from '../../protocol/scopes.ts';
import { SECOND } from '../../protocol/values/time.ts';
import type { Requester } from '../access/access-request.ts';
import { chooseScopes, type ScopeChoices } from '../policy/choose-scopes.ts';
import type { RequestBroker } from '../broker.ts';
import type { GoogleAccess } from './google-access.ts';
import { readReply, relay } from './relay.ts';

/** The editors' scopes cannot see a file's members. The agent account can, or else the user, if the broker made it. */
const FILE_READERS: readonly ScopeChoices[] = [
  { kind: 'bearer_sa', scopes: [['drive.metadata.readonly']] },
  { kind: 'bearer_dwd', scopes: [['drive.file']] },
];

const MAX_MEMBER_PAGES = 50;
const maybeText = v.optional(v.string());

const File = v.object({
  name: v.optional(v.string(), ''),
  mimeType: v.string(),
  parents: v.optional(v.array(v.string()), []),
});
const Members = v.object({
  permissions: v.array(
    v.object({
      type: v.string(),
      role: maybeText,
      emailAddress: maybeText,
      domain: maybeText,
      deleted: v.optional(v.boolean()),
    }),
  ),
  nextPageToken: maybeText,
});
const Person = v.object({ email: maybeText });
const Event = v.object({
  id: v.string(),
  summary: v.optional(v.string(), ''),
  organizer: v.optional(Person),
  attendees: v.optional(v.array(Person), []),
  attendeesOmitted: v.optional(v.boolean()),
});

export interface Member {
  /** An address, a domain or `anyone`. */
  readonly party: string;
  readonly canEdit: boolean;
}

export type FileFacts = v.InferOutput<typeof File>;
export type EventFacts = v.InferOutput<typeof Event>;

/** For one call. Each method resolves with a refusal if Google would not say. */
export class LookUp {
  readonly #files = new Map<string, Promise<FileFacts | Refusal>>();

  constructor(
    private readonly broker: RequestBroker,
    private readonly google: GoogleAccess,
    private readonly requester: Requester,
  ) {}

  file(fileId: string): Promise<FileFacts | Refusal> {
    const params = { fileId, supportsAllDrives: 'true', fields: 'name,mimeType,parents' };
    const asked =
      this.#files.get(fileId) ??
      this.#asAnyReader((scopeChoices) => this.#ask(scopeChoices, 'drive.files.get', params, File));
    this.#files.set(fileId, asked);
    return asked;
  }

  /** The names of those files that were looked up anyway. Undefined if there are none. */
  async knownNames(ids: readonly string[]): Promise<string[] | undefined> {
    const files = await Promise.all(ids.map(async (id) => this.#files.get(id)));
    const names = files.map((file) => (!file || file instanceof Refusal ? '' : file.name));
    return names.some(Boolean) ? names : undefined;
  }

  /** Everyone who can see a file. */
  members(fileId: string): Promise<Member[] | Refusal> {
    const fields = 'nextPageToken,permissions(type,role,emailAddress,domain,deleted)';
    const params = {
      fileId,
      fields,
      supportsAllDrives: 'true',
      includePermissionsForView: 'published',
      pageSize: '100',
    };
    return this.#asAnyReader(async (scopeChoices) => {
      const all: Member[] = [];
      let pageToken: string | undefined;
      for (let pages = 0; pages < MAX_MEMBER_PAGES; pages++) {
        const page = await this.#ask(scopeChoices, 'drive.permissions.list', { ...params, pageToken }, Members);
        if (page instanceof Refusal) return page;
        for (const { type, role, emailAddress, domain, deleted } of page.permissions) {
          const party =
            type === 'anyone' ? type : ((type === 'domain' ? domain : emailAddress) ?? `an unnamed ${type}`);
          if (!deleted) all.push({ party, canEdit: role !== 'reader' && role !== 'commenter' });
        }
        pageToken = page.nextPageToken;
        if (!pageToken) return all;
      }
      return new Refusal('google_error', 'The file has too many members to read.');
    });
  }

  event(scopeChoices: ScopeChoices, { calendarId, eventId }: GoogleCall['params']): Promise<EventFacts | Refusal> {
    return this.#ask(scopeChoices, 'calendar.events.get', { calendarId, eventId }, Event);
  }

  /** The agent account's refusal is the one to report, since sharing the file mends it. */
  async #asAnyReader<T>(ask: (scopeChoices: ScopeChoices) => Promise<T | Refusal>): Promise<T | Refusal> {
    let first: Refusal | undefined;
    for (const scopeChoices of FILE_READERS) {
      const answer = await ask(scopeChoices);
      if (!(answer instanceof Refusal)) return answer;
      first ??= answer;
    }
    return first ?? new Refusal('google_error', 'Nobody could be asked.');
  }

  async #ask<T>(
    scopeChoices: ScopeChoices,
    id: MethodId,
    params: GoogleCall['params'],
    schema: v.GenericSchema<unknown, T>,
  ): Promise<T | Refusal> {
    const scopes = chooseScopes(this.broker.settings, scopeChoices);
    if (scopes instanceof Refusal) return scopes;
    const tokenKey = { requester: this.requester, kind: scopeChoices.kind, scopes: scopes.map(scopeUrl) };
    // A token that is late says nothing about the file, so it is no reason to ask the user.
    const token = await this.google.token(this.broker, tokenKey);
    if (token instanceof Refusal && token.fault === 'temporarily_unavailable') throw token;
    if (token instanceof Refusal) return token;
    const call = { method: methodSpec(id), params };
    const reply = await relay(this.broker, this.google, { call, tokenKey, command: id, timeoutMs: 5 * SECOND });
    if (reply instanceof Refusal) return reply;
    try {
      return v.parse(schema, JSON.parse((await readReply(reply, 2 ** 20)).content.toString()));
    } catch {
      return new Refusal('temporarily_unavailable', `Google's answer to ${id} made no sense. Try again.`, {
        retryAfter: 5,
      });
    }
  }
}

export const isMissing = ({ options }: Refusal): boolean => [404, 410].includes(Number(options.fields?.google_status));
