// Every check, in order. What the command line or the deployment does not allow is skipped, with the reason.
import { isLoopback } from '../../shared/protocol/values/address.ts';
import type { AgentAccess } from '../../shared/settings/settings.ts';
import { AGENT_ACCOUNTS, probeAgentAccount } from './agent-accounts.ts';
import type { Finding, SignedIn } from './findings.ts';
import { byCalls, byMcp, byTokens, waitingFor } from './google.ts';
import { probePrivate, probeRoutes } from './probes.ts';
import { probeReads } from './reads.ts';
import { probeDraftScope, probeScopes } from './scopes.ts';
import { probeServers } from './servers.ts';
import { askAboutSession, forwarding, setUpOf, waysOf } from './session.ts';
import { type Person, signIn, signOut } from './sign-in.ts';
import { compareToolLists } from './tool-lists.ts';

export interface Target {
  readonly server: string;
  readonly cleanup?: string;
  readonly sync?: string;
  readonly session?: string;
  /** With `--sign-in`. They sign in, and answer each call that is held. */
  readonly person?: Person;
  readonly fileId?: string;
  /** A loopback server that takes the place of Google's APIs. */
  readonly standIn?: string;
}

const skipped = (text: string): Finding => ({ outcome: 'skipped', text });

/** Nothing about a local broker is asked of the real Google. */
const lacksStandIn = ({ server, standIn }: Target): boolean => isLoopback(new URL(server).hostname) && !standIn;

const NAME_IT = 'a local broker uses the stand-in. Name it in GOOGLE_API_URL.';

async function* toolLists(target: Target, isInUse: boolean): AsyncGenerator<Finding, void, void> {
  if (lacksStandIn(target)) yield skipped(`Google's lists of tools: ${NAME_IT}`);
  else yield* await compareToolLists(target.standIn, isInUse);
}

export async function* check(target: Target): AsyncGenerator<Finding, void, void> {
  const { server, cleanup, sync, session, person } = target;
  yield* probeRoutes(server);
  yield cleanup ? probePrivate('session-cleanup', cleanup) : skipped('session-cleanup: give --cleanup-url.');
  if (sync) yield probePrivate('directory-sync', sync);
  if (person) {
    const broker = await signIn(server, person);
    try {
      yield* checkWithSession(broker, target);
    } finally {
      yield signOut(broker);
    }
  } else if (session) yield* checkWithSession({ server, session }, target);
  else {
    yield* toolLists(target, false);
    yield skipped('X-Forwarded-For, delegated scopes and calls to Google: give --sign-in.');
  }
}

export async function* checkWithSession(broker: SignedIn, target: Target): AsyncGenerator<Finding, void, void> {
  const { fileId, standIn, person } = target;
  const me = await askAboutSession(broker);
  if (me.status === 401) return yield { outcome: 'failed', text: `The session is refused: ${me.description}` };
  if (me.status !== 200 && me.status !== 403) {
    return yield {
      outcome: 'failed',
      text: `The session cannot be checked: ${me.description || `it gave ${me.status}.`}`,
    };
  }
  const [ways, { usesServers, isGranted, account }] = [waysOf(me), setUpOf(me)];
  yield { outcome: 'ok', text: `The session may use ${ways.join(', ')}`, fact: ['Ways to Google', ways.join(', ')] };
  yield forwarding(me);
  yield* toolLists(target, usesServers);

  const hasTokens = ways.includes('tokens');
  if (hasTokens) yield* probeScopes(broker);
  else {
    const tried = 'without tokens, only those of the calls that this run makes are tried';
    yield { ...skipped(`Delegated scopes: ${tried}.`), fact: ['Delegated scopes', tried] };
  }

  const checked = ways.includes('calls') ? byCalls(broker) : ways.includes('mcp') ? byMcp(broker) : undefined;
  if (usesServers && checked) {
    yield* probeServers(person ? waitingFor(person, checked) : checked, { isGranted, fileId });
  } else if (!hasTokens) yield AGENT_ACCOUNTS.untried;
  else if (lacksStandIn(target)) yield skipped(`Agent accounts at Google's MCP servers: ${NAME_IT}`);
  else yield probeAgentAccount(broker, account, standIn);

  // With UPSTREAM=mcp, it is tokens that still lead to the REST APIs.
  if (!usesServers) yield* restReads(broker, ways, target);
  else if (hasTokens) yield* restReads(broker, ['tokens'], target);
}

async function* restReads(
  broker: SignedIn,
  ways: readonly AgentAccess[],
  target: Target,
): AsyncGenerator<Finding, void, void> {
  const { fileId, standIn } = target;
  if (!fileId) return yield skipped('Reads through each API: give --file LINK.');
  if (!ways.includes('tokens')) {
    const google = ways.includes('calls') ? byCalls(broker) : byMcp(broker);
    yield* probeReads(google, fileId);
    yield probeDraftScope(google);
  } else if (ways.includes('calls')) yield* probeReads(byCalls(broker), fileId);
  else if (lacksStandIn(target)) yield skipped(`Reads through each API: ${NAME_IT}`);
  else yield* probeReads(byTokens(broker, standIn), fileId);
}
