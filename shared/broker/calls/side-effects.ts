// What a call also does, for which there is another method or command. Limits and policy must pass each of these too,
// or a denial could be walked around by its neighbour.
import * as v from 'valibot';
import type { AnyCommand } from '../../protocol/commands.ts';
import { isAlwaysDestructive } from '../../protocol/methods/destructive.ts';
import { type MethodId, OFFERED } from '../../protocol/methods/offered.ts';
import type { Action } from '../policy/judge.ts';
import { isRsvp, readersOf } from './commands.ts';
import type { Call } from './request/call-request.ts';
import { requestKinds } from './subject.ts';
import type { Survey } from './survey.ts';

const IN_BATCH: ReadonlyMap<string, readonly MethodId[]> = new Map([
  ['insertComment', ['drive.comments.create']],
  ['addCommentReply', ['drive.replies.create']],
  ['updateCommentPost', ['drive.comments.update', 'drive.replies.update']],
  ['deleteComment', ['drive.comments.delete']],
  ['deleteCommentReply', ['drive.replies.delete']],
]);

/** The arguments that make a write answer with the file's content, and the read that they stand for. */
const ECHOES: readonly (readonly [string, MethodId])[] = [
  ['includeSpreadsheetInResponse', 'sheets.spreadsheets.get'],
  ['includeValuesInResponse', 'sheets.spreadsheets.get'],
  ['includeFormInResponse', 'forms.forms.get'],
];

const Guests = v.fallback(
  v.array(v.nullable(v.object({ email: v.nullish(v.string()), responseStatus: v.nullish(v.string()) }))),
  [],
);

export interface Circumstances {
  readonly email: string;
  /** The commands that the call itself counts as. */
  readonly own: readonly AnyCommand[];
  /** Of the file that the call copies, where Google said. */
  readonly fileType?: string;
}

export function sideEffectsOf(call: Call, survey: Survey, { email, own, fileType }: Circumstances): Action[] {
  const { method, params, body } = call;
  const given: Record<string, unknown> = { ...params, ...body };
  const isOn = (name: string): boolean => String(given[name]) === 'true';
  const ownFiles = survey.files.filter((file) => Object.values(params).includes(file));
  const effects: Action[] = [];
  function also(id: MethodId, commands = OFFERED[id].commands, files = ownFiles, hidesFiles = false): void {
    const facts = { method: id, files, hidesFiles, outside: false, destructive: isAlwaysDestructive(id) };
    effects.push({ commands, access: OFFERED[id].access, call: facts });
  }

  // Whatever moves or returns a file's content is a read of it.
  const isCopy = method.id === 'drive.files.copy' || method.id === 'drive.copy_file';
  for (const file of survey.sources) {
    if (isCopy) for (const reader of readersOf(fileType)) also('drive.files.export', [reader], [file]);
    else if (survey.media.includes(file)) also('drive.files.get', ['drive.search'], [file]);
    else also('sheets.spreadsheets.get', undefined, [file]);
  }
  if (survey.hidesSources) also('sheets.spreadsheets.get', undefined, [], true);
  for (const [name, read] of ECHOES) if (isOn(name)) also(read);
  if (given.replyToMessageId) also('gmail.users.messages.get');

  for (const kind of requestKinds(call)) for (const id of IN_BATCH.get(kind) ?? []) also(id, own);
  const showsComments =
    /INCLUDED|DEFAULT/.test(String(given.commentsViewMode)) || isOn('commentsIncluded') || isOn('includeComments');
  if (showsComments) also('drive.comments.list', method.access === 'read' ? own : ['sheet.pull']);
  if (/^drive\.files\.(?:get|list)$/.test(method.id) && /\*|permission/i.test(String(params.fields)))
    also('drive.permissions.list', own);

  const isPatch = method.id === 'calendar.events.patch';
  // A new event with `recurringEventId` takes the place of one date of a series.
  const isOneDate = method.id === 'calendar.events.insert' && !!body?.recurringEventId;
  if (isOneDate) also('calendar.events.patch', ['calendar.update']);
  // New rules of repetition drop the dates that no longer fit them.
  if (((isPatch || isOneDate) && /cancel/i.test(String(body?.status))) || (isPatch && body?.recurrence !== undefined))
    also('calendar.events.delete');
  const guests =
    isPatch || isOneDate || method.id === 'calendar.update_event'
      ? v.parse(Guests, body?.attendees ?? body?.addedAttendees)
      : [];
  if (
    !isRsvp(call, email) &&
    guests.some((guest) => guest?.responseStatus && guest.email?.trim().toLowerCase() === email)
  ) {
    also('calendar.events.patch', ['calendar.rsvp']);
  }
  return effects;
}
