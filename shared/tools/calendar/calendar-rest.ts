// The user's own calendar, through the REST API.
import * as v from 'valibot';
import { type Agent, listOf, Text } from '../agent.ts';
import { bestEffect } from '../reach.ts';
import { invalid } from '../tool.ts';
import type { Calendar } from './calendar.ts';
import { Event } from './event.ts';
import type { Span } from './times.ts';

const Events = v.object({ timeZone: v.optional(v.string(), 'UTC'), nextPageToken: Text, items: listOf(Event) });

const FIELDS =
  'timeZone,nextPageToken,items(id,summary,location,description,hangoutLink,start,end,attendees(email,responseStatus,self),eventType,recurringEventId,organizer(email,self),attachments(title,fileUrl),conferenceData/entryPoints(entryPointType,uri))';

export function restCalendar(agent: Agent, reason: string): Calendar {
  async function zone(): Promise<string> {
    if (bestEffect(agent, 'calendar.events.list') !== 'allow') {
      throw invalid(
        "This connection may not read the calendar's time zone. Give start and end with the user's offset from UTC, as in 2030-01-07T10:00+01:00.",
      );
    }
    const params = { calendarId: 'primary', maxResults: 1, fields: 'timeZone' };
    const call = { method: 'calendar.events.list', params, reason } as const;
    return (await agent.read(v.object({ timeZone: v.string() }), call)).timeZone;
  }

  async function momentsOf({ start, end }: Span): Promise<Record<keyof Span, object>> {
    if (start.kind === 'day') return { start: { date: start.text }, end: { date: end.text } };
    const local = start.kind === 'local' && { timeZone: await zone() };
    return { start: { dateTime: start.text, ...local }, end: { dateTime: end.text, ...local } };
  }

  return {
    async list({ calendarId, timeMin, timeMax, query, pageToken, pageSize }) {
      const params = {
        calendarId,
        singleEvents: true,
        orderBy: 'startTime',
        timeMin,
        timeMax,
        maxResults: pageSize,
        fields: FIELDS,
        ...(query && { q: query }),
        pageToken: pageToken || null,
      };
      const { items, timeZone, nextPageToken } = await agent.read(Events, {
        method: 'calendar.events.list',
        params,
        reason,
      });
      return { events: items, timeZone, next: nextPageToken };
    },
    async create({ title, guests, ...span }) {
      const body = {
        summary: title,
        ...(await momentsOf(span)),
        ...(guests.length > 0 && { attendees: guests.map((email) => ({ email })) }),
      };
      const params = { calendarId: 'primary', sendUpdates: 'all' };
      return agent.write(Event, { method: 'calendar.events.insert', params, body, reason });
    },
  };
}
