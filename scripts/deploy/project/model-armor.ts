// Has Model Armor screen the traffic of Google's MCP servers, by the floor setting of each project that calls them.
// It goes by REST, because gcloud 528 lacks the flags, and gcloud asks a regional host for this global setting.
import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import type { Call } from '../cloud/call.ts';
import type { Job } from '../job.ts';
import { workspaceProjects } from './apis.ts';

const MCP = 'GOOGLE_MCP_SERVER';

const flag = v.optional(v.boolean(), false);
const Filter = v.optional(v.looseObject({ filterEnforcement: v.optional(v.string()) }));
const Floor = v.object({
  enableFloorSettingEnforcement: flag,
  integratedServices: v.optional(v.array(v.string()), []),
  googleMcpServerFloorSetting: v.optional(
    v.object({ inspectAndBlock: flag, enableCloudLogging: flag, apis: v.optional(v.array(v.string())) }),
  ),
  filterConfig: v.optional(
    v.looseObject({ piAndJailbreakFilterSettings: Filter, maliciousUriFilterSettings: Filter }),
    {},
  ),
});

type Floor = v.InferOutput<typeof Floor>;

/** What an administrator has tuned stays: a filter's confidence, other filters and other services. */
function screening({ integratedServices, filterConfig }: Floor): Floor {
  const { piAndJailbreakFilterSettings: injection } = filterConfig;
  return {
    enableFloorSettingEnforcement: true,
    integratedServices: [...new Set([...integratedServices, MCP])],
    // Its logging would copy whole mails and files to Cloud Logging. With no `apis`, it covers every server.
    googleMcpServerFloorSetting: { inspectAndBlock: true, enableCloudLogging: false },
    filterConfig: {
      ...filterConfig,
      piAndJailbreakFilterSettings: { confidenceLevel: 'MEDIUM_AND_ABOVE', ...injection, filterEnforcement: 'ENABLED' },
      maliciousUriFilterSettings: { filterEnforcement: 'ENABLED' },
    },
  };
}

async function change({ cloud }: Job, project: string, wanted: (floor: Floor) => Partial<Floor>): Promise<void> {
  const call: Call = { api: 'modelarmor', path: `v1/projects/${project}/locations/global/floorSetting` };
  const floor = (await cloud.read(call, Floor)) ?? v.parse(Floor, {});
  const body = wanted(floor);
  if (isDeepStrictEqual({ ...floor, ...body }, floor)) return;
  await cloud.write({ ...call, path: `${call.path}?updateMask=${Object.keys(body).join()}`, method: 'PATCH', body });
}

export async function startScreening(job: Job): Promise<void> {
  const projects = workspaceProjects(job);
  for (const project of projects) await change(job, project, screening);
  if (job.signer && !projects.some((project) => job.signer?.includes(`@${project}.`))) {
    job.cloud.report(
      `Warning: the signer is in another project. Set up Model Armor there yourself, or calls made as an employee are not screened.`,
    );
  }
}

/** The filters stay, since other services may use them. `projects` are those in which the API is on. */
export async function stopScreening(job: Job, projects: readonly string[]): Promise<void> {
  for (const project of projects) {
    await change(job, project, (floor) => ({
      integratedServices: floor.integratedServices.filter((one) => one !== MCP),
    }));
  }
}
