import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import type { Agent } from '../agent.ts';
import { asData, lines, oneLine } from '../pages.ts';
import { addresses, defineTool, invalid, REASON, text, type ToolResult } from '../tool.ts';
import { Keeper } from '../undo/keep.ts';
import { CALENDAR, calendarArgument, calendarNamed } from './calendars.ts';
import { Event, MAX_NOTES_CHARACTERS, parseGuests } from './event.ts';
import { type EventWrite, isOrganizer, planChange, type Target, type Wanted } from './event-change.ts';
import { eventHeading, eventText, notesOf, whenOf } from './event-text.ts';
import { parseGivenTime, spanOf } from './times.ts';
import { updateUndo } from './undo-event.ts';

/** An event's link holds its id and its calendar's, in base64. */
function parseEvent(given: string): { eventId: string; linked?: string } {
  const eid = /^https:\/\/\S*?(?:[?&]eid=|\/eventedit\/)([\w-]+)/.exec(given.trim())?.[1];
  const [eventId = '', linked] = eid ? Buffer.from(eid, 'base64url').toString().split(' ') : [given.trim()];
  // A link shortens these two endings.
  const whole = linked?.replace(/@g$/, '@group.calendar.google.com').replace(/@m$/, '@gmail.com');
  if (/^[\w-]+$/.test(eventId)) return { eventId, linked: whole };
  throw invalid("event is not an event's id. Find the event with list_events.");
}

function checkWanted({ cancel, addGuests, removeGuests, ...rest }: Wanted): void {
  const changes = addGuests.length + removeGuests.length > 0 || Object.values(rest).some((one) => one !== undefined);
  if (cancel && changes) throw invalid('cancel cannot go with another change. Give one or the other.');
  if (!cancel && !changes) throw invalid('Give what should change, or respond, or cancel.');
  const added = new Set(addGuests.map((email) => email.toLowerCase()));
  if (removeGuests.some((email) => added.has(email.toLowerCase()))) {
    throw invalid('An address cannot be in both add_guests and remove_guests.');
  }
  if (rest.start && rest.end) spanOf(rest.start, rest.end);
}

function extentOf({ recurringEventId, recurrence }: Event): string {
  if (recurringEventId) return 'That is this date only. For every date, give the id after Series.';
  return recurrence.length > 0 ? 'That is the whole series, with all of its dates.' : '';
}

function whatHappened(target: Target, { method, params }: EventWrite, after: Event | undefined): string {
  const hasGuests = [target.event, after].some((event) => event?.attendees.some(({ self }) => !self));
  const mailed = hasGuests ? ', and Google mails its guests' : '';
  if (method === 'calendar.respond_to_event') return `The user's answer is now ${String(params.responseStatus)}.`;
  if (method === 'calendar.delete_event') {
    return isOrganizer(target)
      ? `The event is cancelled${mailed}.`
      : 'The event is removed from this calendar. It still takes place: only its organizer can cancel it.';
  }
  // Google may take an empty text for one that was left out.
  const kept = (['description', 'location'] as const).filter((name) => params[name] === '' && after?.[name]);
  if (kept.length === 0) return `The event is changed${mailed}.`;
  return `Google did not empty the ${kept.join(' or the ')}, which the user can do in Calendar. Any other change is made.`;
}

/** Resolves with a sentence for each write, and the event as Google last gave it. */
async function send(
  agent: Agent,
  target: Target,
  writes: readonly EventWrite[],
  reason: string,
): Promise<{ said: string[]; after?: Event }> {
  const said: string[] = [];
  let after: Event | undefined;
  for (const write of writes) {
    try {
      const reply = await agent.step(
        write.method,
        v.nullable(Event),
        async () => (await agent.write(Event, { ...write, reason })) ?? null,
      );
      after = reply?.id ? reply : undefined;
    } catch (error) {
      if (said.length === 0 || !(error instanceof Refusal)) throw error;
      throw new Refusal(
        error.fault,
        `${said.join(' ')} But the user's answer is not confirmed. ${error.message}`,
        error.options,
      );
    }
    said.push(whatHappened(target, write, after));
  }
  return { said, after };
}

export const updateEvent = defineTool(
  {
    name: 'update_event',
    title: 'Change, answer or cancel an event',
    description:
      'Changes only what you give, answers an invitation, or cancels an event. Google mails the guests about a change.',
    effect: 'changes',
    methods: ['calendar.update_event', 'calendar.respond_to_event', 'calendar.delete_event'],
    takes: {
      event: text('From list_events: its Id for one date, or its Series for all.'),
      title: v.optional(text('A new title.')),
      start: v.optional(text('As in create_event. Alone, it keeps the length. For a series, its first date.')),
      end: v.optional(text('As in create_event.')),
      description: v.optional(text('Replaces the notes.', MAX_NOTES_CHARACTERS)),
      location: v.optional(text('A new place.')),
      add_guests: addresses('Email addresses.'),
      remove_guests: addresses('Email addresses.'),
      respond: v.optional(v.picklist(['accepted', 'declined', 'tentative'], 'must be accepted, declined or tentative')),
      cancel: v.optional(v.boolean('must be true or false')),
      calendar: CALENDAR,
      reason: REASON,
    },
  },
  async (agent, { title, start, end, description, location, respond, cancel, reason, ...given }) => {
    // Some models send an empty text for all that they leave out. From them, it does not mean to empty the notes.
    const fillsIn = [title, start, end, given.calendar].includes('');
    const meant = (value: string | undefined): string | undefined => (fillsIn && !value ? undefined : value);
    const wanted: Wanted = {
      title: title || undefined,
      start: start ? parseGivenTime('start', start) : undefined,
      end: end ? parseGivenTime('end', end) : undefined,
      description: meant(description),
      location: meant(location),
      addGuests: parseGuests('add_guests', given.add_guests),
      removeGuests: parseGuests('remove_guests', given.remove_guests),
      respond,
      cancel,
    };
    checkWanted(wanted);
    const { eventId, linked } = parseEvent(given.event);
    const hasLocalTime = (wanted.start ?? wanted.end)?.kind === 'local';
    const calendar = await calendarNamed(agent, given.calendar || linked, reason, hasLocalTime);

    const params = { ...calendarArgument(calendar), eventId };
    let asked: Promise<Event> | undefined;
    const read = (): Promise<Event> =>
      (asked ??= agent.read(Event, { method: 'calendar.get_event', params, reason, beforeWrite: true }));
    const before = await agent.step('event', Event, read);
    const target = { event: { ...before, id: eventId }, calendar, user: agent.caller.email };
    const writes = planChange(target, wanted);
    const keeper = await Keeper.of(agent, 'update_event');
    // Someone may have changed the event while the write waited for its answer. This read replaces the write's look-up.
    const replaced = { ...target, event: { ...(keeper ? await read() : before), id: eventId } };
    const { said, after } = await send(agent, target, writes, reason);
    const answer = (...all: string[]): Promise<ToolResult> | string =>
      keeper?.done(lines(...all), writes.length > 0 ? updateUndo(replaced, writes, after) : undefined) ?? lines(...all);

    if (cancel)
      return answer(
        ...said,
        extentOf(before),
        asData(
          lines(
            eventHeading(before, whenOf(before)),
            before.recurringEventId && `  Series: ${oneLine(before.recurringEventId)}`,
          ),
        ),
      );
    const shown = writes.length === 0 ? before : after;
    const notes = shown && wanted.description !== undefined ? oneLine(await notesOf(agent, shown), 200) : '';
    return answer(
      ...(writes.length === 0
        ? ['The event was like that already, so nothing was changed.']
        : [...said, extentOf(before)]),
      shown ? asData(eventText(shown, whenOf(shown), notes)) : 'Google did not show the result. list_events does.',
    );
  },
);
