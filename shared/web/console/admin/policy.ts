// The policy in force, and what it means for one person.
import { describeRule } from '../../../broker/policy/explain.ts';
import { scopesFor } from '../../../broker/policy/choose-scopes.ts';
import { policyWarnings } from '../../../broker/policy/policy-warnings.ts';
import type { RequestBroker } from '../../../broker/broker.ts';
import { isRefusal } from '../../../protocol/errors.ts';
import type { Effect, Policy } from '../../../settings/policy.ts';
import { type Html, html } from '../../../text/html.ts';
import type { Reply } from '../../../http/messages.ts';
import { address } from '../../pages/parts.ts';
import { parameter } from '../../../http/request/parameters.ts';
import { fileIn, personIn } from '../activity/filters.ts';
import { consolePage } from '../frame.ts';
import { bullets, countOf, empty, problem, rows, section, textField } from '../components.ts';
import type { Viewer } from '../viewer.ts';
import { syncLine } from './directory.ts';
import { effectBadge, meaningTable } from './meaning.ts';

const WAYS = { tokens: 'Google tokens', calls: 'checked calls', mcp: 'AI clients (MCP)' } as const;

/** What waits for approval with no rule that asks for it. */
function builtInChecks({ AGENT_ACCESS, DESTRUCTIVE_CALLS }: RequestBroker['settings']): string | false {
  const also = DESTRUCTIVE_CALLS === 'ask' ? ', or is destructive,' : '';
  return (
    AGENT_ACCESS.some((way) => way !== 'tokens') &&
    `A checked call that reaches outside the organization${also} needs approval, unless a rule allows it.`
  );
}

export async function policyPage(viewer: Viewer): Promise<Reply> {
  const { broker, request } = viewer;
  const { policy, settings } = broker;
  const [person, file] = ['person', 'file'].map((name) => parameter(request.query, name)?.trim());
  let [answer, status]: [Html | undefined, number] = [undefined, 200];
  try {
    if (person !== undefined || file)
      answer = await meaningTable(viewer, personIn(person || viewer.user.email), file && fileIn(file));
  } catch (error) {
    if (!isRefusal(error, 'invalid_request')) throw error;
    [answer, status] = [problem(error.message), 400];
  }
  const form = html`<form class="card filters" action="${request.path}#meaning">${textField('person', 'Person', person, viewer.user.email)}${textField('file', 'File (optional)', file, 'Paste a Google Drive link')}<button class="primary">Check</button></form>`;
  const warnings = policyWarnings(
    policy,
    (type) => scopesFor(settings, type),
    settings.AGENT_ACCESS,
    settings.DESTRUCTIVE_CALLS,
  );
  const checks = builtInChecks(settings);
  const rules = policy
    ? ruleList(policy, checks)
    : empty(
        'shield',
        'There is no policy file',
        html`Agents may use every command.${checks && ` ${checks}`} To add rules, set <code>POLICY_FILE</code> and deploy.`,
      );
  const body = html`${!!settings.DIRECTORY_CUSTOMER_ID && (await syncLine(viewer))}${summary(broker)}
${section('rules', 'Rules', html`${rules}${warnings.length > 0 && html`<details class="warning"><summary>${countOf(warnings.length, 'warning')} about this policy</summary>${bullets(warnings)}</details>`}`, policy && html`<small>The first rule that matches decides</small>`)}
${section('meaning', 'What it means for a person', html`${form}${answer}`)}`;
  return consolePage(viewer, {
    title: 'Policy',
    lead: 'What agents may do. To change it, edit the policy file or the settings, and deploy.',
    body,
    status,
  });
}

function summary({ settings }: RequestBroker): Html {
  const { AGENT_ACCESS: access, ALLOWED_EMAIL_DOMAINS: domains, TRUSTED_DOMAINS: trusted = [] } = settings;
  const list = (items: readonly string[]): Html =>
    html`${items.map((item, index) => html`${index > 0 && ', '}${address(item)}`)}`;
  return html`<dl class="card facts"><div><dt>Agents can use</dt><dd>${access.map((way) => WAYS[way]).join(', ')}</dd></div>
<div><dt>Sign-in is open to</dt><dd>${domains.includes('*') ? 'Any domain' : list(domains)}</dd></div>
${trusted.length > 0 && html`<div><dt>Also counts as inside</dt><dd>${list(trusted)}</dd></div>`}
<div><dt>Acting as the user</dt><dd>${settings.DELEGATION_ENABLED ? 'On' : 'Off'}</dd></div></dl>`;
}

function ruleList({ rules, default: otherwise }: Policy, checks: string | false): Html {
  const line = (number: number | undefined, effect: Effect, text: Html): Html =>
    html`<li${number && html` id="rule-${number}"`}><span class="number">${number}</span><div class="grow">${text}</div>${effectBadge(effect)}</li>`;
  return rows([
    ...rules.map((rule, index) =>
      line(
        index + 1,
        rule.effect,
        html`${unbroken(describeRule(rule))}${!!rule.message && html`<small>The agent is told: “${rule.message}”</small>`}`,
      ),
    ),
    line(
      undefined,
      otherwise,
      html`Everything else.${otherwise === 'allow' && checks && html`<small>${checks}</small>`}`,
    ),
  ]);
}

/** Addresses, patterns and ids stay in one piece. */
const unbroken = (text: string): Html[] =>
  text
    .split(/([^\s,]*[@*][^\s,]*[^\s,.]|[\w-]{20,})/)
    .map((part, index) => (index % 2 ? address(part) : html`${part}`));
