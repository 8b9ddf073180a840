// The CLI's memory while `request` moves a very large file to and from a server on loopback.
import { spawn } from 'node:child_process';
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { finished, pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import type { Environment } from '../../shared/settings/settings.ts';
import { buildCli } from '../build/cli.ts';
import { adopt } from '../local/children.ts';
import { scratchCli } from '../local/cli-process.ts';
import { serveOn } from '../loopback-server.ts';
import { CLI } from '../paths.ts';
import { MIB } from './large-calls.ts';
import type { Result } from './result.ts';
import { type Measurement, peakKiB } from './rig.ts';

const GOOGLE = 'https://www.googleapis.com';

function* zeros(mib: number): Generator<Buffer> {
  const chunk = Buffer.alloc(MIB);
  for (let sent = 0; sent < mib; sent++) yield chunk;
}

/** The kernel keeps the highest figure, so the last look before the process ends has it. */
async function peakOfRequest(title: string, env: Environment, ...args: string[]): Promise<Result> {
  const command = [CLI, 'request', ...args, '--reason', 'Measure a transfer'];
  const child = adopt(spawn(process.execPath, command, { env, stdio: ['ignore', 'ignore', 'inherit'] }));
  let peak = NaN;
  while (child.exitCode === null && child.signalCode === null) {
    peak = (await peakKiB(child.pid)) ?? peak;
    await setTimeout(10);
  }
  if (child.exitCode !== 0) throw new Error(`A ${title} ended with ${child.exitCode ?? child.signalCode}.`);
  return { measure: `Peak MiB of the CLI, ${title}`, value: Math.round(peak / 1024), target: ['≤', 150], detail: '' };
}

export const transfers: Measurement = async (rig, size) => {
  await buildCli();
  const mib = size(2048);
  const google = await serveOn(0, async (request, response) => {
    await finished(request.resume());
    await pipeline(zeros(request.method === 'GET' ? mib : 0), response);
  });
  const { environment } = scratchCli({
    EXTRASUITE_SERVER_URL: rig.stack.url,
    EXTRASUITE_SESSION_TOKEN: await rig.session(),
    EXTRASUITE_GOOGLE_API_URL: google.url,
  });
  const sparse = join(environment.HOME ?? '', 'large.mp4');
  writeFileSync(sparse, '');
  truncateSync(sparse, mib * MIB);
  try {
    const [upload, download] = [
      `${GOOGLE}/upload/drive/v3/files?uploadType=media`,
      `${GOOGLE}/drive/v3/files/a?alt=media`,
    ];
    return [
      await peakOfRequest(`${mib} MiB upload`, environment, 'drive.file.create', upload, '-d', `@${sparse}`),
      await peakOfRequest(`${mib} MiB download`, environment, 'drive.search', download),
    ];
  } finally {
    await google.stop();
  }
};
