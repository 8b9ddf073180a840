import { type AnyCommand, commandSpec, familyOf, isAnyCommand } from '../../protocol/commands.ts';
import { Refusal } from '../../protocol/errors.ts';
import { twinsOf } from '../../protocol/methods/offered-tools.ts';
import { shortScope } from '../../protocol/scopes.ts';
import type { Settings } from '../../settings/settings.ts';
import type { RequestBroker } from '../broker.ts';
import { domainRefusal } from '../policy/admission.ts';
import type { Caller } from '../callers/authenticate.ts';
import type { Restriction } from '../callers/restriction.ts';
import type { AccessRequest, Requester } from './access-request.ts';
import { chooseScopes, scopesFor } from '../policy/choose-scopes.ts';
import { type Action, judgeAll, staysWithin } from '../policy/judge.ts';

export type Decision =
  | { readonly effect: 'deny'; readonly refusal: Refusal }
  | { readonly effect: 'allow'; readonly scopes: readonly string[] }
  /** Only a session can be approved, so this carries it. */
  | { readonly effect: 'ask'; readonly scopes: readonly string[]; readonly caller: Caller };

const denial = (message: string): Refusal => new Refusal('access_denied', message);
const deny = (refusal: Refusal): Decision => ({ effect: 'deny', refusal });
const isCall = ({ actions }: AccessRequest): boolean => actions.some(({ call }) => call);

/** `culprit` is the action that was refused, which may be a side effect of the call. */
function nameOf({ actions, type }: AccessRequest, culprit?: Action): string {
  const [own, also] = [actions[0]?.call?.method ?? type, culprit?.call];
  if (!culprit || !also || culprit === actions[0]) return own;
  const what =
    culprit.access === 'read' && also.files.length > 0
      ? `reads ${also.files.join(' and ')}`
      : `counts as ${also.method === own ? culprit.commands.join(' or ') : also.method}`;
  return `${own}, which also ${what}`;
}

const supposing = ({ actions }: AccessRequest, truth: object): Action[] =>
  actions.map((action) => ({ ...action, call: action.call && { ...action.call, ...truth } }));

/** The session's limits, the domain, the policy, the scopes. It touches neither the store nor Google. */
export function decide({ settings, policy }: RequestBroker, requester: Requester, request: AccessRequest): Decision {
  const { caller } = requester;
  const barred = limitRefusal(settings, requester, request);
  if (barred) return deny(barred);

  if (policy && request.actions.length === 0) {
    return deny(denial("A scope that belongs to no command cannot be checked against the organization's policy."));
  }
  const { effect, rule, message } = judgeAll(policy, requester, request.actions, settings.DESTRUCTIVE_CALLS);
  if (effect === 'deny') {
    const culprit = request.actions.find((action) => judgeAll(policy, requester, [action]).effect === 'deny');
    const by = rule ? `Rule ${rule} of the organization's policy` : "The organization's policy";
    return deny(
      denial(`${by} denies ${nameOf(request, culprit)}${message ? `: ${message}` : '. Ask an administrator.'}`),
    );
  }

  const scopes = chooseScopes(settings, request.scopeChoices);
  if (scopes instanceof Refusal) return deny(scopes);
  const wider = caller?.restriction && !isCall(request) && scopesBeyond(settings, caller.restriction, scopes);
  if (wider) return deny(denial(`This session was not lent ${wider}. Ask for a command by its name, or lend again.`));

  // The Undo button answers for what its page showed. A rule that would ask about any such call still does.
  const isApproved =
    request.wasShown &&
    judgeAll(policy, requester, supposing(request, { outside: false, destructive: false })).effect === 'allow';
  if ((effect === 'allow' || isApproved) && !request.mustAsk) return { effect: 'allow', scopes };
  if (caller) return { effect: 'ask', scopes, caller };
  return deny(denial('This request needs your approval, which this client is too old to ask for. Upgrade the client.'));
}

/** Whether the policy denies a call, whoever turns out to see what it writes, and whatever it removes. */
export function isDeniedAnyway({ policy }: RequestBroker, requester: Requester, request: AccessRequest): boolean {
  const truths = [{}, { outside: true }].flatMap((one) => [one, { ...one, destructive: true }]);
  return truths.every((truth) => judgeAll(policy, requester, supposing(request, truth)).effect === 'deny');
}

export function callsOnly(cause: string): Refusal {
  return new Refusal('calls_only', `${cause} Have the broker make the call: extrasuite-auth call, or POST /api/call.`);
}

export const TOKENS_ARE_OFF = 'This broker gives out no Google tokens.';

const holderOf = ({ caller }: Requester): string => (caller?.lent ? 'This lent session' : 'This connection');

/** What refuses a request for its kind alone, before its content is read. */
export function commandRefusal(settings: Settings, requester: Requester, request: AccessRequest): Refusal | undefined {
  const restriction = requester.caller?.restriction;
  if (!isCall(request) && !settings.AGENT_ACCESS.includes('tokens')) return callsOnly(TOKENS_ARE_OFF);
  if (!isCall(request) && restriction?.callsOnly) return callsOnly('This session gets no Google tokens.');
  const uncovered = restriction && request.actions.find((action) => !isCovered(action, restriction.commands));
  if (restriction && (uncovered || request.actions.length === 0)) {
    return denial(
      `${holderOf(requester)} may not run ${nameOf(request, uncovered)}. It may run ${restriction.commands.join(', ')}.`,
    );
  }
  return domainRefusal(settings, requester.email);
}

/** What refuses a request before the policy is asked, and before anything is looked up for it. */
export function limitRefusal(settings: Settings, requester: Requester, request: AccessRequest): Refusal | undefined {
  const barred = request.obstacle ?? commandRefusal(settings, requester, request);
  const files = requester.caller?.restriction?.files;
  if (barred || !files || request.actions.every(({ call }) => call && staysWithin(call, files))) return barred;
  return denial(`${holderOf(requester)} may only make calls that name its files and no other: ${files.join(', ')}.`);
}

/** An edit needs a look at what it edits, so a write command also covers the reads in its row of the command table. */
export function isCovered({ commands, access, call }: Action, lent: readonly string[]): boolean {
  const readsFor = (write: AnyCommand): boolean =>
    access === 'read' &&
    commandSpec(write).access === 'write' &&
    [call?.method ?? '', ...twinsOf(call?.method ?? '')].some((method) => commandSpec(write).calls.includes(method)) &&
    commands.some((command) => familyOf(command) === familyOf(write));
  return lent.filter(isAnyCommand).some((command) => commands.includes(command) || readsFor(command));
}

/** An older protocol names scopes, and settings can change. Neither may widen what `lend` listed. */
function scopesBeyond(settings: Settings, restriction: Restriction, scopes: readonly string[]): string {
  const listed =
    restriction.scopes ?? restriction.commands.filter(isAnyCommand).flatMap((type) => scopesFor(settings, type));
  return scopes.filter((scope) => !listed.map(shortScope).includes(scope)).join(' or ');
}
