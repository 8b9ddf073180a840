// An event before and after a call, from REST's fields or from the arguments of Google's tools.
import { clockIn } from '../../protocol/values/time.ts';
import type { Part, PartOf, ShownEvent } from './change.ts';
import { type Json, jsonIn, leftOver, listIn, textIn, without } from './outline.ts';
import type { OldEvent } from './present.ts';

const WALL_TIME = /^[\d-]{10}T[\d:.]+$/;

/** A time with no offset is on the clocks of `zone`. If that is not known, it stays as it came. */
function instantOf(time: string, zone = ''): string {
  const wall = WALL_TIME.test(time) ? Date.parse(`${time}Z`) : NaN;
  if (!zone || Number.isNaN(wall)) return time;
  try {
    const clock = clockIn(zone);
    const guess = wall - (clock(wall) - wall);
    return new Date(wall - (clock(guess) - guess)).toISOString();
  } catch {
    return `${time} (${zone})`;
  }
}

function timeIn(moment: unknown, zone?: string): string {
  const { date, dateTime, timeZone } = jsonIn(moment);
  return dateTime ? instantOf(textIn(dateTime), textIn(timeZone) || zone) : textIn(date).slice(0, 10);
}

const addressesIn = (...lists: unknown[]): string[] =>
  lists.flatMap(listIn).map((one) => textIn(one) || textIn(jsonIn(one).email) || 'an unnamed guest');

const isAmong = (addresses: readonly string[]): ((address: string) => boolean) => {
  const known = new Set(addresses.map((address) => address.toLowerCase()));
  return (address) => known.has(address.toLowerCase());
};

/** From Google's Event, which is the same at both upstreams. */
export function shownEvent(event: unknown, zone?: string): ShownEvent {
  const { summary, start, end, location, description, attendees, recurrence } = jsonIn(event);
  return {
    title: textIn(summary),
    start: timeIn(start, zone),
    end: timeIn(end, zone),
    location: textIn(location),
    description: textIn(description),
    guests: addressesIn(attendees),
    repeats: listIn(recurrence).map(textIn),
    response: textIn(
      listIn(attendees)
        .map(jsonIn)
        .find(({ self }) => self)?.responseStatus,
    ),
  };
}

const REST_NAMES = {
  title: 'summary',
  start: 'start',
  end: 'end',
  location: 'location',
  description: 'description',
  guests: 'attendees',
  repeats: 'recurrence',
};

const NOTICES: ReadonlyMap<unknown, PartOf<'event'>['notifies']> = new Map([
  ...(['all', 'ALL'] as const).map((name) => [name, 'all'] as const),
  ...(['externalOnly', 'EXTERNAL_ONLY'] as const).map((name) => [name, 'outsiders'] as const),
  ...(['none', 'NONE'] as const).map((name) => [name, 'nobody'] as const),
]);

/** What is said of guests beside their addresses, where it is not the plain case. */
function aboutGuests(...lists: unknown[]): Json {
  const more = lists
    .flatMap(listIn)
    .map(jsonIn)
    .filter((guest) => Object.keys(guest).length > 1);
  return more.length > 0 ? { guests: more } : {};
}

export function restEventChange(
  id: string,
  params: Json,
  body: Json,
  old: OldEvent | undefined,
  email: string,
): Part[] {
  const notifies = NOTICES.get(params.sendUpdates) ?? (String(params.sendNotifications) === 'true' ? 'all' : 'nobody');
  const before = old?.shown;
  if (id.endsWith('.delete') || /cancel/i.test(String(body.status))) {
    return [
      { kind: 'event', before: before ?? shownEvent({}), notifies },
      ...leftOver('Other fields', without(body, ['status'])),
    ];
  }
  const given = shownEvent(body, old?.zone);
  // A patch keeps what it does not name, and an event's time if it names only a zone.
  const named = Object.entries(REST_NAMES).filter(
    ([field, name]) => body[name] !== undefined && !((field === 'start' || field === 'end') && !given[field]),
  );
  const isOwnAnswer = !!body.attendeesOmitted && given.guests.every((guest) => guest.toLowerCase() === email);
  const changed = Object.entries(given).filter(
    ([field]) => named.some(([name]) => name === field) && !(isOwnAnswer && field === 'guests'),
  );
  const own = listIn(body.attendees)
    .map(jsonIn)
    .find((guest) => textIn(guest.email).toLowerCase() === email);
  const after = {
    ...(before ?? shownEvent({})),
    ...Object.fromEntries(changed),
    response: textIn(own?.responseStatus) || (before?.response ?? ''),
  };
  const guests = listIn(body.attendees).map((guest) =>
    guest === own ? without(own ?? {}, ['responseStatus', 'self']) : guest,
  );
  const rest = {
    ...without(body, [...named.map(([, name]) => name), ...(isOwnAnswer ? ['attendeesOmitted'] : [])]),
    ...aboutGuests(guests),
  };
  return [{ kind: 'event', before, after, notifies }, ...leftOver('Other fields', rest)];
}

const TOOL_NAMES =
  `calendarId eventId notificationLevel summary location description startTime endTime timeZone allDay attendees
  attendeeEmails addedAttendees addedAttendeeEmails removedAttendeeEmails recurrenceData responseStatus
  addGoogleMeetUrl`.split(/\s+/);

export const lacksZone = ({ timeZone, allDay, startTime, endTime }: Json): boolean =>
  !timeZone && !allDay && [startTime, endTime].some((time) => WALL_TIME.test(textIn(time)));

export function toolEventChange(id: string, args: Json, old: OldEvent | undefined): Part[] {
  const notifies = NOTICES.get(args.notificationLevel) ?? (id === 'calendar.respond_to_event' ? 'outsiders' : 'all');
  const before = old?.shown;
  const base = before ?? shownEvent({});
  if (id === 'calendar.delete_event') return [{ kind: 'event', before: base, notifies }];
  const timeOf = (time: unknown): string =>
    args.allDay
      ? textIn(time).slice(0, 10)
      : instantOf(textIn(time).replace(/^[\d-]{10}$/, '$&T00:00'), textIn(args.timeZone));
  const [start, end] = [timeOf(args.startTime), timeOf(args.endTime)];
  // A new start alone keeps the length.
  const isWall = WALL_TIME.test(start);
  const keptEnd = Date.parse(isWall ? `${start}Z` : start) + Date.parse(base.end) - Date.parse(base.start);
  const movedEnd = Number.isNaN(keptEnd) ? '' : new Date(keptEnd).toISOString().slice(0, isWall ? -1 : undefined);
  const isRemoved = isAmong(addressesIn(args.removedAttendeeEmails));
  const kept = base.guests.filter((guest) => !isRemoved(guest));
  const isKept = isAmong(kept);
  const added = addressesIn(args.attendees, args.attendeeEmails, args.addedAttendees, args.addedAttendeeEmails);
  const text = (given: unknown, otherwise: string): string => (typeof given === 'string' ? given : otherwise);
  const after = {
    title: text(args.summary, base.title),
    start: start || base.start,
    end: end || (start ? movedEnd : base.end),
    location: text(args.location, base.location),
    description: text(args.description, base.description),
    guests: [...kept, ...added.filter((guest) => !isKept(guest))],
    repeats: args.recurrenceData ? listIn(args.recurrenceData).map(textIn) : base.repeats,
    response: text(args.responseStatus, base.response),
  };
  const unshown = [
    ...(!before && args.removedAttendeeEmails ? ['removedAttendeeEmails'] : []),
    ...(start || end ? [] : ['timeZone']),
  ];
  const rest = {
    ...without(
      args,
      TOOL_NAMES.filter((name) => !unshown.includes(name)),
    ),
    ...aboutGuests(args.attendees, args.addedAttendees),
  };
  const video: Part[] = args.addGoogleMeetUrl ? [{ kind: 'other', what: 'Adds a Google Meet link', outline: '' }] : [];
  return [{ kind: 'event', before, after, notifies }, ...video, ...leftOver('Other fields', rest)];
}
