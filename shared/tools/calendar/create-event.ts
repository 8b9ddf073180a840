import * as v from 'valibot';
import { isEmail } from '../../protocol/values/address.ts';
import { DAY } from '../../protocol/values/time.ts';
import { quote } from '../../text/plain-text.ts';
import { type Agent, Text } from '../agent.ts';
import { lines } from '../pages.ts';
import { bestEffect } from '../reach.ts';
import { dayOf, parseGivenTime, type Time } from './times.ts';
import { addresses, defineTool, invalid, REASON, text } from '../tool.ts';

const Created = v.object({ id: Text, htmlLink: Text });

async function zoneOfCalendar(agent: Agent, reason: string): Promise<string> {
  if (bestEffect(agent, 'calendar.events.list') !== 'allow') {
    throw invalid(
      "This connection may not read the calendar's time zone. Give start and end with the user's offset from UTC, as in 2030-01-07T10:00+01:00.",
    );
  }
  const params = { calendarId: 'primary', maxResults: 1, fields: 'timeZone' };
  return (await agent.read(v.object({ timeZone: v.string() }), { method: 'calendar.events.list', params, reason }))
    .timeZone;
}

async function spanOf(agent: Agent, start: Time, end: Time, reason: string): Promise<Record<'start' | 'end', object>> {
  if (start.kind !== end.kind) {
    throw invalid('Give start and end in the same form: both dates, both times, or both times with an offset.');
  }
  // Google's end date is the day after the last.
  const ends = end.at + (end.kind === 'day' ? DAY : 0);
  if (ends <= start.at) throw invalid('end must be after start.');
  if (start.kind === 'day') return { start: { date: start.text }, end: { date: dayOf(ends) } };
  const zone = start.kind === 'local' && { timeZone: await zoneOfCalendar(agent, reason) };
  return { start: { dateTime: start.text, ...zone }, end: { dateTime: end.text, ...zone } };
}

export const createEvent = defineTool(
  {
    name: 'create_event',
    title: 'Create an event',
    description:
      "Puts an event on the user's calendar, and gives its link. Google mails an invitation to each attendee. For notes, a place or a repeating event, use google_write.",
    effect: 'adds',
    methods: ['calendar.events.insert'],
    takes: {
      title: text("The event's title."),
      start: text(
        "2030-01-07T10:00, in the calendar's time zone unless it has an offset. A date alone makes it all day.",
      ),
      end: text('In the same form. For an all-day event, its last day.'),
      attendees: addresses('Email addresses to invite.'),
      reason: REASON,
    },
  },
  async (agent, { title, start, end, attendees, reason }) => {
    const emails = attendees
      .flatMap((list) => list.split(','))
      .map((one) => one.trim())
      .filter(Boolean);
    const wrong = emails.find((email) => !isEmail(email));
    if (wrong) throw invalid(`attendees has ${quote(wrong)}. Give each as a bare address, such as bob@example.com.`);
    const body = {
      summary: title,
      ...(await spanOf(agent, parseGivenTime('start', start), parseGivenTime('end', end), reason)),
      ...(emails.length > 0 && { attendees: emails.map((email) => ({ email })) }),
    };
    const params = { calendarId: 'primary', sendUpdates: 'all' };
    const created = await agent.write(Created, { method: 'calendar.events.insert', params, body, reason });
    return lines(
      `The event is created${emails.length > 0 ? ', and the invitations are sent' : ''}.`,
      created && `Link: ${created.htmlLink}\nId: ${created.id}`,
    );
  },
);
