// What the calendar's tools need of Google, on either upstream.
import type { Event } from './event.ts';
import type { Span, Time } from './times.ts';

export interface Calendar {
  /** One page in order of start, with each date of a series as an event. It may hold more than was asked for. */
  list(search: EventSearch): Promise<EventPage>;
  /** Google mails each guest. Undefined if it made the event, and its answer cannot be read. */
  create(event: NewEvent): Promise<Event | undefined>;
}

export interface NamedCalendar {
  readonly id: string;
  /** Absent where Google takes local times to be in the user's own zone. */
  readonly timeZone?: string;
}

export interface EventSearch {
  readonly calendarId: string;
  /** As the model gave them, but `to` is not included. */
  readonly from?: Time;
  readonly to?: Time;
  /** The instants that cover the same in every zone. */
  readonly timeMin: string;
  readonly timeMax: string;
  readonly query?: string;
  readonly pageToken?: string;
  readonly pageSize: number;
}

export interface EventPage {
  readonly events: readonly Event[];
  readonly timeZone: string;
  /** Google's token for the next page, or empty. */
  readonly next: string;
  /** The user may see only when this calendar is busy. */
  readonly hidesDetails?: boolean;
}

export interface NewEvent extends Span {
  readonly title: string;
  readonly guests: readonly string[];
  // Only Google's MCP server gets the rest.
  readonly calendar: NamedCalendar;
  readonly description?: string;
  readonly location?: string;
  readonly video?: boolean;
  readonly recurrence: readonly string[];
}
