// Google's daily quotas start again at midnight, Pacific time.
import { after, DAY, MINUTE } from './time.ts';

let format: Intl.DateTimeFormat | undefined;

/** As `2027-02-01`. */
export function googleDay(time: Date): string {
  format ??= new Intl.DateTimeFormat('en-US', {
    timeZone: 'America/Los_Angeles',
    year: 'numeric',
    month: '2-digit',
    day: '2-digit',
  });
  return format.format(time).replace(/^(\d+)\/(\d+)\/(\d+)$/, '$3-$1-$2');
}

export function nextGoogleDay(time: Date): Date {
  const today = googleDay(time);
  const inSummer = after(new Date(`${today}T07:00:00Z`), DAY);
  return googleDay(inSummer) === today ? after(inSummer, 60 * MINUTE) : inSummer;
}

/** For a refusal that lasts until then. */
export function untilNextGoogleDay(time: Date): { words: string; seconds: number } {
  const reset = nextGoogleDay(time);
  const words = `It resets at midnight Pacific time, which is ${reset.toISOString().replace(':00.000', '')}`;
  return { words, seconds: Math.ceil((reset.getTime() - time.getTime()) / 1000) };
}
