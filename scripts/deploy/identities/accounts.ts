// The service accounts: one for each function, and one each to build, to schedule and to sign.
import * as v from 'valibot';
import { identityId } from '../../../functions/manifest.ts';
import type { Call } from '../cloud/call.ts';
import { list, unlessForbidden } from '../cloud/cloud.ts';
import type { Job } from '../job.ts';
import { accountEmail, BUILDER_ID, SCHEDULER_ID, SIGNER_ID } from '../names.ts';

const DESCRIPTION = 'Made by the extrasuite-auth deploy.';

const Account = v.object({
  email: v.string(),
  projectId: v.string(),
  description: v.optional(v.string(), ''),
  disabled: v.optional(v.boolean(), false),
});

export type Account = v.InferOutput<typeof Account>;

export const accountCall = (email: string): Call => ({ api: 'iam', path: `v1/projects/-/serviceAccounts/${email}` });

export const isMadeByDeploy = ({ description }: Account): boolean => description === DESCRIPTION;

/** Neither the deploy's, nor the signer, nor one that Google or Firebase adds to a project. */
export function mayBeAgentAccount(account: Account, { project, signer }: Job): boolean {
  const { email } = account;
  const isGoogles = !email.endsWith(accountEmail('', project)) || email.startsWith('firebase-adminsdk-');
  return !isMadeByDeploy(account) && !isGoogles && email !== signer?.toLowerCase();
}

/** Whether the signer is the deploy's to make, and not an account that the administrator named. */
const makesSigner = ({ signer, project }: Job): boolean => signer === accountEmail(SIGNER_ID, project);

/** Display names, by id. */
function wantedAccounts(job: Job): Map<string, string> {
  const wanted = new Map([[BUILDER_ID, 'ExtraSuite: builds the functions']]);
  if (makesSigner(job)) wanted.set(SIGNER_ID, 'ExtraSuite: signs delegation assertions');
  if (job.functions.some(({ caller }) => caller === 'scheduler'))
    wanted.set(SCHEDULER_ID, 'ExtraSuite: starts the scheduled functions');
  for (const spec of job.functions) wanted.set(identityId(spec), `ExtraSuite: the function ${spec.name}`);
  return wanted;
}

export function listAccounts({ cloud, project }: Job): Promise<Account[]> {
  return list(cloud, { api: 'iam', path: `v1/projects/${project}/serviceAccounts?pageSize=100` }, 'accounts', Account);
}

/** A signer that the administrator named. For an address that does not exist, Google answers 403. */
export async function findSigner(job: Job): Promise<Account | undefined> {
  if (!job.signer || makesSigner(job)) return undefined;
  return job.cloud.read(accountCall(job.signer), Account).catch(unlessForbidden);
}

export function accountObstacles(job: Job, accounts: readonly Account[], signer: Account | undefined): string[] {
  const obstacles: string[] = [];
  if (job.signer && !makesSigner(job) && (!signer || signer.disabled)) {
    obstacles.push(
      `DELEGATION_SERVICE_ACCOUNT is ${job.signer}, which is disabled or does not exist, or which you may not see. Check its spelling.`,
    );
  }
  for (const id of wantedAccounts(job).keys()) {
    const email = accountEmail(id, job.project);
    const account = accounts.find((candidate) => candidate.email === email);
    // Whoever made it may hold a key to it, and would get the access that we grant.
    if (account && !isMadeByDeploy(account) && email !== job.values.DELEGATION_SERVICE_ACCOUNT?.trim()) {
      obstacles.push(`${email} exists, and this deploy did not make it. Delete it, or use another project.`);
    } else if (account?.disabled) {
      obstacles.push(`${email} is disabled. Enable it with: gcloud iam service-accounts enable ${email}`);
    }
  }
  return obstacles;
}

/** One at a time, since Google allows only a few creations a minute. */
export async function createAccounts(job: Job, accounts: readonly Account[]): Promise<void> {
  for (const [accountId, displayName] of wantedAccounts(job)) {
    if (accounts.some(({ email }) => email === accountEmail(accountId, job.project))) continue;
    const body = { accountId, serviceAccount: { displayName, description: DESCRIPTION } };
    await job.cloud.write({ api: 'iam', path: `v1/projects/${job.project}/serviceAccounts`, method: 'POST', body });
    job.cloud.report(accountId);
  }
}

export async function deleteAccounts({ cloud }: Job, accounts: readonly Account[]): Promise<void> {
  for (const { email, projectId } of accounts) {
    await cloud.write({ api: 'iam', path: `v1/projects/${projectId}/serviceAccounts/${email}`, method: 'DELETE' });
  }
}
