// What the pages say of the company directory.
import type { Membership } from '../../../broker/policy/judge.ts';
import { syncStatus } from '../../../broker/directory/status.ts';
import { groupsNamedBy } from '../../../settings/directory.ts';
import { type Html, html } from '../../../text/html.ts';
import { address } from '../../pages/parts.ts';
import { badge, bullets } from '../components.ts';
import type { Viewer } from '../viewer.ts';

export async function syncLine({ broker, time }: Viewer): Promise<Html> {
  const status = await syncStatus(broker);
  if (!status)
    return html`<p id="sync" class="soft">${badge('plain', 'No directory sync')} Someone who leaves the company has to be offboarded here too.</p>`;
  const { finishedAt, succeededAt, overdue, trouble } = status;
  const last = finishedAt
    ? html`The last directory sync finished ${time.when(finishedAt)}.`
    : html`The directory sync has not run yet.`;
  if (!overdue && trouble.length === 0) return html`<p id="sync" class="soft">${badge('good', 'In sync')} ${last}</p>`;
  return html`<div id="sync" class="warning"><p><strong>${last}</strong> ${overdue ? 'It should run every 10 minutes.' : 'It had trouble.'} Changes in Google Workspace may not have arrived here.${trouble.length > 0 && succeededAt && html` The last one without trouble was ${time.when(succeededAt)}.`}</p>${trouble.length > 0 && bullets(trouble)}</div>`;
}

/** Of the groups that the policy names, which are the only ones that the broker follows. */
export function groupList({ broker }: Viewer, groups: Membership): Html {
  const shown = groupsNamedBy(broker.policy).filter((group) => groups.get(group) !== false);
  const item = (group: string, index: number): Html =>
    html`${index > 0 && ', '}${address(group)}${!groups.has(group) && ' (not known just now)'}`;
  return html`${shown.length > 0 ? shown.map(item) : 'none'}`;
}
