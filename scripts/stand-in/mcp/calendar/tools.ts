// The tools of Calendar. Those that read are here.
import * as v from 'valibot';
import { type Calendar, type Event, hasWords } from '../../personal/events.ts';
import { DAY } from '../../personal/zones.ts';
import { invalid, notFound } from '../../workspace/refusal.ts';
import { giving, pageFor, PAGING, Required, Text, Texts, tool, type Tools } from '../tool.ts';
import { CHANGING_TOOLS } from './changes.ts';
import { SUGGEST_TIME } from './suggest-time.ts';
import { calendarFor, EventType, readOf, restName, timeIn, titleOf, toolEvent, zoneFor } from './views.ts';

const scopes = 'calendar calendar.events calendar.events.readonly calendar.readonly';

const USUAL_TYPES = ['default', 'outOfOffice', 'focusTime', 'fromGmail'];

const isOn = ({ status }: Event): boolean => status !== 'cancelled';

function sorted(calendar: Calendar, events: Event[], orderBy: string): Event[] {
  const start = (event: Event): number => calendar.timeOf(event.start);
  if (orderBy === 'startTime') return events.sort((a, b) => start(a) - start(b));
  if (orderBy === 'startTimeDesc') return events.sort((a, b) => start(b) - start(a));
  if (orderBy === 'lastModified') return events.sort((a, b) => a.updated.localeCompare(b.updated));
  // Google promises only that this order is the same each time.
  return orderBy === 'default'
    ? events.sort((a, b) => a.id.localeCompare(b.id))
    : invalid('Invalid value for orderBy.');
}

export const CALENDAR_TOOLS: Tools = {
  ...CHANGING_TOOLS,
  suggest_time: SUGGEST_TIME,
  list_events: tool(
    { about: "Lists a calendar's events, by default for the next 7 days.", scopes },
    {
      ...PAGING,
      ...{ calendarId: Text, startTime: Text, endTime: Text, timeZone: Text, fullText: Text, orderBy: Text },
      eventType: v.optional(v.array(EventType)),
      eventTypeFilter: Texts,
    },
    (input, call) => {
      const { startTime, endTime, fullText = '', eventType = [], eventTypeFilter = [] } = input;
      const [calendar, zone] = [calendarFor(call, input.calendarId), zoneFor(call, input.timeZone)];
      const from = startTime ? timeIn(zone, startTime) : Date.now();
      const to = endTime ? timeIn(zone, endTime) : from + 7 * DAY;
      if (from >= to) invalid('Invalid argument: startTime must be before endTime.');
      const named = [...eventType, ...eventTypeFilter].map((type) => (/[a-z]/.test(type) ? type : restName(type)));
      const types: unknown[] = named.length > 0 ? named : USUAL_TYPES;
      const found = calendar
        .singleEvents()
        .filter((event) => isOn(event) && types.includes(event.eventType ?? 'default') && hasWords(event, fullText))
        .filter(({ start, end }) => calendar.timeOf(end) > from && calendar.timeOf(start) < to);
      const { items, nextPageToken } = pageFor(sorted(calendar, found, input.orderBy || 'default'), input, 100, 250);
      const events = items.map((event) => toolEvent(calendar, event, zone));
      const head = {
        summary: calendar.name,
        timeZone: calendar.timeZone,
        accessRole: calendar.id === call.caller ? 'owner' : 'writer',
      };
      return giving(
        { ...head, events, nextPageToken },
        readOf(call, calendar, items, `List the events of **${calendar.name}**`),
      );
    },
  ),
  get_event: tool(
    { about: 'Reads an event.', scopes },
    { eventId: Required, calendarId: Text },
    ({ eventId, calendarId }, call) => {
      const calendar = calendarFor(call, calendarId);
      const event = calendar.find(eventId) ?? notFound();
      const reach = readOf(call, calendar, [event], `Read the event ${titleOf(event)}`);
      return giving(toolEvent(calendar, event, zoneFor(call)), { ...reach, resource: { kind: 'event', id: eventId } });
    },
  ),
  search_events: tool(
    { about: 'Searches the primary calendar. Google goes by meaning, and the stand-in by words.', scopes },
    { ...PAGING, query: Required },
    ({ query, ...paging }, call) => {
      const calendar = calendarFor(call, 'primary');
      const found = calendar.singleEvents().filter((event) => isOn(event) && hasWords(event, query));
      const { items, nextPageToken } = pageFor(found, paging, 100, 250);
      const events = items.map((event) => toolEvent(calendar, event, calendar.timeZone));
      return giving({ events, nextPageToken }, readOf(call, calendar, items, `Search your calendar for **${query}**`));
    },
  ),
  list_calendars: tool(
    {
      about: "Lists the calendars in the user's list.",
      scopes: 'calendar calendar.readonly calendar.calendarlist calendar.calendarlist.readonly',
    },
    PAGING,
    (paging, { caller, company }) => {
      const { items, nextPageToken } = pageFor(company.calendarListOf(caller), paging, 100, 250);
      return giving({
        calendars: items.map(({ id, name, timeZone }) => ({ id, summary: name, timeZone })),
        nextPageToken,
      });
    },
  ),
};
