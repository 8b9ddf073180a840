// The organization policies that decide how a function is made public, or that forbid the broker altogether.
import * as v from 'valibot';
import { failedWith } from '../../../shared/protocol/upstream-error.ts';
import type { Job } from '../job.ts';

const Values = v.optional(v.array(v.string()), []);
const Rule = v.object({
  enforce: v.optional(v.boolean()),
  denyAll: v.optional(v.boolean()),
  values: v.optional(v.object({ allowedValues: Values, deniedValues: Values }), {}),
});
const Policy = v.object({ spec: v.optional(v.object({ rules: v.optional(v.array(Rule), []) }), {}) });

interface Requirement {
  readonly constraint: string;
  /** For a constraint that lists values: the one that the broker needs. */
  readonly value?: string;
}

const SHARING: readonly Requirement[] = [
  { constraint: 'iam.allowedPolicyMemberDomains', value: 'allUsers' },
  { constraint: 'iam.managed.allowedPolicyMembers' },
];
const INVOKER_CHECK: Requirement = { constraint: 'run.managed.requireInvokerIam' };
const ACCOUNTS: readonly Requirement[] = [
  { constraint: 'iam.disableServiceAccountCreation' },
  { constraint: 'iam.managed.disableServiceAccountCreation' },
];
const INGRESS: readonly Requirement[] = [
  { constraint: 'run.allowedIngress', value: 'all' },
  { constraint: 'cloudfunctions.allowedIngressSettings', value: 'ALLOW_ALL' },
];
const CONNECTOR: Requirement = { constraint: 'cloudfunctions.requireVPCConnector' };

export interface Organization {
  /** Whether public functions must do without Cloud Run's invoker check, because `allUsers` cannot be given a role. */
  readonly skipsInvokerCheck: boolean;
  readonly conflicts: readonly string[];
}

/** A policy that cannot be read counts as absent. The step that it forbids then fails, and names it. */
async function forbids({ cloud }: Job, project: string, { constraint, value = '' }: Requirement): Promise<boolean> {
  const path = `v2/projects/${project}/policies/${constraint}:getEffectivePolicy`;
  const policy = await cloud.read({ api: 'orgpolicy', path }, Policy).catch((error: unknown) => {
    if (!failedWith(error, 400, 403)) throw error;
  });
  const has = (values: string[]): boolean => values.includes(value) || values.includes(`is:${value}`);
  return (policy?.spec.rules ?? []).some(
    ({ enforce, denyAll, values: { allowedValues, deniedValues } }) =>
      enforce || denyAll || has(deniedValues) || (allowedValues.length > 0 && !has(allowedValues)),
  );
}

export async function readOrganization(job: Job): Promise<Organization> {
  async function against(needs: readonly Requirement[], project = job.project): Promise<string[]> {
    const answers = await Promise.all(needs.map((need) => forbids(job, project, need)));
    return needs.filter((_, index) => answers[index]).map(({ constraint }) => constraint);
  }
  const conflicts: string[] = [];
  async function check(needs: readonly Requirement[], what: string, project = job.project): Promise<boolean> {
    const constraints = await against(needs, project);
    const remedy = `Ask an Organization Policy Administrator to exempt ${project}.`;
    conflicts.push(
      ...constraints.map((constraint) => `The organization policy ${constraint} forbids ${what}. ${remedy}`),
    );
    return constraints.length === 0;
  }

  for (const project of new Set([job.project, ...job.settings.AGENT_PROJECTS])) {
    await check(ACCOUNTS, 'new service accounts', project);
  }
  await check(INGRESS, 'functions that Firebase Hosting can reach');
  await check([CONNECTOR], 'functions without a VPC connector');
  const isRestricted = job.sharingIsRestricted ?? (await against(SHARING)).length > 0;
  const what = 'the only way to make a function public where sharing is restricted by domain';
  return { skipsInvokerCheck: isRestricted && (await check([INVOKER_CHECK], what)), conflicts };
}
