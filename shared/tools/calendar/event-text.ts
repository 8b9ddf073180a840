// An event as text for a model.
import { SECOND, clockIn } from '../../protocol/values/time.ts';
import type { Agent } from '../agent.ts';
import { lines, oneLine } from '../pages.ts';
import { htmlToText } from '../readers/read.ts';
import { type Event, type Moment, typeOf, videoLinkOf } from './event.ts';
import { showSpan } from './times.ts';

const MAX_NAMED_GUESTS = 10;

/** Calendar takes notes as plain text or as HTML, and does not say which it has. */
const HAS_MARKUP = /<\/?[a-z][a-z\d:-]{0,20}(?:\s[^<>]{0,2000})?\/?>|&(?:\w{2,8}|#\w{1,7});/i;

/** A moment on the clock of the zone that Google showed it in, counted as if that were UTC. */
export function onItsClock({ date, dateTime, timeZone }: Moment): { at: number; zone: string } {
  if (date) return { at: Date.parse(date), zone: '' };
  const offset = /(?:Z|[+-]\d\d:\d\d)$/.exec(dateTime)?.[0];
  const shown = Date.parse(`${dateTime.slice(0, 19)}Z`);
  if (!offset || Number.isNaN(shown)) return { at: shown, zone: timeZone };
  const inZone = timeZone ? clockIn(timeZone)(Date.parse(dateTime)) : undefined;
  // `timeZone` is the one that the event was made in, which may be someone else's.
  if (inZone === shown) return { at: shown, zone: timeZone };
  return { at: shown, zone: `UTC${offset === 'Z' ? '' : offset}` };
}

/** For an answer that names no calendar's zone. Empty if Google left out the times. */
export function whenOf({ start, end }: Pick<Event, 'start' | 'end'>): string {
  const [from, to] = [onItsClock(start), onItsClock(end)];
  if (Number.isNaN(from.at + to.at)) return '';
  return `${showSpan(from.at, to.at, Boolean(start.date))}${from.zone && ` (${from.zone})`}`;
}

export async function notesOf({ broker }: Agent, { description }: Event): Promise<string> {
  if (!HAS_MARKUP.test(description)) return description;
  const reading = broker.timeLeft() > 15 * SECOND ? await htmlToText(description) : undefined;
  return reading?.kind === 'text' ? reading.text : '[These cannot be shown. The user can see them in Calendar.]';
}

function guestsOf({ attendees }: Event): string {
  const others = attendees.filter(({ self }) => !self);
  const named = others
    .slice(0, MAX_NAMED_GUESTS)
    .map(({ email, responseStatus }) => `${oneLine(email, 100)} (${oneLine(responseStatus, 20) || 'needsAction'})`);
  return named.join(', ') + (others.length > named.length ? `, and ${others.length - named.length} more` : '');
}

/** The least that tells an event from another. */
export const eventHeading = (event: Event, when: string, length = 200): string =>
  lines(
    `${when && `${when}: `}${oneLine(event.summary, length) || '(no title)'}`,
    event.id && `  Id: ${oneLine(event.id, 250)}`,
  );

/** `whose` names the calendar's owner, who is the one that Google marks as `self`. */
export function eventText(event: Event, when: string, notes: string, whose = "The user's"): string {
  const { organizer, attendees, attachments, recurringEventId, recurrence, location } = event;
  const facts = {
    Type: typeOf(event),
    Series: recurringEventId,
    Repeats: recurrence.join(' '),
    Organizer: organizer?.self ? '' : organizer?.email,
    [`${whose} answer`]: attendees.find(({ self }) => self)?.responseStatus,
    With: guestsOf(event),
    Where: oneLine(location, 250),
    Video: videoLinkOf(event),
    Files: attachments.map(({ title, fileUrl }) => `${oneLine(title, 60)} ${fileUrl}`).join(', '),
  };
  return lines(
    eventHeading(event, when),
    ...Object.entries(facts).map(([name, value]) => value && `  ${name}: ${oneLine(value, 1200)}`),
    notes && `  Notes: ${notes}`,
  );
}
