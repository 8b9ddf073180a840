// Devices, the sessions that they lent, and connected clients.
import { COMMAND_TYPES, familyOf } from '../../protocol/commands.ts';
import type { SessionEntry } from '../../protocol/replies.ts';
import { type Html, html } from '../../text/html.ts';
import { claimed } from '../pages/parts.ts';
import { productOf } from './activity/words.ts';
import { bullets, countOf, facts, row, rows } from './components.ts';
import type { Viewer } from './viewer.ts';

/** Clients report the kernel's name. */
const SYSTEMS: ReadonlyMap<string, string> = new Map([
  ['darwin', 'macOS'],
  ['windows_nt', 'Windows'],
]);

export const isClient = (session: SessionEntry): boolean => session.client_name !== undefined;
export const isLent = (session: SessionEntry): boolean => session.parent_hash_prefix !== undefined;
export const isDevice = (session: SessionEntry): boolean => !isClient(session) && !isLent(session);

export function sessionName(session: SessionEntry): Html {
  const name = isLent(session) ? session.label || 'Lent session' : (session.client_name ?? session.device_hostname);
  return claimed(name || 'Unnamed device', 100);
}

function reach({ allowed_commands: commands, files }: SessionEntry): string | undefined {
  if (!commands) return undefined;
  const products = [...new Set(commands.map((command) => productOf(familyOf(command))))];
  // The commands that only calls have are not in every broker.
  const isEvery = COMMAND_TYPES.every((type) => commands.includes(type));
  const what = isEvery ? 'Every command' : `Limited to ${products.join(', ')}`;
  return files ? `${what}, in ${countOf(files.length, 'file')}` : what;
}

export function sessionList(
  { time }: Viewer,
  sessions: readonly SessionEntry[],
  action: (session: SessionEntry) => Html | false,
): Html {
  const item = (session: SessionEntry): Html => {
    const { device_os: system, device_ip: ip } = session;
    const [symbol, began] = isLent(session)
      ? (['lent', html`Lent by ${claimed(session.device_hostname || 'a device', 100)}`] as const)
      : isClient(session)
        ? (['plug', 'Connected'] as const)
        : (['device', 'Signed in'] as const);
    const details = facts([
      isDevice(session) && !!system && claimed(SYSTEMS.get(system.toLowerCase()) ?? system, 60),
      reach(session),
      html`${began} ${time.when(new Date(session.created_at))}${!!ip && html` from ${ip}`}`,
      html`Expires ${time.when(new Date(session.active_expires_at))}`,
    ]);
    return row(symbol, html`<strong>${sessionName(session)}</strong>${details}`, action(session));
  };
  return rows(sessions.map(item));
}

/** What revoking `session` ends. `all` are its owner's sessions. */
export function revocationEffects(session: SessionEntry, all: readonly SessionEntry[], isOwn: boolean): Html {
  const lent = all.filter(({ parent_hash_prefix: parent }) => parent === session.session_hash_prefix).length;
  const again = isLent(session)
    ? 'it is lent again'
    : `${isOwn ? 'you' : 'they'} ${isClient(session) ? 'connect it' : 'sign in on it'} again`;
  return bullets([
    `It has no access until ${again}.`,
    lent > 0 && `This also ends ${countOf(lent, 'session')} that it lent.`,
    !isLent(session) && `${isOwn ? 'Your other browsers' : 'Their browsers'} are signed out of this console.`,
    !session.calls_only && 'A Google token that it already holds works for up to an hour.',
  ]);
}
