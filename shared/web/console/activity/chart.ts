import { type AuditQuery, countAudit, type Period } from '../../../broker/audit/search.ts';
import type { Feed } from '../../../broker/console/feed.ts';
import { type Html, html } from '../../../text/html.ts';
import { addDays, daysBetween, shortDay, wholeDay } from '../local-time.ts';
import { countOf } from '../components.ts';
import { linkTo, type Viewer } from '../viewer.ts';
import type { Filters } from './filters.ts';

const USUAL_DAYS = 30;
const MOST_BARS = 31;

interface Bar extends Period {
  readonly from: string;
  readonly to: string;
}

function barsFor({ time }: Viewer, filters: Filters): Bar[] {
  const last = filters.to ?? time.today;
  const first = filters.from ?? addDays(last, 1 - USUAL_DAYS);
  const days = daysBetween(first, last) + 1;
  const width = Math.ceil(days / MOST_BARS);
  return Array.from({ length: days > 0 ? Math.ceil(days / width) : 0 }, (_, index) => {
    const from = addDays(first, index * width);
    const to = addDays(first, Math.min((index + 1) * width, days) - 1);
    return { from, to, since: time.startOf(from), until: time.startOf(addDays(to, 1)) };
  });
}

/** How many rows match the filters on each day. Each bar leads to its rows. */
export async function chart(
  viewer: Viewer,
  filters: Filters,
  query: Omit<AuditQuery, 'limit'>,
  { items, next }: Feed,
): Promise<Html | false> {
  const bars = barsFor(viewer, filters);
  const [first, last] = [bars[0], bars.at(-1)];
  if (!first || !last || first === last) return false;
  const hasAll = !next && !query.after;
  const counted = hasAll ? undefined : await countAudit(viewer.broker, viewer.user, query, bars);
  const counts =
    counted ??
    bars.map(({ since, until }) => items.filter(({ timestamp }) => timestamp >= since && timestamp < until).length);
  const [most, total] = [Math.max(...counts), counts.reduce((sum, count) => sum + count)];
  if (total === 0) return false;

  const isFew = bars.length <= 7;
  const width = isFew ? 5 : 9;
  const axis = isFew ? bars.map(({ from }) => from) : [first.from, last.to];
  const bar = ({ from, to }: Bar, index: number): Html => {
    const count = counts[index] ?? 0;
    const height = count && Math.max(3, Math.round((count / most) * 100));
    const label = `${shortDay(from)}${to === from ? '' : ` to ${shortDay(to)}`}: ${countOf(count, 'entry', 'entries')}`;
    const shape = html`<svg viewBox="0 0 10 100" preserveAspectRatio="none" role="img"><title>${label}</title><rect x="${(10 - width) / 2}" y="${100 - height}" width="${width}" height="${height}"/></svg>`;
    return html`<li>${count > 0 ? html`<a href="${linkTo(viewer.request.path, { ...filters, from, to })}">${shape}</a>` : shape}</li>`;
  };
  const span =
    filters.from || filters.to
      ? `from ${wholeDay(first.from)} to ${wholeDay(last.to)}`
      : `in the last ${USUAL_DAYS} days`;
  const period = first.from === first.to ? 'a day' : `${daysBetween(first.from, first.to) + 1} days`;
  return html`<figure class="card chart"><figcaption><span><strong>${countOf(total, 'entry', 'entries')}</strong> ${span}${!hasAll && !counted && ', counting this page only'}</span><span class="word">Most in ${period}: ${most.toLocaleString('en')}</span></figcaption>
<ol>${bars.map(bar)}</ol><small class="axis${isFew && ' each'}" aria-hidden="true">${axis.map((day) => html`<span>${shortDay(day)}</span>`)}</small></figure>`;
}
