// Turns a call into a request that the one path can decide on.
import { type AnyCommand, commandSpec } from '../../protocol/commands.ts';
import { Refusal } from '../../protocol/errors.ts';
import { FILE_PARAMETERS } from '../../protocol/methods/methods.ts';
import { toolSpec } from '../../protocol/methods/tool-spec.ts';
import { type AccessRequest, questionOf, type Requester } from '../access/access-request.ts';
import { commandRefusal, decide, isDeniedAnyway, limitRefusal } from '../access/decide.ts';
import type { RequestBroker } from '../broker.ts';
import { choicesForCall, type ScopeChoices } from '../policy/choose-scopes.ts';
import { heedsDestruction } from '../policy/judge.ts';
import { CallChange } from './call-change.ts';
import { callQuestion, type Examined } from './call-question.ts';
import { commandsOf, dependsOnFileType, narrowest, sharesWithOwnAgent } from './commands.ts';
import type { Climb } from './granted/coverage.ts';
import { mayNameAnyFile, withFetchedFiles } from './granted/fetched.ts';
import type { GrantGate } from './granted/gate.ts';
import { cannotBeNarrowed, grantsNeeded, makesFile } from './granted/needs.ts';
import { insideOf } from './inside.ts';
import { isMissing, type LookUp } from './look-up.ts';
import { findWaysOut, type WaysOut } from './outside.ts';
import { passedOn } from './passed-on.ts';
import { type Call, costOf } from './request/call-request.ts';
import { surveyCall, surveyParameters } from './request/survey-call.ts';
import { surveyContent } from './request/survey-content.ts';
import { sideEffectsOf } from './side-effects.ts';
import { earlierRefusal, type Standing } from './standing.ts';
import { subjectOf } from './subject.ts';
import { together } from './survey.ts';
import { unreachable } from './unreachable.ts';

export interface Examination {
  readonly request: AccessRequest;
  readonly examined: Examined;
  /** For a search of granted files: all the person's grants. */
  readonly climb?: Climb;
}

export interface Means {
  readonly lookUp: LookUp;
  /** With `UPSTREAM=mcp`. */
  readonly standing?: Standing;
  /** With `FILE_ACCESS=granted`. */
  readonly gate?: GrantGate;
}

/** Each step costs more than the one before, so a call goes no further than the first that refuses it. */
export async function examine(
  broker: RequestBroker,
  requester: Requester,
  call: Call,
  { lookUp, standing, gate }: Means,
): Promise<Examination> {
  const { settings } = broker;
  const unread: Examined = {
    call,
    email: requester.email,
    survey: surveyParameters(call),
    lookUp,
    isInside: insideOf(settings, requester),
  };
  const as = (examined: Examined, obstacle?: Refusal, groups = commandsOf(call, requester)): Examination => ({
    examined,
    request: { ...accessRequest(broker, examined, requester, groups), obstacle },
  });

  const barred =
    unreachable(settings, call.method.id) ??
    (gate && cannotBeNarrowed(call.method.id)) ??
    commandRefusal(settings, requester, as(unread).request) ??
    (standing ? standing.refused : requester.caller && (await earlierRefusal(broker, requester.caller, call))) ??
    standing?.share.refusal([...costOf(call), ...expectedLookUps(unread)]);
  if (barred) return as(unread, barred);

  const named = together([await surveyCall(call), await surveyContent(call, broker.reserve)]);
  const surveyed = { ...unread, survey: gate ? withFetchedFiles(named) : named };
  if (limitRefusal(settings, requester, as(surveyed).request)) return as(surveyed);

  const wanted = gate ? grantsNeeded(call, surveyed.survey) : [];
  // Nobody is asked for a file that the policy would then keep from the agent.
  if (wanted.length > 0 && !dependsOnFileType(call) && isDeniedAnyway(broker, requester, as(surveyed).request))
    return as(surveyed);

  try {
    const climb = call.method.id === 'drive.search_files' ? await gate?.climb() : undefined;
    const notGranted = (await gate?.refusal(wanted, climb)) ?? (await gate?.refusalOfTarget(call));
    if (notGranted) return as(surveyed, notGranted);

    const [file, { event, invitesAnew, ...waysOut }] = await Promise.all([
      dependsOnFileType(call) ? lookUp.file(String(call.params.fileId)) : undefined,
      // Each look-up at an MCP server costs money, and a file's other members gain nothing by this share.
      standing && sharesWithOwnAgent(call, requester.account)
        ? NO_WAYS_OUT
        : findWaysOut(call, surveyed.survey, surveyed),
    ]);
    // Nobody is asked to approve a call that Google would refuse in the same way.
    if (lookUp.accountRefusal && as(surveyed).request.scopeChoices.kind === 'bearer_sa')
      return as(surveyed, lookUp.accountRefusal);
    if (file instanceof Refusal)
      return as(surveyed, await withoutType(as(surveyed), file, gate ? undefined : requester.account, standing));
    const groups = commandsOf(call, requester, file?.mimeType);
    if (groups.length === 0) {
      const commands = call.method.commands.join(' or ');
      return as(surveyed, denial(`${call.method.id} counts as ${commands}, and neither covers a file of this type.`));
    }
    const survey = together([surveyed.survey, waysOut]);
    const examined = { ...surveyed, survey, event, invitesAnew, files: await lookUp.knownFiles(survey.files) };
    if (call.method.access === 'read') return { ...as(examined, undefined, groups), climb };

    const change = new CallChange(broker, lookUp, call, survey, requester.email);
    const effectIf = (destructive: boolean): string =>
      decide(broker, requester, as({ ...examined, destructive }, undefined, groups).request).effect;
    const destruction = await destructionOf(broker, change, effectIf);
    // Without the key there is no place to keep a change.
    return as({ ...examined, ...destruction, change: settings.CONTENT_KEY ? change : undefined }, undefined, groups);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // Google has been asked, so the call gets its row.
    await lookUp.settled();
    return as(surveyed, error);
  }
}

/** Google is asked only if the answer can decide the call, or which 15-minute approval covers it. */
async function destructionOf(
  { policy, settings }: RequestBroker,
  change: CallChange,
  effectIf: (destructive: boolean) => string,
): Promise<Pick<Examined, 'destructive' | 'heedsDestruction'>> {
  const heeds = heedsDestruction(policy, settings.DESTRUCTIVE_CALLS);
  const known = await change.isDestructive(false);
  if (known !== 'maybe') return { destructive: known, heedsDestruction: heeds };
  const matters = heeds && (effectIf(true) === 'ask' || effectIf(true) !== effectIf(false));
  return matters ? { destructive: await change.isDestructive(true), heedsDestruction: true } : {};
}

const NO_WAYS_OUT: WaysOut = {};

const denial = (message: string): Refusal => new Refusal('access_denied', message);

/** The least that examining it will cost. */
function expectedLookUps({ call, survey }: Examined): ReturnType<typeof costOf> {
  const ofFile = toolSpec('drive.get_file_metadata');
  if (call.method.access === 'read') return dependsOnFileType(call) ? [ofFile] : [];
  return call.params.eventId ? [toolSpec('calendar.get_event')] : survey.targets.flatMap(() => [ofFile, ofFile]);
}

/** The call cannot be decided without its file's type. If Google asks about that look-up, the person answers. */
async function withoutType(
  { request, examined }: Examination,
  cause: Refusal,
  account: string | undefined,
  standing: Standing | undefined,
): Promise<Refusal> {
  const question = examined.lookUp.questions.get(String(examined.call.params.fileId));
  if (question && standing) return standing.asks.hold(question, await questionOf(request, []));
  if (cause.fault !== 'google_error') return cause;
  if (!account || (!isMissing(cause) && standing)) return cause;
  const what = isMissing(cause) ? 'The broker cannot find the file' : 'Google would not say what type the file is';
  return denial(`${what}. Check its id, and ask the user to share it with ${account}.`);
}

function scopeChoicesOf(
  { settings }: RequestBroker,
  { call, survey }: Examined,
  own: readonly AnyCommand[],
): ScopeChoices {
  // `drive.file` sees neither a granted source nor a granted folder.
  const needsDrive = settings.FILE_ACCESS === 'granted' && makesFile(call) && survey.files.some((id) => id !== 'root');
  return choicesForCall(
    settings,
    needsDrive ? { kind: 'bearer_sa', scopes: [['drive']] } : commandSpec(narrowest(call, own)),
  );
}

/** Any other way outside, such as a formula that fetches, has no names that a page could have shown. */
const reachesOnly = ({ findings, outsiders }: Examined['survey'], shown: readonly string[]): boolean =>
  findings.every(({ kind }) => ['recipient', 'shared_file', 'event'].includes(kind)) &&
  outsiders.every((party) => shown.includes(party));

function accessRequest(
  broker: RequestBroker,
  examined: Examined,
  { caller, email }: Requester,
  groups: readonly (readonly AnyCommand[])[],
): AccessRequest {
  const { call, survey, isInside, destructive, files: known } = examined;
  const { id: method, access } = call.method;
  const [own = []] = groups;
  const files = [...survey.files];
  const outside = [...new Set(survey.findings.map(({ kind }) => kind))].sort();
  const onlyRefersToFiles = survey.targets.length === 0 && !FILE_PARAMETERS.some((name) => name in call.params);
  const facts = {
    method,
    files,
    hidesFiles: survey.hidesFiles,
    onlyRefersToFiles,
    outside: outside.length > 0,
    destructive,
  };
  const type = own.find((command) => caller?.restriction?.commands.includes(command)) ?? own[0] ?? method;
  // Outsiders come first, so that a row which must be cut keeps them.
  const people = [...survey.recipients, ...survey.addressees];
  const recipients = [...people.filter((party) => !isInside(party)), ...people.filter(isInside)];
  const names = known?.map((file) => file?.name ?? '');
  // What a copy reads depends on its source's type, so side effects are judged once the look-ups are in.
  const fileType = known?.[files.indexOf(String(call.params.fileId))]?.mimeType;
  const sideEffects = known ? sideEffectsOf(call, survey, { email, own, fileType }) : [];
  return {
    type,
    reason: call.reason,
    context: { ...subjectOf(call), ...(caller?.isPerson && { by_person: true }) },
    scopeChoices: scopeChoicesOf(broker, examined, own),
    mustAsk: broker.settings.FILE_ACCESS === 'granted' && mayNameAnyFile(call, survey),
    wasShown: !!caller?.shown && reachesOnly(survey, caller.shown.outsiders),
    actions: [...groups.map((commands) => ({ commands, access, call: facts })), ...sideEffects],
    record: {
      method,
      files,
      recipients,
      outside,
      is_outside: facts.outside || undefined,
      destructive: !!destructive || undefined,
      file_names: names?.some(Boolean) ? names : undefined,
    },
    question: async () => ({
      ...(await callQuestion(
        examined,
        own,
        recipients,
        broker.settings.FILE_ACCESS === 'shared' ? caller?.session.service_account_email : undefined,
      )),
      passedOn: () => passedOn(broker, examined),
      change: examined.change,
    }),
  };
}
