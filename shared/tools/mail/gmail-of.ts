import type { Agent } from '../agent.ts';
import type { Gmail } from './gmail.ts';

/** Imported only now, so that no other call loads the libraries for mail. */
export async function gmailOf(agent: Agent, reason: string): Promise<Gmail> {
  if (agent.upstream === 'mcp') return (await import('./gmail-mcp.ts')).mcpGmail(agent, reason);
  return (await import('./gmail-rest.ts')).restGmail(agent, reason);
}
