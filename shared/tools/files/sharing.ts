// A file that an agent makes is the user's. The agent's account reaches it only once it is shared, and Google's MCP
// cannot share.
import type { Refusal } from '../../protocol/errors.ts';
import type { Agent, ToolCall } from '../agent.ts';
import { mayTry } from '../reach.ts';

const METHOD = 'drive.permissions.create';

/** Where files are granted, a session may still carry an account from before. */
export const accountToShareWith = ({ broker, caller }: Agent): string | undefined =>
  (broker.settings.FILE_ACCESS === 'shared' && caller.session.service_account_email) || undefined;

export const mayShareOwnFiles = (agent: Agent): boolean => mayTry(agent, METHOD, 'drive.file.create');

export const sharing = (fileId: string, emailAddress: string): Omit<ToolCall, 'reason'> => ({
  method: METHOD,
  params: { fileId, sendNotificationEmail: false },
  body: { type: 'user', role: 'writer', emailAddress },
});

/** What to add to a refusal that asks the user to share a file. */
export function ownFileStep(agent: Agent, { fault, message }: Refusal): string {
  const account = accountToShareWith(agent);
  if (fault !== 'google_error' || !account || !message.includes(`share the file with ${account}`)) return '';
  const call = JSON.stringify(sharing('ID', account));
  return mayShareOwnFiles(agent) ? `If you made the file, share it yourself instead, with google_write: ${call}` : '';
}
