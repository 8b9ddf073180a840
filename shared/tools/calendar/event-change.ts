// Works out the writes that change an event, from what was asked and what is there. It sends nothing.
import * as v from 'valibot';
import { DAY, clockIn } from '../../protocol/values/time.ts';
import { quote } from '../../text/plain-text.ts';
import { invalid } from '../tool.ts';
import type { NamedCalendar } from './calendar.ts';
import { calendarArgument, OWN } from './calendars.ts';
import type { Event } from './event.ts';
import { onItsClock } from './event-text.ts';
import { asDateTime, dayOf, later, parseGivenTime, showDay, type Span, spanOf, type Time } from './times.ts';

export interface Wanted {
  readonly title?: string;
  readonly start?: Time;
  /** For an all-day event, its last day. */
  readonly end?: Time;
  readonly description?: string;
  readonly location?: string;
  readonly addGuests: readonly string[];
  readonly removeGuests: readonly string[];
  readonly respond?: string;
  readonly cancel?: boolean;
}

type Times = Pick<Wanted, 'start' | 'end'>;

export const EventWrite = v.object({
  method: v.picklist(['calendar.update_event', 'calendar.respond_to_event', 'calendar.delete_event']),
  params: v.record(v.string(), v.unknown()),
});
export type EventWrite = v.InferOutput<typeof EventWrite>;

export interface Target {
  readonly event: Event;
  readonly calendar: NamedCalendar;
  readonly user: string;
}

export const isOrganizer = ({ event: { organizer }, calendar, user }: Target): boolean =>
  !organizer?.email ||
  organizer.self === true ||
  organizer.email.toLowerCase() === (calendar.id === OWN.id ? user : calendar.id.toLowerCase());

/** Without a zone, Google moves a series to the user's, and its later dates would follow another summer time. */
function inZoneOfSeries({ event, calendar }: Target, times: Times): Times & { timeZone?: string } {
  const { timeZone } = event.start;
  const isExact = [times.start, times.end].every((time) => !time || time.kind === 'exact');
  if (!isExact || !timeZone || event.recurrence.length === 0) return { ...times, timeZone: calendar.timeZone };
  const local = (time: Time | undefined): Time | undefined =>
    time && later({ ...time, kind: 'local', at: 0 }, clockIn(timeZone)(time.at));
  return { start: local(times.start), end: local(times.end), timeZone };
}

/** Google's tool cannot change a rule, so the later dates would stay on the days that it names. */
function checkSeriesDay({ recurrence, start: first }: Event, start: Time | undefined): void {
  const rule = recurrence.find((line) => line.startsWith('RRULE:') && /[:;]BY/.test(line));
  const was = onItsClock(first).at;
  if (!rule || !start || start.kind === 'exact' || dayOf(start.at) === dayOf(was)) return;
  const weekdays = /BYDAY=([A-Z,]+)(?:;|$)/.exec(rule)?.[1];
  const isOnlyByWeekday = !/BY(?!DAY)/.test(rule);
  if (isOnlyByWeekday && weekdays?.split(',').includes(showDay(start.at).slice(0, 2).toUpperCase())) return;
  throw invalid(
    `That series repeats by ${quote(rule)}, which cannot be changed here, so nothing was changed. For another time of day, give its first date, ${dayOf(was)}. For other days, move one date by its Id, or cancel the series and make a new one.`,
  );
}

function newTimes(target: Target, wanted: Times): Record<string, unknown> {
  const { event } = target;
  const { start, end, timeZone } = inZoneOfSeries(target, wanted);
  const given = start ?? end;
  if (!given) return {};
  checkSeriesDay(event, start);
  const wasAllDay = Boolean(event.start.date);
  const zone = given.kind === 'local' && timeZone ? { timeZone } : {};
  const both = (span: Span): Record<string, unknown> => ({
    startTime: asDateTime(span.start),
    endTime: asDateTime(span.end),
    ...((wasAllDay || given.kind === 'day') && { allDay: given.kind === 'day' }),
    ...zone,
  });
  if (start && end) return both(spanOf(start, end));
  if (wasAllDay !== (given.kind === 'day')) {
    throw invalid(
      wasAllDay
        ? 'That event lasts all day. Give a date to move it, or both start and end to give it times.'
        : 'That event has times. Give a time, as in 2030-01-07T10:00, or both start and end as dates to make it all day.',
    );
  }
  if (wasAllDay) {
    const first = parseGivenTime('start', event.start.date);
    const length = Date.parse(event.end.date) - first.at || DAY;
    return both(start ? { start, end: later(start, length) } : spanOf(first, given));
  }
  // With a start alone, Google keeps the length.
  if (start) return { startTime: start.text, ...zone };
  const begins = given.kind === 'exact' ? Date.parse(event.start.dateTime) : onItsClock(event.start).at;
  // The clock that Google showed the start on may not be the user's, so a near miss is left for Google to refuse.
  if (given.at <= begins - (given.kind === 'exact' ? 0 : DAY))
    throw invalid('end must be after start. Give start too.');
  return { endTime: given.text, ...zone };
}

function newGuests({ attendees }: Event, { addGuests, removeGuests }: Wanted): Record<string, unknown> {
  const present = new Map(attendees.map(({ email }) => [email.toLowerCase(), email]));
  const added = [...new Set(addGuests.map((email) => email.toLowerCase()))].filter((email) => !present.has(email));
  const removed = removeGuests.map((email) => {
    const known = present.get(email.toLowerCase());
    if (known) return known;
    throw invalid(
      `${quote(email)} is not a guest of that event, so nothing was changed. list_events names its guests.`,
    );
  });
  return {
    ...(added.length > 0 && { addedAttendees: added.map((email) => ({ email })) }),
    ...(removed.length > 0 && { removedAttendeeEmails: removed }),
  };
}

/** Google would change only the guest's own copy, and the others would never know. */
function requireRight(target: Target, changed: readonly string[]): void {
  const { guestsCanModify, guestsCanInviteOthers = true } = target.event.guestPermissions ?? {};
  const onlyInvites = changed.every((name) => name === 'addedAttendees');
  if (isOrganizer(target) || guestsCanModify || (onlyInvites && guestsCanInviteOthers)) return;
  throw invalid(
    'Only its organizer can make that change, so nothing was changed. The user can answer with respond, or ask the organizer with draft_mail.',
  );
}

/** In the order to send them. None if the event is as wanted already. */
export function planChange(target: Target, wanted: Wanted): EventWrite[] {
  const { event, calendar, user } = target;
  if (event.status === 'cancelled') throw invalid('That event is cancelled already. create_event makes a new one.');
  const which = { ...calendarArgument(calendar), eventId: event.id };
  const mailed = { ...which, notificationLevel: 'ALL' };
  if (wanted.cancel) return [{ method: 'calendar.delete_event', params: mailed }];

  const texts = (['summary', 'description', 'location'] as const).flatMap((name) => {
    const value = wanted[name === 'summary' ? 'title' : name];
    return value === undefined || value === event[name] ? [] : [[name, value] as const];
  });
  const change = { ...Object.fromEntries(texts), ...newTimes(target, wanted), ...newGuests(event, wanted) };
  const writes: EventWrite[] = [];
  if (Object.keys(change).length > 0) {
    requireRight(target, Object.keys(change));
    writes.push({ method: 'calendar.update_event', params: { ...mailed, ...change } });
  }
  if (wanted.respond) {
    if (!event.attendees.some(({ self, email }) => self || email.toLowerCase() === user)) {
      throw invalid('The user is not a guest of that event, so there is nothing to answer. cancel removes it.');
    }
    writes.push({ method: 'calendar.respond_to_event', params: { ...which, responseStatus: wanted.respond } });
  }
  return writes;
}
