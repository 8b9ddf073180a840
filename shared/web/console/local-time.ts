// Days and times as the viewer has them. A day is written as in ISO 8601: 2026-03-29.
import { after, DAY, MINUTE } from '../../protocol/values/time.ts';
import { type Html, html } from '../../text/html.ts';

export function isTimeZone(timeZone: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone });
    return true;
  } catch {
    return false;
  }
}

export const addDays = (day: string, days: number): string =>
  after(new Date(day), days * DAY)
    .toISOString()
    .slice(0, 10);

export const daysBetween = (first: string, last: string): number => (Date.parse(last) - Date.parse(first)) / DAY;

const inWords = (options: Intl.DateTimeFormatOptions): ((day: string) => string) => {
  // Made at first use, since a format takes milliseconds that every cold start would pay.
  let format: Intl.DateTimeFormat | undefined;
  return (day) => (format ??= new Intl.DateTimeFormat('en-GB', { ...options, timeZone: 'UTC' })).format(new Date(day));
};

export const shortDay = inWords({ day: 'numeric', month: 'short' });
export const wholeDay = inWords({ day: 'numeric', month: 'short', year: 'numeric' });
const weekday = inWords({ weekday: 'long' });

/** Every zone's midnight falls on a quarter of an hour in UTC. */
const STEP = 15 * MINUTE;

export class LocalTime {
  readonly zone: string;
  readonly today: string;
  private readonly format: Intl.DateTimeFormat;

  /** A browser can know a zone that is newer than this runtime. UTC then stands in. */
  constructor(zone: string, now: Date) {
    this.zone = isTimeZone(zone) ? zone : 'UTC';
    // Swedish writes dates and times as ISO 8601 does.
    this.format = new Intl.DateTimeFormat('sv-SE', { timeZone: this.zone, dateStyle: 'short', timeStyle: 'medium' });
    this.today = this.dayOf(now);
  }

  /** `2026-03-29 14:05:00` */
  stamp(time: Date): string {
    return this.format.format(time);
  }

  dayOf(time: Date): string {
    return this.stamp(time).slice(0, 10);
  }

  /** The day's first instant. It is searched for, because where clocks change at midnight a day can begin at 01:00. */
  startOf(day: string): Date {
    const at = (steps: number): Date => after(new Date(day), steps * STEP);
    let [before, within] = [-DAY / STEP, DAY / STEP];
    while (within - before > 1) {
      const middle = Math.floor((before + within) / 2);
      if (this.dayOf(at(middle)) < day) before = middle;
      else within = middle;
    }
    return at(within);
  }

  dayHeading(day: string): string {
    return this.nearDay(day) ?? `${weekday(day)}, ${wholeDay(day)}`;
  }

  clock(time: Date): Html {
    return this.element(time, this.stamp(time).slice(11, 16));
  }

  /** With the time of day, if that is near enough to matter. */
  when(time: Date): Html {
    const day = this.dayOf(time);
    const near = this.nearDay(day)?.toLowerCase();
    return this.element(time, near ? `${near} at ${this.stamp(time).slice(11, 16)}` : wholeDay(day));
  }

  private nearDay(day: string): string | undefined {
    return ['Yesterday', 'Today', 'Tomorrow'][daysBetween(this.today, day) + 1];
  }

  private element(time: Date, text: string): Html {
    return html`<time datetime="${time.toISOString()}" title="${this.stamp(time)}">${text}</time>`;
  }
}
