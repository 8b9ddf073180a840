// A session that is no connection has passed neither the list of clients nor the consent page.
import { Refusal } from '../../protocol/errors.ts';
import { allowsLocalPrograms } from '../../settings/mcp-clients.ts';
import type { Settings } from '../../settings/settings.ts';
import type { Caller } from '../callers/authenticate.ts';

/** A full session is let in only where a program on the employee's computer could do as much in another way. */
export function requireWelcomeAtMcp(settings: Settings, { session, lent }: Caller): void {
  if (session.connection) return;
  const refuse = (cause: string): Refusal =>
    new Refusal('access_denied', `${cause} Connect from an MCP client that your organization allows.`);
  if (settings.MCP_CONNECTIONS_ONLY) throw refuse('This broker takes no session at /mcp, full or lent.');
  if (lent || settings.AGENT_ACCESS.includes('calls') || allowsLocalPrograms(settings.MCP_CLIENTS)) return;
  throw refuse('This broker takes no full session at /mcp, because MCP_CLIENTS does not list loopback.');
}
