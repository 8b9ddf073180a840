// Calendars through Google's MCP server.
import * as v from 'valibot';
import { type Agent, listOf, Text } from '../agent.ts';
import type { Calendar } from './calendar.ts';
import { calendarArgument, OWN } from './calendars.ts';
import { Event } from './event.ts';
import { asDateTime } from './times.ts';

const Events = v.object({ timeZone: Text, accessRole: Text, nextPageToken: Text, events: listOf(Event) });

/** Unless they are named, Google leaves out the last two. */
const TYPES = ['DEFAULT', 'OUT_OF_OFFICE', 'FOCUS_TIME', 'FROM_GMAIL', 'WORKING_LOCATION', 'BIRTHDAY'];

export function mcpCalendar(agent: Agent, reason: string): Calendar {
  return {
    async list({ calendarId, from, to, timeMin, timeMax, query, pageToken, pageSize }) {
      // Google reads a local time in the user's zone, which another calendar need not be in.
      const asGiven = calendarId === OWN.id && from && to && (from.kind === 'exact') === (to.kind === 'exact');
      const params = {
        ...calendarArgument({ id: calendarId }),
        startTime: asGiven ? asDateTime(from) : timeMin,
        endTime: asGiven ? asDateTime(to) : timeMax,
        orderBy: 'startTime',
        eventType: TYPES,
        pageSize,
        ...(query && { fullText: query }),
        ...(pageToken && { pageToken }),
      };
      const found = await agent.read(Events, { method: 'calendar.list_events', params, reason });
      return {
        events: found.events.filter(({ status }) => status !== 'cancelled'),
        timeZone: found.timeZone || found.events.find(({ start }) => start.timeZone)?.start.timeZone || 'UTC',
        next: found.nextPageToken,
        hidesDetails: found.accessRole === 'freeBusyReader',
      };
    },
    create({ calendar, title, start, end, guests, description, location, video, recurrence }) {
      const params = {
        ...calendarArgument(calendar),
        summary: title,
        startTime: asDateTime(start),
        endTime: asDateTime(end),
        ...(start.kind === 'day' && { allDay: true }),
        ...(start.kind === 'local' && calendar.timeZone && { timeZone: calendar.timeZone }),
        ...(guests.length > 0 && { attendees: guests.map((email) => ({ email })), notificationLevel: 'ALL' }),
        ...(description && { description }),
        ...(location && { location }),
        ...(video && { addGoogleMeetUrl: true }),
        ...(recurrence.length > 0 && { recurrenceData: recurrence }),
      };
      return agent.write(Event, { method: 'calendar.create_event', params, reason });
    },
  };
}
