import * as v from 'valibot';
import { DAY, clockIn } from '../../protocol/values/time.ts';
import type { Agent } from '../agent.ts';
import { asData, fit, lines, more, oneLine, PAGE } from '../pages.ts';
import { defineTool, invalid, REASON, text } from '../tool.ts';
import { calendarOf } from './calendar-of.ts';
import { aboutOtherCalendars, CALENDAR, calendarNamed, OWN } from './calendars.ts';
import type { Event, Moment } from './event.ts';
import { eventHeading, eventText, notesOf } from './event-text.ts';
import { afterLast, later, parseGivenTime, showClock, showSpan, startOfDay, type Time } from './times.ts';

const EVENTS = 30;
const DEFAULT_DAYS = 7;
const MAX_SKIPPED = 3;

/** An event that is listed alone shows more of its notes. */
const NOTES_CHARACTERS = { alone: 1000, amongOthers: 400 };

/** No zone's clocks are further from UTC. */
const WIDEST_OFFSET = (14 / 24) * DAY;

const Found = v.object({ heading: v.string(), entries: v.string(), next: v.string() });
type Found = v.InferOutput<typeof Found>;

async function entriesOf(
  agent: Agent,
  events: readonly { event: Event; when: string }[],
  isOwn: boolean,
): Promise<string> {
  const length = NOTES_CHARACTERS[events.length === 1 ? 'alone' : 'amongOthers'];
  // The dates of a series share their notes.
  const known = new Map<string, string>();
  const entries: string[] = [];
  for (const { event, when } of events) {
    const notes = known.get(event.description) ?? oneLine(await notesOf(agent, event), length);
    known.set(event.description, notes);
    entries.push(eventText(event, when, notes, isOwn ? undefined : "Its owner's"));
  }
  const whole = lines(...entries);
  if (entries.length === 0 || fit(whole) === whole) return whole && asData(whole);
  const brief = lines(...events.map(({ event, when }) => eventHeading(event, when)));
  return `The details are too long to show. List fewer days to see them.\n${asData(brief)}`;
}

export const listEvents = defineTool(
  {
    name: 'list_events',
    title: 'List events',
    description:
      "Lists events on the user's calendar in order, in the calendar's time zone. It also tells the time there now.",
    effect: 'reads',
    methods: ['calendar.events.list', 'calendar.list_events'],
    needsMcp: ['calendar'],
    takes: {
      from: v.optional(
        text("2030-01-07 or 2030-01-07T10:00, in the calendar's time zone unless it has an offset. Today by default."),
      ),
      to: v.optional(text(`The last day, included, or a time. By default, ${DEFAULT_DAYS} days are listed.`)),
      query: v.optional(text('Words to find in titles, notes, places or attendees.')),
      calendar: CALENDAR,
      page: PAGE,
      reason: REASON,
    },
  },
  async (agent, { query, page, reason, ...given }) => {
    const now = agent.broker.now().getTime();
    const from = given.from ? parseGivenTime('from', given.from) : undefined;
    const to = given.to ? afterLast(parseGivenTime('to', given.to)) : undefined;

    // Google needs instants, and the zone comes only with its reply. So this asks for what any zone would need, and
    // then keeps what this one does. It asks by whole days of UTC, so that a repeat is the same call.
    const margin = (time: Time | undefined): number => (time?.kind === 'exact' ? 0 : WIDEST_OFFSET);
    const timeMin = from ? from.at - margin(from) : startOfDay(now) - DAY;
    const timeMax = (to?.at ?? (from?.at ?? startOfDay(now) + DAY) + DEFAULT_DAYS * DAY) + margin(to);
    const backwards = (): Error =>
      invalid(`to must be after from${from ? '' : ', which is today unless you give it'}.`);
    if (timeMax <= timeMin || (from && to && margin(from) === margin(to) && to.at <= from.at)) throw backwards();

    const { id: calendarId } = await calendarNamed(agent, given.calendar, reason);
    const isOwn = calendarId === OWN.id;
    const which = isOwn ? "the user's own calendar" : `the calendar ${oneLine(calendarId, 150)}`;
    const calendar = await calendarOf(agent, reason);
    const search = {
      calendarId,
      from,
      to: to ?? (from && later(from, DEFAULT_DAYS * DAY)),
      timeMin: new Date(timeMin).toISOString(),
      timeMax: new Date(timeMax).toISOString(),
      query,
      pageSize: EVENTS,
    };

    async function pageAt(pageToken: string | undefined): Promise<Found> {
      const { timeZone, events, next, hidesDetails } = await calendar.list({ ...search, pageToken });
      const clock = clockIn(timeZone);
      const onClock = ({ kind, at }: Time): number => (kind === 'exact' ? clock(at) : at);
      const opens = from ? onClock(from) : startOfDay(clock(now));
      const closes = to ? onClock(to) : opens + DEFAULT_DAYS * DAY;
      if (closes <= opens) throw backwards();
      const read = ({ date, dateTime }: Moment): number | undefined =>
        date || dateTime ? onClock(parseGivenTime("An event's time", date || dateTime)) : undefined;
      const timed = events.map((event) => {
        const start = read(event.start) ?? opens;
        return { event, start, end: read(event.end) ?? start };
      });
      const within = timed
        .filter(({ start, end }) => start < closes && (end > opens || start >= opens))
        .map(({ event, start, end }) => ({
          event,
          when: event.start.date || event.start.dateTime ? showSpan(start, end, Boolean(event.start.date)) : '',
        }));
      return {
        heading: lines(
          `From ${showClock(opens)} until ${showClock(closes)}, in ${timeZone}, on ${which}. It is now ${showClock(clock(now))} there.`,
          hidesDetails && 'The user may see only when it is busy.',
        ),
        entries: await entriesOf(agent, within, isOwn),
        next: timed.every(({ start }) => start < closes) ? next : '',
      };
    }

    let found = await pageAt(page);
    // On a busy calendar, the margin alone can fill a page.
    for (let skipped = 0; !found.entries && found.next && skipped < MAX_SKIPPED; skipped++) {
      const token = found.next;
      found = await agent.step(`page after ${skipped}`, Found, () => pageAt(token));
    }
    const { heading, entries, next } = found;
    return lines(
      heading,
      entries || (!next && `There are no ${page ? 'more ' : ''}events on ${which}${query ? ' with those words' : ''}.`),
      isOwn && !page && (await aboutOtherCalendars(agent, reason)),
      more(next),
    );
  },
);
