// What only a person can do, ready to paste.
import { functionNamed } from '../../functions/manifest.ts';
import { scopesFor } from '../../shared/broker/policy/choose-scopes.ts';
import type { Settings } from '../../shared/settings/settings.ts';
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
    `Add this redirect URI to the OAuth client ${settings.GOOGLE_CLIENT_ID}:`,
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
  steps.push([
    'In the Admin console, check that Drive allows sharing outside the organization. Agent accounts count as outsiders:',
    settings.AGENT_PROJECTS.map((agents) => `${agents}.iam.gserviceaccount.com`).join(', '),
    'A list of allowed domains cannot hold these. With such a list, no file can be shared with an agent.',
  ]);
  const install = `npm install -g ${url}${functionNamed('cli-package').path}`;
  steps.push([
    'Sign in, share any document with the address that this prints, and check the deployment with its link:',
    install,
    `EXTRASUITE_SESSION_STORE=file extrasuite-auth login --headless --server ${url}`,
    `EXTRASUITE_SESSION_TOKEN=$(extrasuite-auth lend --only '*' --for 10m) npm run verify -- ${url} --file LINK`,
  ]);
  steps.push(['Tell employees to run:', install, `extrasuite-auth login --server ${url}`]);
  if (settings.AGENT_ACCESS.includes('mcp')) {
    steps.push([
      'Or have them add this MCP server to their agent, with nothing to install:',
      url + functionNamed('mcp').path,
    ]);
  }
  const couldRecover = database && !isRecoverable(database) && job.pointInTimeRecovery === undefined;
  return [
    '\nDone. What only a person can do:\n',
    ...steps.map((lines, index) => `${index + 1}. ${lines.join('\n     ')}`),
    ...(couldRecover
      ? ['\nThe database has no point-in-time recovery. POINT_IN_TIME_RECOVERY=on adds it, at a cost.']
      : []),
  ].join('\n');
}
