// What the settings and the policy allow, and the administrator may not have meant.
import { scopesFor } from '../../shared/broker/policy/choose-scopes.ts';
import { policyWarnings } from '../../shared/broker/policy/policy-warnings.ts';
import { usesAgentAccounts } from '../../shared/settings/settings.ts';
import type { Configuration } from './configuration.ts';

export function warningsAbout({ settings, project, policy }: Configuration): string[] {
  const shared = `Agent accounts share ${project} with the broker, so a function that can mint tokens can become any account there, the other functions' included. Name a separate project in AGENT_PROJECTS. See docs/identities.md.`;
  const unwatched =
    'ADMIN_EMAILS is empty, so nobody can read the whole audit log or end the access of someone who leaves.';
  return [
    ...(settings.FILE_ACCESS === 'granted' && settings.ADMIN_EMAILS.length === 0 ? [unwatched] : []),
    ...(usesAgentAccounts(settings) && settings.AGENT_PROJECTS.includes(project) ? [shared] : []),
    ...policyWarnings(policy, (type) => scopesFor(settings, type), settings.AGENT_ACCESS, settings.DESTRUCTIVE_CALLS),
  ];
}
