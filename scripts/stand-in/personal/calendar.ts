// The Calendar API. Anyone may use any calendar.
import { randomBytes } from 'node:crypto';
import * as v from 'valibot';
import { type Call, flag, type Handlers, JsonObject, NO_CONTENT, param, read } from '../workspace/call.ts';
import type { Company } from '../workspace/company.ts';
import { pageOf } from '../workspace/paging.ts';
import { invalid, notFound, refuse } from '../workspace/refusal.ts';
import { eventView } from './event-view.ts';
import { Attendee, type Calendar, type Event, EventFields, hasWords, sameAddress as same } from './events.ts';
import { inZone, parseTime } from './zones.ts';

const FreeBusy = v.object({
  timeMin: v.string(),
  timeMax: v.string(),
  timeZone: v.optional(v.string(), 'UTC'),
  items: v.optional(v.array(v.object({ id: v.string() })), []),
});

const READ_ONLY = [
  'organizer',
  'creator',
  'created',
  'updated',
  'kind',
  'htmlLink',
  'attendeesOmitted',
  'recurringEventId',
];

/** Objects merge, lists replace, and null removes. */
function patched(old: unknown, patch: unknown): unknown {
  if (Array.isArray(patch) || !v.is(JsonObject, patch)) return patch;
  const merged = new Map(Object.entries(v.is(JsonObject, old) ? old : {}));
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) merged.delete(name);
    else merged.set(name, patched(merged.get(name), value));
  }
  return Object.fromEntries(merged);
}

/** A request for a meeting is met at once. */
function conference(data: unknown): object {
  if (!v.is(v.object({ createRequest: v.object({}) }), data)) return { conferenceData: data };
  const letters = [...randomBytes(10)].map((byte) => String.fromCharCode(97 + (byte % 26))).join('');
  const conferenceId = letters.replace(/(...)(....)/, '$1-$2-');
  const uri = `https://meet.google.com/${conferenceId}`;
  const conferenceSolution = { key: { type: 'hangoutsMeet' }, name: 'Google Meet' };
  const entryPoints = [{ entryPointType: 'video', uri }];
  return { hangoutLink: uri, conferenceData: { conferenceId, conferenceSolution, entryPoints } };
}

function writable(call: Call): Record<string, unknown> {
  const ignored = flag(call, 'supportsAttachments') ? READ_ONLY : [...READ_ONLY, 'attachments'];
  const { conferenceData, ...fields } = read(JsonObject, call.body);
  return {
    ...Object.fromEntries(Object.entries(fields).filter(([name]) => !ignored.includes(name))),
    ...(conferenceData !== undefined && param(call, 'conferenceDataVersion') === '1' && conference(conferenceData)),
  };
}

const view = (call: Call, calendar: Calendar, event: Event): object =>
  eventView(
    calendar,
    event,
    param(call, 'timeZone') || calendar.timeZone,
    Number(param(call, 'maxAttendees') || Infinity),
  );

function overlapping(calendar: Calendar, timeMin: string, timeMax: string): (event: Event) => boolean {
  const [from, to] = [timeMin ? parseTime(timeMin) : -Infinity, timeMax ? parseTime(timeMax) : Infinity];
  if (from >= to) refuse(400, 'timeRangeEmpty', 'The specified time range is empty.');
  return ({ start, end }) => calendar.timeOf(end) > from && calendar.timeOf(start) < to;
}

function listed(call: Call, calendar: Calendar, events: Event[]): object {
  const inTime = overlapping(calendar, param(call, 'timeMin'), param(call, 'timeMax'));
  const types: unknown[] = call.params.getAll('eventTypes');
  const since = param(call, 'updatedMin') ? parseTime(param(call, 'updatedMin')) : 0;
  const keyOf = (event: Event): number =>
    param(call, 'orderBy') === 'updated' ? Date.parse(event.updated) : calendar.timeOf(event.start);
  const found = events
    .filter(
      (event) => (event.status !== 'cancelled' || flag(call, 'showDeleted')) && Date.parse(event.updated) >= since,
    )
    .filter((event) => hasWords(event, param(call, 'q')))
    .filter(({ eventType = 'default' }) => types.length === 0 || types.includes(eventType))
    .filter((event) => calendar.instancesOf(event).some(inTime))
    .sort((a, b) => keyOf(a) - keyOf(b));
  const { items, nextPageToken } = pageOf(found, call.params, 250, 2500);
  const timeZone = param(call, 'timeZone') || calendar.timeZone;
  const head = { kind: 'calendar#events', summary: calendar.name, timeZone, accessRole: 'owner' };
  return { ...head, nextPageToken, items: items.map((event) => view(call, calendar, event)) };
}

/** With `attendeesOmitted`, or on a guest's copy, a patch changes the guest's own answer and removes nobody. */
function guestsAfter(call: Call, calendar: Calendar, event: Event): Event['attendees'] {
  const Guests = v.object({ attendees: v.nullish(v.array(Attendee)), attendeesOmitted: v.nullish(v.boolean()) });
  const { attendees: given, attendeesOmitted } = read(Guests, call.body);
  if (given === undefined) return event.attendees;
  if (!attendeesOmitted && same(event.organizer.email, calendar.id)) return given ?? undefined;
  const own = given?.find(({ email }) => same(email, calendar.id));
  const kept = (event.attendees ?? []).map((one) => (same(one.email, calendar.id) ? { ...one, ...own } : one));
  const added = given?.filter(({ email }) => !attendeesOmitted && !kept.some((one) => same(one.email, email)));
  return [...kept, ...(added ?? [])];
}

export function calendarMethods(company: Company): Handlers<'calendar'> {
  const calendarNamed = ({ caller }: Call, id: string): Calendar => company.calendarOf(id === 'primary' ? caller : id);

  function open(call: Call): Calendar {
    const id = param(call, 'calendarId');
    return id === 'primary' || id.includes('@') ? calendarNamed(call, id) : notFound('Not Found');
  }

  const eventOf = (call: Call): Event => open(call).find(param(call, 'eventId')) ?? notFound('Not Found');

  function save(call: Call, fields: unknown): object {
    const calendar = open(call);
    const given = read(EventFields, fields);
    const before = calendar.events.get(given.id ?? '')?.attendees ?? [];
    const event = calendar.put(given);
    // A guest who is removed loses their copy.
    for (const { email } of before.filter((one) => !same(one.email, event.organizer.email))) {
      const { events } = company.calendarOf(email);
      if (events !== calendar.events && events.get(event.id) === event) events.delete(event.id);
    }
    for (const { email } of event.attendees ?? []) {
      const { events } = company.calendarOf(email);
      if (!events.has(event.id)) events.set(event.id, event);
    }
    return view(call, calendar, event);
  }

  return {
    'calendar.events.list'(call) {
      const [calendar, single] = [open(call), flag(call, 'singleEvents')];
      if (param(call, 'orderBy') === 'startTime' && !single) {
        refuse(400, 'badRequest', 'The requested ordering is not available for the particular query.');
      }
      return listed(call, calendar, single ? calendar.singleEvents() : [...calendar.events.values()]);
    },
    'calendar.events.get': (call) => view(call, open(call), eventOf(call)),
    'calendar.events.instances': (call) => listed(call, open(call), open(call).instancesOf(eventOf(call))),
    'calendar.events.insert'(call) {
      const fields = read(EventFields, patched({}, writable(call)));
      if (fields.id !== undefined && !/^[a-v\d]{5,1024}$/.test(fields.id)) invalid('Invalid resource id value.');
      if (open(call).events.has(fields.id ?? '')) refuse(409, 'duplicate', 'The requested identifier already exists.');
      return save(call, fields);
    },
    'calendar.events.patch'(call) {
      const event = eventOf(call);
      return save(
        call,
        patched(event, { ...writable(call), id: event.id, attendees: guestsAfter(call, open(call), event) }),
      );
    },
    'calendar.events.delete'(call) {
      const [calendar, event] = [open(call), eventOf(call)];
      if (event.status === 'cancelled') refuse(410, 'deleted', 'Resource has been deleted');
      // A guest removes only their own copy.
      if (!same(event.organizer.email, calendar.id)) calendar.events.delete(event.id);
      calendar.put({ ...event, status: 'cancelled' });
      return NO_CONTENT;
    },
    'calendar.calendarList.list'(call) {
      const all = company.calendarListOf(call.caller).map(({ id, name, timeZone }) => ({
        ...{ kind: 'calendar#calendarListEntry', id, summary: name, timeZone },
        ...(id === call.caller ? { accessRole: 'owner', primary: true } : { accessRole: 'writer' }),
      }));
      return { kind: 'calendar#calendarList', ...pageOf(all, call.params, 100, 250) };
    },
    'calendar.freebusy.query'(call) {
      const { timeMin, timeMax, timeZone, items } = read(FreeBusy, call.body);
      function busyIn(id: string): object {
        if (id !== 'primary' && !id.includes('@'))
          return { errors: [{ domain: 'global', reason: 'notFound' }], busy: [] };
        const calendar = calendarNamed(call, id);
        const busy = calendar
          .busyEvents()
          .filter(overlapping(calendar, timeMin, timeMax))
          .sort((a, b) => calendar.timeOf(a.start) - calendar.timeOf(b.start))
          .map(({ start, end }) => ({
            start: inZone(calendar.timeOf(start), timeZone),
            end: inZone(calendar.timeOf(end), timeZone),
          }));
        return { busy };
      }
      return {
        kind: 'calendar#freeBusy',
        timeMin,
        timeMax,
        calendars: Object.fromEntries(items.map(({ id }) => [id, busyIn(id)])),
      };
    },
  };
}
