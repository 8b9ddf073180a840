// Applies the policy to a token or a call.
import { commandSpec, type AnyCommand } from '../../protocol/commands.ts';
import { twinsOf } from '../../protocol/methods/offered-tools.ts';
import { matchesPattern } from '../../protocol/values/patterns.ts';
import { type Effect, EFFECTS, type Policy, type Rule } from '../../settings/policy.ts';

/** For each group that the policy names, whether the user is in it. One that is not known just now is left out. */
export type Membership = ReadonlyMap<string, boolean>;

export interface Subject {
  readonly email: string;
  readonly formerAddresses?: readonly string[];
  readonly groups?: Membership;
}

export interface Action {
  /** A rule needs to match one of these. */
  readonly commands: readonly AnyCommand[];
  readonly access: 'read' | 'write';
  /** Absent for a token, which can do anything in its scopes. */
  readonly call?: {
    readonly method: string;
    readonly files: readonly string[];
    /** It also names a file in a way that the broker cannot follow. */
    readonly hidesFiles: boolean;
    /** It acts on something else, such as an event, and only refers to its files. */
    readonly onlyRefersToFiles?: boolean;
    readonly outside: boolean;
  };
}

export interface Verdict {
  readonly effect: Effect;
  /** The deciding rule, counted from 1. Absent when `default` decides. */
  readonly rule?: number;
  readonly message?: string;
}

export const tokenAction = (command: AnyCommand): Action => ({
  commands: [command],
  access: commandSpec(command).access,
});

const covers = (patterns: readonly string[] | undefined, text: string): boolean =>
  patterns?.some((pattern) => matchesPattern(pattern, text)) ?? true;

type CallFacts = NonNullable<Action['call']>;

/** Whether all that the call touches is among these files. */
export function staysWithin(call: CallFacts, files: readonly string[]): boolean {
  const isAboutFiles = call.files.length > 0 && !call.onlyRefersToFiles;
  return isAboutFiles && !call.hidesFiles && call.files.every((file) => files.includes(file));
}

/** `guesses` lets a rule match by a former address or by a file that the call may hide. */
function matches(
  rule: Rule,
  { email, formerAddresses = [], groups }: Subject,
  { commands, access, call }: Action,
  guesses: boolean,
): boolean {
  // What cannot be known counts against the caller: as met in `ask` and `deny`, and as not met in `allow`.
  const unknown = rule.effect !== 'allow';
  // A rename frees nobody from a rule that names them. A pattern is about a kind of address, which they may have left.
  const namesFormerAddress = guesses && formerAddresses.some((address) => rule.users?.includes(address));
  const isPlainMatch =
    (covers(rule.users, email) || namesFormerAddress) &&
    (rule.groups?.some((group) => groups?.get(group) ?? unknown) ?? true) &&
    commands.some((command) => covers(rule.commands, command)) &&
    (rule.access ?? access) === access &&
    (rule.via === undefined || rule.via === (call ? 'call' : 'token'));
  if (!isPlainMatch) return false;
  const { methods, files, outside } = rule;
  if (!call) return unknown || (!methods && !files && outside === undefined);
  const names = [call.method, ...twinsOf(call.method)];
  if (!names.some((name) => covers(methods, name.toLowerCase())) || (outside ?? call.outside) !== call.outside)
    return false;
  if (!files) return true;
  if (rule.effect === 'allow') return staysWithin(call, files);
  return (guesses && call.hidesFiles) || call.files.some((file) => files.includes(file));
}

/** The first matching rule decides. A call that reaches outside is allowed only by a rule that says so. */
export function judge(policy: Policy | undefined, subject: Subject, action: Action): Verdict {
  function verdictGuessing(...effects: Effect[]): Verdict {
    const index =
      policy?.rules.findIndex((rule) => matches(rule, subject, action, effects.includes(rule.effect))) ?? -1;
    const rule = policy?.rules[index];
    const verdict = rule
      ? { effect: rule.effect, rule: index + 1, message: rule.message }
      : { effect: policy?.default ?? 'allow' };
    return verdict.effect === 'allow' && action.call?.outside && !rule?.outside ? { effect: 'ask' } : verdict;
  }
  const verdict = verdictGuessing('ask', 'deny');
  // A guess must not turn a later denial into a question.
  const otherwise = verdict.effect === 'ask' && verdictGuessing('deny');
  return otherwise && otherwise.effect === 'deny' ? otherwise : verdict;
}

export function isStricter(effect: Effect, than: Effect): boolean {
  return EFFECTS.indexOf(effect) > EFFECTS.indexOf(than);
}

/** For a request that is several actions at once: the strictest verdict wins. */
export function judgeAll(policy: Policy | undefined, subject: Subject, actions: readonly Action[]): Verdict {
  return actions
    .map((action) => judge(policy, subject, action))
    .reduce((strictest, verdict) => (isStricter(verdict.effect, strictest.effect) ? verdict : strictest), {
      effect: 'allow',
    });
}
