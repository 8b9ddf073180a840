// What a valid policy may not do as its author expects.
import { type Action, type DestructiveCalls, isStricter, judge, type Subject, tokenAction } from './judge.ts';
import { COMMAND_TYPES, commandSpec, type CommandType } from '../../protocol/commands.ts';
import { canBeDestructive, isAlwaysDestructive } from '../../protocol/methods/destructive.ts';
import { type MethodSpec, methodSpec, namesFile } from '../../protocol/methods/methods.ts';
import { CALL_IDS, type CallId, offerOf, twinsOf } from '../../protocol/methods/offered-tools.ts';
import { isMethodId, METHOD_IDS } from '../../protocol/methods/offered.ts';
import type { Policy, Rule } from '../../settings/policy.ts';

export type ScopesOf = (type: CommandType) => readonly string[];

const METHODS = METHOD_IDS.map(methodSpec);

/** The REST methods by which a token could do what a call does. */
const restFormsOf = (id: CallId): MethodSpec[] => (isMethodId(id) ? [id] : twinsOf(id)).map(methodSpec);

/** Google lists read-only scopes for some changes, which use them only to embed other files. */
function reaches(scopes: readonly string[], method: MethodSpec): boolean {
  return scopes.some(
    (scope) => method.scopes.includes(scope) && (method.access === 'read' || !scope.endsWith('.readonly')),
  );
}

/** Whether a token for `other` can make any change that `command` makes or, for a read, every call as the same caller. */
function canStandIn(other: CommandType, command: CommandType, scopesOf: ScopesOf): boolean {
  const { kind, access, calls } = commandSpec(command);
  const methods = METHODS.filter((method) => calls.includes(method.id) && method.access === access);
  const isReached = (method: MethodSpec): boolean => reaches(scopesOf(other), method);
  return access === 'write' ? methods.some(isReached) : commandSpec(other).kind === kind && methods.every(isReached);
}

/** An address that the pattern matches, and that a narrower pattern most likely does not. */
const sampleOf = (pattern: string): string => pattern.replaceAll('*', '\0');

/** One person for each way in which the rules tell people apart, with words for them. The first is anyone else. */
function subjectsOf({ rules }: Policy): [string, Subject][] {
  const groups = [...new Set(rules.flatMap((rule) => rule.groups ?? []))];
  const subject = (pattern: string, group?: string): [string, Subject] => [
    [pattern === '*@*' ? '' : pattern, group && `members of ${group}`].filter(Boolean).join(' among '),
    { email: sampleOf(pattern), groups: new Map(groups.map((name) => [name, name === group])) },
  ];
  const named = rules.flatMap(({ users = ['*@*'], groups: own = [undefined] }) =>
    users.flatMap((pattern) => own.map((group) => subject(pattern, group))),
  );
  return [...new Map([subject('*@*'), ...named])];
}

/** One call for each way in which the rules tell calls of this method apart. */
function callsOf({ rules }: Policy, id: CallId): Action[] {
  const { commands, access } = offerOf(id);
  const namesFiles =
    namesFile(id) || restFormsOf(id).some(({ request }) => /^drive\.|Event$|Project/.test(request ?? ''));
  const listed = namesFiles ? [...new Set(rules.flatMap((rule) => rule.files ?? []))] : [];
  const files = [[], ...listed.map((file) => [file])];
  const countsAs = [commands, ...commands.map((command) => [command])];
  const harms = [...new Set([isAlwaysDestructive(id), canBeDestructive(id)])];
  const kinds = (access === 'write' ? [false, true] : [false]).flatMap((outside) =>
    harms.map((destructive) => ({ outside, destructive })),
  );
  return countsAs.flatMap((some) =>
    files.flatMap((named) =>
      kinds.map((kind) => ({ commands: some, access, call: { method: id, files: named, hidesFiles: false, ...kind } })),
    ),
  );
}

const isAboutCalls = ({ via, methods, files, outside, destructive }: Rule): boolean =>
  via === 'call' || [methods, files, outside, destructive].some((key) => key !== undefined);

const few = (names: readonly string[]): string =>
  names.length > 4 ? `${names.slice(0, 3).join(' or ')} or ${names.length - 3} more` : names.join(' or ');

function waysAround(
  policy: Policy,
  subject: Subject,
  scopesOf: ScopesOf,
  withCalls: boolean,
  destructiveCalls?: DestructiveCalls,
): string[] {
  const verdicts = COMMAND_TYPES.map((type) => ({ type, ...judge(policy, subject, tokenAction(type)) }));
  const laxerThan = (effect: Policy['default']): CommandType[] =>
    verdicts.filter((verdict) => isStricter(effect, verdict.effect)).map(({ type }) => type);
  const byTokens = verdicts.flatMap(({ type, effect, rule }) => {
    const ways = laxerThan(effect).filter((other) => canStandIn(other, type, scopesOf));
    const decider = rule ? `Rule ${rule}` : 'The default';
    return ways.length === 0
      ? []
      : `${decider} says ${effect} to ${type}, but a token for ${ways.join(' or ')} can do the same`;
  });
  if (!withCalls) return byTokens;

  const around = new Map<string, Set<CommandType>>();
  for (const id of CALL_IDS) {
    const forms = restFormsOf(id);
    for (const action of callsOf(policy, id)) {
      const { effect, rule } = judge(policy, subject, action, destructiveCalls);
      const isBuiltIn = !rule && effect === 'ask' && policy.default !== 'ask';
      // A rule that also holds for tokens was covered above.
      const deciding = policy.rules[(rule ?? 0) - 1];
      if (!isBuiltIn && !(deciding && isAboutCalls(deciding))) continue;
      const held = action.call?.outside ? 'A call that reaches outside' : 'A destructive call';
      const what = isBuiltIn ? `${held} needs approval` : `Rule ${rule} says ${effect} to calls`;
      const ways = laxerThan(effect).filter((type) => forms.some((method) => reaches(scopesOf(type), method)));
      if (ways.length > 0) around.set(what, new Set([...(around.get(what) ?? []), ...ways]));
    }
  }
  const byCalls = [...around].map(
    ([what, ways]) =>
      `${what}, but an agent can walk around that with a token for ${few([...ways])}, which nobody checks`,
  );
  return [...byTokens, ...byCalls];
}

/** `access` is `AGENT_ACCESS`. With no policy file, the outside check is still there to walk around. */
export function policyWarnings(
  policy: Policy = { default: 'allow', rules: [] },
  scopesOf: ScopesOf,
  access: readonly string[] = ['tokens'],
  destructiveCalls?: DestructiveCalls,
): string[] {
  const subjects = subjectsOf(policy);
  const withCalls = access.some((way) => way !== 'tokens');
  const [general = [], ...others] = subjects.map(([, subject]) =>
    access.includes('tokens') ? waysAround(policy, subject, scopesOf, withCalls, destructiveCalls) : [],
  );
  const particular = others.flatMap((ways, index) =>
    ways
      .filter((way) => !general.some((known) => known.split(', but')[0] === way.split(', but')[0]))
      .map((way) => `${way}, for ${subjects[index + 1]?.[0]}`),
  );
  const rulesDeciding = (actions: readonly Action[]): Set<number | undefined> =>
    new Set(
      subjects.flatMap(([, subject]) => actions.map((action) => judge(policy, subject, action, destructiveCalls).rule)),
    );
  const forTokens = rulesDeciding(COMMAND_TYPES.map(tokenAction));
  const forCalls = rulesDeciding(CALL_IDS.flatMap((id) => callsOf(policy, id)));
  const remarks = policy.rules.flatMap((rule, index) => {
    const { effect, commands } = rule;
    if (!forTokens.has(index + 1) && !forCalls.has(index + 1))
      return `Rule ${index + 1} never decides: other rules or the default decide all that it matches, or nothing meets all its keys`;
    if (!isAboutCalls(rule)) return [];
    if (forTokens.has(index + 1) && access.includes('tokens')) {
      return `Rule ${index + 1} also says ${effect} to every token${commands ? ' for its commands' : ''}${effect === 'ask' ? ' that is not denied' : ''}, since the broker cannot see what a token is used for. "via": "call" would leave tokens out`;
    }
    return withCalls ? [] : `Rule ${index + 1} is about calls, and AGENT_ACCESS has neither calls nor mcp`;
  });
  const warnings = [...general, ...particular, ...remarks].map((warning) => `${warning}.`);
  const closing =
    'To close those ways around, take tokens out of AGENT_ACCESS, or add a rule with "via": "token" that says the same to those tokens.';
  return warnings.some((warning) => warning.includes('walk around')) ? [...warnings, closing] : warnings;
}
