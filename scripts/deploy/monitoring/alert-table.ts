// The alerts, as Cloud Monitoring's conditions. docs/operating.md lists each by its title.
import type { Job } from '../job.ts';
import { jobId } from '../names.ts';

export interface Alert {
  readonly title: string;
  /** Goes into the mail. */
  readonly remedy: string;
  readonly condition: object;
  /** For an alert on a log line: the least time between two mails. */
  readonly quietSeconds?: number;
}

export const USAGE_METRIC = 'extrasuite-usage';

const RUN = 'resource.type="cloud_run_revision"';

export const USAGE_METRIC_FILTER = `${RUN} AND jsonPayload.event=("token_issued" OR "call_made")`;

type Trigger = Pick<Alert, 'condition' | 'quietSeconds'>;

const onLine = (filter: string, quietSeconds = 3600): Trigger => ({
  condition: { conditionMatchedLog: { filter } },
  quietSeconds,
});

const onEvent = (event: string, more = '', quietSeconds?: number): Trigger =>
  onLine(`${RUN} AND jsonPayload.event="${event}"${more && ` AND ${more}`}`, quietSeconds);

const summed = (seconds: number, groupByFields: string[] = []): object => ({
  alignmentPeriod: `${seconds}s`,
  perSeriesAligner: 'ALIGN_SUM',
  crossSeriesReducer: 'REDUCE_SUM',
  groupByFields,
});

function over(thresholdValue: number, filter: string, aggregation: object, forSeconds = 0): Trigger {
  const threshold = { filter, aggregations: [aggregation], comparison: 'COMPARISON_GT', thresholdValue };
  return { condition: { conditionThreshold: { ...threshold, duration: `${forSeconds}s` } } };
}

/** Cloud Run's own count, which LOG_LEVEL does not affect. */
function answers(names: readonly string[], label: string): string {
  const services = `resource.labels.service_name=one_of(${names.map((name) => `"${name}"`).join()})`;
  return `metric.type="run.googleapis.com/request_count" AND ${RUN} AND ${services} AND metric.labels.${label}`;
}

function perPersonAndHour(most: number, event: string): Trigger {
  const lines = `metric.type="logging.googleapis.com/user/${USAGE_METRIC}" AND ${RUN} AND metric.labels.event="${event}"`;
  return over(most, lines, summed(3600, ['metric.label.email']));
}

export function alertsFor({ functions, settings }: Job): Alert[] {
  const all = functions.map(({ name }) => name);
  const jobs = functions.filter(({ schedule }) => schedule).map((spec) => `"${jobId(spec)}"`);
  const lastButOne = settings.AGENT_PROJECTS.at(-2);
  const probes = `metric.type="monitoring.googleapis.com/uptime_check/check_passed" AND resource.type="uptime_url" AND resource.labels.host="${new URL(settings.SERVER_URL).hostname}"`;
  const failedProbes = {
    alignmentPeriod: '1200s',
    perSeriesAligner: 'ALIGN_NEXT_OLDER',
    crossSeriesReducer: 'REDUCE_COUNT_FALSE',
  };
  const cleanups = { filter: answers(['session-cleanup'], 'response_code_class="2xx"'), aggregations: [summed(300)] };
  const accessChanges =
    'log_id("cloudaudit.googleapis.com/activity") AND protoPayload.methodName:("SetIamPolicy" OR "CreateServiceAccountKey")';

  // prettier-ignore
  return [
    { title: 'The broker does not answer', ...over(1, probes, failedProbes, 300), remedy: 'Run `npm run verify -- URL`.' },
    { title: 'A function cannot start', ...onEvent('cannot_start'), remedy: 'Read `message`, put the setting right, and deploy.' },
    { title: 'An unexpected error', ...onEvent('unexpected_error'), remedy: 'This is a bug. Report `stack_trace`.' },
    { title: 'Requests are failing', ...over(10, answers(all, 'response_code_class="5xx"'), summed(300)), remedy: 'Read `cause` in the `unavailable` log lines.' },
    { title: 'The agent projects are full', ...onEvent('agent_projects_full'), remedy: 'New employees cannot sign in. Add a project to AGENT_PROJECTS, or raise the quota.' },
    ...(lastButOne ? [{ title: 'Only the last agent project has room', ...onEvent('agent_project_full', `jsonPayload.project="${lastButOne}"`, 86_400), remedy: 'Add the next project to AGENT_PROJECTS.' }] : []),
    { title: 'An audit row has the wrong outcome', ...onEvent('audit_outcome_not_updated'), remedy: 'Note `audit_id` for whoever reads the audit log.' },
    { title: 'An agent account was not disabled or enabled', ...onEvent('deactivation_failed'), remedy: 'Read `cause`. The next cleanup tries again.' },
    { title: 'A scheduled function failed', ...onLine(`resource.type="cloud_scheduler_job" AND resource.labels.job_id=(${jobs.join(' OR ')}) AND severity>=ERROR`), remedy: "Read that function's log." },
    ...(settings.DIRECTORY_CUSTOMER_ID ? [{ title: 'The directory sync has trouble', ...onEvent('directory_sync_trouble'), remedy: 'Read `message`. After a day of this, rules that allow by group stop matching.' }] : []),
    { title: 'Cleanup is not running', condition: { conditionAbsent: { ...cleanups, duration: '10800s' } }, remedy: 'Check the scheduler job extrasuite-session-cleanup.' },
    { title: 'Cleanup is not keeping up', ...onEvent('cleanup_finished', 'jsonPayload.complete=false', 86_400), remedy: 'If this comes every day, see docs/capacity.md.' },
    { title: 'Google refuses delegation', ...onEvent('denied', 'jsonPayload.error="delegation_failed"'), remedy: 'Run `npm run verify -- URL` with a session.' },
    { title: 'Many callers fail to authenticate', ...over(300, answers(all, 'response_code="401"'), summed(300)), remedy: 'Group the `authentication_failed` log lines by `ip`.' },
    { title: 'A rate limit is met again and again', ...over(0, answers(all, 'response_code="429"'), summed(300), 600), remedy: 'Revoke a runaway session, or raise RATE_LIMITS.' },
    { title: 'One person takes very many tokens', ...perPersonAndHour(600, 'token_issued'), remedy: 'Read their audit rows, and revoke a stolen session.' },
    ...(functions.some(({ access }) => access) ? [{ title: 'One person makes very many calls', ...perPersonAndHour(3000, 'call_made'), remedy: 'Read their audit rows, and revoke a stolen or runaway session.' }] : []),
    ...(settings.UPSTREAM === 'mcp' ? [{ title: "Google's daily quota is running out", ...onEvent('daily_quota_high'), remedy: 'See who uses it at /admin/quota. Lower DAILY_REQUESTS, or ask Google for the Scaled Tier.' }] : []),
    { title: 'Access to the project changed', ...onLine(accessChanges), remedy: 'A deploy does this too. If nobody deployed, find out who it was.' },
  ];
}
