// `npm run policy`
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { scopesFor } from '../../shared/broker/policy/choose-scopes.ts';
import { readPolicyFile } from '../../shared/settings/policy-file.ts';
import { describeRule, meaningFor, type MethodVerdict } from '../../shared/broker/policy/explain.ts';
import { fileIdOf } from '../../shared/protocol/values/file-id.ts';
import type { DestructiveCalls, Verdict } from '../../shared/broker/policy/judge.ts';
import type { Policy } from '../../shared/settings/policy.ts';
import { AGENT_ACCESS, faultList } from '../../shared/settings/settings.ts';
import { isEmail } from '../../shared/protocol/values/address.ts';
import { ALL_COMMANDS } from '../../shared/protocol/commands.ts';
import { messageOf } from '../../shared/protocol/errors.ts';
import { commandsMatching } from '../../shared/protocol/values/patterns.ts';
import { plainText } from '../../shared/text/plain-text.ts';
import { shortScope, tableCallScopes, tableDelegationScopes } from '../../shared/protocol/scopes.ts';
import { settingsWarnings } from '../settings/warnings.ts';
import { policyWarnings } from '../../shared/broker/policy/policy-warnings.ts';

const USAGE = `Usage: npm run policy -- FILE [--user EMAIL] [--command TYPE] [--group LIST] [--file LINK] [--scopes LIST] [--access LIST] [--upstream NAME] [--destructive NAME]

Checks a policy file, says what each rule means, and warns where a token can do what the policy keeps from an agent.

  --user EMAIL        Also show which rule decides each command for this user
  --command TYPE      Show only this command, or those that match a pattern such as 'gmail.*'
  --group LIST        The groups that this user is in
  --file LINK         Show the calls as if they named this file
  --scopes LIST       Your DELEGATION_SCOPES, if you set it. Wider scopes overlap more
  --access LIST       Your AGENT_ACCESS. Without it, tokens, calls and mcp
  --upstream NAME     Your UPSTREAM. With mcp, Google's tools are shown beside the REST methods
  --destructive NAME  Your DESTRUCTIVE_CALLS: allow or ask`;

const words = (list = ''): string[] =>
  list
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);

interface Whom {
  readonly user: string;
  readonly command?: string;
  readonly group?: string;
  readonly file?: string;
  readonly upstream?: string;
  readonly destructive: DestructiveCalls;
}

function explain(
  policy: Policy,
  { user, command: pattern = '*', group, file, upstream = 'rest', destructive }: Whom,
  access: string[],
): string[] {
  if (!isEmail(user)) throw new Error(`--user must be an email address, not "${user}".`);
  if (upstream !== 'rest' && upstream !== 'mcp') throw new Error(`--upstream must be rest or mcp, not "${upstream}".`);
  const commands = commandsMatching([pattern]);
  if (commands.length === 0) throw new Error(`"${pattern}" matches no command. There are: ${ALL_COMMANDS.join(', ')}.`);
  const id = file && fileIdOf(file);
  if (file && !id) throw new Error(`--file must be a file's id or link, not "${file}".`);
  const named = policy.rules.flatMap((rule) => rule.groups ?? []);
  const subject = {
    email: user.toLowerCase(),
    groups: new Map(named.map((name) => [name, words(group).includes(name)])),
  };

  const width = Math.max(...commands.map((type) => type.length));
  const line = (name: string, { effect, rule, message }: Verdict, what = ''): string => {
    const byDefault =
      effect === policy.default
        ? 'the default, as no rule matches'
        : what.includes('reaches outside')
          ? 'the outside check'
          : 'DESTRUCTIVE_CALLS';
    return `  ${name.padEnd(width)}  ${effect.padEnd(5)}  by ${rule ? `rule ${rule}` : byDefault}${what}${message ? `: ${plainText(message)}` : ''}`;
  };
  const differs = (one: Verdict, other?: Verdict): boolean => one.effect !== other?.effect || one.rule !== other.rule;
  return meaningFor(
    policy,
    { UPSTREAM: upstream, REST_METHODS: ['*'], DESTRUCTIVE_CALLS: destructive },
    subject,
    id ? [id] : [],
  )
    .filter(({ command }) => commands.includes(command))
    .flatMap(({ command, token, calls, outsideCalls, destructiveCalls }) => {
      if (access.every((way) => way === 'tokens')) return token ? line(command, token) : [];
      const which = ({ methods }: MethodVerdict, all: readonly Verdict[]): string =>
        all.length > 1 ? ` (${methods.join(', ')})` : '';
      const isTokenApart = token && access.includes('tokens') && calls.some((call) => differs(call, token));
      return [
        ...(isTokenApart ? [line(command, token, ', for a token')] : []),
        ...calls.map((call) => line(command, call, `${isTokenApart ? ', for a call' : ''}${which(call, calls)}`)),
        ...outsideCalls
          .filter((outside) => calls.some((call) => differs(outside, call)))
          .map((call) => line('', call, `, for a call that reaches outside${which(call, outsideCalls)}`)),
        ...destructiveCalls
          .filter((one) =>
            calls.some((call) => differs(one, call) && call.methods.some((id) => one.methods.includes(id))),
          )
          .map((call) => line('', call, `, for a destructive call${which(call, destructiveCalls)}`)),
      ];
    });
}

function run(): number {
  const text = { type: 'string' } as const;
  const { values, positionals } = parseArgs({
    options: {
      user: text,
      command: text,
      group: text,
      file: text,
      scopes: text,
      access: text,
      upstream: text,
      destructive: text,
      help: { type: 'boolean', short: 'h' },
    },
    allowPositionals: true,
  });
  const [file = process.env.POLICY_FILE, extra] = positionals;
  if (values.help) {
    console.log(USAGE);
    return 0;
  }
  if (!file || extra) throw new Error('Name one policy file.');
  if (values.command && !values.user) throw new Error('--command needs --user, because rules can differ by user.');

  const { policy, faults } = readPolicyFile(resolve(process.env.INIT_CWD ?? '', file));
  if (!policy) {
    console.error(faultList(file, faults.map(plainText)));
    return 1;
  }
  const listed = words(values.scopes ?? process.env.DELEGATION_SCOPES).map(shortScope);
  const access = words(values.access ?? process.env.AGENT_ACCESS ?? AGENT_ACCESS.join());
  const stray = access.find((way) => !AGENT_ACCESS.some((known) => known === way));
  if (stray) throw new Error(`--access has "${stray}", which is not one of ${AGENT_ACCESS.join(', ')}.`);
  const [destructive = 'allow'] = words(values.destructive ?? process.env.DESTRUCTIVE_CALLS);
  if (destructive !== 'allow' && destructive !== 'ask')
    throw new Error(`--destructive must be allow or ask, not "${destructive}".`);
  const delegation = {
    DELEGATION_ENABLED: true,
    DELEGATION_SCOPES: listed.length > 0 ? listed : tableDelegationScopes(),
    CALL_SCOPES: tableCallScopes(),
  };
  const given = { ALLOWED_EMAIL_DOMAINS: process.env.ALLOWED_EMAIL_DOMAINS ?? '*', DELEGATION_SCOPES: listed.join() };
  const warnings = [
    ...settingsWarnings({ values: given }, policy),
    ...policyWarnings(policy, (type) => scopesFor(delegation, type), access, destructive),
  ];
  const { user } = values;
  const sections = [
    [
      `The policy is valid. Rules: ${policy.rules.length}. Default: ${policy.default}.`,
      ...policy.rules.map((rule, index) => `  ${index + 1}. ${describeRule(rule)}`),
    ],
    warnings.map((warning) => `Warning: ${warning}`),
    user
      ? [
          `For ${user}:`,
          ...explain(
            policy,
            { upstream: process.env.UPSTREAM?.trim().toLowerCase() || undefined, ...values, user, destructive },
            access,
          ),
        ]
      : [],
  ];
  console.log(sections.flatMap((lines) => lines.join('\n') || []).join('\n\n'));
  return 0;
}

try {
  process.exitCode = run();
} catch (error) {
  console.error(`${messageOf(error)}\n\n${USAGE}`);
  process.exitCode = 2;
}
