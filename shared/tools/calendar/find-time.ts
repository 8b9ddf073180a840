import * as v from 'valibot';
import { DAY, MINUTE } from '../../protocol/values/time.ts';
import { listOf, Text } from '../agent.ts';
import { lines } from '../pages.ts';
import { insideFor } from '../people/inside.ts';
import { addresses, defineTool, invalid, REASON, text } from '../tool.ts';
import { Moment, parseGuests } from './event.ts';
import { whenOf } from './event-text.ts';
import { afterLast, asDateTime, later, parseGivenTime, type Span, type Time } from './times.ts';

const SLOTS = 12;
const DEFAULT_DAYS = 7;
const WORKING_HOURS = { startHour: '09:00', endHour: '17:00' };
const HALF_HOUR = 30 * MINUTE;

const Slot = v.pipe(
  v.object({ start: v.optional(Moment), end: v.optional(Moment), startTime: Text, endTime: Text }),
  // The last two are deprecated, and may be all that there is.
  v.transform(({ start, end, startTime, endTime }) => ({
    start: start ?? v.parse(Moment, { dateTime: startTime }),
    end: end ?? v.parse(Moment, { dateTime: endTime }),
  })),
);
type Slot = v.InferOutput<typeof Slot>;

const exactly = (at: number): Time => parseGivenTime('from', `${new Date(at).toISOString().slice(0, 19)}Z`);

/** A span of one day that has times is meant as it is. A longer one would offer nights. */
function preferencesFor({ start, end }: Span): { startHour?: string; endHour?: string; excludeWeekends?: boolean } {
  const length = end.at - start.at;
  if (start.kind !== 'day' && end.kind !== 'day' && length <= DAY) return {};
  const isWeekend = (at: number): boolean => new Date(at).getUTCDay() % 6 === 0;
  const wantsWeekend = length <= 2 * DAY && isWeekend(start.at) && isWeekend(end.at - 1);
  return { ...WORKING_HOURS, excludeWeekends: !wantsWeekend };
}

/** What is left of a slot from `soonest` on, if that is long enough. */
function stillAhead({ start, end }: Slot, soonest: number, minutes: number): Slot[] {
  const offset = /(?:Z|[+-]\d\d:\d\d)$/.exec(start.dateTime)?.[0];
  const past = soonest - Date.parse(start.dateTime);
  if (!offset || !(past > 0)) return [{ start, end }];
  if (Date.parse(end.dateTime) - soonest < minutes * MINUTE) return [];
  const moved = later(parseGivenTime('from', start.dateTime.slice(0, 19)), past);
  return [{ start: { ...start, dateTime: moved.text + offset }, end }];
}

export const findTime = defineTool(
  {
    name: 'find_time',
    title: 'Find a free time',
    description:
      "Gives times when the user and the attendees are all free, in the user's zone. It looks on weekdays from 09:00 to 17:00, unless from and to are times within one day.",
    effect: 'reads',
    methods: ['calendar.suggest_time'],
    takes: {
      attendees: addresses("The others' email addresses."),
      from: v.optional(text('2030-01-07 or 2030-01-07T10:00. Now by default.')),
      to: v.optional(text(`The last day, or a time. By default, ${DEFAULT_DAYS} days on.`)),
      minutes: v.optional(
        v.pipe(
          v.number('must be a number'),
          v.check(
            (given) => Number.isInteger(given) && given >= 1 && given <= 1440,
            'must be a whole number from 1 to 1440',
          ),
        ),
        30,
      ),
      reason: REASON,
    },
  },
  async (agent, { attendees, from, to, minutes, reason }) => {
    const guests = parseGuests('attendees', attendees).map((email) => email.toLowerCase());
    const everyone = [...new Set([agent.caller.email, ...guests])];
    // Rounded, so that a repeat is the same call.
    const soonest = Math.ceil(agent.broker.now().getTime() / HALF_HOUR) * HALF_HOUR;
    const start = from ? parseGivenTime('from', from) : exactly(soonest);
    const end = to ? afterLast(parseGivenTime('to', to)) : later(start, DEFAULT_DAYS * DAY);
    // A local time and an exact one may be on clocks that are nearly a day apart.
    const doubt = (start.kind === 'exact') === (end.kind === 'exact') ? 0 : DAY;
    if (end.at + doubt <= start.at)
      throw invalid(`to must be after from${from ? '' : ', which is now unless you give it'}.`);

    const preferences = preferencesFor({ start, end });
    const params = {
      attendeeEmails: everyone,
      startTime: asDateTime(start),
      endTime: asDateTime(end),
      durationMinutes: minutes,
      preferences: { ...preferences, pageSize: SLOTS },
    };
    const { timeSlots } = await agent.read(v.object({ timeSlots: listOf(Slot) }), {
      method: 'calendar.suggest_time',
      params,
      reason,
    });
    const slots = timeSlots
      .flatMap((slot) => stillAhead(slot, soonest, minutes))
      .map(whenOf)
      .filter(Boolean);

    const hours = preferences.startHour
      ? `,${preferences.excludeWeekends ? ' on weekdays' : ''} between ${preferences.startHour} and ${preferences.endHour}`
      : '';
    const who = everyone.length > 1 ? `all ${everyone.length} are` : 'the user is';
    const isInside = insideFor(agent);
    const outsiders = everyone.filter((email) => !isInside(email));
    return lines(
      slots.length > 0
        ? `Times when ${who} free for ${minutes} minutes or more${hours}:`
        : `There is no time still to come when ${who} free for ${minutes} minutes${hours}. Try other days, or give times within one day.`,
      ...slots,
      timeSlots.length >= SLOTS && 'There may be more. Give a later from to see them.',
      outsiders.length > 0 &&
        `Google may not see the calendars of people outside the organization, so they may be busy then: ${outsiders.join(', ')}`,
    );
  },
);
