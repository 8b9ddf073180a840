import * as v from 'valibot';
import { quote } from '../../text/plain-text.ts';
import { lines } from '../pages.ts';
import { addresses, defineTool, invalid, REASON, text, type ToolResult } from '../tool.ts';
import { Keeper } from '../undo/keep.ts';
import { calendarOf } from './calendar-of.ts';
import { CALENDAR, calendarNamed } from './calendars.ts';
import { MAX_NOTES_CHARACTERS, parseGuests, videoLinkOf } from './event.ts';
import { whenOf } from './event-text.ts';
import { parseGivenTime, spanOf } from './times.ts';
import { creationUndo } from './undo-event.ts';

const RULE_PART =
  /^(?:FREQ=(?:DAILY|WEEKLY|MONTHLY|YEARLY)|(?:COUNT|INTERVAL)=[1-9]\d*|UNTIL=\d{8}(?:T\d{6}Z)?|(?:BY[A-Z]+|WKST)=[\w,+-]+)$/;

/** A word, or a rule of RFC 5545. */
function recurrenceOf(given: string): string {
  const rule = given
    .trim()
    .toUpperCase()
    .replace(/^RRULE:|;$/g, '')
    .replace(/^WEEKDAYS\b/, 'WEEKLY;BYDAY=MO,TU,WE,TH,FR')
    .replace(/^(?=(?:DAILY|WEEKLY|MONTHLY|YEARLY)\b)/, 'FREQ=');
  const parts = rule.split(';');
  const names = parts.map((part) => part.split('=')[0]);
  const endsTwice = names.includes('COUNT') && names.includes('UNTIL');
  if (parts.every((part) => RULE_PART.test(part)) && names.includes('FREQ') && !endsTwice) return `RRULE:${rule}`;
  throw invalid(
    `repeat cannot be ${quote(given)}. Give daily, weekdays, weekly, monthly, yearly, or a rule such as FREQ=WEEKLY;INTERVAL=2;BYDAY=MO, which may end with either COUNT=10 or UNTIL=20301231.`,
  );
}

export const createEvent = defineTool(
  {
    name: 'create_event',
    title: 'Create an event',
    description:
      "Puts an event on the user's calendar, and gives its link. Google mails an invitation to each attendee.",
    restDescription:
      "Puts an event on the user's calendar, and gives its link. Google mails an invitation to each attendee. For notes, a place or a repeating event, use google_write.",
    effect: 'adds',
    methods: ['calendar.events.insert', 'calendar.create_event'],
    needsMcp: ['description', 'location', 'video', 'repeat', 'calendar'],
    takes: {
      title: text("The event's title."),
      start: text(
        "2030-01-07T10:00, in the calendar's time zone unless it has an offset. A date alone makes it all day.",
      ),
      end: text('In the same form. For an all-day event, its last day.'),
      attendees: addresses('Email addresses to invite.'),
      description: v.optional(text('Notes.', MAX_NOTES_CHARACTERS)),
      location: v.optional(text('The place.')),
      video: v.optional(v.pipe(v.boolean('must be true or false'), v.description('Adds a Meet link.'))),
      repeat: v.optional(text('daily, weekdays, weekly, monthly, or a rule such as FREQ=WEEKLY;BYDAY=MO;COUNT=10.')),
      calendar: CALENDAR,
      reason: REASON,
    },
  },
  async (agent, { start, end, attendees, repeat, calendar: named, reason, ...details }) => {
    const guests = parseGuests('attendees', attendees);
    const span = spanOf(parseGivenTime('start', start), parseGivenTime('end', end));
    const recurrence = repeat ? [recurrenceOf(repeat)] : [];
    const calendar = await calendarNamed(agent, named, reason, span.start.kind === 'local');
    const event = { ...details, ...span, guests, recurrence, calendar };

    const keeper = await Keeper.of(agent, 'create_event');
    const created = await (await calendarOf(agent, reason)).create(event);
    const done = `The event is created${guests.length > 0 ? ', and the invitations are sent' : ''}.`;
    const answer = (said: string): Promise<ToolResult> | string =>
      keeper?.done(said, creationUndo(calendar, created, details.video)) ?? said;
    if (!created) return answer(done);
    const facts = {
      When: whenOf(created),
      Repeats: created.recurrence.join(' '),
      Video:
        details.video &&
        (videoLinkOf(created) || 'Google has given no link yet. list_events shows it once there is one.'),
      Link: created.htmlLink,
      Id: created.id,
    };
    return answer(lines(done, ...Object.entries(facts).map(([name, value]) => value && `${name}: ${value}`)));
  },
);
