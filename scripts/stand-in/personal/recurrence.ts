// The common part of RFC 5545's recurrence: one RRULE, with RDATE and EXDATE. Anything else is refused.
import { invalid } from '../workspace/refusal.ts';
import { DAY, fromWall, parseTime, toWall } from './zones.ts';

const WEEKDAYS = ['SU', 'MO', 'TU', 'WE', 'TH', 'FR', 'SA'];
const FOLLOWED = ['FREQ', 'INTERVAL', 'COUNT', 'UNTIL', 'BYDAY', 'BYMONTHDAY', 'BYMONTH', 'WKST'];

/** An endless series is followed this far. */
const MOST_DAYS = 731;

/** Whether a day has the rule's weekday, date and month. One that the rule leaves open is that of the first day. */
function fits(rule: URLSearchParams, day: Date, first: Date): boolean {
  const [frequency, date] = [rule.get('FREQ'), day.getUTCDate()];
  const fromEnd = date - new Date(Date.UTC(day.getUTCFullYear(), day.getUTCMonth() + 1, 0)).getUTCDate() - 1;
  const lists = (name: string, ...values: (string | number)[]): boolean | undefined =>
    rule
      .get(name)
      ?.split(',')
      .some((one) => values.map(String).includes(one));
  const places = ['', Math.ceil(date / 7), Math.floor(fromEnd / 7)];
  const weekday = lists('BYDAY', ...places.map((place) => `${place}${WEEKDAYS[day.getUTCDay()]}`));
  const monthDay = lists('BYMONTHDAY', date, fromEnd);
  const month =
    lists('BYMONTH', day.getUTCMonth() + 1) ?? (frequency !== 'YEARLY' || day.getUTCMonth() === first.getUTCMonth());
  const likeFirst =
    frequency === 'WEEKLY'
      ? day.getUTCDay() === first.getUTCDay()
      : frequency === 'DAILY' || date === first.getUTCDate();
  return month && (weekday ?? monthDay ?? likeFirst) && monthDay !== false;
}

/** How many days, weeks, months or years after the first day's it is. */
function periodOf(rule: URLSearchParams, day: Date, first: Date): number {
  const days = (day.getTime() - first.getTime()) / DAY;
  const years = day.getUTCFullYear() - first.getUTCFullYear();
  const intoWeek = (first.getUTCDay() - WEEKDAYS.indexOf(rule.get('WKST') ?? 'MO') + 7) % 7;
  const periods: Record<string, number> = {
    DAILY: days,
    WEEKLY: Math.floor((days + intoWeek) / 7),
    MONTHLY: years * 12 + day.getUTCMonth() - first.getUTCMonth(),
    YEARLY: years,
  };
  return periods[rule.get('FREQ') ?? ''] ?? invalid('Invalid recurrence rule.');
}

function byRule(line: string, first: number, zone: string): number[] {
  const rule = new URLSearchParams(line.slice('RRULE:'.length).replaceAll(';', '&').replaceAll('+', ''));
  for (const name of rule.keys())
    if (!FOLLOWED.includes(name)) invalid(`Invalid rule: the stand-in cannot follow ${name}.`);
  const [interval, count] = [Number(rule.get('INTERVAL') ?? 1), Number(rule.get('COUNT') ?? Infinity)];
  const until = rule.get('UNTIL')?.replace(/\D/g, '').padEnd(14, '9') ?? '9';
  const start = new Date(toWall(first, zone));
  const starts: number[] = [];
  for (let days = 0; days < MOST_DAYS && starts.length < count; days++) {
    const day = new Date(start.getTime() + days * DAY);
    if ((periodOf(rule, day, start) % interval !== 0 || !fits(rule, day, start)) && days > 0) continue;
    const time = fromWall(day.getTime(), zone);
    if (new Date(time).toISOString().replace(/\D/g, '').slice(0, 14) > until) break;
    starts.push(time);
  }
  return starts;
}

function timesIn(line: string, zone: string): number[] {
  const named = /;TZID=([^;:]+)/.exec(line)?.[1];
  const written = line.slice(line.indexOf(':') + 1).split(',');
  return written
    .map((text) => text.replace(/^\d{8}$/, '$&T000000').replace(/^(\d{4})(..)(..)T(..)(..)/, '$1-$2-$3T$4:$5:'))
    .map((text) => parseTime(text, named ?? zone));
}

/** When each instance starts. They keep their wall time when the clocks change. */
export function startsOf(recurrence: readonly string[], first: number, zone: string): number[] {
  const linesOf = (name: string): string[] => recurrence.filter((line) => line.startsWith(name));
  const [[rule], added, removed] = [linesOf('RRULE:'), linesOf('RDATE'), linesOf('EXDATE')];
  if ((rule ? 1 : 0) + added.length + removed.length < recurrence.length) invalid('Invalid recurrence rule.');
  const starts = new Set([
    ...(rule ? byRule(rule, first, zone) : [first]),
    ...added.flatMap((line) => timesIn(line, zone)),
  ]);
  for (const time of removed.flatMap((line) => timesIn(line, zone))) starts.delete(time);
  return [...starts].sort((a, b) => a - b);
}
