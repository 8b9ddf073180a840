// An event. Google's two upstreams give it in nearly the same shape.
import * as v from 'valibot';
import { isEmail } from '../../protocol/values/address.ts';
import { quote } from '../../text/plain-text.ts';
import { listOf, Text } from '../agent.ts';
import { invalid } from '../tool.ts';

/** Google cuts longer ones, and does not say so. */
export const MAX_NOTES_CHARACTERS = 8000;

const Flag = v.optional(v.boolean());

export const Moment = v.object({
  // A date may come with a midnight after it.
  date: v.pipe(
    Text,
    v.transform((date) => date.slice(0, 10)),
  ),
  dateTime: Text,
  timeZone: Text,
});
export type Moment = v.InferOutput<typeof Moment>;

export const Event = v.object({
  id: Text,
  status: Text,
  eventType: Text,
  summary: Text,
  location: Text,
  description: Text,
  htmlLink: Text,
  start: v.optional(Moment, {}),
  end: v.optional(Moment, {}),
  recurrence: listOf(v.string()),
  recurringEventId: Text,
  organizer: v.optional(v.object({ email: Text, self: Flag })),
  attendees: listOf(v.object({ email: Text, responseStatus: Text, self: Flag })),
  attachments: listOf(v.object({ title: Text, fileUrl: Text })),
  guestPermissions: v.optional(v.object({ guestsCanModify: Flag, guestsCanInviteOthers: Flag })),
  hangoutLink: Text,
  conferenceUrl: Text,
  conferenceData: v.optional(
    v.object({
      entryPoints: listOf(v.object({ entryPointType: Text, uri: Text })),
      videoEntryPoint: v.optional(v.object({ uri: Text })),
    }),
  ),
});
export type Event = v.InferOutput<typeof Event>;

const MEETING_LINK =
  /https:\/\/(?:[\w-]{1,63}\.){0,3}(?:zoom\.us\/(?:j|my|w)|teams\.(?:microsoft|live)\.com\/(?:l\/meetup-join|meet)|meet\.google\.com|webex\.com)\/[^\s"'<>]{1,500}/;

/** A meeting that another program set up often has its link only in the place or the notes. */
export function videoLinkOf({ conferenceData, conferenceUrl, hangoutLink, location, description }: Event): string {
  const conference =
    conferenceData?.videoEntryPoint ?? conferenceData?.entryPoints.find((one) => one.entryPointType === 'video');
  const written = MEETING_LINK.exec(`${location} ${description}`)?.[0] ?? '';
  return conference?.uri || conferenceUrl || hangoutLink || written.replaceAll('&amp;', '&').replace(/[.,)]$/, '');
}

/** Such as `out of office`. REST writes that `outOfOffice`, and Google's tools `OUT_OF_OFFICE`. Empty for a plain event. */
export function typeOf({ eventType }: Event): string {
  const words = eventType.replace(/(?<=[a-z])(?=[A-Z])|_/g, ' ').toLowerCase();
  return /^(?:default|event type unspecified)$/.test(words) ? '' : words;
}

export function parseGuests(field: string, given: readonly string[]): string[] {
  const emails = given
    // find_person and read_thread give a person as `Bob <bob@example.com>`.
    .map((list) => list.replace(/(?<=^|[,;])(?: *"[^"]*" ?|[^,;<>@"]*)<([^<>]*)>/g, '$1'))
    .flatMap((list) => list.split(/[,;]/))
    .map((one) => one.trim())
    .filter(Boolean);
  const wrong = emails.find((email) => !isEmail(email));
  if (wrong) throw invalid(`${field} has ${quote(wrong)}. Give each as a bare address, such as bob@example.com.`);
  return emails;
}
