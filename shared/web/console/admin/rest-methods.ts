// What a switch to UPSTREAM=mcp would change: the REST methods in use, and the tool of Google's that replaces each.
import { type MethodUse, restUse } from '../../../broker/console/rest-use.ts';
import type { Reply } from '../../../http/messages.ts';
import { toolsFor } from '../../../protocol/methods/offered-tools.ts';
import { phraseFor } from '../../../protocol/methods/phrases.ts';
import { type Html, html } from '../../../text/html.ts';
import { copyable } from '../../../text/page.ts';
import { personLink } from '../activity/feed.ts';
import { badge, countOf, empty, facts, section, table } from '../components.ts';
import { consolePage } from '../frame.ts';
import type { Viewer } from '../viewer.ts';

export async function restMethodsPage(viewer: Viewer): Promise<Reply> {
  const { broker, time } = viewer;
  const { AGENT_ACCESS, AUDIT_RETENTION_DAYS, UPSTREAM } = broker.settings;
  const uses = await restUse(broker);
  const cells = ({ method, at, email, wasRefused }: MethodUse): Html[] => [
    html`<code>${method}</code>${facts([phraseFor(method)])}`,
    html`${time.when(at)} ${wasRefused && badge('bad', 'Refused')}${facts([email && html`by ${personLink(viewer, email)}`])}`,
  ];
  const replacing = (use: MethodUse): Html[] => [
    ...cells(use),
    html`${toolsFor(use.method).map((tool, index) => html`${index > 0 && ' or '}<code>${tool}</code>`)}`,
  ];
  const stranded = uses.filter(({ method }) => toolsFor(method).length === 0);
  const replaced = uses.filter((use) => !stranded.includes(use));
  const setting = `REST_METHODS=${stranded
    .map(({ method }) => method)
    .sort()
    .join()}`;

  const lacking = html`<p>No tool of Google’s does these. Agents can go on using them with this setting, but from 1 February 2027 Google’s terms require agents to use its MCP servers.</p>
${copyable('rest-methods', setting)}${table(['Method', 'Last request'], stranded.map(cells))}`;
  const changing = html`<p>The broker’s own tools, such as <code>read_file</code>, change over by themselves. A script that names one of these methods must name the tool instead, and give the tool’s arguments.</p>
${table(['Method', 'Last request', 'Google’s tool'], replaced.map(replacing))}`;
  const unseen = html`<p>Agents can also get tokens here. What they call with a token never passes the broker, so it is not listed, and <code>UPSTREAM</code> does not change it.</p>`;
  return consolePage(viewer, {
    title: 'REST methods',
    lead: html`What agents asked for in the ${countOf(AUDIT_RETENTION_DAYS, 'day')} that the audit log keeps. ${UPSTREAM === 'mcp' ? 'This broker refuses' : html`With <code>UPSTREAM=mcp</code>, the broker will refuse`} each REST method that <code>REST_METHODS</code> does not list.`,
    body: html`${stranded.length > 0 && section('stranded', 'With no replacement', lacking)}
${replaced.length > 0 && section('replaced', 'Replaced by a tool', changing)}
${uses.length === 0 && empty('list', 'No checked call has named a REST method', 'Nothing needs REST_METHODS.')}
${AGENT_ACCESS.includes('tokens') && section('tokens', 'Tokens', unseen)}`,
  });
}
