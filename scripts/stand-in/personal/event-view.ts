// An event as the Calendar API gives it.
import { type Calendar, type Event, sameAddress } from './events.ts';
import { inZone } from './zones.ts';

export function eventView(calendar: Calendar, event: Event, zone: string, mostAttendees = Infinity): object {
  const { id, status, recurringEventId, originalStartTime } = event;
  // Of a cancelled date of a series, Google promises only these. Its guests are back if the date is restored.
  if (status === 'cancelled' && recurringEventId) {
    return { kind: 'calendar#event', id, status, recurringEventId, originalStartTime };
  }
  const moment = (one: Event['start']): object =>
    one.dateTime ? { ...one, dateTime: inZone(calendar.timeOf(one), zone) } : one;
  const person = (one: { email: string }): { self?: true } => ({
    ...one,
    self: sameAddress(one.email, calendar.id) || undefined,
  });
  const attendees = event.attendees?.map((one) => ({
    ...person(one),
    organizer: sameAddress(one.email, event.organizer.email) || undefined,
  }));
  const tooMany = (attendees?.length ?? 0) > mostAttendees;
  return {
    kind: 'calendar#event',
    eventType: 'default',
    iCalUID: `${id}@google.com`,
    htmlLink: `https://www.google.com/calendar/event?eid=${Buffer.from(`${id} ${calendar.id}`).toString('base64url')}`,
    ...event,
    start: moment(event.start),
    end: moment(event.end),
    organizer: person(event.organizer),
    attendees: tooMany ? attendees?.filter(({ self }) => self) : attendees,
    attendeesOmitted: tooMany || undefined,
  };
}
