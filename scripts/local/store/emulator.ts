// Google's Firestore emulator. It is run with Java directly, because ending `gcloud` would leave it running.
import { spawn } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import type { Environment } from '../../../shared/settings/settings.ts';
import { messageOf } from '../../../shared/protocol/errors.ts';
import { inProject } from '../../paths.ts';
import { adopt, end } from '../children.ts';
import { freePort } from '../../loopback-server.ts';

const MAIN_CLASS = 'com.google.cloud.datastore.emulator.firestore.CloudFirestore';

export interface Emulator {
  readonly host: string;
  stop(): Promise<void>;
}

function installedJar(environment: Environment): string | undefined {
  return (environment.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, 'gcloud'))
    .filter((gcloud) => existsSync(gcloud))
    .map((gcloud) =>
      join(dirname(realpathSync(gcloud)), '../platform/cloud-firestore-emulator/cloud-firestore-emulator.jar'),
    )
    .find((jar) => existsSync(jar));
}

async function start(jar: string): Promise<Emulator> {
  const port = await freePort();
  const options = ['--host=127.0.0.1', `--port=${port}`, `--rules=${inProject('firestore.rules')}`];
  const java = adopt(
    spawn('java', ['-Duser.language=en', '-cp', jar, MAIN_CLASS, 'start', ...options], {
      stdio: ['ignore', 'pipe', 'pipe'],
    }),
  );
  await new Promise<void>((resolve, reject) => {
    let output = '';
    for (const stream of [java.stdout, java.stderr]) {
      stream.on('data', (chunk: Buffer) => {
        output = (output + chunk.toString()).slice(-2000);
        if (output.includes('is now running')) resolve();
      });
    }
    java.on('error', reject).on('exit', () => reject(new Error(output.trim())));
  });
  return { host: `127.0.0.1:${port}`, stop: () => end(java) };
}

/** The emulator at `FIRESTORE_EMULATOR_HOST`, else a new one if it is installed. `LOCAL_STORE=memory` means none. */
export async function findEmulator(environment: Environment): Promise<Emulator | undefined> {
  const { LOCAL_STORE: store, FIRESTORE_EMULATOR_HOST: host } = environment;
  if (store === 'memory') return undefined;
  if (store) throw new Error(`LOCAL_STORE is "${store}". It can be memory, or unset.`);
  if (host) {
    await fetch(`http://${host}/`, { signal: AbortSignal.timeout(20_000) }).then(
      (answer) => answer.text(),
      () => {
        throw new Error(`Nothing answers at FIRESTORE_EMULATOR_HOST (${host}). Start the emulator there, or unset it.`);
      },
    );
    return { host, stop: async () => {} };
  }
  const jar = installedJar(environment);
  if (!jar) return undefined;
  return start(jar).catch((error: unknown) => {
    console.error(`Google's Firestore emulator is installed but did not start (it needs Java): ${messageOf(error)}`);
    return undefined;
  });
}
