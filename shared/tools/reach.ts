// What a caller could get through, for what the tools list and try. It grants nothing: each call is still decided.
import { cannotBeNarrowed } from '../broker/calls/granted/needs.ts';
import { isCovered } from '../broker/access/decide.ts';
import { choicesForCall, chooseScopes } from '../broker/policy/choose-scopes.ts';
import { type Action, judge } from '../broker/policy/judge.ts';
import { commandSpec, type AnyCommand } from '../protocol/commands.ts';
import { Refusal } from '../protocol/errors.ts';
import { namesFile as takesFile } from '../protocol/methods/methods.ts';
import { type CallId, offerOf } from '../protocol/methods/offered-tools.ts';
import { isReachable } from '../settings/upstream.ts';
import type { Effect } from '../settings/policy.ts';
import type { Agent } from './agent.ts';

/** The best that a call of this method can meet, with any file. `only` is the command that it would count as. */
export function bestEffect({ broker, caller }: Agent, method: CallId, only?: AnyCommand): Effect {
  const { policy, settings } = broker;
  const { restriction } = caller;
  const { access, commands, depends } = offerOf(method);
  const namesFile = takesFile(method);
  if (!isReachable(settings, method)) return 'deny';
  if (settings.FILE_ACCESS === 'granted' && cannotBeNarrowed(method)) return 'deny';
  if (restriction?.files && !namesFile) return 'deny';

  const ruled = policy?.rules.flatMap((rule) => rule.files ?? []) ?? [];
  const fileChoices = namesFile ? (restriction?.files ?? ['', ...ruled]).map((file) => [file]) : [[]];
  const commandChoices = only ? [[only]] : depends ? commands.map((command) => [command]) : [commands];
  const effects = commandChoices
    .filter((choice) =>
      choice.some(
        (command) => !(chooseScopes(settings, choicesForCall(settings, commandSpec(command))) instanceof Refusal),
      ),
    )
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

export const mayTry = (agent: Agent, method: CallId, only?: AnyCommand): boolean =>
  bestEffect(agent, method, only) !== 'deny';
