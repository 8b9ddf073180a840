// Reads what the project already holds, and refuses to go on where a deployment would harm it or fail halfway.
import { faultList } from '../../../shared/settings/settings.ts';
import { type Database, databaseObstacles, findDatabase } from '../database/database.ts';
import { publishedRules, rulesObstacles } from '../database/rules.ts';
import { type Account, accountObstacles, findSigner, listAccounts } from '../identities/accounts.ts';
import { findSecrets, secretObstacles, type StoredSecrets } from '../identities/secrets.ts';
import type { Job } from '../job.ts';
import { auditBucketObstacles } from '../monitoring/audit-bucket.ts';
import { type Deployed, functionObstacles, listFunctions } from '../serving/deployed.ts';
import { findGateway, type Gateway, gatewayObstacles, isOurGateway } from '../serving/gateway.ts';
import type { EnabledApis } from './apis.ts';
import { billingObstacles } from './billing.ts';
import { type Organization, readOrganization } from './organization.ts';

export interface Survey {
  /** The APIs that are on in the main project. What belongs to another cannot be read, and counts as absent. */
  readonly apis: ReadonlySet<string>;
  /** The projects in which Model Armor's API is on. */
  readonly armored: readonly string[];
  readonly database: Database | undefined;
  readonly accounts: readonly Account[];
  readonly signer: Account | undefined;
  readonly secrets: StoredSecrets;
  readonly functions: readonly Deployed[];
  readonly gateway: Gateway | undefined;
  readonly organization: Organization;
}

export async function survey(job: Job, enabled: EnabledApis): Promise<Survey> {
  const apis = new Set(enabled.get(job.project));
  const unknown = { skipsInvokerCheck: job.sharingIsRestricted ?? false, conflicts: [] };
  return {
    apis,
    armored: [...enabled].flatMap(([project, on]) => (on.has('modelarmor') ? project : [])),
    database: apis.has('firestore') ? await findDatabase(job) : undefined,
    accounts: apis.has('iam') ? await listAccounts(job) : [],
    signer: apis.has('iam') ? await findSigner(job) : undefined,
    secrets: apis.has('secretmanager') ? await findSecrets(job) : new Map(),
    functions: apis.has('cloudfunctions') ? await listFunctions(job) : [],
    gateway: apis.has('firebasehosting') ? await findGateway(job) : undefined,
    organization: apis.has('orgpolicy') ? await readOrganization(job) : unknown,
  };
}

/** The gateway comes last, so a first deployment is new through every run that it takes. One that moves is not. */
export function isNewDeployment({ settings }: Job, { gateway, functions }: Survey): boolean {
  const hasMoved = functions.some(
    ({ isOurs, environment }) => isOurs && environment.SERVER_URL !== settings.SERVER_URL,
  );
  return !isOurGateway(gateway) && !hasMoved;
}

/** The survey, unless something in it stands in the way. */
export async function checkProject(job: Job, enabled: EnabledApis): Promise<Survey> {
  const found = await survey(job, enabled);
  if (job.isDry) return found;
  const { apis } = found;
  const obstacles = [
    ...(apis.has('cloudbilling') ? await billingObstacles(job) : []),
    // A policy does not touch what was made before it, so a broker that runs may still be upgraded.
    ...(isNewDeployment(job, found) ? found.organization.conflicts : []),
    ...(await databaseObstacles(job, found.database)),
    ...(apis.has('firebaserules') ? rulesObstacles(job, await publishedRules(job)) : []),
    ...(apis.has('iam') ? accountObstacles(job, found.accounts, found.signer) : []),
    ...secretObstacles(job, found.secrets),
    ...functionObstacles(job, found.functions),
    ...gatewayObstacles(job, found.gateway),
    ...(apis.has('logging') ? await auditBucketObstacles(job) : []),
  ];
  if (obstacles.length > 0) throw new Error(faultList(`As it is, the project ${job.project}`, obstacles));
  return found;
}
