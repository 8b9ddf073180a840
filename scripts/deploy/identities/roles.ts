// One custom role for each power of the manifest, in each project where it is bound.
import * as v from 'valibot';
import { type Power, POWERS, powersOf } from '../../../functions/manifest.ts';
import { usesAgentAccounts } from '../../../shared/settings/settings.ts';
import { mayBeAgentAccount } from './accounts.ts';
import type { Job } from '../job.ts';
import { roleName } from '../names.ts';
import type { Survey } from '../project/survey.ts';

const Role = v.object({
  includedPermissions: v.optional(v.array(v.string()), []),
  deleted: v.optional(v.boolean(), false),
  etag: v.optional(v.string()),
});

/** A project's custom role can be bound only within that project. */
export function projectsOf(power: Power, job: Job, found: Survey): readonly string[] {
  const { on } = POWERS[power];
  if (on === 'project') return [job.project];
  if (on === 'agent-projects') {
    // In the main project such a power also reaches the functions' own accounts, so it is given only if it has a use.
    const hasUse = usesAgentAccounts(job.settings) || found.accounts.some((account) => mayBeAgentAccount(account, job));
    return job.settings.AGENT_PROJECTS.filter((project) => hasUse || project !== job.project);
  }
  if (!job.signer) return [];
  return [found.signer?.projectId ?? /@([^.]+)\.iam\./.exec(job.signer)?.[1] ?? job.project];
}

export async function defineRoles(job: Job, found: Survey): Promise<void> {
  for (const power of new Set(job.functions.flatMap((spec) => powersOf(spec, job.settings)))) {
    for (const project of projectsOf(power, job, found)) await defineRole(job, power, project);
  }
}

async function defineRole({ cloud }: Job, power: Power, project: string): Promise<void> {
  const api = 'iam';
  const path = `v1/${roleName(power, project)}`;
  const { permissions: includedPermissions, allows } = POWERS[power];
  const role = await cloud.read({ api, path }, Role);
  if (!role) {
    const body = {
      roleId: path.split('/').at(-1),
      role: { title: `ExtraSuite ${power}`, description: allows, stage: 'GA', includedPermissions },
    };
    await cloud.write({ api, path: `v1/projects/${project}/roles`, method: 'POST', body });
    return;
  }
  // A deleted role keeps its id for weeks.
  if (role.deleted) await cloud.write({ api, path: `${path}:undelete`, method: 'POST', body: { etag: role.etag } });
  if (role.includedPermissions.toSorted().join() !== includedPermissions.toSorted().join()) {
    const body = { includedPermissions };
    await cloud.write({ api, path: `${path}?updateMask=includedPermissions`, method: 'PATCH', body });
  }
}
