// The calendars in the user's list, which only Google's MCP server is asked for.
import * as v from 'valibot';
import { Refusal } from '../../protocol/errors.ts';
import { MINUTE } from '../../protocol/values/time.ts';
import { quote } from '../../text/plain-text.ts';
import { type Agent, listOf, Text } from '../agent.ts';
import { asData, lines, oneLine } from '../pages.ts';
import { bestEffect } from '../reach.ts';
import { invalid, text } from '../tool.ts';
import type { NamedCalendar } from './calendar.ts';

export const OWN: NamedCalendar = { id: 'primary' };

export const CALENDAR = v.optional(text("Another calendar's name or id."));

const MAX_NAMED = 15;

/** Naming the other calendars costs a request, so an instance remembers a session's for a while. */
const REMEMBERED_FOR = 10 * MINUTE;
const MAX_SESSIONS = 500;
const remembered = new Map<string, { readonly names: string; readonly until: number }>();

const Listed = v.object({ id: Text, summary: Text, timeZone: Text });
type Listed = v.InferOutput<typeof Listed>;

export const calendarArgument = ({ id }: NamedCalendar): { calendarId?: string } =>
  id === OWN.id ? {} : { calendarId: id };

async function otherCalendars(agent: Agent, reason: string): Promise<Listed[]> {
  const call = { method: 'calendar.list_calendars', params: { pageSize: 250 }, reason } as const;
  const { calendars } = await agent.read(v.object({ calendars: listOf(Listed) }), call);
  return calendars.filter(({ id }) => id.toLowerCase() !== agent.caller.email);
}

function namesOf(calendars: readonly Listed[]): string {
  const names = calendars.slice(0, MAX_NAMED).map(({ id, summary }) => `${oneLine(summary, 60)}: ${oneLine(id, 150)}`);
  return lines(...names, calendars.length > MAX_NAMED && `and ${calendars.length - MAX_NAMED} more`);
}

/** With `withZone`, one that is given by its id is looked up too, so that local times mean what list_events showed. */
export async function calendarNamed(
  agent: Agent,
  given: string | undefined,
  reason: string,
  withZone = false,
): Promise<NamedCalendar> {
  const wanted = given?.trim().toLowerCase();
  if (!given || !wanted || wanted === OWN.id || wanted === agent.caller.email) return OWN;
  const byId = /^\S+@\S+$/.test(wanted) ? { id: given.trim() } : undefined;
  if (byId && (!withZone || bestEffect(agent, 'calendar.list_calendars') !== 'allow')) return byId;
  return agent.step('calendar', v.object({ id: v.string(), timeZone: v.optional(v.string()) }), async () => {
    const all = await otherCalendars(agent, reason);
    const matches = all.filter(({ id, summary }) => (byId ? id : summary.trim()).toLowerCase() === wanted);
    const found = matches.length === 1 ? matches[0] : byId;
    if (found) return found;
    if (matches.length > 1)
      throw invalid(`Several calendars have that name. Give one's id.\n${asData(namesOf(matches))}`);
    const choice =
      all.length > 0
        ? `Give one of these.\n${asData(namesOf(all))}`
        : "Leave out calendar, or give a colleague's address.";
    throw invalid(`The user has no calendar ${quote(given)}. ${choice}`);
  });
}

/** What to add to a list of the user's own events. It never fails, and asks for no approval. */
export async function aboutOtherCalendars(agent: Agent, reason: string): Promise<string> {
  if (agent.upstream === 'rest') {
    const canList = bestEffect(agent, 'calendar.calendarList.list') !== 'deny';
    return `No other calendar was read.${canList ? ' google_read names them, with calendar.calendarList.list.' : ''}`;
  }
  const unnamed = 'No other calendar was read. To read one, give calendar.';
  if (bestEffect(agent, 'calendar.list_calendars') !== 'allow') return unnamed;
  const now = agent.broker.now().getTime();
  for (const [session, { until }] of remembered) if (until <= now) remembered.delete(session);
  try {
    const known = remembered.get(agent.caller.hash);
    const names = known?.names ?? namesOf(await otherCalendars(agent, reason));
    if (!known && remembered.size < MAX_SESSIONS)
      remembered.set(agent.caller.hash, { names, until: now + REMEMBERED_FOR });
    return names && `These other calendars were not read. To read one, give calendar.\n${asData(names)}`;
  } catch (error) {
    if (error instanceof Refusal) return unnamed;
    throw error;
  }
}
