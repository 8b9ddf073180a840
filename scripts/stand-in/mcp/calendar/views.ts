// An event as Calendar's tools give it, made from what the REST methods give.
import * as v from 'valibot';
import type { Calendar, Event } from '../../personal/events.ts';
import { eventView } from '../../personal/event-view.ts';
import { checkedZone, parseTime } from '../../personal/zones.ts';
import { JsonObject, read } from '../../workspace/call.ts';
import { notFound } from '../../workspace/refusal.ts';
import type { Reach, ToolCall } from '../tool.ts';

export const EventType = v.picklist([
  'EVENT_TYPE_UNSPECIFIED',
  'DEFAULT',
  'OUT_OF_OFFICE',
  'FOCUS_TIME',
  'WORKING_LOCATION',
  'BIRTHDAY',
  'FROM_GMAIL',
]);

/** REST's spelling of one of the tools' choices, such as `outOfOffice`. */
export const restName = (choice: string): string =>
  choice
    .replace('EVENT_TYPE_UNSPECIFIED', 'DEFAULT')
    .toLowerCase()
    .replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());

const RestEvent = v.looseObject({
  attendees: v.optional(v.array(v.looseObject({ optional: v.optional(v.boolean()) })), []),
  attachments: v.optional(v.array(v.object({ fileUrl: v.optional(v.string()), title: v.optional(v.string()) }))),
  reminders: v.optional(v.object({ useDefault: v.optional(v.boolean()), overrides: v.optional(v.array(JsonObject)) })),
  hangoutLink: v.optional(v.string()),
  conferenceData: v.optional(
    v.object({
      conferenceSolution: v.optional(v.object({ name: v.optional(v.string()) })),
      entryPoints: v.optional(v.array(v.object({ entryPointType: v.string(), uri: v.string() })), []),
    }),
  ),
  workingLocationProperties: v.optional(
    v.object({
      type: v.string(),
      customLocation: v.optional(v.object({ label: v.optional(v.string()) })),
      officeLocation: v.optional(JsonObject),
    }),
  ),
});

const SAME_IN_BOTH =
  `id status summary description location start end originalStartTime recurrence recurringEventId created
  updated creator organizer htmlLink colorId visibility transparency`.split(/\s+/);

const inCapitals = (name: string): string => name.replace(/[A-Z]/g, '_$&').toUpperCase();

export function toolEvent(calendar: Calendar, stored: Event, zone: string): object {
  const event = read(RestEvent, eventView(calendar, stored, zone));
  const same = Object.fromEntries(SAME_IN_BOTH.map((name) => [name, event[name]]));
  if (typeof event.eventType !== 'string') return same;
  const { conferenceData, reminders, workingLocationProperties: place } = event;
  const { guestsCanInviteOthers = true, guestsCanModify, guestsCanSeeOtherGuests: guestsCanSeeGuests = true } = event;
  const uri = conferenceData?.entryPoints.find((one) => one.entryPointType === 'video')?.uri ?? event.hangoutLink;
  return {
    ...same,
    eventType: inCapitals(event.eventType),
    availability: event.transparency === 'transparent' ? 'AVAILABILITY_FREE' : undefined,
    attendees: event.attendees.map(({ optional, ...attendee }) => ({ ...attendee, optionalAttendee: optional })),
    attachments: event.attachments,
    conferenceUrl: uri,
    conferenceData: uri && {
      solutionName: conferenceData?.conferenceSolution?.name ?? 'Google Meet',
      videoEntryPoint: { uri },
    },
    guestPermissions: { guestsCanInviteOthers, guestsCanModify, guestsCanSeeGuests },
    useDefaultReminders: reminders?.useDefault ?? true,
    overrideReminders: reminders?.overrides,
    workingLocationProperties: place && {
      type: inCapitals(place.type),
      customLocationLabel: place.customLocation?.label,
      officeLocation: place.officeLocation,
    },
  };
}

export function calendarFor({ caller, company }: ToolCall, id: string | undefined): Calendar {
  if (!id || id === 'primary') return company.calendarOf(caller);
  return id.includes('@') ? company.calendarOf(id) : notFound();
}

/** The zone that was named, or else the user's own. */
export const zoneFor = (call: ToolCall, given?: string): string =>
  given ? checkedZone(given) : calendarFor(call, 'primary').timeZone;

/** ISO 8601, where the seconds and the whole time of day may be left out. */
export const timeIn = (zone: string, text: string): number =>
  parseTime(text.replace(/^[\d-]{10}$/, '$&T00:00').replace(/T\d\d:\d\d(?!:)/, '$&:00'), zone);

/** A room is nobody, and a group's calendar stands for the company. */
export const partiesAmong = ({ company }: ToolCall, addresses: readonly string[]): string[] =>
  addresses
    .filter((address) => !address.endsWith('@resource.calendar.google.com'))
    .map((address) => (address.endsWith('.calendar.google.com') ? company.domain : address));

export const titleOf = ({ summary }: Readonly<Record<string, unknown>>): string =>
  `**${typeof summary === 'string' ? summary : '(No title)'}**`;

export const readOf = (
  call: ToolCall,
  calendar: Calendar,
  events: Event[],
  preview: string,
): Omit<Reach, 'access'> => ({
  parties: partiesAmong(call, [calendar.id, ...events.map(({ organizer }) => organizer.email)]),
  preview,
});
