// How much of Google's daily quota the company's agents have used.
import { dailyUse, type PersonsUse } from '../../../broker/console/daily-use.ts';
import type { Reply } from '../../../http/messages.ts';
import { noSuchPage } from '../../../http/refusal-page.ts';
import { FREE_DAILY_REQUESTS, HIGH_DAILY_REQUESTS } from '../../../protocol/methods/tool-spec.ts';
import { nextGoogleDay } from '../../../protocol/values/google-day.ts';
import { type Html, html } from '../../../text/html.ts';
import { personLink } from '../activity/feed.ts';
import { badge, empty, facts, section, table } from '../components.ts';
import { consolePage } from '../frame.ts';
import type { Viewer } from '../viewer.ts';

const named = (product: string): string => product.replace(/^./, (first) => first.toUpperCase());
const figure = (count: number): string => count.toLocaleString('en');

function productRow([product, count]: readonly [string, number]): Html[] {
  const mark =
    count >= FREE_DAILY_REQUESTS ? badge('bad', 'Used up') : count >= HIGH_DAILY_REQUESTS && badge('warn', 'High');
  return [
    html`${named(product)}`,
    html`${figure(count)}`,
    html`${Math.floor((100 * count) / FREE_DAILY_REQUESTS)}% ${mark}`,
  ];
}

export async function quotaPage(viewer: Viewer): Promise<Reply> {
  const { broker, time } = viewer;
  const { UPSTREAM, DAILY_REQUESTS } = broker.settings;
  if (UPSTREAM !== 'mcp') throw noSuchPage();
  const { byProduct, heaviest } = await dailyUse(broker);
  const personRow = ({ email, total, products }: PersonsUse): Html[] => [
    personLink(viewer, email),
    html`${figure(total)}`,
    facts(
      products.map(
        ([product, count]) =>
          html`${named(product)} ${figure(count)}${count >= DAILY_REQUESTS && html` ${badge('warn', 'At their share')}`}`,
      ),
    ),
  ];
  const people =
    heaviest.length > 0
      ? table(['Person', 'Requests', 'By product'], heaviest.map(personRow))
      : empty('pulse', 'No requests yet today', 'They appear here as agents work.');
  return consolePage(viewer, {
    title: 'Google’s quota',
    lead: html`Google’s free tier is ${figure(FREE_DAILY_REQUESTS)} requests a day for each product, and one person’s share is ${figure(DAILY_REQUESTS)}. Both start again at midnight Pacific time, which is ${time.clock(nextGoogleDay(broker.now()))} for you.`,
    body: html`${section('products', 'Today', table(['Product', 'Requests', 'Of the free tier'], [...byProduct].map(productRow)))}
${section('people', 'Heaviest users', people)}`,
  });
}
