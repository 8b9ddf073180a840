// Runs `gcloud functions deploy` for each endpoint that has changed, and takes down those that the settings lack.
import { entryPoint, type FunctionSpec, MEMORY_MIB } from '../../../functions/manifest.ts';
import { DEFAULT_ANSWER_SECONDS } from '../../../shared/http/messages.ts';
import { messageOf } from '../../../shared/protocol/errors.ts';
import type { SecretVersions } from '../identities/secrets.ts';
import type { Job } from '../job.ts';
import { accountEmail, APP, BUILDER_ID, identityOf, secretId } from '../names.ts';
import type { Survey } from '../project/survey.ts';
import { admitCallers, isPublic, revealsRestriction } from './callers.ts';
import { findFunction, findService, placeFlags, servesWith } from './deployed.ts';
import { environmentOf, uploadFolder, writeEnvironment } from './upload.ts';

/** A request ends itself first, so that its caller gets the broker's answer and not Cloud Run's. */
export const timeoutSeconds = ({ answerSeconds = DEFAULT_ANSWER_SECONDS }: FunctionSpec): number =>
  Math.ceil((answerSeconds + 5) / 30) * 30;

/** token, call and mcp. */
const agentsWaitOn = ({ caller, powers }: FunctionSpec): boolean => caller === 'session' && powers.includes('mint');

/** The flags that shape a revision. They hold no path, so they are the same from every checkout. */
function revisionFlags(job: Job, spec: FunctionSpec, versions: SecretVersions): string[] {
  const { project } = job;
  const secrets = spec.secrets.map((name) => `${name}=${secretId(name)}:${versions.get(name)}`);
  return [
    '--runtime=nodejs26',
    `--entry-point=${entryPoint(spec)}`,
    '--trigger-http',
    `--service-account=${identityOf(spec, project)}`,
    `--build-service-account=projects/${project}/serviceAccounts/${accountEmail(BUILDER_ID, project)}`,
    secrets.length > 0 ? `--set-secrets=${secrets.join()}` : '--clear-secrets',
    // More than one request at a time needs a whole CPU.
    ...[`--memory=${MEMORY_MIB}Mi`, '--cpu=1', '--concurrency=80', `--timeout=${timeoutSeconds(spec)}s`],
    `--max-instances=${isPublic(spec) ? job.maxInstances : 1}`,
  ];
}

/** Says whether it had to be deployed. */
async function deployFunction(job: Job, spec: FunctionSpec, versions: SecretVersions, found: Survey): Promise<boolean> {
  const { name } = spec;
  const flags = revisionFlags(job, spec, versions);
  const least = agentsWaitOn(spec) ? job.minInstances : undefined;
  // MIN_INSTANCES records that the minimum is the deploy's to take back. One that was set by hand stays.
  const environment = { ...environmentOf(job, spec, flags), MIN_INSTANCES: least?.toString() };
  const hadLeast = found.functions.find((deployed) => deployed.name === name)?.environment.MIN_INSTANCES;
  const { skipsInvokerCheck } = found.organization;

  const hasNewIdentity = !found.accounts.some(({ email }) => email === identityOf(spec, job.project));
  const isDue = job.partial || hasNewIdentity || !(await servesWith(job, name, environment));
  if (isDue) {
    const publicFlags = skipsInvokerCheck ? [] : ['--allow-unauthenticated'];
    const command = [
      ...['functions', 'deploy', name, '--gen2', ...placeFlags(job)],
      `--source=${uploadFolder(job, spec)}`,
      `--env-vars-file=${writeEnvironment(job, spec, environment)}`,
      ...flags,
      ...(least !== undefined || hadLeast ? [`--min-instances=${least ?? 0}`] : []),
      `--update-labels=app=${APP}`,
      // Otherwise, after someone has pinned traffic in the console, the old revision would go on serving.
      '--serve-all-traffic-latest-revision',
      ...(isPublic(spec) ? publicFlags : ['--no-allow-unauthenticated']),
    ];
    await job.cloud.gcloud(command, { prepare: () => clearFailedCreation(job, name) }).catch((error: unknown) => {
      // gcloud grants the role last, so the function is there.
      if (!revealsRestriction(job, error)) throw error;
    });
    await job.cloud.until(`the new revision of ${name} serves`, () => servesWith(job, name, environment), 2);
  }
  await admitCallers(job, spec, skipsInvokerCheck);
  return isDue;
}

/** A function whose creation failed cannot always be updated. One that has ever served is never deleted here. */
async function clearFailedCreation(job: Job, name: string): Promise<void> {
  const deployed = await findFunction(job, name);
  if (deployed?.state !== 'FAILED' || (await findService(job, name))?.latestReadyRevision) return;
  await deleteFunction(job, name);
}

function deleteFunction(job: Job, name: string): Promise<void> {
  return job.cloud.gcloud(['functions', 'delete', name, '--gen2', ...placeFlags(job), '--quiet']);
}

/** After a failure, those under way finish and no other begins. */
export async function deployFunctions(job: Job, versions: SecretVersions, found: Survey): Promise<void> {
  const queue = [...job.functions];
  const failures = new Map<string, string[]>();
  let [done, unchanged] = [0, 0];
  async function deployNext(): Promise<boolean> {
    const spec = failures.size === 0 ? queue.shift() : undefined;
    if (!spec) return false;
    try {
      const wasDue = await deployFunction(job, spec, versions, found);
      done += 1;
      if (wasDue) job.cloud.report(`${spec.name} (${done} of ${job.functions.length})`);
      else unchanged += 1;
    } catch (error) {
      failures.set(messageOf(error), [...(failures.get(messageOf(error)) ?? []), spec.name]);
    }
    return true;
  }
  async function work(): Promise<void> {
    if (await deployNext()) await work();
  }
  // The first deployment in a region makes the bucket and the repository that the others use.
  if (!found.functions.some(({ isOurs }) => isOurs)) await deployNext();
  await Promise.all(Array.from({ length: job.cloud.parallel }, work));
  if (unchanged > 0) job.cloud.report(`Unchanged, and left as they are: ${unchanged} of ${job.functions.length}.`);
  if (failures.size > 0) throw new Error([...failures].map(([why, names]) => `${names.join(', ')}: ${why}`).join('\n'));
}

/** Off the gateway, a function would still answer at its own URL, with its old settings. */
export async function takeDownOthers(job: Job, found: Survey): Promise<void> {
  for (const { name, isOurs } of found.functions) {
    if (!isOurs || job.functions.some((spec) => spec.name === name)) continue;
    await deleteFunction(job, name);
    job.cloud.report(`${name} is deleted.`);
  }
}
