// One page serves a user's own activity, and everyone's.
import type { AuditQuery } from '../../../broker/audit/search.ts';
import { type Feed, peopleIn, readFeed } from '../../../broker/console/feed.ts';
import { isRefusal } from '../../../protocol/errors.ts';
import { fileLink } from '../../../protocol/values/file-id.ts';
import type { Page } from '../../../store/store.ts';
import { type Html, html } from '../../../text/html.ts';
import type { Reply } from '../../../http/messages.ts';
import { claimed } from '../../pages/parts.ts';
import { consolePage } from '../frame.ts';
import { countOf, empty, pager, problem, row, rows } from '../components.ts';
import { waysBack } from '../undo/activity.ts';
import { linkTo, type Viewer } from '../viewer.ts';
import { chart } from './chart.ts';
import { exportActivity } from './export.ts';
import { feedList, personLink } from './feed.ts';
import { filterForm, type Filters, filtersOf, isFiltered, queryOf } from './filters.ts';
import { partText } from './sentence-part.ts';

const ROWS = 50;

/** `whose` is the viewer's address, or `*`. */
export function activityExport(viewer: Viewer, whose: string): Promise<Reply> {
  const filters = filtersOf(viewer, whose === '*');
  return exportActivity(viewer, filters, queryOf(viewer, filters, whose));
}

export async function activityPage(viewer: Viewer, whose: string): Promise<Reply> {
  const { broker, user, request } = viewer;
  const isEveryones = whose === '*';
  const filters = filtersOf(viewer, isEveryones);
  const kept = `Entries are kept for ${countOf(broker.settings.AUDIT_RETENTION_DAYS, 'day')}.`;
  const page = isEveryones
    ? { title: 'All activity', lead: `What every agent and administrator did. ${kept}` }
    : { title: 'Your activity', lead: `What your agent did, and what happened to your account. ${kept}` };
  const form = filterForm(viewer, filters, isEveryones);

  let query: Omit<AuditQuery, 'limit'>;
  try {
    query = queryOf(viewer, filters, whose);
  } catch (error) {
    if (!isRefusal(error, 'invalid_request')) throw error;
    return consolePage(viewer, { ...page, status: 400, body: html`${problem(error.message)}${form}` });
  }
  const [feed, people] = await Promise.all([
    readFeed(broker, user, { ...query, limit: ROWS }),
    isEveryones && query.file ? peopleIn(broker, user, query) : { items: [] },
  ]);
  const below = isEveryones ? undefined : await waysBack(viewer, feed.items);
  const hasRows = feed.items.length > 0;
  const isUnused = !hasRows && !isFiltered(filters) && !query.after;
  const body = html`${!isUnused && form}${query.file && fileSummary(viewer, query.file, feed, people)}
${hasRows ? html`${await chart(viewer, filters, query, feed)}${feedList(viewer, feed, 2, below)}` : nothing(feed, filters, isUnused)}
${pager(request, feed.next, ['Newest', hasRows ? 'Older' : 'Search further back'])}`;
  const action = !isUnused && html`<a class="button" href="${linkTo(`${request.path}.csv`, filters)}">Export CSV</a>`;
  return consolePage(viewer, { ...page, body, action });
}

export const noActivity = (): Html =>
  empty(
    'pulse',
    'No activity yet',
    'Each time an agent reads or changes something, it is listed here with its reason.',
  );

function nothing({ next }: Feed, filters: Filters, isUnused: boolean): Html {
  if (isUnused) return noActivity();
  if (next) return empty('search', 'No match so far', 'There are older entries that have not been searched yet.');
  return isFiltered(filters)
    ? empty('search', 'Nothing matches these filters', 'Try a longer period, or fewer filters.')
    : empty('search', 'There is nothing older', 'You have reached the end of what is kept.');
}

/** Answers "who touched this file?" at a glance. A request that was held, denied or failed touched nothing. */
function fileSummary(viewer: Viewer, file: string, { names }: Feed, { items: people, next }: Page<string>): Html {
  const who = people.map((email, index) => html`${index > 0 && ', '}${personLink(viewer, email)}`);
  const summary = html`<strong>${claimed(partText({ file, known: names.get(file), unnamed: 'A file whose name is not known' }), 100)}</strong>
${people.length > 0 && html`<p>${next ? 'Most recently used' : 'Used'} by the ${people.length > 1 ? 'agents' : 'agent'} of ${who}.${next && ' The export has the rest.'}</p>`}
${viewer.broker.settings.AGENT_ACCESS.includes('tokens') && html`<small>A token is listed only if its agent named this file.</small>`}`;
  const open = html`<a class="button" href="${fileLink(file)}" rel="noreferrer">Open<span class="unseen"> the file in Google Drive</span></a>`;
  return html`<div id="about-file">${rows([row('file', summary, open)])}</div>`;
}
