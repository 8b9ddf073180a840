import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { quote } from '../../../shared/text/plain-text.ts';
import { ExtraSuiteError, systemCode } from '../../client/errors.ts';
import { type Invocation, usageError } from '../../invocation.ts';
import { exitBySigint, hasTerminal } from '../../terminal/interrupt.ts';
import { tokenArguments } from './token-arguments.ts';

/** Ours, and those that gcloud, gws and gog read. */
const TOKEN_VARIABLES = [
  'EXTRASUITE_ACCESS_TOKEN',
  'CLOUDSDK_AUTH_ACCESS_TOKEN',
  'GOOGLE_WORKSPACE_CLI_TOKEN',
  'GOG_ACCESS_TOKEN',
];

const SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2', 'SIGALRM'];

/**
 * Unlike a shell's `exec`, this process stays. So a signal to the whole process group reaches the program twice, unless
 * it comes from the terminal's keys, and SIGKILL cannot be passed on. Only the three standard streams are sure to be
 * inherited, and an ignored signal is not, so `nohup` belongs after `--`.
 */
export async function exec(call: Invocation): Promise<number> {
  const [program, ...args] = call.program;
  if (!program) throw usageError('Name the program after --, as in `exec sheet.pull --reason TEXT -- python3 job.py`.');
  const { token, expires_at } = await call.client.credential(...tokenArguments(call));

  // Windows takes a variable's name in any letter case.
  const inherited = Object.entries(process.env).filter(([name]) => name.toUpperCase() !== 'EXTRASUITE_SESSION_TOKEN');
  const env = Object.fromEntries([
    ...inherited,
    ...TOKEN_VARIABLES.map((name) => [name, token] as const),
    ['EXTRASUITE_ACCESS_TOKEN_EXPIRES_AT', expires_at] as const,
  ]);

  // The terminal sends its keys' signals to the program as well, and many programs take a second one as "abort now".
  const fromKeys: NodeJS.Signals[] = hasTerminal() ? ['SIGINT', 'SIGQUIT'] : [];
  const earlier = process.listeners('SIGINT');
  for (const signal of SIGNALS.filter((name) => name in constants.signals)) {
    process.on(signal, () => fromKeys.includes(signal) || child.kill(signal));
  }
  for (const listener of earlier) process.off('SIGINT', listener);
  const child = spawn(program, args, { env, stdio: 'inherit' });

  return new Promise((resolve, reject) => {
    child.on('exit', (code, signal) => {
      if (signal === 'SIGINT') exitBySigint();
      resolve(signal ? 128 + constants.signals[signal] : (code ?? 1));
    });
    child.on('error', (error) =>
      reject(
        systemCode(error) === 'ENOENT'
          ? new ExtraSuiteError('program_not_found', `There is no program ${quote(program)}. Check its name and PATH.`)
          : new ExtraSuiteError('program_not_runnable', `Cannot run ${quote(program)} (${systemCode(error)}).`),
      ),
    );
  });
}
