// The end of a call's sentence: which part of the file, which event or mail, and what was done to it.
import type { Row } from '../../../store/access-logs.ts';
import { countOf } from '../components.ts';
import type { SentencePart } from './sentence-part.ts';

/** The most particular comes first, and only that one is named. */
const THINGS = Object.entries({
  replyId: 'reply',
  commentId: 'comment',
  responseId: 'response',
  pageObjectId: 'slide',
  pageId: 'slide',
  sheetId: 'sheet',
  eventId: 'event',
  recurringEventId: 'a date of the event',
  draftId: 'draft',
  messageId: 'mail',
  replyToMessageId: 'a reply to the mail',
  threadId: 'thread',
  folders: 'folder',
  calendars: 'calendar',
});

const ROLES: ReadonlyMap<string, string> = new Map([
  ['reader', 'a viewer'],
  ['commenter', 'a commenter'],
  ['writer', 'an editor'],
  ['fileOrganizer', 'a content manager'],
  ['organizer', 'a manager'],
  ['owner', 'the owner'],
]);

/** `deleteSheet` and `ALLOW_ONCE`, as words. */
export const spaced = (name: string): string =>
  name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase();

/** Google's names for the parts of an event, where Calendar shows people another. */
const EVENT_PARTS: readonly (readonly [RegExp, string])[] = [
  [/^summary$/, 'title'],
  [/^(?:start|end)(?:Time)?$|^allDay$/, 'time'],
  [/^attendees$|^(?:added|removed)Attendee/, 'guests'],
  [/^attachments$|^(?:added|removed)Attachment/, 'attachments'],
  [/^conferenceData$|googleMeetUrl$/i, 'video call'],
  [/reminders$/i, 'reminders'],
  [/^recurrence$/, 'repetition'],
  [/^colorId$/, 'colour'],
];

function changedInWords(fields: readonly string[]): string[] {
  // That one says whom Google mails, and changes nothing in the event.
  const changed = fields.filter((field) => field !== 'notificationLevel');
  return [...new Set(changed.map((field) => EVENT_PARTS.find(([names]) => names.test(field))?.[1] ?? spaced(field)))];
}

/** An agent chose all of these, so they are quoted. */
function listed(lead: string, all: readonly string[]): SentencePart[] {
  const shown = all.slice(0, all.length > 3 ? 2 : 3);
  const parts = shown.flatMap((quoted, index) => [
    index === 0 ? lead : index === all.length - 1 ? ' and ' : ', ',
    { quoted },
  ]);
  return all.length > shown.length ? [...parts, ` and ${countOf(all.length - shown.length, 'other')}`] : parts;
}

/** `phrase` is how the sentence began, so that its noun is not said twice. */
export function particularsOf(
  { method = '', files = [], command_context: context }: Row,
  phrase: string,
): SentencePart[] {
  const all = (name: string): string[] => [context[name] ?? []].flat().map(String);
  const isAppend = method.includes('.append');
  const [ranges, made] = [[...all('range'), ...all('ranges')], all('made')];
  const [name, noun = ''] = THINGS.find(([key]) => all(key).length > 0) ?? [];
  const which = name
    ? listed(` (${phrase.includes(noun) && files.length === 0 ? 'id' : noun} `, all(name))
    : listed(' (id ', isAppend || context.role ? [] : made);
  const calendars = all('calendarId').filter((id) => id !== 'primary');
  const role = ROLES.get(all('role').join());
  const choice = all('google_answer').map(spaced);
  return [
    ...listed(' at ', isAppend && made.length > 0 ? made : ranges),
    ...listed(' in the calendar ', calendars),
    ...(which.length > 0 ? [...which, ')'] : []),
    ...(role ? [`, as ${role}`] : []),
    ...listed(': ', [...all('requests').map(spaced), ...all('labelIds').filter(() => !method.includes('.list'))]),
    ...listed(', adding ', all('addLabelIds')),
    ...listed(', removing ', all('removeLabelIds')),
    ...listed(', changing ', changedInWords(all('changes'))),
    ...(context.status === 'cancelled' ? [', which cancels it'] : []),
    ...listed(' with ', all('responseStatus')),
    ...listed('. Google asked first, and the answer was ', choice),
    ...(context.google_asked && choice.length === 0 ? ['. Google asked for confirmation'] : []),
  ];
}
