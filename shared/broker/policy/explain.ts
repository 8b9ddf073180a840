// The policy in words, for `npm run policy` and the console.
import { ALL_COMMANDS, type AnyCommand, commandSpec, isCommandType } from '../../protocol/commands.ts';
import { canBeDestructive, isAlwaysDestructive } from '../../protocol/methods/destructive.ts';
import { CALL_IDS, offerOf } from '../../protocol/methods/offered-tools.ts';
import type { Policy, Rule } from '../../settings/policy.ts';
import { isReachable, type UpstreamSettings } from '../../settings/upstream.ts';
import { type Action, type DestructiveCalls, judge, type Subject, tokenAction, type Verdict } from './judge.ts';

const VERBS = { allow: 'Allow', ask: 'Ask the user about', deny: 'Deny' } as const;

export function describeRule({
  effect,
  users,
  groups,
  commands,
  methods,
  access,
  via,
  files,
  outside,
  destructive,
}: Rule): string {
  const what = via === 'token' ? 'tokens' : via === 'call' ? 'calls' : 'requests';
  const conditions = [
    access && `that ${access}`,
    commands && `for ${commands.join(' or ')}`,
    methods && `of the method ${methods.join(' or ')}`,
    files && `that name ${effect === 'allow' ? 'no file but' : 'the file'} ${files.join(' or ')}`,
    outside !== undefined && (outside ? 'that reach outside the organization' : 'that stay inside the organization'),
    destructive !== undefined && (destructive ? 'that are destructive' : 'that are not destructive'),
    users && `by ${users.join(' or ')}`,
    groups && `by members of ${groups.join(' or ')}`,
  ].filter(Boolean);
  return `${VERBS[effect]} ${conditions.length > 0 ? `${what} ${conditions.join(', ')}` : `all ${what}`}.`;
}

export interface Meaning {
  readonly command: AnyCommand;
  /** Absent for a command that exists only at Google's MCP servers. */
  readonly token?: Verdict;
  /** The verdicts on those of its methods and tools that the settings reach, each with those that get it. */
  readonly calls: readonly MethodVerdict[];
  /** The same where a call reaches outside. Only a write can, and no RSVP. */
  readonly outsideCalls: readonly MethodVerdict[];
  /** The same where a call is destructive, for the methods that can be. */
  readonly destructiveCalls: readonly MethodVerdict[];
}

export interface MethodVerdict extends Verdict {
  readonly methods: string[];
}

/** What a person gets for each command. `files` are those that the calls name: without any, no file's rule applies. */
export function meaningFor(
  policy: Policy | undefined,
  settings: UpstreamSettings & { readonly DESTRUCTIVE_CALLS?: DestructiveCalls },
  subject: Subject,
  files: readonly string[] = [],
): Meaning[] {
  function verdicts(command: AnyCommand, outside: boolean, destructive = false): MethodVerdict[] {
    const grouped = new Map<string, MethodVerdict>();
    for (const method of CALL_IDS.filter((id) => isReachable(settings, id) && offerOf(id).commands.includes(command))) {
      if (destructive && !canBeDestructive(method)) continue;
      const { access, commands, depends } = offerOf(method);
      const action: Action = {
        access,
        commands: depends ? [command] : commands,
        call: { method, files, hidesFiles: false, outside, destructive: destructive || isAlwaysDestructive(method) },
      };
      const verdict = judge(policy, subject, action, settings.DESTRUCTIVE_CALLS);
      const key = `${verdict.effect} ${verdict.rule}`;
      grouped.set(key, { ...verdict, methods: [...(grouped.get(key)?.methods ?? []), method] });
    }
    return [...grouped.values()];
  }
  return ALL_COMMANDS.filter((command) => isCommandType(command) || settings.UPSTREAM === 'mcp').map((command) => ({
    command,
    token: isCommandType(command) ? judge(policy, subject, tokenAction(command)) : undefined,
    calls: verdicts(command, false),
    outsideCalls: commandSpec(command).access === 'write' && command !== 'calendar.rsvp' ? verdicts(command, true) : [],
    destructiveCalls: command === 'calendar.rsvp' ? [] : verdicts(command, false, true),
  }));
}
