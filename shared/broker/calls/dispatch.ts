// What a decided call commits with its audit row, and how it is then sent to its upstream.
import { Readable } from 'node:stream';
import type { GoogleReply } from '../../google/workspace.ts';
import { Refusal } from '../../protocol/errors.ts';
import { type ToolSpec, toolSpec } from '../../protocol/methods/tool-spec.ts';
import { SECOND, withinTime } from '../../protocol/values/time.ts';
import type { Fields, Write } from '../../store/store.ts';
import { questionOf, type Requester } from '../access/access-request.ts';
import type { Authorized, Companion } from '../access/authorize.ts';
import type { Asked } from '../approvals/google-question.ts';
import type { PassedOn } from '../approvals/question.ts';
import type { RequestBroker } from '../broker.ts';
import { heedsDestruction } from '../policy/judge.ts';
import type { Examination } from './examine.ts';
import type { GoogleAccess, TokenKey } from './google-access.ts';
import type { Climb } from './granted/coverage.ts';
import { grantMade } from './granted/made.ts';
import { searchGranted } from './granted/search.ts';
import { markChanged, type Marking, markingOf, passedOn, untilThawed } from './passed-on.ts';
import { noteAgentsDraft, noteRead } from './present.ts';
import { peek } from './read-reply.ts';
import { relay } from './relay.ts';
import type { ToolSending } from './relay-tool.ts';
import type { JsonObject } from './request/body.ts';
import { costOf, isTool } from './request/call-request.ts';
import type { Standing } from './standing.ts';
import { madeIn, makesSomething } from './subject.ts';

export interface Served extends GoogleReply {
  /** Of a tool of Google's: what `body` holds, parsed already, and about how many bytes that is. */
  readonly parsed?: { readonly result: JsonObject; readonly bytes: number };
  /** The person answered a question of Google's about it. */
  readonly wasAsked?: boolean;
}

function ifRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  throw error;
}

/** For one call. */
export class Dispatch implements Companion {
  /** What the audit row says of Google's question. */
  notes: Fields = {};
  #tries = 0;
  #about = '';
  #answer?: Asked;
  #frozen?: PassedOn;
  #coming: ToolSpec[] = [];
  #marking?: Marking;

  constructor(
    private readonly broker: RequestBroker,
    private readonly google: GoogleAccess,
    private readonly examination: Examination,
    private readonly standing: Standing | undefined,
    private readonly beforeWrite: boolean,
  ) {}

  get #unknownFiles(): string[] {
    const { survey, lookUp } = this.examination.examined;
    return survey.files.filter((id) => !lookUp.answers.members.has(id));
  }

  async #changeTerms(): Promise<string> {
    return (await this.examination.examined.change?.terms()) ?? '';
  }

  async writesIfServed(isFrozen: boolean): Promise<Write[] | Refusal> {
    const {
      broker,
      standing,
      examination: { examined },
    } = this;
    if (!standing) return markChanged(broker, (this.#marking = await markingOf(examined, isFrozen)));
    if (this.#tries++ > 0) await standing.reload();
    const { share, asks } = standing;
    const own = costOf(examined.call);
    // An answer to Google, like one to the broker, is for the content that the call passed on when it was asked.
    const content = own.length > 0 ? await passedOn(broker, examined).catch(ifRefusal) : undefined;
    if (content instanceof Refusal) return content;
    this.#about = `the call ${content?.digest ?? ''}`;
    // Likewise, it is for what the call's indexes pointed at.
    const terms = asks.isAnswered ? await this.#changeTerms().catch(ifRefusal) : '';
    if (terms instanceof Refusal) return terms;
    const over = share.refusal(own);
    if (over) return over;
    const ahead = this.beforeWrite
      ? this.#unknownFiles.flatMap(() => [toolSpec('drive.get_file_metadata'), toolSpec('drive.get_file_permissions')])
      : [];
    this.#coming = share.refusal([...own, ...ahead]) ? own : [...own, ...ahead];
    const answer = asks.answerAbout(this.#about + terms);
    this.#answer = answer?.asked;
    this.notes = answer ? { google_asked: true, google_answer: answer.asked.choice } : {};
    this.#frozen = answer && !isFrozen ? content : undefined;
    const spending = answer ? [answer.spending, ...(this.#frozen?.freeze ?? [])] : [];
    this.#marking = await markingOf(examined, isFrozen || !!answer);
    // If Google asks, the repeat will find this try's marks.
    if (content) this.#about = `the call ${content.digestAfter(this.#marking)}`;
    return [...markChanged(broker, this.#marking), ...share.writes(this.#coming), ...spending];
  }

  writesIfRefused(): Write[] {
    const { obstacle } = this.examination.request;
    // Of a file that is not granted, the row tells no more than the agent was told.
    this.notes =
      obstacle?.fault === 'approval_required' && this.standing?.asks.isShownToAgent ? { google_asked: true } : {};
    return this.standing?.share.writes() ?? [];
  }

  async send(requester: Requester, authorized: Authorized): Promise<Served | Refusal> {
    const {
      broker,
      standing,
      examination: { request, examined },
    } = this;
    standing?.share.committed(this.#coming);
    const tokenKey = { requester, kind: request.scopeChoices.kind, scopes: authorized.scopes };
    const reply = (await untilThawed(broker, this.#marking?.keys ?? [])) ?? (await this.#relay(tokenKey));
    const [served, json] =
      reply instanceof Refusal || !makesSomething(examined.call) ? [reply] : await withItsJson(reply);
    const made = madeIn(json);
    const isNewDraft = ['gmail.users.drafts.create', 'gmail.create_draft'].includes(examined.call.method.id);
    // Google may have acted by now, so nothing that is left may hold up its answer for long, or replace it.
    const rest = Promise.allSettled([
      (authorized.thaw ?? this.#frozen?.thaw)?.(),
      standing?.share.settle(),
      served instanceof Refusal ? undefined : standing?.asks.finish(),
      made && standing?.user && grantMade(broker, standing.user, examined.call, json, requester.caller?.hash),
      made &&
        isNewDraft &&
        heedsDestruction(broker.policy, broker.settings.DESTRUCTIVE_CALLS) &&
        noteAgentsDraft(broker, examined.email, made),
      made && authorized.note({ ...this.notes, made }),
    ]);
    await withinTime(rest, 4 * SECOND, () => new Error('late')).catch(() => {});
    return served;
  }

  async #relay(tokenKey: TokenKey): Promise<Served | Refusal> {
    const {
      broker,
      google,
      standing,
      examination: { request, examined },
    } = this;
    const { call, lookUp } = examined;
    const { method, params, body = {} } = call;
    if (!isTool(method)) return relay(broker, google, { call: { ...call, method }, tokenKey, command: request.type });
    if (!standing) throw new Error(`${method.id} was let through without UPSTREAM=mcp.`);

    const sending = { tool: method, args: body, tokenKey, command: request.type, share: standing.share };
    const search = (all: Climb, { args }: ToolSending): ReturnType<typeof searchGranted> =>
      searchGranted(args, all, (narrowed) => standing.asks.sendPart(google, { ...sending, args: narrowed }));
    const { climb } = this.examination;
    const ahead =
      this.#coming.length > 1 ? this.#unknownFiles.flatMap((id) => [lookUp.file(id), lookUp.members(id)]) : [];
    const [outcome] = await Promise.all([
      climb ? search(climb, sending) : standing.asks.send(google, sending, this.#about, this.#answer),
      Promise.allSettled(ahead),
    ]);
    if (outcome instanceof Refusal) return outcome;
    if (outcome.kind === 'question') {
      this.notes = { ...this.notes, google_asked: true };
      return questionOf(request, tokenKey.scopes)
        .then(async (question) =>
          standing.asks.hold({ ...outcome, about: outcome.about + (await this.#changeTerms()) }, question),
        )
        .catch(ifRefusal);
    }
    if (method.id === 'calendar.get_event') lookUp.noteEvent(params, outcome.result);
    if (this.beforeWrite) noteRead(lookUp, call, outcome);
    return { ...asServed(outcome), wasAsked: !!this.#answer };
  }
}

export function asServed(parsed: NonNullable<Served['parsed']>): Served {
  return { status: 200, contentType: 'application/json', body: Readable.from(asJson(parsed.result)), parsed };
}

/** Only if it is read. */
function* asJson(result: JsonObject): Generator<Buffer> {
  yield Buffer.from(JSON.stringify(result));
}

async function withItsJson(reply: Served): Promise<[Served, unknown]> {
  if (reply.parsed) return [reply, reply.parsed.result];
  const { body, json } = await peek(reply);
  return [{ ...reply, body }, json];
}
