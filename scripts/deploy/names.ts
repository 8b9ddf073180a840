// What the deploy calls the things that it makes.
import { type FunctionSpec, type Power, identityId } from '../../functions/manifest.ts';
import type { SecretName } from '../../shared/settings/settings.ts';

export const SIGNER_ID = 'delegation-signer';
export const BUILDER_ID = 'extrasuite-build';
export const SCHEDULER_ID = 'extrasuite-scheduler';

/** The label `app` of our functions and Hosting versions. What lacks it is someone else's, and is never replaced. */
export const APP = 'extrasuite-auth';

export const accountEmail = (id: string, project: string): string => `${id}@${project}.iam.gserviceaccount.com`;

export const identityOf = (spec: FunctionSpec, project: string): string => accountEmail(identityId(spec), project);

/** A function's identity, also of one that an earlier version had, or the builder's or the scheduler's. */
export function isBrokerAccount(email: string, project: string): boolean {
  const [id = ''] = email.split('@');
  return email === accountEmail(id, project) && (id.startsWith('fn-') || id === BUILDER_ID || id === SCHEDULER_ID);
}

export const roleName = (power: Power, project: string): string => `projects/${project}/roles/extrasuite.${power}`;

export const isBrokerRole = (role: string): boolean => role.includes('/roles/extrasuite.');

export const secretId = (name: SecretName): string => `extrasuite-${name.toLowerCase().replaceAll('_', '-')}`;

export const jobId = (spec: FunctionSpec): string => `extrasuite-${spec.name}`;
