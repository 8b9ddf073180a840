// Which commands a call counts as.
import * as v from 'valibot';
import { type AnyCommand, commandSpec } from '../../protocol/commands.ts';
import type { Requester } from '../access/access-request.ts';
import type { Call } from './request/call-request.ts';

/** The commands of each of Google's own file types. */
const BY_TYPE: ReadonlyMap<string, readonly AnyCommand[]> = new Map([
  ['application/vnd.google-apps.spreadsheet', ['sheet.pull', 'sheet.push']],
  ['application/vnd.google-apps.document', ['doc.pull', 'doc.push']],
  ['application/vnd.google-apps.presentation', ['slide.pull']],
  ['application/vnd.google-apps.form', ['form.pull']],
  ['application/vnd.google-apps.script', ['script.pull']],
]);

export const dependsOnFileType = ({ method }: Call): boolean =>
  /^drive\.(?:comments\.|replies\.|files\.export)/.test(method.id);

export function isRsvp({ method, body }: Call, email: string): boolean {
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
    return method.id === 'drive.files.export' ? [['drive.search'], ...ofType.map((pull) => [pull])] : [];
  }
  switch (method.id) {
    case 'drive.files.list':
      return [/fulltext/i.test(String(params.q)) ? ['drive.search'] : method.commands];
    case 'drive.files.get':
      return [params.alt ? ['drive.search'] : method.commands];
    case 'gmail.users.drafts.create':
      return [v.is(Reply, body) ? method.commands : ['gmail.compose']];
    case 'calendar.events.patch':
      return [[isRsvp(call, email) ? 'calendar.rsvp' : 'calendar.update']];
    case 'drive.permissions.create': {
      const isOwnAgent =
        body?.type === 'user' &&
        !body.domain &&
        v.is(v.string(), body.emailAddress) &&
        body.emailAddress.toLowerCase() === account;
      return [[isOwnAgent && params.transferOwnership !== 'true' ? 'drive.file.create' : 'drive.file.share']];
    }
    default:
      return [method.commands];
  }
}

/** Any of a call's commands has the scopes for it. This is the one with the least. */
export function narrowest(commands: readonly AnyCommand[]): AnyCommand | undefined {
  const breadth = (command: AnyCommand): number =>
    commandSpec(command).scopes[0].length - Number(command === 'drive.ls');
  return commands.toSorted((a, b) => breadth(a) - breadth(b))[0];
}
