// What each measurement works with: a project of its own on the emulator, and functions that reach it directly.
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import * as v from 'valibot';
import { entryPoint, functionNamed, RATE_LIMITED, RUNTIME_ENVIRONMENT } from '../../functions/manifest.ts';
import { requestJson } from '../../shared/google/request.ts';
import { randomSecret, sha256Hex } from '../../shared/protocol/values/secrets.ts';
import { after, DAY } from '../../shared/protocol/values/time.ts';
import type { Fields, Write } from '../../shared/store/store.ts';
import { end } from '../local/children.ts';
import { localSettings } from '../local/local-settings.ts';
import { launchFunction } from '../local/serving/function-process.ts';
import { type Stack, startStack } from '../local/stack.ts';
import { functionFolder, inProject } from '../paths.ts';
import type { Result } from './result.ts';
import { CHECKED, type SetUp } from './set-ups.ts';

const Usage = v.tuple([
  v.object({
    maxRSS: v.number(),
    rss: v.number(),
    userCPUTime: v.number(),
    systemCPUTime: v.number(),
    longestMs: v.number(),
  }),
]);

export interface Running {
  readonly url: string;
  /** `longestMs` is its main thread's longest stretch of CPU since the last look, once `watch` was called. */
  usage(): Promise<{ peakMiB: number; nowMiB: number; cpuMs: number; longestMs: number }>;
  watch(): void;
  stop(): Promise<void>;
}

export interface Rig {
  readonly stack: Stack;
  /** The agent account of every session. */
  readonly account: string;
  /** A function of the manifest, or `floor`. By default it goes straight to the emulator. */
  launch(name: string, options?: { storeHost?: string; setUp?: SetUp }): Promise<Running>;
  /** A new session's token. */
  session(email?: string): Promise<string>;
  fill(collection: string, count: number, make: (index: number) => Fields): Promise<void>;
}

/** `size` scales the number of samples: 1 for a full run. */
export type Measurement = (rig: Rig, size: (full: number) => number) => Promise<Result[]>;

/** On Linux, a process's `maxRSS` starts at the size of its parent. The kernel's other figure does not. */
export async function peakKiB(pid: number | undefined): Promise<number | undefined> {
  const status = await readFile(`/proc/${pid}/status`, 'utf8').catch(() => '');
  return Number(/^VmHWM:\s*(\d+)/m.exec(status)?.[1]) || undefined;
}

export const inDays = (days: number): Date => after(new Date(), days * DAY);

export function sessionFields(email: string, more: Fields = {}): Fields {
  const now = new Date();
  return {
    email,
    created_at: now,
    last_used_at: now,
    revoked_at: null,
    active_expires_at: inDays(30),
    expires_at: inDays(60),
    ...more,
  };
}

export async function withRig<T>(emulatorHost: string, measure: (rig: Rig) => Promise<T>): Promise<T> {
  const project = `bench-${sha256Hex(randomSecret()).slice(0, 12)}`;
  // Every request is counted, and none is refused.
  const RATE_LIMITS = RATE_LIMITED.map((name) => `${name}=1000000`).join();
  const stack = await startStack({
    environment: { GOOGLE_CLOUD_PROJECT: project, FIRESTORE_EMULATOR_HOST: emulatorHost, RATE_LIMITS },
    onLine: () => {},
  });
  const account = stack.google.world.addAccount(`bench-agent@${project}.iam.gserviceaccount.com`).email;
  const { DELEGATION_SCOPES, CALL_SCOPES } = localSettings(CHECKED.settings, stack.url).settings;
  stack.google.control({ authorizedScopes: [...DELEGATION_SCOPES, ...CALL_SCOPES] });
  const started: Running[] = [];

  const rig: Rig = {
    stack,
    account,
    async launch(name, { storeHost = emulatorHost, setUp } = {}) {
      const isFloor = name === 'floor';
      const spec = functionNamed(isFloor ? 'token' : name);
      const { child, url } = launchFunction({
        folder: isFloor ? inProject('scripts/bench/floor') : functionFolder(name),
        target: isFloor ? name : entryPoint(spec),
        environment: {
          ...stack.environment,
          ...setUp?.settings,
          ...(isFloor ? { METADATA_SERVER_DETECTION: 'assume-present' } : RUNTIME_ENVIRONMENT),
          FIRESTORE_EMULATOR_HOST: storeHost,
          GCE_METADATA_HOST: await stack.google.metadataHost(stack.identityOf(spec)),
        },
        onLine: () => {},
      });
      const running: Running = {
        url: await url,
        async usage() {
          child.send('usage');
          const [used] = v.parse(Usage, await once(child, 'message'));
          return {
            peakMiB: ((await peakKiB(child.pid)) ?? used.maxRSS) / 1024,
            nowMiB: used.rss / 2 ** 20,
            cpuMs: (used.userCPUTime + used.systemCPUTime) / 1000,
            longestMs: used.longestMs,
          };
        },
        watch: () => void child.send('watch'),
        stop: () => end(child),
      };
      started.push(running);
      return running;
    },
    async session(email = 'ann@example.com') {
      const token = randomSecret();
      const fields = sessionFields(email, { service_account_email: account });
      await stack.store.commit([{ op: 'create', ref: { collection: 'session_tokens', id: sha256Hex(token) }, fields }]);
      return token;
    },
    async fill(collection, count, make) {
      for (let first = 0; first < count; first += 500) {
        const write = (_: unknown, index: number): Write => ({
          op: 'create',
          ref: { collection, id: sha256Hex(randomSecret()) },
          fields: make(first + index),
        });
        await stack.store.commit(Array.from({ length: Math.min(500, count - first) }, write));
      }
    },
  };
  try {
    return await measure(rig);
  } finally {
    await Promise.all(started.map((running) => running.stop()));
    await stack.stop();
    await fetch(`http://${emulatorHost}/emulator/v1/projects/${project}/databases/(default)/documents`, {
      method: 'DELETE',
    });
  }
}

/** Rejects unless the answer is 200. */
export async function ask(
  url: string,
  method: string,
  session: string,
  body?: object,
  more: Record<string, string> = {},
): Promise<unknown> {
  const headers = { ...more, authorization: `Bearer ${session}`, 'content-type': 'application/json' };
  return (await requestJson(url, { method, headers, body: JSON.stringify(body), timeout: 60_000 })).json;
}

export const sessionsFor = (rig: Rig, callers: number): Promise<string[]> =>
  Promise.all(Array.from({ length: callers }, () => rig.session()));

/** The milliseconds of CPU that a function spends while `work` runs. */
export async function cpuOf(target: Running, work: () => Promise<unknown>): Promise<number> {
  const before = await target.usage();
  await work();
  return (await target.usage()).cpuMs - before.cpuMs;
}

export function askToken({ url }: Pick<Running, 'url'>, session: string): Promise<unknown> {
  return ask(`${url}/api/auth/token`, 'POST', session, {
    command: { type: 'sheet.pull', file_name: 'Budget' },
    reason: 'Measure the wait',
  });
}

/** `total` requests, with one caller for each session asking in turn. */
export async function load(
  target: Running,
  sessions: readonly string[],
  total: number,
  request: (target: Running, session: string) => Promise<unknown> = askToken,
): Promise<void> {
  let left = total;
  await Promise.all(
    sessions.map(async (session) => {
      while (left-- > 0) await request(target, session);
    }),
  );
}
