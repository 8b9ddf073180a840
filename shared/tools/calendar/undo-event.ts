// The undo of create_event and update_event.
import * as v from 'valibot';
import { digestOf } from '../../broker/approvals/question.ts';
import { isMissing } from '../../broker/calls/look-up.ts';
import { shownEvent } from '../../broker/changes/event-change.ts';
import { isRefusal } from '../../protocol/errors.ts';
import type { Agent } from '../agent.ts';
import type { Found, Looking, NoUndo, Undoable } from '../undo/reversal.ts';
import type { NamedCalendar } from './calendar.ts';
import { calendarArgument } from './calendars.ts';
import { Event, MAX_NOTES_CHARACTERS, type Moment, videoLinkOf } from './event.ts';
import { type EventWrite, isOrganizer, type Target } from './event-change.ts';

const Arguments = v.record(v.string(), v.unknown());

const Reversal = v.object({
  /** Which event, as Google's tools take it. */
  which: Arguments,
  /** Digests of the event as the change left it, and as it was. A new event has only the first. */
  left: v.string(),
  was: v.optional(v.string()),
  /** The arguments of the update that restores it. */
  restore: v.optional(Arguments),
});

const UNSEEN: NoUndo = { because: 'Google did not show the event that it made' };

const guestsOf = ({ attendees }: Event): string[] => attendees.map(({ email }) => email.toLowerCase()).sort();
const instantOf = ({ date, dateTime }: Moment): string | number => date || Date.parse(dateTime);
const hasGuests = ({ attendees }: Event): boolean => attendees.some(({ self }) => !self);

/** A guest's answer is no change to the event. */
function digestOfEvent(event: Event): string {
  const { summary, description, location, start, end, recurrence, attachments } = event;
  const files = attachments.map(({ fileUrl }) => fileUrl);
  return digestOf([
    summary,
    description,
    location,
    instantOf(start),
    instantOf(end),
    recurrence,
    guestsOf(event),
    files,
    videoLinkOf(event),
  ]);
}

/** One date of a series has the series' id, then `_` and its time. */
const placeOf = ({ id }: Event): string => `event ${id.split('_', 1).join()}`;

export function creationUndo(calendar: NamedCalendar, created: Event | undefined, video = false): Undoable | NoUndo {
  if (video) return { because: 'a video link cannot be taken back. update_event can cancel the event' };
  if (!created?.id) return UNSEEN;
  const deletes = `An undo deletes ${created.recurrence.length > 0 ? 'every date of ' : ''}the event`;
  return {
    place: placeOf(created),
    shown: { parts: [{ kind: 'event', after: shownEvent(created) }] },
    reversal: { which: { ...calendarArgument(calendar), eventId: created.id }, left: digestOfEvent(created) },
    caveat: hasGuests(created)
      ? `${deletes}, and Google mails its guests. It cannot unsend the invitation.`
      : `${deletes}.`,
  };
}

function obstacleTo(target: Target, writes: readonly EventWrite[]): string | undefined {
  const { event } = target;
  const given = (name: string): boolean => writes.some(({ params }) => name in params);
  if (writes.some(({ method }) => method === 'calendar.delete_event')) return 'a cancelled event cannot be restored';
  if (given('responseStatus')) return 'an answer to an invitation cannot be taken back';
  if (given('removedAttendeeEmails')) return 'a removed guest would come back without their answer';
  if (given('addedAttendees') && !isOrganizer(target)) return 'only the organizer can remove a guest';
  if (given('description') && event.description.length > MAX_NOTES_CHARACTERS) return 'Google would cut the old notes';
  if (!given('startTime') && !given('endTime')) return undefined;
  if (event.recurrence.length > 0) return 'moving a series can reset its single dates';
  return event.start.timeZone === event.end.timeZone
    ? undefined
    : 'the event started and ended in different time zones';
}

function timesOf({ start, end }: Event, after: Event): Record<string, unknown> {
  if (start.date) return { startTime: `${start.date}T00:00:00`, endTime: `${end.date}T00:00:00`, allDay: true };
  return {
    startTime: start.dateTime,
    endTime: end.dateTime,
    ...(start.timeZone && { timeZone: start.timeZone }),
    ...(after.start.date && { allDay: false }),
  };
}

/** It restores only what the write named, so that a colleague's change just before the write is not taken for ours. */
export function updateUndo(target: Target, writes: readonly EventWrite[], after: Event | undefined): Undoable | NoUndo {
  const { event: before, calendar } = target;
  const because = obstacleTo(target, writes);
  if (because) return { because };
  const { params = {} } = writes[0] ?? {};
  if (!after) return UNSEEN;
  const texts = (['summary', 'description', 'location'] as const).filter((name) => name in params);
  const added = v
    .parse(v.optional(v.array(v.object({ email: v.string() })), []), params.addedAttendees)
    .filter(({ email }) => !guestsOf(before).includes(email));
  const restore = {
    ...Object.fromEntries(texts.map((name) => [name, before[name]])),
    ...(('startTime' in params || 'endTime' in params) && timesOf(before, after)),
    ...(added.length > 0 && { removedAttendeeEmails: added.map(({ email }) => email) }),
  };
  const which = { ...calendarArgument(calendar), eventId: before.id };
  return {
    place: placeOf(before),
    shown: { parts: [{ kind: 'event', before: shownEvent(before), after: shownEvent(after) }] },
    reversal: { which, left: digestOfEvent(after), was: digestOfEvent(before), restore },
    caveat: hasGuests(after) ? 'Google mails the guests about an undo. It cannot unsend an invitation.' : undefined,
  };
}

/** Google may take an empty text for one that was left out. */
function notEmptied(restore: Readonly<Record<string, unknown>>, reply: unknown): string | undefined {
  const event = v.safeParse(Event, reply);
  const kept = (['summary', 'description', 'location'] as const).filter(
    (name) => restore[name] === '' && event.success && event.output[name],
  );
  return kept.length > 0 ? `Google did not empty the ${kept.join(' or the ')}. Do that in Calendar.` : undefined;
}

export async function lookAtEvent(agent: Agent, reversal: unknown, { reason }: Looking): Promise<Found> {
  const { which, left, was, restore } = v.parse(Reversal, reversal);
  const event = await agent
    .read(Event, { method: 'calendar.get_event', params: which, reason, beforeWrite: true })
    .catch((error: unknown) => {
      if (isRefusal(error, 'google_error') && isMissing(error)) return undefined;
      throw error;
    });
  if (!event || event.status === 'cancelled') return restore ? 'changed' : 'restored';
  if (digestOfEvent(event) !== left) return digestOfEvent(event) === was ? 'restored' : 'changed';
  const params = { ...which, notificationLevel: 'ALL', ...restore };
  if (!restore) return { calls: [{ method: 'calendar.delete_event', params, reason }] };
  return {
    calls: [{ method: 'calendar.update_event', params, reason }],
    shortfall: (reply) => notEmptied(restore, reply),
  };
}
