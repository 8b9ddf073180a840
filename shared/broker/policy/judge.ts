// Applies the policy to a token or a call.
import { commandSpec, type AnyCommand } from '../../protocol/commands.ts';
import { twinsOf } from '../../protocol/methods/offered-tools.ts';
import { matchesPattern } from '../../protocol/values/patterns.ts';
import { type Effect, EFFECTS, type Policy, type Rule } from '../../settings/policy.ts';
import type { Settings } from '../../settings/settings.ts';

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
    /** `maybe` where that depends on something that the broker has not seen. */
    readonly destructive?: boolean | 'maybe';
  };
}

export type DestructiveCalls = Settings['DESTRUCTIVE_CALLS'];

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

/** Whether a rule, or one of its keys, is met. `maybe` rests on something that the broker cannot know. */
type Match = boolean | 'maybe';

const maybeIf = (isPossible: boolean): Match => isPossible && 'maybe';

function matchOfUser({ users }: Rule, { email, formerAddresses = [] }: Subject): Match {
  // A rename frees nobody from a rule that names them. A pattern is about a kind of address, which they may have left.
  return covers(users, email) || maybeIf(formerAddresses.some((address) => users?.includes(address)));
}

function matchOfGroups({ groups: named }: Rule, { groups }: Subject): Match {
  return !named || named.some((group) => groups?.get(group)) || maybeIf(named.some((group) => !groups?.has(group)));
}

function matchOfFiles({ files, effect }: Rule, call: CallFacts): Match {
  if (!files) return true;
  if (effect !== 'allow') return call.files.some((file) => files.includes(file)) || maybeIf(call.hidesFiles);
  return staysWithin(call, files) || maybeIf(staysWithin({ ...call, hidesFiles: false }, files));
}

function matchOfAction(rule: Rule, { commands, access, call }: Action): Match {
  const { methods, files, outside, destructive, via } = rule;
  const isOfItsKind =
    commands.some((command) => covers(rule.commands, command)) &&
    (rule.access ?? access) === access &&
    (via === undefined || via === (call ? 'call' : 'token'));
  if (!isOfItsKind) return false;
  if (!call) return (!methods && !files && outside === undefined && destructive === undefined) || 'maybe';
  return (
    [call.method, ...twinsOf(call.method)].some((name) => covers(methods, name.toLowerCase())) &&
    (outside ?? call.outside) === call.outside &&
    (destructive ?? !!call.destructive) === !!call.destructive &&
    matchOfFiles(rule, call)
  );
}

/**
 * The first matching rule decides. A rule that only may match ends nothing: the later ones are read too, and the
 * strictest verdict wins. A call that reaches outside is allowed only by a rule that says so, and with
 * `DESTRUCTIVE_CALLS=ask` so is a destructive one.
 */
export function judge(
  policy: Policy | undefined,
  subject: Subject,
  action: Action,
  destructiveCalls: DestructiveCalls = 'allow',
): Verdict {
  const { call } = action;
  if (call?.destructive === 'maybe') {
    const truths = [true, false].map((destructive) => ({ ...action, call: { ...call, destructive } }));
    return strictestOf(truths.map((truth) => judge(policy, subject, truth, destructiveCalls)));
  }
  const isHeld = (rule?: Rule): boolean =>
    (!!call?.outside && !rule?.outside) || (destructiveCalls === 'ask' && !!call?.destructive && !rule?.destructive);
  const checked = (verdict: Verdict, rule?: Rule): Verdict =>
    verdict.effect === 'allow' && isHeld(rule) ? { effect: 'ask' } : verdict;
  const doubtful: Verdict[] = [];
  for (const [index, rule] of policy?.rules.entries() ?? []) {
    const matches = [matchOfUser(rule, subject), matchOfGroups(rule, subject), matchOfAction(rule, action)];
    if (matches.includes(false)) continue;
    const verdict = checked({ effect: rule.effect, rule: index + 1, message: rule.message }, rule);
    if (!matches.includes('maybe')) return strictestOf([...doubtful, verdict]);
    if (verdict.effect !== 'allow') doubtful.push(verdict);
  }
  return strictestOf([...doubtful, checked({ effect: policy?.default ?? 'allow' })]);
}

/** Of equals, the first. There must be at least one. */
const strictestOf = (verdicts: readonly Verdict[]): Verdict =>
  verdicts.reduce((strictest, verdict) => (isStricter(verdict.effect, strictest.effect) ? verdict : strictest));

export function isStricter(effect: Effect, than: Effect): boolean {
  return EFFECTS.indexOf(effect) > EFFECTS.indexOf(than);
}

/** For a request that is several actions at once: the strictest verdict wins. */
export function judgeAll(
  policy: Policy | undefined,
  subject: Subject,
  actions: readonly Action[],
  destructiveCalls?: DestructiveCalls,
): Verdict {
  return strictestOf([
    { effect: 'allow' },
    ...actions.map((action) => judge(policy, subject, action, destructiveCalls)),
  ]);
}

/** Whether the setting or any rule tells destructive calls from others. */
export const heedsDestruction = (policy: Policy | undefined, destructiveCalls: DestructiveCalls): boolean =>
  destructiveCalls === 'ask' || !!policy?.rules.some(({ destructive }) => destructive !== undefined);
