// Calendar's tools that change an event. The stand-in mails nobody, so `notificationLevel` shows only in `GET /calls`.
import * as v from 'valibot';
import { type Calendar, type Event, sameAddress } from '../../personal/events.ts';
import { inZone } from '../../personal/zones.ts';
import { read } from '../../workspace/call.ts';
import { invalid, notFound, refuse } from '../../workspace/refusal.ts';
import { type Plan, type Reach, Required, sparse, Text, Texts, tool, type ToolCall, type Tools } from '../tool.ts';
import {
  Attachments,
  Attendees,
  momentOf,
  NotificationLevel,
  placeOf,
  Shared,
  sharedFields,
  withGuests,
  WorkingLocation,
} from './event-fields.ts';
import { calendarFor, EventType, partiesAmong, restName, timeIn, titleOf, toolEvent, zoneFor } from './views.ts';

const scopes = 'calendar calendar.events';

const emailsOf = (guests: Event['attendees'] = []): string[] => guests.map(({ email }) => email);

function writeOf(call: ToolCall, preview: string, addresses: string[]): Reach {
  const parties = partiesAmong(call, [...new Set(addresses)]);
  const guests = parties.filter((party) => party.includes('@') && party !== call.caller);
  return { access: 'Write', parties, preview: `${preview}  \n${['You', ...guests].join(', ')}` };
}

function changeOf(call: ToolCall, verb: string, event: Event, guests = event.attendees): Reach {
  const addresses = [event.organizer.email, ...emailsOf(event.attendees), ...emailsOf(guests)];
  const reach = writeOf(call, `${verb} ${titleOf(event)}`, addresses);
  // To invite someone is a question about them. Any other change is a question about the event.
  const invites = emailsOf(guests).some((email) => !emailsOf(event.attendees).includes(email));
  return invites ? reach : { ...reach, resource: { kind: 'event', id: event.id } };
}

const sending =
  (
    call: ToolCall,
    calendar: Calendar,
    action: 'insert' | 'patch' | 'delete',
    body: object,
    eventId?: string,
  ): Plan['run'] =>
  async () => {
    const params = { calendarId: calendar.id, eventId, supportsAttachments: true, conferenceDataVersion: '1' };
    const { id } = await call.rest(`calendar.events.${action}`, { params, body });
    return sparse(toolEvent(calendar, calendar.find(eventId ?? String(id)) ?? notFound(), zoneFor(call)));
  };

function opened(call: ToolCall, { calendarId, eventId }: { calendarId?: string; eventId: string }): [Calendar, Event] {
  const calendar = calendarFor(call, calendarId);
  return [calendar, calendar.find(eventId) ?? notFound()];
}

const Update = v.object({
  ...Shared.entries,
  ...{ eventId: Required, summary: Text, startTime: Text, endTime: Text },
  ...{ addedAttendees: Attendees, addedAttendeeEmails: Texts, removedAttendeeEmails: Texts },
  ...{ addedAttachments: Attachments, removedAttachmentFileUrls: Texts },
});

function newTimes(calendar: Calendar, event: Event, zone: string, input: v.InferOutput<typeof Update>): object {
  const { startTime, endTime, allDay } = input;
  if (allDay !== undefined && !(startTime && endTime)) invalid('Invalid argument: allDay needs startTime and endTime.');
  if (input.timeZone && !startTime && !endTime && event.start.dateTime) {
    const inNewZone = (moment: Event['start']): object => momentOf(inZone(calendar.timeOf(moment), zone), zone, false);
    return { start: inNewZone(event.start), end: inNewZone(event.end) };
  }
  const length = calendar.timeOf(event.end) - calendar.timeOf(event.start);
  const end = endTime || (startTime && inZone(timeIn(zone, startTime) + length, zone));
  return {
    start: startTime ? momentOf(startTime, zone, allDay) : undefined,
    end: end ? momentOf(end, zone, allDay) : undefined,
  };
}

export const CHANGING_TOOLS: Tools = {
  create_event: tool(
    { about: 'Makes an event.', scopes },
    {
      ...Shared.entries,
      ...{ summary: Required, startTime: Required, endTime: Required, recurrenceData: Texts },
      ...{ attendees: Attendees, attendeeEmails: Texts, attachments: Attachments },
      eventType: v.optional(EventType),
      workingLocationProperties: v.optional(WorkingLocation),
    },
    (input, call) => {
      const {
        summary,
        startTime,
        endTime,
        allDay,
        attachments,
        eventType = 'DEFAULT',
        workingLocationProperties,
      } = input;
      const [calendar, zone] = [calendarFor(call, input.calendarId), zoneFor(call, input.timeZone)];
      if (eventType === 'FROM_GMAIL' || (allDay && ['OUT_OF_OFFICE', 'FOCUS_TIME'].includes(eventType))) {
        invalid(`Invalid argument: such an event cannot be of the type ${eventType}.`);
      }
      const guests = withGuests([], input.attendees, input.attendeeEmails);
      const joins = calendar.id === call.caller && guests.length > 0;
      const body = {
        ...sharedFields(input),
        ...{ summary, attachments, recurrence: input.recurrenceData, eventType: restName(eventType) },
        ...{ start: momentOf(startTime, zone, allDay), end: momentOf(endTime, zone, allDay) },
        attendees: joins ? withGuests(guests, [{ email: call.caller, responseStatus: 'accepted' }]) : guests,
        workingLocationProperties: workingLocationProperties && placeOf(workingLocationProperties),
      };
      const preview = `${titleOf(input)}  \n${startTime} to ${endTime}`;
      return { reach: writeOf(call, preview, emailsOf(guests)), run: sending(call, calendar, 'insert', body) };
    },
  ),
  update_event: tool({ about: 'Changes the given fields of an event.', scopes }, Update.entries, (input, call) => {
    const [calendar, event] = opened(call, input);
    const {
      removedAttendeeEmails: removed = [],
      addedAttachments = [],
      removedAttachmentFileUrls: detached = [],
    } = input;
    if (removed.length > 0 && !sameAddress(event.organizer.email, calendar.id)) {
      refuse(403, 'forbiddenForNonOrganizer', 'Permission denied: only the organizer of the event can remove a guest.');
    }
    const kept = (event.attendees ?? []).filter(({ email }) => !removed.some((one) => sameAddress(one, email)));
    const attendees = withGuests(kept, input.addedAttendees, input.addedAttendeeEmails);
    const attached = read(v.optional(v.array(v.looseObject({ fileUrl: v.string() })), []), event.attachments);
    const body = {
      ...sharedFields(input),
      ...newTimes(calendar, event, zoneFor(call, input.timeZone), input),
      summary: input.summary,
      attendees,
      attachments: [...attached.filter(({ fileUrl }) => !detached.includes(fileUrl)), ...addedAttachments],
    };
    return { reach: changeOf(call, 'Change', event, attendees), run: sending(call, calendar, 'patch', body, event.id) };
  }),
  delete_event: tool(
    { about: 'Deletes an event.', scopes },
    { eventId: Required, calendarId: Text, notificationLevel: NotificationLevel },
    (input, call) => {
      const [calendar, event] = opened(call, input);
      const reach = { ...changeOf(call, 'Delete', event), destructive: true };
      return { reach, run: sending(call, calendar, 'delete', {}, event.id) };
    },
  ),
  respond_to_event: tool(
    { about: 'Answers an invitation.', scopes },
    {
      eventId: Required,
      responseStatus: Required,
      responseComment: Text,
      calendarId: Text,
      notificationLevel: NotificationLevel,
    },
    ({ responseStatus, responseComment: comment, ...input }, call) => {
      const [calendar, event] = opened(call, input);
      if (!['declined', 'tentative', 'accepted'].includes(responseStatus)) invalid('Invalid value for responseStatus.');
      const { email } =
        event.attendees?.find((one) => sameAddress(one.email, calendar.id)) ??
        invalid('Invalid argument: the user is not an attendee of this event.');
      const body = { attendeesOmitted: true, attendees: [{ email, responseStatus, comment }] };
      const reach = writeOf(call, `Answer "${responseStatus}" to ${titleOf(event)}`, [event.organizer.email]);
      return { reach, run: sending(call, calendar, 'patch', body, event.id) };
    },
  ),
};
