// The whole broker on one machine: gateway, functions, store and Google stand-in.
import {
  enabledFunctions,
  FUNCTIONS,
  type FunctionSpec,
  POWERS,
  powersOf,
  identityId,
} from '../../functions/manifest.ts';
import type { Environment, Settings } from '../../shared/settings/settings.ts';
import { identityWithToken } from '../../shared/google/identity.ts';
import { openFirestore } from '../../shared/store/firestore/firestore.ts';
import { createMemoryStore } from '../../shared/store/memory.ts';
import type { Store } from '../../shared/store/store.ts';
import { buildFunctions } from '../build/functions.ts';
import { rewritesTo } from '../firebase-files.ts';
import { findEmulator } from './store/emulator.ts';
import { route } from './serving/gateway.ts';
import { type StandIn, startStandIn } from '../stand-in/stand-in.ts';
import { bundleHost, type Host, inProcessHost } from './hosts.ts';
import { localSettings } from './local-settings.ts';
import { callRepeatedly } from './serving/schedule.ts';
import { serveOn } from '../loopback-server.ts';
import { startStoreGate, type StoreGate } from './store/store-gate.ts';

export interface StackOptions {
  /** Settings, and `PATH`, `LOCAL_STORE` and `FIRESTORE_EMULATOR_HOST`. */
  readonly environment: Environment;
  /** The gateway's. The stand-in takes the next. Without it, both take free ones. */
  readonly port?: number;
  /** Takes each line that a function logs. */
  readonly onLine: (line: string) => void;
  /** On an emulator: processes per function. */
  readonly instances?: number;
  /** On the memory store: the functions' clock. */
  readonly now?: () => Date;
  /** False leaves it to the caller to run the directory sync, at `host.urlOf`. */
  readonly scheduled?: boolean;
}

const SYNC_INTERVAL_MS = 5000;

export interface Stack {
  readonly url: string;
  readonly settings: Settings;
  /** What the functions were started with. */
  readonly environment: Environment;
  readonly notes: readonly string[];
  readonly google: StandIn;
  /** Straight to the data, past any fault. */
  readonly store: Store;
  /** Absent on the memory store, as is `gate`. */
  readonly emulatorHost?: string;
  readonly gate?: StoreGate;
  readonly host: Host;
  readonly identityOf: (spec: FunctionSpec) => string;
  stop(): Promise<void>;
}

/** What a deployment grants a function, as the stand-in records it. */
export function permissionsOf(spec: FunctionSpec, settings: Settings): Set<string> {
  const resources = {
    project: [settings.GOOGLE_CLOUD_PROJECT],
    'agent-projects': settings.AGENT_PROJECTS,
    signer: settings.DELEGATION_ENABLED ? [settings.DELEGATION_SERVICE_ACCOUNT] : [],
  };
  return new Set(
    powersOf(spec, settings).flatMap((power) => {
      const { on, permissions } = POWERS[power];
      return permissions.flatMap((permission) => resources[on].map((resource) => `${permission} ${resource}`));
    }),
  );
}

export async function startStack(options: StackOptions): Promise<Stack> {
  const parts: { stop(): Promise<void> }[] = [];
  const stop = async (): Promise<void> => {
    for (const part of parts.splice(0).reverse()) await part.stop();
  };
  const own = <T extends { stop(): Promise<void> } | undefined>(part: T): T => {
    if (part) parts.push(part);
    return part;
  };
  try {
    // A request that comes before all is ready waits.
    let open: (stack: Omit<Stack, 'stop'>) => void = () => {};
    const ready = new Promise<Omit<Stack, 'stop'>>((resolve) => (open = resolve));
    const gateway = own(
      await serveOn(options.port ?? 0, async (request, response) =>
        route(await rewrites, (await ready).host.urlOf, request, response),
      ),
    );
    const rewrites = ready.then(({ settings }) => rewritesTo(enabledFunctions(settings)));
    const stack = await assemble(options, `http://localhost:${gateway.port}`, own);
    open(stack);
    if (stack.settings.DIRECTORY_CUSTOMER_ID && options.scheduled !== false) {
      own(callRepeatedly(stack.host, 'directory-sync', SYNC_INTERVAL_MS));
    }
    return { ...stack, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function assemble(
  { environment: given, port, onLine, instances = 1, now = () => new Date() }: StackOptions,
  url: string,
  own: <T extends { stop(): Promise<void> } | undefined>(part: T) => T,
): Promise<Omit<Stack, 'stop'>> {
  const local = localSettings(given, url);
  const google = own(
    await startStandIn(port ? port + 1 : 0, {
      clientId: local.settings.GOOGLE_CLIENT_ID,
      clientSecret: local.settings.GOOGLE_CLIENT_SECRET ?? '',
      redirectUri: `${local.settings.SERVER_URL}/api/auth/callback`,
      signer: local.settings.DELEGATION_SERVICE_ACCOUNT ?? '',
      domains: local.settings.ALLOWED_EMAIL_DOMAINS,
    }),
  );
  const settings = { ...local.settings, GOOGLE_API_URL: local.settings.GOOGLE_API_URL ?? google.url };
  const identityOf = (spec: FunctionSpec): string =>
    `${identityId(spec)}@${settings.GOOGLE_CLOUD_PROJECT}.iam.gserviceaccount.com`;
  google.control({ authorizedScopes: [...settings.DELEGATION_SCOPES, ...settings.CALL_SCOPES] });
  for (const spec of FUNCTIONS) google.world.permissions.set(identityOf(spec), permissionsOf(spec, settings));

  const hostOptions = { google, identityOf, onLine };
  const environment = { ...local.environment, GOOGLE_API_URL: settings.GOOGLE_API_URL };
  const common = { url, settings, environment, notes: local.notes, google, identityOf };
  const emulator = own(await findEmulator(given));
  if (!emulator) {
    const store = createMemoryStore();
    return { ...common, store, host: own(inProcessHost(hostOptions, { settings, policy: local.policy, store, now })) };
  }

  await buildFunctions();
  const gate = own(await startStoreGate(emulator.host, google.world));
  const gated = { ...environment, FIRESTORE_EMULATOR_HOST: `127.0.0.1:${gate.port}` };
  const store = openFirestore({ ...settings, FIRESTORE_EMULATOR_HOST: emulator.host }, identityWithToken('owner').auth);
  // The emulator's first answers take seconds, which should not be a user's first request.
  await store.query({ collection: 'users', limit: 1 }).catch(() => undefined);
  return {
    ...common,
    environment: gated,
    store,
    gate,
    emulatorHost: emulator.host,
    host: own(bundleHost(hostOptions, gated, instances)),
  };
}

export function describeStore({ emulatorHost }: Stack): string {
  return emulatorHost ? `Google's Firestore emulator at ${emulatorHost}` : 'memory (lost on exit)';
}
