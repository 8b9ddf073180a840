// A calendar and its events.
import { randomBytes } from 'node:crypto';
import * as v from 'valibot';
import { invalid, refuse } from '../workspace/refusal.ts';
import { startsOf } from './recurrence.ts';
import { checkedZone, fromWall, inZone, parseTime } from './zones.ts';

const Moment = v.partial(
  v.object({ date: v.pipe(v.string(), v.isoDate()), dateTime: v.string(), timeZone: v.string() }),
);

export const Attendee = v.looseObject({ email: v.string(), responseStatus: v.optional(v.string()) });

export const EventFields = v.looseObject({
  id: v.optional(v.string()),
  start: v.optional(Moment),
  end: v.optional(Moment),
  status: v.optional(v.string(), 'confirmed'),
  organizer: v.optional(v.looseObject({ email: v.string() })),
  attendees: v.optional(v.array(Attendee)),
  recurrence: v.optional(v.array(v.string())),
});

type Moment = v.InferOutput<typeof Moment>;

export interface Event extends v.InferOutput<typeof EventFields> {
  id: string;
  start: Moment;
  end: Moment;
  organizer: { email: string };
  updated: string;
}

export const sameAddress = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** Whether each word is in its title, description, place or guests. */
export function hasWords({ summary, description, location, attendees = [] }: Event, words: string): boolean {
  const people = attendees.map(({ email, displayName }) => [email, displayName]);
  const text = [summary, description, location, people].join('\n').toLowerCase();
  return words
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

export class Calendar {
  name: string;
  timeZone = 'America/New_York';
  /** An instance of a series is here only once it has been changed. */
  readonly events = new Map<string, Event>();

  constructor(readonly id: string) {
    this.name = id;
  }

  timeOf({ date, dateTime, timeZone }: Moment): number {
    if (dateTime) return parseTime(dateTime, timeZone && checkedZone(timeZone));
    return fromWall(Date.parse(date ?? invalid('Missing time.')), this.timeZone);
  }

  /** Checks the event as Google does. One with the same id is changed in place, since its guests hold it too. */
  put(fields: v.InferOutput<typeof EventFields>): Event {
    const { id = randomBytes(13).toString('hex'), organizer = { email: this.id }, start, end, recurrence } = fields;
    if (!end) refuse(400, 'required', 'Missing end time.');
    if (!start) refuse(400, 'required', 'Missing start time.');
    if (!start.date !== !end.date) invalid('Start and end times must either both be date or both be dateTime.');
    if (this.timeOf(end) < this.timeOf(start)) refuse(400, 'timeRangeEmpty', 'The specified time range is empty.');
    if (recurrence?.length && start.dateTime && !start.timeZone)
      refuse(400, 'required', 'Missing time zone definition for start time.');
    const attendees = fields.attendees?.map((one) => ({ ...one, responseStatus: one.responseStatus ?? 'needsAction' }));
    if (attendees?.some(({ email }) => !/^[^@\s]+@[^@\s]+$/.test(email))) invalid('Invalid attendee email.');
    const now = new Date().toISOString();
    const event: Event = {
      created: now,
      creator: organizer,
      ...fields,
      id,
      organizer,
      start,
      end,
      attendees,
      updated: now,
    };
    if (recurrence) startsOf(recurrence, this.timeOf(start), 'UTC');
    const kept: Event = this.events.get(id) ?? event;
    if (kept !== event) for (const name of Object.keys(kept)) delete kept[name];
    this.events.set(id, Object.assign(kept, event));
    return kept;
  }

  instancesOf(event: Event): Event[] {
    const { recurrence, ...rest } = event;
    if (!recurrence?.length) return [event];
    const { date, timeZone } = event.start;
    // Whole days are counted in UTC, where every day is as long as the next.
    const at = (moment: Moment): number => (moment.date ? Date.parse(moment.date) : this.timeOf(moment));
    const moment = (time: number): Moment =>
      date ? { date: inZone(time, 'UTC').slice(0, 10) } : { dateTime: new Date(time).toISOString(), timeZone };
    const length = at(event.end) - at(event.start);
    return startsOf(recurrence, at(event.start), (!date && timeZone) || 'UTC').map((time) => {
      const stamp = new Date(time).toISOString().replace(/[-:]|\.\d+/g, '');
      const id = `${event.id}_${date ? stamp.slice(0, 8) : stamp}`;
      const start = moment(time);
      return (
        (event.status !== 'cancelled' && this.events.get(id)) || {
          ...rest,
          id,
          recurringEventId: event.id,
          originalStartTime: start,
          start,
          end: moment(time + length),
        }
      );
    });
  }

  /** Every event that happens once, and every instance of the others. */
  singleEvents(): Event[] {
    return [...this.events.values()]
      .filter((event) => !event.recurringEventId)
      .flatMap((event) => this.instancesOf(event));
  }

  /** Those that take the owner's time. */
  busyEvents(): Event[] {
    const declined = ({ attendees = [] }: Event): boolean =>
      attendees.some(({ email, responseStatus }) => sameAddress(email, this.id) && responseStatus === 'declined');
    return this.singleEvents().filter(
      (event) => event.status !== 'cancelled' && event.transparency !== 'transparent' && !declined(event),
    );
  }

  find(id: string): Event | undefined {
    const series = this.events.get(id.replace(/_[\dTZ]+$/, ''));
    const instance = series?.id === id ? undefined : series && this.instancesOf(series).find((one) => one.id === id);
    return instance ?? this.events.get(id);
  }
}
