// The ways out that depend on who is who, and on what Google knows.
import { Refusal } from '../../protocol/errors.ts';
import type { WayOutside } from '../../protocol/methods/phrases.ts';
import { isRsvp } from './commands.ts';
import { isGoogleType } from './content/upload.ts';
import { isRoom } from './inside.ts';
import { isMissing, type LookUp } from './look-up.ts';
import type { EventFacts } from './looked-up.ts';
import type { Call } from './request/call-request.ts';
import { type Found, found, type Survey, together } from './survey.ts';

export interface Surroundings {
  readonly email: string;
  readonly isInside: (party: string) => boolean;
  readonly lookUp: LookUp;
}

export interface WaysOut extends Found {
  /** The event that the call changes. */
  readonly event?: EventFacts;
  /** It invites someone who cannot see that event yet. */
  readonly invitesAnew?: boolean;
}

function outsidersOf(kind: WayOutside, outsiders: readonly string[], suffix = ''): Found {
  const all = [...new Set(outsiders)].sort();
  if (all.length === 0) return {};
  return { ...found(kind, all.join(', ') + suffix), outsiders: all.map((party) => party.toLowerCase()) };
}

export async function findWaysOut(call: Call, survey: Survey, around: Surroundings): Promise<WaysOut> {
  if (call.method.access === 'read' || isRsvp(call, around.email)) return {};
  const isCalendar = call.method.id.startsWith('calendar.');
  const isInside = (party: string): boolean => around.isInside(party) || (isCalendar && isRoom(party));
  const named = survey.recipients.filter((party) => !isInside(party)).map((party) => outsidersOf('recipient', [party]));
  if (isCalendar) {
    const ofEvent = await checkCalendar(call, { ...around, isInside });
    const guests = new Set(ofEvent.event?.attendees.map(({ email }) => email?.toLowerCase()));
    const invitesAnew = survey.recipients.some((party) => !guests.has(party.toLowerCase()));
    return { ...together([...named, ofEvent]), event: ofEvent.event, invitesAnew };
  }

  // The top of a person's own Drive cannot be shared.
  const targets = survey.targets.filter((id) => id !== 'root');
  const lookedUp = await Promise.all([
    ...targets.map((id) => checkMembers(id, around)),
    ['drive.files.copy', 'drive.copy_file'].includes(call.method.id) && checkCopy(call, around),
    call.method.id === 'sheets.spreadsheets.sheets.copyTo' && checkSource(String(call.params.spreadsheetId), around),
  ]);
  return together([...named, ...lookedUp]);
}

async function checkMembers(id: string, { isInside, lookUp }: Surroundings, mustKnow = true): Promise<Found> {
  const [members] = await Promise.all([lookUp.members(id), mustKnow && lookUp.file(id)]);
  if (members instanceof Refusal) return mustKnow ? found('unknown_members', id) : {};
  const outsiders = members.map(({ party }) => party).filter((party) => !isInside(party));
  return outsidersOf('shared_file', outsiders, ` can see ${id}`);
}

/** A sheet brings its formulas along, and an outsider's could send out the cells of the spreadsheet that it joins. */
async function checkSource(id: string, { isInside, lookUp }: Surroundings): Promise<Found> {
  const members = await lookUp.members(id);
  if (members instanceof Refusal)
    return found('unchecked', 'The formulas of a sheet whose editors Google would not name');
  const isOpen = members.some(({ party, canEdit }) => canEdit && !isInside(party));
  return isOpen ? found('unchecked', 'The formulas of a sheet that someone outside can edit') : {};
}

async function checkCopy({ params, body }: Call, around: Surroundings): Promise<Found> {
  const id = String(params.fileId);
  const source = await around.lookUp.file(id);
  const known = source instanceof Refusal ? undefined : source;
  const isConverted = isGoogleType(body?.mimeType) && body?.mimeType !== known?.mimeType;
  const conversion = isConverted ? found('unchecked', 'A copy that Google converts to another type') : {};
  if (body?.parentId || (Array.isArray(body?.parents) && body.parents.some(Boolean))) return conversion;
  // The copy lands in its source's folder. The agent may not see that folder, but the source has the folder's members.
  const members = await Promise.all([
    checkMembers(id, around),
    ...(known?.parents ?? []).map((folder) => checkMembers(folder, around, false)),
  ]);
  return together([conversion, ...members]);
}

async function checkCalendar({ params, body }: Call, { isInside, lookUp }: Surroundings): Promise<WaysOut> {
  const calendar = String(params.calendarId);
  const isOurs = calendar === 'primary' || (calendar.includes('@') && isInside(calendar));
  const ofCalendar = isOurs ? {} : found('calendar', calendar);
  // A new event can be one date of a series, and then has the guests of that.
  const eventId = params.eventId ?? body?.recurringEventId;
  if (typeof eventId !== 'string' || eventId === '') return ofCalendar;
  if (/^\.\.?$/.test(eventId)) throw new Refusal('wrong_shape', `body.recurringEventId cannot be "${eventId}".`);
  const event = await lookUp.event(calendar, eventId.toWellFormed());
  const unknown = found('unknown_members', 'the event');
  // A change to an event that is not there fails at Google.
  if (event instanceof Refusal) return together([ofCalendar, !isMissing(event) && unknown]);
  const outsiders = [event.organizer ?? [], event.attendees]
    .flat()
    .map(({ email }) => email ?? 'an unnamed guest')
    .filter((party) => !isInside(party));
  return {
    ...together([ofCalendar, event.mayHaveMoreGuests && unknown, outsidersOf('event', outsiders)]),
    event,
  };
}
