import type { Agent } from '../agent.ts';
import type { Calendar } from './calendar.ts';

export async function calendarOf(agent: Agent, reason: string): Promise<Calendar> {
  if (agent.upstream === 'mcp') return (await import('./calendar-mcp.ts')).mcpCalendar(agent, reason);
  return (await import('./calendar-rest.ts')).restCalendar(agent, reason);
}
