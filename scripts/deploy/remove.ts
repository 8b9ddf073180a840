// `--remove`: takes the broker down. What could not be made again stays: the data, and the agent accounts.
import { withdrawAccess } from './identities/access.ts';
import { deleteAccounts, isMadeByDeploy } from './identities/accounts.ts';
import { deleteSecrets } from './identities/secrets.ts';
import type { Job } from './job.ts';
import { removeAlerts } from './monitoring/alerts.ts';
import { stopRoutingAuditRows } from './monitoring/audit-bucket.ts';
import { enabledApis } from './project/apis.ts';
import { survey } from './project/survey.ts';
import { takeDownOthers } from './serving/functions.ts';
import { disableGateway, isOurGateway } from './serving/gateway.ts';
import { unscheduleOthers } from './serving/schedule.ts';
import { stepsOf } from './step.ts';

export async function remove(deployment: Job, ask: (question: string) => Promise<string>): Promise<void> {
  const job: Job = { ...deployment, functions: [] };
  const { cloud, project, settings } = job;
  const step = stepsOf(job);
  const found = await step('Check the project', async () => survey(job, await enabledApis(job)));
  const functions = found.functions.filter(({ isOurs }) => isOurs);
  const accounts = found.accounts.filter(isMadeByDeploy);
  const hasGateway = isOurGateway(found.gateway);
  if (functions.length + accounts.length + found.secrets.size === 0 && !hasGateway) {
    return cloud.say(`\n${project} has no broker to remove.`);
  }
  const elsewhere = functions.find(({ region }) => region !== job.region);
  if (elsewhere) throw new Error(`The broker runs in ${elsewhere.region}. Set REGION to that. Nothing was changed.`);

  const kept = `the database ${settings.FIRESTORE_DATABASE}, the agent accounts, and the audit's log bucket if there is one`;
  cloud.say(`
This takes the broker in ${project} down, and every agent loses its access.
  It deletes ${functions.length} functions, ${accounts.length} service accounts and ${found.secrets.size} secrets, with the routes, schedules and alerts.
  It keeps ${kept}.
  Any grants of files, and changes kept for undo, are lost with the secret that seals them.
`);
  if ((await ask("To go on, type the project's id: ")).trim() !== project) {
    throw new Error(`That is not ${project}. Nothing was changed.`);
  }

  if (found.apis.has('monitoring')) await step('Delete the alerts', () => removeAlerts(job));
  if (hasGateway) await step('Disable the gateway', () => disableGateway(job));
  if (found.apis.has('cloudscheduler')) await step('Delete the schedules', () => unscheduleOthers(job));
  // Before the functions go, since their settings say where access was granted.
  await step('Withdraw access', () => withdrawAccess(job, found, accounts));
  await step('Delete the functions', () => takeDownOthers(job, found));
  if (found.apis.has('logging')) await step('Stop routing audit rows', () => stopRoutingAuditRows(job));
  await step('Delete the secrets', () => deleteSecrets(job, found.secrets));
  await step('Delete the identities', () => deleteAccounts(job, accounts));
  cloud.say(`
Done. The project keeps ${kept}.
Delete the OAuth client, and remove the signer's client id from the Admin console if you added it.`);
}
