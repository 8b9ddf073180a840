export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const DAY = 24 * 60 * MINUTE;

export function after(time: Date, milliseconds: number): Date {
  return new Date(time.getTime() + milliseconds);
}

/** ISO 8601 with `+00:00`, which Python before 3.11 reads and `Z` is not. */
export function wireTime(time: Date): string {
  return time.toISOString().replace('Z', '+00:00');
}

/** Rejects with `late()` if `work` has not settled in time. The work itself is not stopped. */
export function withinTime<T>(work: Promise<T>, milliseconds: number, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), milliseconds);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

const ISO_8601 = /^([1-9]\d{3}-\d\d-\d\d)(?:T(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

/** An ISO 8601 date or time, in UTC unless it says otherwise. Unlike `Date`, it takes no 30 February. */
export function parseTime(text: string): Date | undefined {
  const [, day = '', clock = '00:00', zone = 'Z'] = ISO_8601.exec(text) ?? [];
  const time = new Date(`${day}T${clock}${zone}`);
  return day && time.getUTCFullYear() <= 9999 && new Date(day).toISOString().startsWith(day) ? time : undefined;
}

/** Turns an instant into what the zone's clocks show then, counted as if that were UTC. */
export function clockIn(timeZone: string): (instant: number) => number {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  return (instant) => {
    const [, sign = '+', hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(instant)) ?? [];
    return instant + (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  };
}
