// Audit rows as a list of sentences, by day.
import type { Feed } from '../../../broker/console/feed.ts';
import { isAdmin } from '../../../broker/policy/admission.ts';
import { isEmail } from '../../../protocol/values/address.ts';
import { describeWay, DOUBTS } from '../../../protocol/methods/phrases.ts';
import type { Row } from '../../../store/access-logs.ts';
import { type Html, html } from '../../../text/html.ts';
import { address, claimed } from '../../pages/parts.ts';
import { badge, facts, rows } from '../components.ts';
import { linkTo, userPath, type Viewer } from '../viewer.ts';
import { isAboutClient } from './events.ts';
import { type SentencePart, partText } from './sentence-part.ts';
import { causeOf, outcomeOf, sentenceOf } from './sentence.ts';

export const OWN_ACTIVITY = '/account/activity';
export const ALL_ACTIVITY = '/admin/activity';

/** `level` is that of the days' headings. `below` has what goes under a row, by its id. */
export function feedList(viewer: Viewer, feed: Feed, level: 2 | 3, below?: ReadonlyMap<string, Html>): Html {
  const days = new Map<string, Html[]>();
  for (const row of feed.items) {
    const day = viewer.time.dayOf(row.timestamp);
    days.set(day, [...(days.get(day) ?? []), entry(viewer, feed, row, below?.get(row.id))]);
  }
  const lists = [...days].map(
    ([day, items]) => html`<h${level}>${viewer.time.dayHeading(day)}</h${level}>${rows(items)}`,
  );
  return html`<div class="feed">${lists}</div>`;
}

/** On an administration page, a person is named by address and leads to their page. */
export function personLink({ broker, request, user }: Viewer, email: string): Html {
  const isLinked = request.path.startsWith('/admin') && isAdmin(broker.settings, user.email) && isEmail(email);
  return isLinked ? html`<a href="${userPath(email)}">${address(email)}</a>` : address(email);
}

function shown(viewer: Viewer, part: SentencePart, isFirst: boolean): Html {
  const isOwnPage = !viewer.request.path.startsWith('/admin');
  // A page that is about one person need not name them on each line.
  const [subject, object, possessive] = isOwnPage ? ['You', 'you', 'Your'] : ['They', 'them', 'Their'];
  const isAbout = (email: string): boolean =>
    isOwnPage ? email === viewer.user.email : viewer.request.path.replace('%40', '@') === userPath(email);
  if (typeof part === 'string') return html`${part}`;
  if ('user' in part) return isAbout(part.user) ? html`${isFirst ? subject : object}` : personLink(viewer, part.user);
  if ('agentOf' in part)
    return isAbout(part.agentOf) ? html`${possessive} agent` : html`${personLink(viewer, part.agentOf)}’s agent`;
  if ('party' in part) return address(part.party);
  if ('quoted' in part) return html`“${claimed(part.quoted, 100)}”`;
  const target = linkTo(isOwnPage ? OWN_ACTIVITY : ALL_ACTIVITY, { file: part.file });
  const hint = part.known?.isClaimed ? 'An agent gave this name. See the file’s activity' : 'See the file’s activity';
  return html`<a href="${target}" title="${hint}">${claimed(partText(part), 100)}</a>`;
}

function entry(viewer: Viewer, { names, waiting }: Feed, row: Row, below?: Html): Html {
  const sentence = sentenceOf(row, names).map((part, index) => shown(viewer, part, index === 0));
  const { subject, event_title: title, query } = row.command_context;
  const about = subject ?? title ?? query;
  const details = facts([
    !!row.reason && html`“${claimed(row.reason, 400)}”`,
    typeof about === 'string' && !!about && html`About “${claimed(about, 120)}”`,
    !!row.label && !isAboutClient(row) && html`Through ${claimed(row.label, 100)}`,
    causeOf(row),
    ...(row.outside ?? []).filter((way) => way !== 'recipient').map(describeWay),
  ]);
  const approval = waiting.get(row.id);
  const [tone, outcome] = approval ? (['warn', 'Waiting'] as const) : outcomeOf(row);
  const review =
    !!approval &&
    row.email === viewer.user.email &&
    html`<a href="/approvals/${approval}">Review<span class="unseen"> this request</span></a>`;
  const marks = html`${row.is_outside && badge('plain', row.outside?.every((way) => DOUBTS.includes(way)) ? 'Unchecked' : 'Outside')}${row.destructive && badge('plain', 'Destructive')}${tone !== 'good' && badge(tone, outcome)}${review}`;
  return html`<li>${viewer.time.clock(row.timestamp)}<div class="grow"><p>${sentence}.</p>${details}${below}</div><div class="marks">${marks}</div></li>`;
}
