// What only a person can do, ready to paste.
import { functionNamed } from '../../functions/manifest.ts';
import { scopesFor } from '../../shared/broker/policy/choose-scopes.ts';
import { type Settings, usesAgentAccounts } from '../../shared/settings/settings.ts';
import { COMMAND_TYPES, commandSpec } from '../../shared/protocol/commands.ts';
import { scopeUrl } from '../../shared/protocol/scopes.ts';
import { accountCall } from './identities/accounts.ts';
import { isRecoverable } from './database/database.ts';
import type { Job } from './job.ts';
import { identityOf } from './names.ts';
import type { Survey } from './project/survey.ts';

/** The scopes that the broker can ask for. Only an older protocol reaches those that no command would choose. */
function scopesToAuthorize(settings: Settings): readonly string[] {
  const delegated = COMMAND_TYPES.filter((type) => commandSpec(type).kind === 'bearer_dwd');
  const forTokens = settings.LEGACY_PROTOCOLS.some((protocol) => protocol !== 'v1')
    ? settings.DELEGATION_SCOPES
    : delegated.flatMap((type) => scopesFor(settings, type));
  return [...new Set([...forTokens, ...settings.CALL_SCOPES])];
}

export async function nextSteps(job: Job, { database }: Survey): Promise<string> {
  const { cloud, settings, project, site, signer } = job;
  const url = settings.SERVER_URL;
  const steps: string[][] = [];
  if (![`https://${site}.web.app`, `https://${site}.firebaseapp.com`].includes(url)) {
    steps.push([
      `Connect ${new URL(url).host} to the Hosting site, with "Add custom domain":`,
      `https://console.firebase.google.com/project/${project}/hosting/sites/${site}`,
    ]);
  }
  steps.push([
    `Add this redirect URI to the OAuth client ${settings.GOOGLE_CLIENT_ID}, unless it has it:`,
    url + functionNamed('oauth-callback').path,
  ]);
  if (signer) {
    const clientId = await cloud.take(accountCall(signer), 'uniqueId', 'SIGNER_CLIENT_ID');
    steps.push([
      'Have a Workspace super admin add this at https://admin.google.com/ac/owl/domainwidedelegation:',
      `Client ID: ${clientId}`,
      `Scopes:    ${scopesToAuthorize(settings).map(scopeUrl).join()}`,
    ]);
  }
  if (settings.DIRECTORY_CUSTOMER_ID) {
    steps.push([
      'Have a Workspace super admin create a role at https://admin.google.com/ac/roles, and assign it to a service account:',
      'Admin API privileges: Users > Read and Groups > Read, and no other',
      `Service account:      ${identityOf(functionNamed('directory-sync'), project)}`,
    ]);
  }
  if (usesAgentAccounts(settings)) {
    steps.push([
      'In the Admin console, check that Drive allows sharing outside the organization. Agent accounts count as outsiders:',
      settings.AGENT_PROJECTS.map((agents) => `${agents}.iam.gserviceaccount.com`).join(', '),
      'A list of allowed domains cannot hold these. With such a list, no file can be shared with an agent.',
    ]);
  }
  steps.push([
    'Check the deployment, with the link of a document of yours. It has you sign in, and changes nothing at Google:',
    `npm run verify -- ${url} --sign-in --file LINK`,
  ]);
  const cli = [`npm install -g ${url}${functionNamed('cli-package').path}`, `extrasuite-auth login --server ${url}`];
  steps.push(
    settings.AGENT_ACCESS.includes('mcp')
      ? [
          'Tell employees to add this MCP server to their agent:',
          url + functionNamed('mcp').path,
          'Or, for an agent that runs commands:',
          ...cli,
        ]
      : ['Tell employees to run:', ...cli],
  );
  const couldRecover = database && !isRecoverable(database) && job.pointInTimeRecovery === undefined;
  return [
    '\nDone. What only a person can do:\n',
    ...steps.map((lines, index) => `${index + 1}. ${lines.join('\n     ')}`),
    ...(couldRecover
      ? ['\nThe database has no point-in-time recovery. POINT_IN_TIME_RECOVERY=on adds it, at a cost.']
      : []),
  ].join('\n');
}
