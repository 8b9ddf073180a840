// With FILE_ACCESS=granted, every file that a call names must be granted. Until then the agent hears one answer only.
import { isDeepStrictEqual } from 'node:util';
import { Refusal } from '../../../protocol/errors.ts';
import { after, MINUTE } from '../../../protocol/values/time.ts';
import { fileRequests } from '../../../store/file-grants.ts';
import type { StoredQuestion } from '../../../store/held-calls.ts';
import { refusedBy, waiting } from '../../approvals/approval-gate.ts';
import {
  type FileRequest,
  filesRequired,
  type OfferedFile,
  openRequest,
  sealRequest,
} from '../../approvals/file-request.ts';
import type { Question } from '../../approvals/question.ts';
import type { RequestBroker } from '../../broker.ts';
import type { Caller } from '../../callers/authenticate.ts';
import { type Access, allows, Grants } from '../../grants/grants.ts';
import { retryOnConflict } from '../../retry.ts';
import { dependsOnFileType } from '../commands.ts';
import type { GoogleAccess } from '../google-access.ts';
import { insideOf } from '../inside.ts';
import type { LookUp } from '../look-up.ts';
import type { FileFacts } from '../looked-up.ts';
import type { Call } from '../request/call-request.ts';
import type { Standing } from '../standing.ts';
import { type Climb, isCovered } from './coverage.ts';
import { canAskFor, makesFile, type Wanted } from './needs.ts';

/** For one call. */
export class GrantGate {
  constructor(
    private readonly broker: RequestBroker,
    private readonly google: GoogleAccess,
    private readonly caller: Caller,
    readonly standing: Standing,
    readonly lookUp: LookUp,
    private readonly reason: string,
    /** The call is a tool's read of what it goes on to change, so one click should grant the edit. */
    private readonly isBeforeWrite = false,
  ) {}

  get #pending(): FileRequest | undefined {
    const { fileRequest } = this.standing;
    return fileRequest?.status === 'pending' ? openRequest(this.broker, fileRequest) : undefined;
  }

  /** Reads the grants, of `ids` or else all. */
  async climb(ids?: readonly string[]): Promise<Climb> {
    const { broker, lookUp } = this;
    const grants = await Grants.of(broker, this.standing.user, ids, this.standing.grantPages);
    // An address can change hands within the minute.
    const person = JSON.stringify(this.standing.user?.identities[0] ?? this.caller.hash);
    return { grants, lookUp, memory: this.google.folders, person, now: () => broker.now() };
  }

  /** Undefined if all are granted. Otherwise the person is asked, and the agent gets this refusal. */
  async refusal(needed: readonly Wanted[], known?: Climb): Promise<Refusal | undefined> {
    if (needed.length === 0) return undefined;
    const forEditing = this.isBeforeWrite && canAskFor(this.caller, 'edit');
    const wanted = needed.map(({ id, access }): Wanted => ({ id, access: forEditing ? 'edit' : access }));
    const climb = known ?? (await this.climb(wanted.map(({ id }) => id)));
    const { grants } = climb;
    const indirect = wanted.filter(({ id, access }) => !allows(grants.get(id)?.access, access));
    if (indirect.length === 0) return undefined;
    // While nothing was granted or removed, a repeat sends nothing to Google.
    const earlier = this.standing.fileRequest;
    // But a page with nothing to grant waits for the person to get access at Google, so the broker looks once a minute.
    const isDue =
      this.#pending?.files.length === 0 && !!earlier && after(earlier.created_at, MINUTE) < this.broker.now();
    const isRepeat = !!this.#pending && earlier?.terms === grants.version;
    if (isRepeat && !isDue) return this.stillWaiting();

    const covered = await Promise.all(indirect.map(({ id, access }) => isCovered(climb, id, access)));
    const lacking = indirect.filter((_, index) => !covered[index]);
    if (lacking.length === 0) return undefined;
    if (earlier?.status === 'refused') return refusedBy(this.caller);
    const request = await this.describe(lacking);
    const refusal = (await this.googleAsks()) ?? (await this.ask(request, grants.version));
    // A second row would tell the agent that the person cannot see the file.
    return isRepeat ? refusal.audited() : refusal;
  }

  /** Drive may follow a shortcut when it reads or copies one, past its target's grant and the policy's rules about it. */
  async refusalOfTarget(call: Call): Promise<Refusal | undefined> {
    if (!call.params.fileId || !(dependsOnFileType(call) || makesFile(call))) return undefined;
    const ids = [this.#pending?.files.map(({ id }) => id) ?? [], this.#pending?.missing ?? []].flat();
    const stillHeld = await this.refusal(
      ids.filter((id) => id !== call.params.fileId).map((id) => ({ id, access: 'read' })),
    );
    if (stillHeld) return stillHeld;
    const file = await this.lookUp.file(String(call.params.fileId));
    if (file instanceof Refusal) return makesFile(call) ? ((await this.googleAsks()) ?? file) : undefined;
    if (!file.shortcutTo) return undefined;
    const advice = `That file is a shortcut to ${file.shortcutTo}. Name that id instead.`;
    return (await this.refusal([{ id: file.shortcutTo, access: 'read' }])) ?? new Refusal('wrong_shape', advice);
  }

  stillWaiting(): Refusal {
    return filesRequired(this.broker, this.caller, this.standing.id).audited();
  }

  /** For the page. An alias such as `root` stands for another id, and is never granted. */
  async describe(wanted: readonly Wanted[]): Promise<FileRequest> {
    const facts = await Promise.all(wanted.map(({ id }) => this.lookUp.file(id)));
    const outage = facts.find(
      (file) =>
        file instanceof Refusal &&
        ['temporarily_unavailable', 'delegation_failed', 'scope_not_allowed'].includes(file.fault),
    );
    if (outage instanceof Refusal) throw outage;
    const files = wanted.flatMap(({ id, access }, index) => {
      const file = facts[index];
      return file && !(file instanceof Refusal) && id !== 'root' && (file.id || id) === id
        ? [this.offer({ ...file, id }, access)]
        : [];
    });
    return { files, missing: wanted.map(({ id }) => id).filter((id) => !files.some((file) => file.id === id)) };
  }

  offer({ id, name, mimeType, owner }: FileFacts, access: Access): OfferedFile {
    const isInside = insideOf(this.broker.settings, this.caller);
    return { id, name, mimeType, owner, access, isOutsiders: !!owner && !isInside(owner) };
  }

  /** Where Google asked about a look-up, the person answers that first, at the same link. */
  async googleAsks(): Promise<Refusal | undefined> {
    const [question] = this.lookUp.questions.values();
    return question && this.standing.asks.hold({ ...question, isForFiles: true }, this.#question());
  }

  /** Puts the request on its page. */
  async ask(request: FileRequest, terms: string): Promise<Refusal> {
    const {
      broker,
      caller,
      standing: { id },
    } = this;
    const page = {
      ...(await waiting(broker, caller, this.#question())),
      preview: null,
      terms,
      window_id: null,
      sealed: sealRequest(broker, id, request),
    };
    return retryOnConflict(broker, async () => {
      const stored: StoredQuestion | undefined = await fileRequests.get(broker.store, id);
      const live = stored && stored.expires_at > broker.now() ? stored : undefined;
      if (live?.status === 'refused') return refusedBy(caller);
      // A page that is open stays good while it offers the same.
      const isSame = live?.status === 'pending' && isDeepStrictEqual(openRequest(broker, live), request);
      const renewed = isSame ? { terms, created_at: page.created_at } : page;
      await broker.store.commit([stored ? fileRequests.change(stored, renewed) : fileRequests.create(id, page)]);
      return filesRequired(broker, caller, id);
    });
  }

  #question(): Question {
    const nothing = { details: [], files: [], recipients: [], outside: [], excerpt: '', omitted: [] };
    return {
      kind: 'files',
      type: 'file.request',
      reason: this.reason,
      context: {},
      credentialType: '',
      scopes: [],
      identity: [],
      parts: {},
      preview: async () => nothing,
    };
  }
}
