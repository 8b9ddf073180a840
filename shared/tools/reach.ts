// What a caller could get through, for what the tools list and try. It grants nothing: each call is still decided.
import { isCovered } from '../broker/access/decide.ts';
import { chooseScopes } from '../broker/policy/choose-scopes.ts';
import { type Action, judge } from '../broker/policy/judge.ts';
import { commandSpec, type CommandType } from '../protocol/commands.ts';
import { Refusal } from '../protocol/errors.ts';
import { FILE_PARAMETERS, methodSpec } from '../protocol/methods/methods.ts';
import type { MethodId } from '../protocol/methods/offered.ts';
import type { Effect } from '../settings/policy.ts';
import type { Agent } from './agent.ts';

/** The best that a call of this method can meet, with any file. `only` is the command that it would count as. */
export function bestEffect({ broker, caller }: Agent, method: MethodId, only?: CommandType): Effect {
  const { policy, settings } = broker;
  const { restriction } = caller;
  const { access, commands, depends, parameters } = methodSpec(method);
  const namesFile = FILE_PARAMETERS.some((name) => name in parameters);
  if (restriction?.files && !namesFile) return 'deny';

  const ruled = policy?.rules.flatMap((rule) => rule.files ?? []) ?? [];
  const fileChoices = namesFile ? (restriction?.files ?? ['', ...ruled]).map((file) => [file]) : [[]];
  const commandChoices = only ? [[only]] : depends ? commands.map((command) => [command]) : [commands];
  const effects = commandChoices
    .filter((choice) => choice.some((command) => !(chooseScopes(settings, commandSpec(command)) instanceof Refusal)))
    .flatMap((choice) =>
      fileChoices.map((files): Action => ({
        commands: choice,
        access,
        call: { method, files, hidesFiles: false, outside: false },
      })),
    )
    .filter((action) => !restriction || isCovered(action, restriction.commands))
    .map((action) => judge(policy, caller, action).effect);
  return effects.includes('allow') ? 'allow' : effects.includes('ask') ? 'ask' : 'deny';
}

export const mayTry = (agent: Agent, method: MethodId, only?: CommandType): boolean =>
  bestEffect(agent, method, only) !== 'deny';
