import { type ChildProcess, spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Environment } from '../../../shared/settings/settings.ts';
import { FRAMEWORK } from '../../build/function-package.ts';
import { inProject } from '../../paths.ts';
import { adopt } from '../children.ts';

export interface Launch {
  readonly folder: string;
  readonly target: string;
  /** The process gets nothing of ours but this. */
  readonly environment: Environment;
  readonly onLine: (line: string) => void;
}

export interface FunctionProcess {
  readonly child: ChildProcess;
  /** Resolves once it listens. Rejects with its output if it ends first. */
  readonly url: Promise<string>;
}

/** Runs a folder on the Functions Framework that it would load itself, as Google does. */
export function launchFunction({ folder, target, environment, onLine }: Launch): FunctionProcess {
  const framework = join(dirname(createRequire(join(folder, 'index.js')).resolve(FRAMEWORK)), 'main.js');
  const child = adopt(
    spawn(
      process.execPath,
      ['--require', inProject('scripts/local/serving/on-loopback.cjs'), framework, `--target=${target}`, '--port=0'],
      {
        cwd: folder,
        env: {
          SystemRoot: process.env.SystemRoot,
          NODE_ENV: 'production',
          METADATA_SERVER_DETECTION: 'none',
          ...environment,
        },
        stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      },
    ),
  );
  let lastLine = '';
  for (const input of [child.stdout, child.stderr]) {
    if (input) createInterface({ input }).on('line', (line) => onLine((lastLine = line)));
  }
  const url = new Promise<string>((resolve, reject) => {
    child.once('message', (port) => resolve(`http://127.0.0.1:${Number(port)}`));
    child.on('error', reject).on('close', () => reject(new Error(`${target} ended: ${lastLine}`)));
  });
  return { child, url };
}
