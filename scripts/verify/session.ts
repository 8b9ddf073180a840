// What the broker says of the session, and of the way by which its request arrived.
import * as v from 'valibot';
import { clientAddress } from '../../shared/http/request/client-address.ts';
import { AGENT_ACCESS, type AgentAccess } from '../../shared/settings/settings.ts';
import { type Answer, ask } from './ask.ts';
import type { Finding, SignedIn } from './findings.ts';

/** Reserved for documentation, so it is nobody's. */
const FORGED = '192.0.2.1';

const Me = v.object({
  agent_access: v.optional(v.array(v.string()), ['tokens']),
  calls_only: v.optional(v.boolean(), false),
  ip: v.optional(v.string()),
  forwarded_for: v.optional(v.string()),
});

export function askAboutSession({ server, session }: SignedIn): Promise<Answer> {
  const headers = { authorization: `Bearer ${session}`, 'x-forwarded-for': FORGED };
  return ask(server, { method: 'GET', path: '/api/users/me?limits=true', headers });
}

/** The ways that this session has. Version 0.1.0 tells a lent session nothing, and has only tokens. */
export function waysOf({ json }: Answer): AgentAccess[] {
  const { agent_access, calls_only } = v.parse(v.fallback(Me, { agent_access: ['tokens'], calls_only: false }), json);
  return AGENT_ACCESS.filter((way) => agent_access.includes(way) && !(calls_only && way === 'tokens'));
}

const SetUp = v.fallback(
  v.object({
    upstream: v.nullish(v.string()),
    file_access: v.nullish(v.string()),
    service_account_email: v.nullish(v.string()),
  }),
  {},
);

export function setUpOf({ json }: Answer): { usesServers: boolean; isGranted: boolean; account: string } {
  const { upstream, file_access, service_account_email } = v.parse(SetUp, json);
  return {
    usesServers: upstream === 'mcp',
    isGranted: file_access === 'granted',
    account: service_account_email ?? '',
  };
}

export function forwarding({ json }: Answer): Finding {
  const me = v.safeParse(Me, json);
  const { ip, forwarded_for: header } = me.success ? me.output : {};
  if (ip === undefined || header === undefined) {
    return { outcome: 'skipped', text: 'X-Forwarded-For: this broker does not say what it saw.' };
  }
  const entries = header.split(',').map((entry) => entry.trim());
  // Whatever follows our own entry was added on the way, and the first of it is the address that we came from.
  const first = entries.lastIndexOf(FORGED) + 1;
  const [client = '', ...proxies] = entries.slice(first);
  const shape = [
    ...(first > 0 ? ["the caller's own entry"] : []),
    ...(client ? ['client'] : []),
    ...proxies.map(() => 'proxy'),
  ];
  const fact = ['X-Forwarded-For', shape.join(', ') || 'absent'] as const;
  if (client && isSameAddress(client, ip)) {
    return { outcome: 'ok', text: "The broker takes the client's address from X-Forwarded-For", fact };
  }
  const taken = ip === FORGED ? 'one that the caller made up' : "one that is not the client's";
  const remedy = client ? `Set TRUSTED_PROXY_HOPS=${proxies.length}.` : 'No proxy in front of it adds the real one.';
  return { outcome: 'failed', text: `For the caller's address, the broker takes ${taken}. ${remedy}`, fact };
}

const isSameAddress = (entry: string, ip: string): boolean => clientAddress(entry, undefined, 0).ip === ip;
