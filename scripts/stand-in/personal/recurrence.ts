// The common part of RRULE: FREQ, INTERVAL, COUNT, UNTIL, and BYDAY for days and weeks.
import { invalid } from '../workspace/refusal.ts';
import { DAY, fromWall, toWall } from './zones.ts';

const WEEKDAYS = ['SU', 'MO', 'TU', 'WE', 'TH', 'FR', 'SA'];

/** An endless series is followed this far. */
const MOST_DAYS = 731;

/** When each instance starts. They keep their wall time when the clocks change. */
export function startsOf(recurrence: readonly string[], first: number, zone: string): number[] {
  const line = recurrence.find((one) => one.startsWith('RRULE:'));
  if (!line) return [first];
  const rule = new URLSearchParams(line.slice('RRULE:'.length).replaceAll(';', '&'));
  const [interval, count] = [Number(rule.get('INTERVAL') ?? 1), Number(rule.get('COUNT') ?? Infinity)];
  const until = rule.get('UNTIL')?.replace(/\D/g, '').padEnd(14, '9') ?? '9';
  const start = new Date(toWall(first, zone));
  const weekdays = rule.get('BYDAY')?.split(',');

  function periodOf(day: Date, days: number): number | undefined {
    const weekday = WEEKDAYS[day.getUTCDay()] ?? '';
    const months = (day.getUTCFullYear() - start.getUTCFullYear()) * 12 + day.getUTCMonth() - start.getUTCMonth();
    const sameDate = day.getUTCDate() === start.getUTCDate();
    switch (rule.get('FREQ')) {
      case 'DAILY':
        return (weekdays?.includes(weekday) ?? true) ? days : undefined;
      case 'WEEKLY':
        return (weekdays?.includes(weekday) ?? days % 7 === 0)
          ? Math.floor((days + ((start.getUTCDay() + 6) % 7)) / 7)
          : undefined;
      case 'MONTHLY':
        return sameDate ? months : undefined;
      case 'YEARLY':
        return sameDate ? months / 12 : undefined;
      default:
        return invalid('Invalid recurrence rule.');
    }
  }

  const starts: number[] = [];
  for (let days = 0; days < MOST_DAYS && starts.length < count; days++) {
    const day = new Date(start.getTime() + days * DAY);
    if ((periodOf(day, days) ?? NaN) % interval !== 0 && days > 0) continue;
    const time = fromWall(day.getTime(), zone);
    if (new Date(time).toISOString().replace(/\D/g, '').slice(0, 14) > until) break;
    starts.push(time);
  }
  return starts;
}
