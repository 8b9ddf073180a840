// The policy in words, for `npm run policy` and the console.
import { COMMAND_TYPES, commandSpec, type CommandType } from '../../protocol/commands.ts';
import { METHOD_IDS, OFFERED } from '../../protocol/methods/offered.ts';
import type { Policy, Rule } from '../../settings/policy.ts';
import { type Action, judge, type Subject, tokenAction, type Verdict } from './judge.ts';

const VERBS = { allow: 'Allow', ask: 'Ask the user about', deny: 'Deny' } as const;

export function describeRule({ effect, users, groups, commands, methods, access, via, files, outside }: Rule): string {
  const what = via === 'token' ? 'tokens' : via === 'call' ? 'calls' : 'requests';
  const conditions = [
    access && `that ${access}`,
    commands && `for ${commands.join(' or ')}`,
    methods && `of the method ${methods.join(' or ')}`,
    files && `that name ${effect === 'allow' ? 'no file but' : 'the file'} ${files.join(' or ')}`,
    outside !== undefined && (outside ? 'that reach outside the organization' : 'that stay inside the organization'),
    users && `by ${users.join(' or ')}`,
    groups && `by members of ${groups.join(' or ')}`,
  ].filter(Boolean);
  return `${VERBS[effect]} ${conditions.length > 0 ? `${what} ${conditions.join(', ')}` : `all ${what}`}.`;
}

export interface Meaning {
  readonly command: CommandType;
  readonly token: Verdict;
  /** The verdicts on its methods, each with those that get it. */
  readonly calls: readonly MethodVerdict[];
  /** The same where a call reaches outside. Only a write can, and no RSVP. */
  readonly outsideCalls: readonly MethodVerdict[];
}

export interface MethodVerdict extends Verdict {
  readonly methods: string[];
}

/** What a person gets for each command. `files` are those that the calls name: without any, no file's rule applies. */
export function meaningFor(policy: Policy | undefined, subject: Subject, files: readonly string[] = []): Meaning[] {
  function verdicts(command: CommandType, outside: boolean): MethodVerdict[] {
    const grouped = new Map<string, MethodVerdict>();
    for (const method of METHOD_IDS.filter((id) => OFFERED[id].commands.includes(command))) {
      const { access, commands, depends } = OFFERED[method];
      const action: Action = {
        access,
        commands: depends ? [command] : commands,
        call: { method, files, hidesFiles: false, outside },
      };
      const verdict = judge(policy, subject, action);
      const key = `${verdict.effect} ${verdict.rule}`;
      grouped.set(key, { ...verdict, methods: [...(grouped.get(key)?.methods ?? []), method] });
    }
    return [...grouped.values()];
  }
  return COMMAND_TYPES.map((command) => ({
    command,
    token: judge(policy, subject, tokenAction(command)),
    calls: verdicts(command, false),
    outsideCalls: commandSpec(command).access === 'write' && command !== 'calendar.rsvp' ? verdicts(command, true) : [],
  }));
}
