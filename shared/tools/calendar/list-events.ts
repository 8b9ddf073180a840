import * as v from 'valibot';
import { DAY } from '../../protocol/values/time.ts';
import { listOf, Text } from '../agent.ts';
import { asData, lines, more, oneLine, PAGE } from '../pages.ts';
import { clockIn, parseGivenTime, showClock, showDay, startOfDay, type Time } from './times.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';

/** So many of the longest entries still fit in a result. */
const EVENTS = 30;
const DEFAULT_DAYS = 7;
const MAX_SKIPPED = 3;

/** No zone's clocks are further from UTC. */
const WIDEST_OFFSET = (14 / 24) * DAY;

const Moment = v.object({ date: Text, dateTime: Text });
const Event = v.object({
  id: Text,
  summary: Text,
  location: Text,
  description: Text,
  hangoutLink: Text,
  start: Moment,
  end: Moment,
  attendees: listOf(v.object({ email: Text, responseStatus: Text, self: v.optional(v.boolean()) })),
});
type Event = v.InferOutput<typeof Event>;
const Events = v.object({ timeZone: v.optional(v.string(), 'UTC'), nextPageToken: Text, items: listOf(Event) });

const FIELDS =
  'timeZone,nextPageToken,items(id,summary,location,description,hangoutLink,start,end,attendees(email,responseStatus,self))';

interface Found {
  readonly heading: string;
  readonly entries: readonly string[];
  /** Google's token for the next page, or empty. */
  readonly next: string;
}

function eventText(
  { id, summary, location, description, hangoutLink, attendees, ...event }: Event,
  start: number,
  end: number,
): string {
  const when = event.start.date
    ? `${showDay(start)}${end - start > DAY ? ` to ${showDay(end - DAY)}` : ''}, all day`
    : `${showClock(start)} to ${showClock(end).slice(startOfDay(start) === startOfDay(end) ? -5 : 0)}`;
  const answer = attendees.find(({ self }) => self)?.responseStatus;
  const others = attendees
    .filter(({ self }) => !self)
    .map(({ email, responseStatus }) => `${email} (${responseStatus})`);
  return lines(
    `${when}: ${oneLine(summary, 200) || '(no title)'}`,
    `  Id: ${oneLine(id, 250)}`,
    answer && `  The user's answer: ${answer}`,
    others.length > 0 && `  With: ${oneLine(others.join(', '), 500)}`,
    (location || hangoutLink) && `  Where: ${oneLine(`${location} ${hangoutLink}`, 250)}`,
    description && `  Notes: ${oneLine(description, 400)}`,
  );
}

export const listEvents = defineTool(
  {
    name: 'list_events',
    title: 'List events',
    description:
      "Lists events on the user's calendar in order, in the calendar's time zone. It also tells the time there now.",
    effect: 'reads',
    methods: ['calendar.events.list'],
    takes: {
      from: v.optional(
        text("2030-01-07 or 2030-01-07T10:00, in the calendar's time zone unless it has an offset. Today by default."),
      ),
      to: v.optional(text(`The last day, included, or a time. By default, ${DEFAULT_DAYS} days are listed.`)),
      query: v.optional(text('Words to find in titles, notes, places or attendees.')),
      page: PAGE,
      reason: REASON,
    },
  },
  async (agent, { query, page, reason, ...given }) => {
    const now = agent.broker.now().getTime();
    const from = given.from ? parseGivenTime('from', given.from) : undefined;
    const last = given.to ? parseGivenTime('to', given.to) : undefined;
    const to = last?.kind === 'day' ? { ...last, at: last.at + DAY } : last;

    // Google needs instants, and the zone comes only with its reply. So this asks for what any zone would need, and
    // then keeps what this one does. It asks by whole days of UTC, so that a repeat is the same call.
    const margin = (time: Time | undefined): number => (time?.kind === 'exact' ? 0 : WIDEST_OFFSET);
    const timeMin = from ? from.at - margin(from) : startOfDay(now) - DAY;
    const timeMax = (to?.at ?? (from?.at ?? startOfDay(now) + DAY) + DEFAULT_DAYS * DAY) + margin(to);
    const backwards = (): Error =>
      invalid(`to must be after from${from ? '' : ', which is today unless you give it'}.`);
    if (timeMax <= timeMin) throw backwards();
    const params = {
      calendarId: 'primary',
      singleEvents: true,
      orderBy: 'startTime',
      timeMin: new Date(timeMin).toISOString(),
      timeMax: new Date(timeMax).toISOString(),
      maxResults: EVENTS,
      fields: FIELDS,
      ...(query && { q: query }),
    };

    async function pageAt(pageToken: string | undefined): Promise<Found> {
      const call = {
        method: 'calendar.events.list',
        params: { ...params, pageToken: pageToken || null },
        reason,
      } as const;
      const { timeZone, items, nextPageToken } = await agent.read(Events, call);
      const clock = clockIn(timeZone);
      const onClock = ({ kind, at }: Time): number => (kind === 'exact' ? clock(at) : at);
      const opens = from ? onClock(from) : startOfDay(clock(now));
      const closes = to ? onClock(to) : opens + DEFAULT_DAYS * DAY;
      if (closes <= opens) throw backwards();
      const read = ({ date, dateTime }: Event['start']): number =>
        date ? Date.parse(date) : clock(Date.parse(dateTime));
      const timed = items.map((event) => ({ event, start: read(event.start), end: read(event.end) }));
      return {
        heading: `From ${showClock(opens)} until ${showClock(closes)}, in ${timeZone}. It is now ${showClock(clock(now))} there.`,
        entries: timed
          .filter(({ start, end }) => start < closes && (end > opens || start >= opens))
          .map(({ event, start, end }) => eventText(event, start, end)),
        next: timed.every(({ start }) => start < closes) ? nextPageToken : '',
      };
    }

    let found = await pageAt(page);
    // On a busy calendar, the margin alone can fill a page.
    for (let skipped = 0; found.entries.length === 0 && found.next && skipped < MAX_SKIPPED; skipped++)
      found = await pageAt(found.next);
    const { heading, entries, next } = found;
    return lines(
      heading,
      entries.length > 0 ? asData(lines(...entries)) : !next && `There are no ${page ? 'more ' : ''}events.`,
      more(next),
    );
  },
);
