// Times as a model gives them, and as a calendar's clock shows them.
import { DAY, parseTime } from '../../protocol/values/time.ts';
import { quote } from '../../text/plain-text.ts';
import { invalid } from '../tool.ts';

export interface Time {
  /** A `day` and a `local` time are in the calendar's zone. An `exact` one has its offset. */
  readonly kind: 'day' | 'local' | 'exact';
  /** As RFC 3339 writes it, with seconds. */
  readonly text: string;
  /** Milliseconds. Unless it is exact, as if the calendar were in UTC. */
  readonly at: number;
}

export function parseGivenTime(name: string, given: string): Time {
  const text = given
    .trim()
    .toUpperCase()
    .replace(/^(.{10}) /, '$1T')
    .replace(/(T\d\d:\d\d)(?!:)/, '$1:00');
  const at = /^[12]\d{3}-(?!.*T24)/.test(text) ? parseTime(text)?.getTime() : undefined;
  if (at === undefined) {
    throw invalid(
      `${name} cannot be ${quote(given)}. Give a real date or time, as 2030-01-07, 2030-01-07T10:00 or 2030-01-07T10:00+01:00.`,
    );
  }
  return { kind: !text.includes('T') ? 'day' : /Z$|T.*[+-]/.test(text) ? 'exact' : 'local', text, at };
}

/** As Google counts, so `end` is not included. */
export interface Span {
  readonly start: Time;
  readonly end: Time;
}

export function later({ kind, text, at }: Time, milliseconds: number): Time {
  const moved = new Date(at + milliseconds).toISOString();
  const forms = { day: moved.slice(0, 10), local: moved.slice(0, 19), exact: `${moved.slice(0, 19)}Z` };
  return { kind, text: milliseconds === 0 ? text : forms[kind], at: at + milliseconds };
}

/** A model gives the last day, and Google takes the day after. */
export const afterLast = (last: Time): Time => later(last, last.kind === 'day' ? DAY : 0);

export function spanOf(start: Time, last: Time): Span {
  if (start.kind !== last.kind) {
    throw invalid('Give start and end in the same form: both dates, both times, or both times with an offset.');
  }
  const end = afterLast(last);
  if (end.at <= start.at) throw invalid('end must be after start.');
  return { start, end };
}

/** Google's tools take a day as its midnight. */
export const asDateTime = ({ kind, text }: Time): string => (kind === 'day' ? `${text}T00:00:00` : text);

export const dayOf = (at: number): string => new Date(at).toISOString().slice(0, 10);

export const startOfDay = (at: number): number => Math.floor(at / DAY) * DAY;

/** Such as `Mon 2030-01-07 10:00`. Models get weekdays wrong when left to work them out. */
export function showClock(at: number): string {
  const time = new Date(at);
  return `${time.toUTCString().slice(0, 3)} ${dayOf(at)} ${time.toISOString().slice(11, 16)}`;
}

export const showDay = (at: number): string => showClock(at).slice(0, -6);

/** Both are on one clock, and `end` is not included. */
export function showSpan(start: number, end: number, isAllDay: boolean): string {
  if (isAllDay) return `${showDay(start)}${end - start > DAY ? ` to ${showDay(end - DAY)}` : ''}, all day`;
  return `${showClock(start)} to ${showClock(end).slice(startOfDay(start) === startOfDay(end) ? -5 : 0)}`;
}
