// Has Cloud Scheduler call the private functions, as the one identity that may.
import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { FUNCTIONS, type FunctionSpec } from '../../../functions/manifest.ts';
import type { Call } from '../cloud/call.ts';
import type { Job } from '../job.ts';
import { accountEmail, jobId, SCHEDULER_ID } from '../names.ts';
import { functionCall, locationOf } from './deployed.ts';
import { timeoutSeconds } from './functions.ts';

const text = v.optional(v.string());
const Scheduled = v.object({
  schedule: text,
  attemptDeadline: text,
  httpTarget: v.optional(
    v.object({ uri: text, oidcToken: v.optional(v.object({ serviceAccountEmail: text, audience: text })) }),
  ),
});

const jobCall = (job: Job, spec: FunctionSpec): Call => ({
  api: 'cloudscheduler',
  path: `v1/${locationOf(job)}/jobs/${jobId(spec)}`,
});

export async function schedule(job: Job, spec: FunctionSpec): Promise<void> {
  const { cloud, project, region } = job;
  const uri = await cloud.take(functionCall(job, spec.name), 'serviceConfig.uri', 'FUNCTION_URL');
  const oidcToken = { serviceAccountEmail: accountEmail(SCHEDULER_ID, project), audience: uri };
  // The margin is for a cold start.
  const attemptDeadline = `${timeoutSeconds(spec) + 30}s`;
  const existing = await cloud.read(jobCall(job, spec), Scheduled);
  if (isDeepStrictEqual(existing, { schedule: spec.schedule, attemptDeadline, httpTarget: { uri, oidcToken } })) return;
  await cloud.gcloud([
    ...['scheduler', 'jobs', existing ? 'update' : 'create', 'http', jobId(spec)],
    `--project=${project}`,
    `--location=${region}`,
    `--schedule=${spec.schedule}`,
    '--time-zone=Etc/UTC',
    '--http-method=POST',
    `--uri=${uri}`,
    `--oidc-service-account-email=${oidcToken.serviceAccountEmail}`,
    `--oidc-token-audience=${uri}`,
    `--attempt-deadline=${attemptDeadline}`,
  ]);
}

export async function unscheduleOthers(job: Job): Promise<void> {
  const deployed = job.functions.map(({ name }) => name);
  for (const spec of FUNCTIONS.filter((candidate) => candidate.schedule && !deployed.includes(candidate.name))) {
    const call = jobCall(job, spec);
    if (await job.cloud.read(call, Scheduled)) await job.cloud.write({ ...call, method: 'DELETE' });
  }
}
