// Puts together what is sent to Google for each function. Files are named one by one, so that nothing else goes.
import { createHash } from 'node:crypto';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { builtFiles, type FunctionSpec, isPart, RUNTIME_ENVIRONMENT } from '../../../functions/manifest.ts';
import type { Environment } from '../../../shared/settings/settings.ts';
import { plainJson } from '../../../shared/text/plain-text.ts';
import type { Job } from '../job.ts';

/** A function starts in its upload's folder. */
const POLICY_FILE = 'policy.json';

export const uploadFolder = ({ stage }: Job, spec: FunctionSpec): string => join(stage, spec.name);

export async function stageUploads(job: Job): Promise<void> {
  const built = await job.build();
  for (const spec of job.functions) {
    const folder = uploadFolder(job, spec);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    const parts = readdirSync(join(built, spec.name)).filter(isPart);
    for (const file of [...builtFiles(spec), ...parts]) copyFileSync(join(built, spec.name, file), join(folder, file));
    // Without one of its own, gcloud applies default rules.
    writeFileSync(join(folder, '.gcloudignore'), '.gcloudignore\n');
    if (job.policy) writeFileSync(join(folder, POLICY_FILE), JSON.stringify(job.policy));
  }
}

/**
 * A function's settings, with a fingerprint of them, of its upload and of `choices`. The fingerprint is among the
 * settings and not a label, so that it belongs to one revision, and a deploy by an earlier version removes it.
 */
export function environmentOf(job: Job, spec: FunctionSpec, choices: readonly string[]): Environment {
  const environment = { ...job.environment, ...(job.policy && { POLICY_FILE }), ...RUNTIME_ENVIRONMENT };
  const hash = createHash('sha256').update(JSON.stringify([environment, choices]));
  const folder = uploadFolder(job, spec);
  for (const file of readdirSync(folder).sort()) hash.update(`\0${file}\0`).update(readFileSync(join(folder, file)));
  return { ...environment, DEPLOY_FINGERPRINT: hash.digest('hex').slice(0, 32) };
}

/** Returns its path. JSON is YAML. gcloud's other way to pass settings splits them at commas. */
export function writeEnvironment(job: Job, spec: FunctionSpec, environment: Environment): string {
  const path = `${uploadFolder(job, spec)}.yaml`;
  writeFileSync(path, `${plainJson(environment)}\n`);
  return path;
}
