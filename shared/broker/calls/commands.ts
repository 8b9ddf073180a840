// Which commands a call counts as.
import * as v from 'valibot';
import { type AnyCommand, commandSpec } from '../../protocol/commands.ts';
import type { Requester } from '../access/access-request.ts';
import { textOf } from './request/body.ts';
import type { Call } from './request/call-request.ts';

/** The commands of each of Google's own file types. */
const BY_TYPE: ReadonlyMap<string, readonly AnyCommand[]> = new Map([
  ['application/vnd.google-apps.spreadsheet', ['sheet.pull', 'sheet.push']],
  ['application/vnd.google-apps.document', ['doc.pull', 'doc.push']],
  ['application/vnd.google-apps.presentation', ['slide.pull']],
  ['application/vnd.google-apps.form', ['form.pull']],
  ['application/vnd.google-apps.script', ['script.pull']],
]);

const EXPORTS: readonly string[] = ['drive.files.export', 'drive.read_file_content', 'drive.download_file_content'];

export const dependsOnFileType = ({ method }: Call): boolean =>
  EXPORTS.includes(method.id) || /^drive\.(?:comments|replies)\./.test(method.id);

/** The commands that reading a file of this type counts as. Of an unknown type, all that it could be. */
export function readersOf(fileType: string | undefined): AnyCommand[] {
  if (fileType === undefined) return ['drive.search', ...[...BY_TYPE.keys()].flatMap(readersOf)];
  return [BY_TYPE.get(fileType)?.[0] ?? 'drive.search'];
}

/** Whether it only gives the user's own answer to an invitation, and so sends no words to anyone. */
export function isRsvp({ method, params, body }: Call, email: string): boolean {
  if (method.id === 'calendar.respond_to_event')
    return !body?.responseComment && ['primary', email].includes(String(params.calendarId));
  const own = v.pipe(
    v.string(),
    v.check((given) => /^[!-~]+$/.test(given) && given.toLowerCase() === email),
  );
  const attendee = v.strictObject({
    email: own,
    responseStatus: v.picklist(['needsAction', 'declined', 'tentative', 'accepted']),
  });
  const Rsvp = v.strictObject({ attendeesOmitted: v.literal(true), attendees: v.strictTuple([attendee]) });
  return method.id === 'calendar.events.patch' && v.is(Rsvp, body);
}

export function sharesWithOwnAgent({ method, params, body }: Call, account: string | undefined): boolean {
  const isOneUser = method.id === 'drive.permissions.create' && body?.type === 'user' && !body.domain;
  return (
    isOneUser && params.transferOwnership !== 'true' && !!account && textOf(body.emailAddress).toLowerCase() === account
  );
}

const Reply = v.object({ message: v.object({ threadId: v.pipe(v.string(), v.nonEmpty()) }) });

/**
 * Groups of commands, of which each needs one to be allowed. The first group's are the call's own. Until the file's
 * type is known, this gives all that it could be. With a type that fits no command, it gives none.
 */
export function commandsOf(call: Call, { email, account }: Requester, fileType?: string): (readonly AnyCommand[])[] {
  const { method, params, body } = call;
  if (dependsOnFileType(call) && fileType !== undefined) {
    const ofType = BY_TYPE.get(fileType) ?? [];
    const own = method.commands.filter((command) => ofType.includes(command));
    if (own.length > 0) return [own];
    // Otherwise an export would read what a rule against slide.pull keeps from the agent.
    return EXPORTS.includes(method.id) ? [['drive.search'], ...ofType.map((pull) => [pull])] : [];
  }
  switch (method.id) {
    case 'drive.files.list':
      return [/fulltext/i.test(String(params.q)) ? ['drive.search'] : method.commands];
    case 'drive.search_files':
      return [/fulltext/i.test(textOf(body?.query)) ? ['drive.search'] : method.commands];
    case 'gmail.list_drafts':
      return [[body?.view === 'DRAFT_VIEW_FULL' ? 'gmail.read' : 'gmail.list']];
    case 'gmail.create_draft':
      return [body?.replyToMessageId ? method.commands : ['gmail.compose']];
    case 'drive.files.get':
      return [params.alt ? ['drive.search'] : method.commands];
    case 'gmail.users.drafts.create':
      return [v.is(Reply, body) ? method.commands : ['gmail.compose']];
    case 'calendar.events.patch':
      return [[isRsvp(call, email) ? 'calendar.rsvp' : 'calendar.update']];
    case 'drive.permissions.create':
      return [[sharesWithOwnAgent(call, account) ? 'drive.file.create' : 'drive.file.share']];
    default:
      return [method.commands];
  }
}

/** Any of a call's commands has the scopes for it. This is the one with the least. */
export function narrowest({ body }: Call, commands: readonly AnyCommand[]): AnyCommand {
  // Google's tool reads the mail that it answers.
  if (body?.replyToMessageId) return 'gmail.reply';
  const breadth = (command: AnyCommand): number =>
    commandSpec(command).scopes[0].length - Number(command === 'drive.ls');
  return commands.toSorted((a, b) => breadth(a) - breadth(b))[0] ?? 'drive.ls';
}
