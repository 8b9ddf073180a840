// Gives each identity what its manifest row names, and takes away what it no longer names.
import { type Power, POWERS, powersOf } from '../../../functions/manifest.ts';
import { SECRET_NAMES } from '../../../shared/settings/settings.ts';
import { failedWith } from '../../../shared/protocol/upstream-error.ts';
import { type Account, accountCall } from './accounts.ts';
import { databaseName } from '../database/database.ts';
import { type Access, type Binding, IamPolicy, readingOf, type Resource } from '../cloud/iam-policy.ts';
import type { Job } from '../job.ts';
import {
  accountEmail,
  BUILDER_ID,
  identityOf,
  isBrokerAccount,
  isBrokerRole,
  roleName,
  secretId,
  SIGNER_ID,
} from '../names.ts';
import { projectsOf } from './roles.ts';
import { neededSecrets } from './secrets.ts';
import type { Survey } from '../project/survey.ts';

const SECRET_READER = 'roles/secretmanager.secretAccessor';

/** What Google asks of a custom build account. */
const BUILD_ROLES = ['roles/logging.logWriter', 'roles/artifactregistry.writer', 'roles/storage.objectViewer'];

const member = (email: string): string => `serviceAccount:${email}`;

function projectResource(project: string): Resource {
  const path = `v1/projects/${project}`;
  return { api: 'cloudresourcemanager', path, readBy: 'POST with body', gcloud: ['projects', project] };
}

function accountResource(email: string, project: string): Resource {
  return { ...accountCall(email), readBy: 'POST', gcloud: ['iam service-accounts', email, `--project=${project}`] };
}

function secretResource(id: string, project: string): Resource {
  const path = `v1/projects/${project}/secrets/${id}`;
  return { api: 'secretmanager', path, readBy: 'GET', gcloud: ['secrets', id, `--project=${project}`] };
}

export async function grantAccess(job: Job, found: Survey): Promise<void> {
  const { cloud, project: main, functions, signer } = job;
  const isOurs = (who: string): boolean =>
    job.partial
      ? functions.some((spec) => who === member(identityOf(spec, main)))
      : isBrokerAccount(who.replace('serviceAccount:', ''), main);
  const owns: Access['owns'] = (role, who) => isBrokerRole(role) && isOurs(who);

  // The project may hold other databases.
  const ourDatabase = { title: 'extrasuite-database', expression: `resource.name=="${databaseName(job)}"` };
  const bindings = (fits: (power: Power, project: string) => boolean): Binding[] =>
    functions.flatMap((spec) =>
      powersOf(spec, job.settings).flatMap((power) =>
        projectsOf(power, job, found)
          .filter((project) => fits(power, project))
          .map((project) => ({
            role: roleName(power, project),
            member: member(identityOf(spec, main)),
            ...(POWERS[power].on === 'project' && { condition: ourDatabase }),
          })),
      ),
    );

  const projects = new Set([main, ...job.settings.AGENT_PROJECTS]);
  for (const project of projects) {
    const wanted = bindings((power, where) => POWERS[power].on !== 'signer' && where === project);
    const builder = member(accountEmail(BUILDER_ID, main));
    if (project === main) wanted.push(...BUILD_ROLES.map((role) => ({ role, member: builder })));
    await cloud.setAccess({ resource: projectResource(project), wanted, owns });
  }
  if (signer) {
    const [project = main] = projectsOf('sign', job, found);
    const wanted = bindings((power) => POWERS[power].on === 'signer');
    await cloud.setAccess({ resource: accountResource(signer, project), wanted, owns });
  }
  for (const name of SECRET_NAMES.filter((name) => found.secrets.has(name) || neededSecrets(job).includes(name))) {
    const wanted = functions
      .filter(({ secrets }) => secrets.includes(name))
      .map((spec) => ({ role: SECRET_READER, member: member(identityOf(spec, main)) }));
    await cloud.setAccess({ resource: secretResource(secretId(name), main), wanted, owns: (_, who) => isOurs(who) });
  }
  for (const resource of formerResources(job, found, projects)) await withdraw(job, { resource, wanted: [], owns });
}

/** Takes every role from accounts that are about to be deleted, so that no policy keeps their names. */
export async function withdrawAccess(job: Job, found: Survey, accounts: readonly Account[]): Promise<void> {
  const owns: Access['owns'] = (_, who) => accounts.some(({ email }) => who === member(email));
  const projects = new Set([job.project, ...job.settings.AGENT_PROJECTS]);
  const resources = [
    ...[...projects].map(projectResource),
    ...(found.signer ? [accountResource(found.signer.email, job.project)] : []),
    ...formerResources(job, found, projects),
  ];
  for (const resource of resources) await withdraw(job, { resource, wanted: [], owns });
}

/** The deployed functions' own settings are the record of where an earlier run granted access. */
function formerResources(job: Job, found: Survey, projects: ReadonlySet<string>): Resource[] {
  const earlier = (name: string): string[] =>
    found.functions
      .filter(({ isOurs }) => isOurs)
      .flatMap(({ environment }) => environment[name]?.toLowerCase().match(/[^\s,]+/g) ?? []);
  const madeSigner = found.accounts.filter(({ email }) => email === accountEmail(SIGNER_ID, job.project));
  const signers = new Set([...earlier('DELEGATION_SERVICE_ACCOUNT'), ...madeSigner.map(({ email }) => email)]);
  return [
    ...[...new Set(earlier('AGENT_PROJECTS'))].filter((project) => !projects.has(project)).map(projectResource),
    ...[...signers]
      .filter((email) => email !== job.signer?.toLowerCase())
      .map((email) => accountResource(email, job.project)),
  ];
}

/** A former project or signer may have been deleted, which Google answers with 403 or 404. */
async function withdraw({ cloud }: Job, access: Access): Promise<void> {
  try {
    if (await cloud.read(readingOf(access.resource), IamPolicy)) await cloud.setAccess(access);
  } catch (error) {
    if (!failedWith(error, 403)) throw error;
    const [, name] = access.resource.gcloud;
    cloud.report(
      `${name} is no longer used, and cannot be reached. If it exists, remove its extrasuite roles by hand.`,
    );
  }
}
