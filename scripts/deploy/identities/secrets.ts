// Keeps the secrets in Secret Manager. One that is stored is replaced only when the administrator asks by name.
import * as v from 'valibot';
import { SECRET_NAMES, type SecretName } from '../../../shared/settings/settings.ts';
import { failedWith } from '../../../shared/protocol/upstream-error.ts';
import { randomSecret } from '../../../shared/protocol/values/secrets.ts';
import type { Call } from '../cloud/call.ts';
import type { Job } from '../job.ts';
import { secretId } from '../names.ts';

const Version = v.object({ name: v.string(), payload: v.object({ data: v.string() }) });

/** `empty` is what a run leaves that stops between making a secret and filling it. */
type Stored = { readonly version: string; readonly value: string } | 'empty' | 'disabled';

export type StoredSecrets = ReadonlyMap<SecretName, Stored>;
export type SecretVersions = ReadonlyMap<SecretName, string>;

export const neededSecrets = ({ functions }: Job): SecretName[] =>
  SECRET_NAMES.filter((name) => functions.some(({ secrets }) => secrets.includes(name)));

const isGenerated = (name: SecretName): boolean => name !== 'GOOGLE_CLIENT_SECRET';

const secretCall = (project: string, name: SecretName): Call => ({
  api: 'secretmanager',
  path: `v1/projects/${project}/secrets/${secretId(name)}`,
});

async function findSecret({ cloud, project }: Job, name: SecretName): Promise<Stored | undefined> {
  const secret = secretCall(project, name);
  if (!(await cloud.read(secret, v.object({})))) return undefined;
  try {
    const latest = await cloud.read({ ...secret, path: `${secret.path}/versions/latest:access` }, Version);
    if (!latest) return 'empty';
    const value = Buffer.from(latest.payload.data, 'base64').toString().trim();
    return { version: latest.name.slice(latest.name.lastIndexOf('/') + 1), value };
  } catch (error) {
    if (failedWith(error, 400) && error.reason === 'FAILED_PRECONDITION') return 'disabled';
    throw error;
  }
}

export async function findSecrets(job: Job): Promise<StoredSecrets> {
  const found = new Map<SecretName, Stored>();
  for (const name of SECRET_NAMES) {
    const stored = await findSecret(job, name);
    if (stored) found.set(name, stored);
  }
  return found;
}

export function secretObstacles(job: Job, found: StoredSecrets): string[] {
  return neededSecrets(job).flatMap((name) => {
    const given = job.settings[name];
    const stored = found.get(name) ?? 'empty';
    const flag = `--replace-secret ${name}`;
    if (stored === 'empty' || job.replace.includes(name)) {
      return given || isGenerated(name) ? [] : `${name} is required. Put it in the settings file.`;
    }
    if (stored === 'disabled') return `The newest version of ${secretId(name)} is disabled. Enable it, or add ${flag}.`;
    if (given === undefined || given === stored.value) return [];
    return `${name} differs from the one in Secret Manager. To replace that one, add ${flag}. To keep it, remove the line.`;
  });
}

/** Functions are tied to a version, so that all of them change over in one deploy and none at a later cold start. */
export async function storeSecrets(job: Job, found: StoredSecrets): Promise<SecretVersions> {
  const versions = new Map<SecretName, string>();
  for (const name of neededSecrets(job)) {
    let stored = found.get(name);
    const given = job.settings[name];
    if (typeof stored !== 'object' || (job.replace.includes(name) && given !== stored.value)) {
      const isRandom = isGenerated(name) && given === undefined;
      const input = {
        value: given ?? randomSecret(),
        source: isRandom ? 'openssl rand -hex 32' : `printf %s "\${${name}:?}"`,
      };
      const command = stored ? ['versions', 'add'] : ['create', '--replication-policy=automatic'];
      await job.cloud.gcloud(['secrets', ...command, secretId(name), `--project=${job.project}`, '--data-file=-'], {
        secret: input,
      });
      job.cloud.report(`${name} ${isRandom ? 'is generated' : 'is stored'}.`);
      stored = await findSecret(job, name);
    }
    versions.set(name, typeof stored === 'object' ? stored.version : 'latest');
  }
  return versions;
}

export async function deleteSecrets({ cloud, project }: Job, found: StoredSecrets): Promise<void> {
  for (const name of found.keys()) {
    await cloud.write({ ...secretCall(project, name), method: 'DELETE' });
  }
}
