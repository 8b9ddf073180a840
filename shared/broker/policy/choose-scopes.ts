import { commandSpec, type AnyCommand, type CredentialKind } from '../../protocol/commands.ts';
import { Refusal } from '../../protocol/errors.ts';
import type { Settings } from '../../settings/settings.ts';

/** A kind of token, with the sets of scopes that would each do the job, narrowest first. */
export interface ScopeChoices {
  readonly kind: CredentialKind;
  readonly scopes: readonly [readonly string[], ...(readonly string[])[]];
  readonly finer?: readonly (readonly string[])[];
  /** `CALL_SCOPES` allows these, and no token route may give them out. */
  readonly callsOnly?: true;
}

type Delegation = Pick<Settings, 'DELEGATION_ENABLED' | 'DELEGATION_SCOPES' | 'CALL_SCOPES'>;

/** The narrowest scopes that the administrator allows for a need, or the reason why there are none. */
export function chooseScopes(settings: Delegation, scopeChoices: ScopeChoices): readonly string[] | Refusal {
  if (scopeChoices.kind === 'bearer_sa') return scopeChoices.scopes[0];
  if (!settings.DELEGATION_ENABLED) {
    return new Refusal(
      'delegation_disabled',
      'This command acts as you, and delegation is off on this server. An administrator can set DELEGATION_ENABLED.',
    );
  }
  const setting = scopeChoices.callsOnly ? 'CALL_SCOPES' : 'DELEGATION_SCOPES';
  const allowed = (scope: string): boolean => settings[setting].includes(scope);
  const missing = scopeChoices.scopes[0].filter((scope) => !allowed(scope));
  return (
    [...(scopeChoices.finer ?? []), ...scopeChoices.scopes].find((scopes) => scopes.every(allowed)) ??
    new Refusal(
      'scope_not_allowed',
      `This server does not allow ${missing.join(' and ')}. An administrator can add it to ${setting}.`,
    )
  );
}

/** The scopes that a command gets under these settings. Empty if it would be refused. */
export function scopesFor(settings: Delegation, type: AnyCommand): readonly string[] {
  const scopes = chooseScopes(settings, commandSpec(type));
  return scopes instanceof Refusal ? [] : scopes;
}

/** As whom a checked call is made. With granted files, what an agent account would do is done as the employee. */
export function choicesForCall({ FILE_ACCESS }: Pick<Settings, 'FILE_ACCESS'>, choices: ScopeChoices): ScopeChoices {
  return FILE_ACCESS === 'granted' && choices.kind === 'bearer_sa'
    ? { kind: 'bearer_dwd', scopes: choices.scopes, callsOnly: true }
    : choices;
}
