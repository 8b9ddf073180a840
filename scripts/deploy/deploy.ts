// The steps of a deployment, in order. Each looks at what exists first, so a run can follow one that stopped anywhere.
import { setUpDatabase } from './database/database.ts';
import { awaitIndexes, startIndexes } from './database/indexes.ts';
import { publishRules } from './database/rules.ts';
import { grantAccess } from './identities/access.ts';
import { createAccounts } from './identities/accounts.ts';
import { defineRoles } from './identities/roles.ts';
import { storeSecrets } from './identities/secrets.ts';
import type { Job } from './job.ts';
import { countUsage, removeAlerts, setUpAlerts } from './monitoring/alerts.ts';
import { keepAuditRows, stopRoutingAuditRows } from './monitoring/audit-bucket.ts';
import { nextSteps } from './next-steps.ts';
import { checkingApis, enableApis, enabledApis, neededApis } from './project/apis.ts';
import { addFirebase } from './project/firebase.ts';
import { startScreening, stopScreening } from './project/model-armor.ts';
import { checkProject, type Survey } from './project/survey.ts';
import { deployFunctions, takeDownOthers } from './serving/functions.ts';
import { createSite, publishGateway } from './serving/gateway.ts';
import { limitImages } from './serving/images.ts';
import { schedule, unscheduleOthers } from './serving/schedule.ts';
import { stageUploads } from './serving/upload.ts';
import { type Step, stepsOf } from './step.ts';

export async function deploy(job: Job): Promise<void> {
  let step = stepsOf(job);
  const auditDays = job.settings.AUDIT_LOG_BUCKET_DAYS;
  const hasAlerts = job.alertEmails.length > 0;

  await step('Build the uploads', () => stageUploads(job));
  const found = await checkAndEnable(job, step);
  await step('Set up Firebase', async () => {
    await addFirebase(job);
    if (!job.partial) await createSite(job);
  });
  await step('Set up the database', async () => {
    await setUpDatabase(job, found.database);
    await publishRules(job);
    await startIndexes(job);
  });
  if (job.modelArmor) await step('Set up Model Armor', () => startScreening(job));
  if (auditDays) await step('Set up the log bucket for audit rows', () => keepAuditRows(job, auditDays));
  if (hasAlerts && !job.partial) await step('Define the metric for alerts', () => countUsage(job));
  await step('Create the identities', () => createAccounts(job, found.accounts));
  await step('Define the roles', () => defineRoles(job, found));
  const versions = await step('Store the secrets', () => storeSecrets(job, found.secrets));
  if (job.replace.length > 0) step = stepsOf(job, 'run the same command again without --replace-secret');
  await step('Grant access', () => grantAccess(job, found));
  await step('Wait for the indexes', () => awaitIndexes(job));
  await step('Deploy the functions', () => deployFunctions(job, versions, found));
  for (const spec of job.functions.filter(({ caller }) => caller === 'scheduler')) {
    await step(`Schedule ${spec.name}`, () => schedule(job, spec));
  }
  if (job.partial) return job.cloud.say('\nDone. The gateway and the other functions are as they were.');

  await step('Limit old images', () => limitImages(job, found));
  await step('Publish the gateway', () => publishGateway(job));
  await step('Take down what is unused', async () => {
    await unscheduleOthers(job);
    await takeDownOthers(job, found);
    if (job.modelArmor === false) await stopScreening(job, found.armored);
    if (!auditDays) await stopRoutingAuditRows(job);
    if (!hasAlerts && found.apis.has('monitoring')) await removeAlerts(job);
  });
  if (hasAlerts) await step('Set up the alerts', () => setUpAlerts(job));
  job.cloud.say(await step('List what is left to do', () => nextSteps(job, found)));
}

/** An API that is off hides what belongs to it, so the project is checked again whenever it gains one. */
async function checkAndEnable(job: Job, step: Step): Promise<Survey> {
  const { enabled, checked } = await step('Check the project', async () => {
    const enabled = await enabledApis(job);
    const seen = await checkProject(job, enabled);
    return {
      enabled,
      checked: (await enableApis(job, enabled, checkingApis)) ? await checkProject(job, enabled) : seen,
    };
  });
  const { skipsInvokerCheck, conflicts } = checked.organization;
  for (const conflict of conflicts) job.cloud.report(`Warning: ${conflict}`);
  if (skipsInvokerCheck) {
    job.cloud.report("Sharing is restricted by domain, so public functions do without Cloud Run's invoker check.");
  }
  return step('Enable the APIs', async () =>
    (await enableApis(job, enabled, neededApis)) ? checkProject(job, enabled) : checked,
  );
}
