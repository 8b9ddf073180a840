import * as v from 'valibot';
import { usesAgentAccounts } from '../../../shared/settings/settings.ts';
import { list } from '../cloud/cloud.ts';
import type { Job } from '../job.ts';

const IAM_APIS = ['iam', 'iamcredentials'];
// Google honours a token only if the API is on in the project of the account behind it: the agent's, or the signer's.
const AGENT_APIS = [...IAM_APIS, 'docs', 'drive', 'forms', 'sheets', 'slides'];
const DELEGATED_APIS = ['calendar-json', 'drive', 'gmail', 'people', 'script'];
/** With granted files, these too are called as the employee. */
const EDITOR_APIS = ['docs', 'forms', 'sheets', 'slides'];
/** An MCP server needs its own service as well as its product's API. People's is served by the API itself. */
const MCP_SERVICES: ReadonlyMap<string, string> = new Map([
  ['calendar-json', 'calendarmcp'],
  ...['docs', 'drive', 'gmail', 'sheets', 'slides'].map((api) => [api, `${api}mcp`] as const),
]);
/** What the checks of a project read. They are free, and can be enabled without billing. */
const CHECKING_APIS = ['cloudbilling', 'cloudresourcemanager', 'iam', 'orgpolicy'];
const MAIN_APIS = [
  ...CHECKING_APIS,
  ...IAM_APIS,
  'artifactregistry',
  'cloudbuild',
  'cloudfunctions',
  'cloudscheduler',
  'firebase',
  'firebasehosting',
  'firebaserules',
  'firestore',
  'logging',
  'run',
  'secretmanager',
];

const MOST_IN_ONE_CALL = 20;

/** The short names of those that are on, by project. */
export type EnabledApis = ReadonlyMap<string, Set<string>>;

const Service = v.object({ name: v.string() });

export async function enabledApis(job: Job): Promise<EnabledApis> {
  const enabled = new Map<string, Set<string>>();
  for (const project of projectsInUse(job)) {
    const path = `v1/projects/${project}/services?filter=state:ENABLED&pageSize=200`;
    const services = await list(job.cloud, { api: 'serviceusage', path }, 'services', Service);
    enabled.set(project, new Set(services.map(({ name }) => name.replace(/^.*\/|\.googleapis\.com$/g, ''))));
  }
  return enabled;
}

export const checkingApis = (job: Job, project: string): string[] => (project === job.project ? CHECKING_APIS : []);

/** The projects that the deploy looks after. */
export const projectsInUse = ({ project, settings }: Job): string[] => [
  ...new Set([project, ...settings.AGENT_PROJECTS]),
];

function workspaceApis({ settings, signer }: Job, project: string): string[] {
  const delegated = [...DELEGATED_APIS, ...(settings.FILE_ACCESS === 'granted' ? EDITOR_APIS : [])];
  const apis = [
    ...(usesAgentAccounts(settings) && settings.AGENT_PROJECTS.includes(project) ? AGENT_APIS : []),
    ...(signer?.includes(`@${project}.`) ? delegated : []),
  ];
  return settings.UPSTREAM === 'mcp' ? [...apis, ...apis.flatMap((api) => MCP_SERVICES.get(api) ?? [])] : apis;
}

/** Those of them whose accounts call Workspace. */
export const workspaceProjects = (job: Job): string[] =>
  projectsInUse(job).filter((project) => workspaceApis(job, project).length > 0);

export function neededApis(job: Job, project: string): string[] {
  const { project: main, settings, alertEmails, modelArmor } = job;
  const workspace = workspaceApis(job, project);
  const asked = [
    ...(settings.DIRECTORY_CUSTOMER_ID ? ['admin'] : []),
    ...(alertEmails.length > 0 ? ['monitoring'] : []),
  ];
  return [
    ...(project === main ? [...MAIN_APIS, ...asked] : []),
    ...workspace,
    // The deploy's own requests are billed to the main project, so the API must be on there too.
    ...(modelArmor && (project === main || workspace.length > 0) ? ['modelarmor'] : []),
  ];
}

/** Adds to `enabled`, and says whether the main project gained any. */
export async function enableApis(job: Job, enabled: EnabledApis, wanted: typeof neededApis): Promise<boolean> {
  let gained = false;
  for (const [project, on] of enabled) {
    const apis = [...new Set(wanted(job, project))].filter((api) => !on.has(api));
    for (let first = 0; first < apis.length; first += MOST_IN_ONE_CALL) {
      const names = apis.slice(first, first + MOST_IN_ONE_CALL).map((api) => `${api}.googleapis.com`);
      await job.cloud.gcloud(['services', 'enable', ...names, `--project=${project}`]);
    }
    for (const api of apis) on.add(api);
    gained ||= project === job.project && apis.length > 0;
  }
  return gained;
}
