// The times at which everyone who is named is free. The user counts only if they are named too.
import * as v from 'valibot';
import { DAY, fromWall, inZone, toWall } from '../../personal/zones.ts';
import { invalid } from '../../workspace/refusal.ts';
import { Flag, giving, Int32, Required, Text, tool } from '../tool.ts';
import { calendarFor, timeIn, zoneFor } from './views.ts';

type Span = readonly [from: number, to: number];

const MINUTE = 60_000;

const Preferences = v.strictObject({
  startHour: Text,
  endHour: Text,
  excludeWeekends: Flag,
  pageSize: v.optional(Int32),
});

function sinceMidnight(hour: string): number {
  const [, hours, minutes] = /^([01]\d|2[0-4]):([0-5]\d)$/.exec(hour) ?? invalid(`Invalid hour "${hour}": use HH:mm.`);
  return (Number(hours) * 60 + Number(minutes)) * MINUTE;
}

/** The nights and weekends that the preferences rule out. */
function offHours([from, to]: Span, zone: string, preferences: v.InferOutput<typeof Preferences>): Span[] {
  const [opens, closes] = [
    sinceMidnight(preferences.startHour || '00:00'),
    sinceMidnight(preferences.endHour || '24:00'),
  ];
  const spans: Span[] = [];
  for (let day = Math.floor(toWall(from, zone) / DAY) * DAY; day <= toWall(to, zone); day += DAY) {
    const isOff = preferences.excludeWeekends && new Date(day).getUTCDay() % 6 === 0;
    const at = (time: number): number => fromWall(day + time, zone);
    spans.push([at(0), at(isOff ? DAY : opens)], [at(closes), at(DAY)]);
  }
  return spans;
}

function gapsIn([from, to]: Span, taken: Span[]): Span[] {
  const gaps: Span[] = [];
  let free = from;
  for (const [start, end] of taken.filter(([a, b]) => a < b).sort(([a], [b]) => a - b)) {
    gaps.push([free, Math.min(start, to)]);
    free = Math.max(free, end);
  }
  return [...gaps, [free, to]];
}

export const SUGGEST_TIME = tool(
  {
    about: 'Gives free periods, each at least as long as was asked.',
    scopes: 'calendar calendar.readonly calendar.events calendar.events.freebusy calendar.freebusy',
  },
  {
    attendeeEmails: v.pipe(v.array(v.string()), v.minLength(1)),
    ...{ startTime: Required, endTime: Required, timeZone: Text },
    durationMinutes: v.optional(Int32),
    preferences: v.optional(Preferences),
  },
  ({ attendeeEmails, startTime, endTime, timeZone, durationMinutes, preferences = {} }, call) => {
    const zone = zoneFor(call, timeZone);
    const whole: Span = [timeIn(zone, startTime), timeIn(zone, endTime)];
    if (whole[0] >= whole[1]) invalid('Invalid argument: startTime must be before endTime.');
    if (whole[1] - whole[0] > 366 * DAY) invalid('Invalid argument: the stand-in looks a year ahead at most.');
    if ((durationMinutes ?? 0) < 0) invalid('Invalid value for durationMinutes.');
    const busy = attendeeEmails.flatMap((address) => {
      const calendar = calendarFor(call, address);
      return calendar.busyEvents().map(({ start, end }): Span => [calendar.timeOf(start), calendar.timeOf(end)]);
    });
    const timeSlots = gapsIn(whole, [...busy, ...offHours(whole, zone, preferences)])
      .filter(([from, to]) => to - from >= (durationMinutes || 30) * MINUTE)
      .slice(0, preferences.pageSize || 5)
      .map(([from, to]) => ({
        start: { dateTime: inZone(from, zone), timeZone: zone },
        end: { dateTime: inZone(to, zone), timeZone: zone },
      }));
    return giving({ timeSlots });
  },
);
