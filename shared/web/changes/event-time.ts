// An event's times and repetition, as a calendar words them.
import type { ShownEvent } from '../../broker/changes/change.ts';
import { addDays } from '../console/local-time.ts';

export interface Clock {
  readonly zone: string;
  readonly now: Date;
}

const isDay = (time: string): boolean => /^\d{4}-\d\d-\d\d$/.test(time);
const isInstant = (time: string): boolean => /T.*(?:Z|[+-]\d\d:?\d\d)$/i.test(time);
/** It names no zone, so Google reads it on the calendar's clocks. */
export const isWallTime = (time: string): boolean => /^[\d-]{10}T[\d:.]+$/.test(time);
const dateOf = (time: string): Date => new Date(isWallTime(time) ? `${time}Z` : time);
const isReadable = (time: string): boolean =>
  (isDay(time) || isInstant(time) || isWallTime(time)) && !Number.isNaN(dateOf(time).getTime());

function dayOf(time: string, { zone, now }: Clock): string {
  const [date, timeZone] = [dateOf(time), isInstant(time) ? zone : 'UTC'];
  const say = (options: Intl.DateTimeFormatOptions, when = date): string =>
    when.toLocaleDateString('en-GB', { ...options, timeZone });
  const year = say({ year: 'numeric' });
  return `${say({ weekday: 'long' })} ${say({ day: 'numeric', month: 'long' })}${year === say({ year: 'numeric' }, now) ? '' : ` ${year}`}`;
}

const hourOf = (time: string, { zone }: Clock): string =>
  dateOf(time).toLocaleTimeString('en-GB', { timeStyle: 'short', timeZone: isInstant(time) ? zone : 'UTC' });

/** "Monday 7 January at 10:00". UTC is named, since it also stands in for a viewer's zone that is not known. */
export function startInWords(start: string, clock: Clock): string {
  if (!isReadable(start)) return start;
  if (isDay(start)) return dayOf(start, clock);
  return `${dayOf(start, clock)} at ${hourOf(start, clock)}${isInstant(start) && clock.zone === 'UTC' ? ' UTC' : ''}`;
}

export function timeInWords({ start, end }: ShownEvent, clock: Clock): string {
  if (!isReadable(start) || !isReadable(end) || isDay(start) !== isDay(end)) {
    return [start && `From ${startInWords(start, clock)}`, end && `until ${startInWords(end, clock)}`]
      .filter(Boolean)
      .join(' ');
  }
  const [first, last] = [dayOf(start, clock), dayOf(isDay(end) ? addDays(end, -1) : end, clock)];
  if (isDay(start)) return first === last ? `${first}, all day` : `${first} – ${last}`;
  return `${first}, ${hourOf(start, clock)} – ${first === last ? '' : `${last}, `}${hourOf(end, clock)}`;
}

const UNITS = new Map(Object.entries({ DAILY: 'day', WEEKLY: 'week', MONTHLY: 'month', YEARLY: 'year' }));
const DAYS = new Map(
  Object.entries({
    MO: 'Monday',
    TU: 'Tuesday',
    WE: 'Wednesday',
    TH: 'Thursday',
    FR: 'Friday',
    SA: 'Saturday',
    SU: 'Sunday',
  }),
);

/** A rule with any part that has no words here is given as it came. */
export function ruleInWords(line: string): string {
  const pairs = line
    .replace(/^RRULE:/, '')
    .split(';')
    .map((pair): [string, string] => [pair.split('=')[0] ?? '', pair.slice(pair.indexOf('=') + 1)]);
  const { FREQ = '', INTERVAL = '1', BYDAY, COUNT, UNTIL, ...rest } = Object.fromEntries(pairs);
  const [unit, days] = [UNITS.get(FREQ), BYDAY?.split(',').map((day) => DAYS.get(day))];
  const isPlain = Object.keys(rest).length === 0 && new Set(pairs.map(([name]) => name)).size === pairs.length;
  if (!unit || !isPlain || days?.includes(undefined)) return line;
  const end = [COUNT && `${COUNT} times`, UNTIL && `until ${UNTIL.replace(/^(\d{4})(\d\d)(\d\d).*/, '$1-$2-$3')}`]
    .filter(Boolean)
    .join(', ');
  return `Every ${INTERVAL === '1' ? unit : `${INTERVAL} ${unit}s`}${days ? ` on ${days.join(', ')}` : ''}, ${end || 'with no end'}`;
}
