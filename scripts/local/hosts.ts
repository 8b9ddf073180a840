// The two ways to run the functions locally. Either way each runs as its own identity, and starts on first use.
import type { ChildProcess } from 'node:child_process';
import type { IncomingMessage } from 'node:http';
import { http } from '@google-cloud/functions-framework';
import { getTestServer } from '@google-cloud/functions-framework/testing';
import * as v from 'valibot';
import { entryPoint, functionNamed, type FunctionSpec, RUNTIME_ENVIRONMENT } from '../../functions/manifest.ts';
import type { Policy } from '../../shared/settings/policy.ts';
import { type Environment, SECRET_NAMES, type Settings } from '../../shared/settings/settings.ts';
import { identityWithToken } from '../../shared/google/identity.ts';
import { holdBack } from '../../shared/http/request/hold-back.ts';
import { doWithoutDomains } from '../../shared/http/serve.ts';
import { listener } from '../../shared/http/listener.ts';
import type { Endpoint } from '../../shared/http/endpoint.ts';
import type { Store } from '../../shared/store/store.ts';
import { functionFolder } from '../paths.ts';
import { end } from './children.ts';
import { type FunctionProcess, launchFunction } from './serving/function-process.ts';
import type { StandIn } from '../stand-in/stand-in.ts';
import { listen, type Listening } from '../loopback-server.ts';

export interface Host {
  /** A function's own URL, around the gateway. With several instances, each call gives the next. */
  readonly urlOf: (name: string) => Promise<string>;
  /** The processes of a function that are running now. One that ends is replaced on next use. */
  processes(name: string): ChildProcess[];
  stop(): Promise<void>;
}

export interface HostOptions {
  readonly google: StandIn;
  readonly identityOf: (spec: FunctionSpec) => string;
  readonly onLine: (line: string) => void;
}

/** The built bundles, each instance a process. */
export function bundleHost(
  { google, identityOf, onLine }: HostOptions,
  environment: Environment,
  instances: number,
): Host {
  const running = new Map<string, FunctionProcess>();
  const turns = new Map<string, number>();
  let stopped = false;
  return {
    async urlOf(name) {
      const spec = functionNamed(name);
      const turn = turns.get(name) ?? 0;
      turns.set(name, turn + 1);
      const slot = `${name} ${turn % instances}`;
      const metadata = await google.metadataHost(identityOf(spec));
      if (stopped) throw new Error('The stack has stopped.');
      const existing = running.get(slot);
      if (existing) return existing.url;

      const withheld = Object.fromEntries(
        SECRET_NAMES.filter((secret) => !spec.secrets.includes(secret)).map((secret) => [secret, undefined]),
      );
      const started = launchFunction({
        folder: functionFolder(name),
        target: entryPoint(spec),
        environment: { ...environment, ...withheld, ...RUNTIME_ENVIRONMENT, GCE_METADATA_HOST: metadata },
        onLine,
      });
      running.set(slot, started);
      started.child.on('exit', () => running.delete(slot));
      return started.url;
    },
    processes: (name) => [...running].filter(([slot]) => slot.startsWith(`${name} `)).map(([, { child }]) => child),
    async stop() {
      stopped = true;
      await Promise.all([...running.values()].map(({ child }) => end(child)));
    },
  };
}

export interface Shared {
  readonly settings: Settings;
  readonly policy: Policy | undefined;
  readonly store: Store;
  readonly now: () => Date;
}

const FunctionModule = v.object({ default: v.custom<Endpoint>((value) => typeof value === 'function') });

/** The same handlers on the Functions Framework, all in this process, so that they can share a store in memory. */
export function inProcessHost({ google, identityOf, onLine }: HostOptions, shared: Shared): Host {
  doWithoutDomains();
  const servers = new Map<string, Promise<Listening>>();
  async function start(spec: FunctionSpec): Promise<Listening> {
    const { default: endpoint } = v.parse(FunctionModule, await import(`../../functions/${spec.name}.ts`));
    const identity = identityWithToken((scopes = []) => google.world.issueToken(identityOf(spec), scopes, Infinity));
    const runtime = { ...shared, route: spec, identity, write: onLine };
    http(entryPoint(spec), listener(runtime, endpoint(runtime)));
    return listen(
      getTestServer(entryPoint(spec)).prependListener('request', (request: IncomingMessage) => holdBack(request)),
    );
  }
  return {
    async urlOf(name) {
      const server = servers.get(name) ?? start(functionNamed(name));
      servers.set(name, server);
      return (await server).url;
    },
    processes: () => [],
    async stop() {
      await Promise.all([...servers.values()].map(async (server) => (await server).stop()));
    },
  };
}
