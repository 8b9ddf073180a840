// The arguments that `create_event` and `update_event` share, and what they are in REST's terms.
import { randomUUID } from 'node:crypto';
import * as v from 'valibot';
import type { Event } from '../../personal/events.ts';
import { inZone } from '../../personal/zones.ts';
import { invalid } from '../../workspace/refusal.ts';
import { Flag, Int32, Required, Text } from '../tool.ts';
import { restName, timeIn } from './views.ts';

export const Attachments = v.optional(v.array(v.strictObject({ fileUrl: Required, title: Text })));

const Attendee = v.strictObject({
  email: Required,
  ...{ displayName: Text, responseStatus: Text, optionalAttendee: Flag, resource: Flag },
  additionalGuests: v.optional(Int32),
  ...{ comment: Text, id: Text, organizer: Flag, self: Flag },
});

export const Attendees = v.optional(v.array(Attendee));

export const NotificationLevel = v.optional(
  v.picklist(['NOTIFICATION_LEVEL_UNSPECIFIED', 'NONE', 'EXTERNAL_ONLY', 'ALL']),
);

export const Shared = v.object({
  ...{
    calendarId: Text,
    description: Text,
    location: Text,
    timeZone: Text,
    allDay: Flag,
    colorId: Text,
    visibility: Text,
  },
  ...{ addGoogleMeetUrl: Flag, googleMeetUrl: Text, notificationLevel: NotificationLevel, useDefaultReminders: Flag },
  availability: v.optional(v.picklist(['AVAILABILITY_UNSPECIFIED', 'AVAILABILITY_BUSY', 'AVAILABILITY_FREE'])),
  guestPermissions: v.optional(
    v.strictObject({ guestsCanInviteOthers: Flag, guestsCanModify: Flag, guestsCanSeeGuests: Flag }),
  ),
  overrideReminders: v.optional(v.array(v.strictObject({ method: Required, minutes: Int32 }))),
});

export const WorkingLocation = v.strictObject({
  type: v.optional(
    v.picklist(['WORKING_LOCATION_TYPE_UNSPECIFIED', 'HOME_OFFICE', 'CUSTOM_LOCATION', 'OFFICE_LOCATION']),
  ),
  customLocationLabel: Text,
  officeLocation: v.optional(
    v.strictObject({ buildingId: Text, deskId: Text, floorId: Text, floorSectionId: Text, label: Text }),
  ),
  timeZone: Text,
});

function requireOneOf(name: string, value: string | undefined, choices: RegExp): void {
  if (value && !choices.test(value)) invalid(`Invalid value for ${name}.`);
}

export function sharedFields(input: v.InferOutput<typeof Shared>): object {
  const { description, location, colorId, visibility, availability, googleMeetUrl, useDefaultReminders } = input;
  const { overrideReminders: overrides = [], guestPermissions: { guestsCanSeeGuests, ...permissions } = {} } = input;
  requireOneOf('colorId', colorId, /^([1-9]|1[01])$/);
  requireOneOf('visibility', visibility, /^(default|public|private)$/);
  requireOneOf('googleMeetUrl', googleMeetUrl, /^(https:\/\/meet\.google\.com\/)?[a-z-]+$/);
  for (const { method } of overrides) requireOneOf('overrideReminders.method', method, /^(email|popup)$/);
  if (useDefaultReminders && overrides.length > 0)
    invalid('Invalid argument: default reminders and overrides together.');
  const newMeeting = input.addGoogleMeetUrl ? { createRequest: { requestId: randomUUID() } } : undefined;
  const uri = googleMeetUrl?.replace(/^(?!https:)(?=.)/, 'https://meet.google.com/');
  return {
    ...{ description, location, colorId, visibility, ...permissions, guestsCanSeeOtherGuests: guestsCanSeeGuests },
    transparency: availability && (availability === 'AVAILABILITY_FREE' ? 'transparent' : 'opaque'),
    conferenceData: uri ? { entryPoints: [{ entryPointType: 'video', uri }] } : newMeeting,
    ...((useDefaultReminders !== undefined || overrides.length > 0) && {
      reminders: { useDefault: useDefaultReminders ?? false, overrides },
    }),
  };
}

/** The nulls make a patch drop the other kind of time. An all-day event goes by the date as it was written. */
export function momentOf(text: string, zone: string, allDay: boolean | undefined): object {
  const dateTime = inZone(timeIn(zone, text), zone);
  return allDay
    ? { date: text.slice(0, 10), dateTime: null, timeZone: null }
    : { date: null, dateTime, timeZone: zone };
}

type Guests = NonNullable<Event['attendees']>;

/** Those of `attendees` and `emails` who are not among the guests yet are added. */
export function withGuests(
  guests: Guests,
  attendees: v.InferOutput<typeof Attendees> = [],
  emails: string[] = [],
): Guests {
  const added = attendees.map(
    ({ email, displayName, responseStatus, optionalAttendee, resource, additionalGuests }) => {
      requireOneOf('responseStatus', responseStatus, /^(needsAction|declined|tentative|accepted)$/);
      return { email, displayName, responseStatus, optional: optionalAttendee, resource, additionalGuests };
    },
  );
  const all = [...guests, ...added, ...emails.map((email) => ({ email }))];
  return all.filter(
    (one, index) => all.findIndex(({ email }) => email.toLowerCase() === one.email.toLowerCase()) === index,
  );
}

export function placeOf({
  type,
  customLocationLabel: label,
  officeLocation,
}: v.InferOutput<typeof WorkingLocation>): object {
  if (type === 'CUSTOM_LOCATION' && !label) invalid('Invalid argument: customLocationLabel is required.');
  if (type === 'OFFICE_LOCATION' && !officeLocation) invalid('Invalid argument: officeLocation is required.');
  return { type: restName(type ?? 'HOME_OFFICE'), customLocation: label ? { label } : undefined, officeLocation };
}
