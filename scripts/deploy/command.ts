// `npm run deploy`: from the command line to a job, and from its end to an exit code.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import * as v from 'valibot';
import { enabledFunctions, functionNamed, type FunctionSpec, unmetCondition } from '../../functions/manifest.ts';
import { origin } from '../../shared/settings/setting-values.ts';
import { type Environment, faultList, SECRET_NAMES, type SecretName } from '../../shared/settings/settings.ts';
import { isLoopback } from '../../shared/protocol/values/address.ts';
import { messageOf } from '../../shared/protocol/errors.ts';
import { plainText } from '../../shared/text/plain-text.ts';
import { type Configuration, readConfiguration } from './configuration.ts';
import { deploy } from './deploy.ts';
import { dryRun } from './cloud/dry-run.ts';
import type { Job } from './job.ts';
import { liveCloud } from './cloud/live-cloud.ts';
import { remove } from './remove.ts';
import { warningsAbout } from './warnings.ts';
import { createRest } from './cloud/rest.ts';

const USAGE = `Usage: npm run deploy -- [options]

  --settings FILE        The settings, as in settings.example.env (default: .env)
  --only NAME            Deploy one function, even if it is unchanged
  --dry-run              Print the commands for an empty project, to read, and run none
  --replace-secret NAME  Replace the stored ${SECRET_NAMES.join(' or ')}
  --remove               Take the broker down. It asks first, and keeps the data and the agent accounts`;

const OPTIONS = {
  settings: { type: 'string', multiple: true },
  only: { type: 'string', multiple: true },
  'dry-run': { type: 'boolean' },
  'replace-secret': { type: 'string', multiple: true },
  remove: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

export interface Surroundings {
  readonly environment: Environment;
  readonly build: Job['build'];
  /** Uploads are put together in a folder of this one, named after the project. */
  readonly stage: string;
  readonly gcloud: (args: readonly string[], input?: string) => Promise<string>;
  readonly accessToken: () => Promise<string>;
  readonly pause: (milliseconds: number) => Promise<void>;
  readonly ask: (question: string) => Promise<string>;
  readonly print: (line: string) => void;
  readonly warn: (line: string) => void;
}

/** 0 when done, 1 when a step failed, and 2 when the command line or the settings are at fault. */
export async function runDeploy(args: readonly string[], around: Surroundings): Promise<number> {
  const secrets: string[] = [];
  const shown = (text: string): string =>
    secrets
      .reduce((rest, secret) => (secret.length >= 8 ? rest.replaceAll(secret, '[secret]') : rest), text)
      .replace(/[^\n]+/g, plainText);
  const guarded: Surroundings = {
    ...around,
    print: (line) => around.print(shown(line)),
    warn: (line) => around.warn(shown(line)),
    gcloud(command, input) {
      if (input) secrets.push(input);
      return around.gcloud(command, input);
    },
    async accessToken() {
      const token = await around.accessToken();
      secrets.push(token);
      return token;
    },
  };
  let status = 2;
  try {
    const options = parseOptions(args, around.environment);
    if (!options) {
      around.print(USAGE);
      return 0;
    }
    const job = prepare(options, guarded, secrets);
    status = 1;
    await (options.removes ? remove(job, around.ask) : deploy(job));
    return 0;
  } catch (error) {
    guarded.warn(`${status === 1 ? '\n' : ''}${messageOf(error)}`);
    return status;
  }
}

function prepare(options: Options, around: Surroundings, secrets: string[]): Job {
  const { environment, build, print, warn } = around;
  // npm runs scripts in the project's folder, and says in INIT_CWD where the user was.
  const path = resolve(environment.INIT_CWD ?? '', options.settings);
  if (!existsSync(path)) {
    throw new Error(
      `There is no file ${path}. Copy checked.example.env or settings.example.env, fill it in, and name it with --settings.`,
    );
  }
  const { configuration, faults, notes, doubts, secrets: given } = readConfiguration(path);
  secrets.push(...given);
  for (const note of notes) warn(`Note: ${note}`);
  for (const doubt of doubts) warn(`Warning: ${doubt}`);
  if (!configuration) throw new Error(`${faultList(path, faults)}\nNothing was changed.`);

  const { project } = configuration;
  const functions = chosenFunctions(configuration, options.only);
  if (!options.removes) for (const warning of warningsAbout(configuration)) warn(`Warning: ${warning}`);
  const standIn = standInAddress(environment, options.isDry);
  const cloud = options.isDry
    ? dryRun(project, standIn, print)
    : liveCloud(createRest(project, standIn, around.accessToken), around.gcloud, { pause: around.pause, say: print });
  const { isDry, replace, only } = options;
  const stage = join(around.stage, project);
  return { ...configuration, cloud, functions, partial: only !== undefined, replace, isDry, build, stage };
}

interface Options {
  readonly settings: string;
  readonly only: string | undefined;
  readonly isDry: boolean;
  readonly removes: boolean;
  readonly replace: readonly SecretName[];
}

/** Undefined for `--help`. */
function parseOptions(args: readonly string[], environment: Environment): Options | undefined {
  try {
    // Without `--`, npm keeps the options for itself, and a run that was meant to be dry would be real.
    const kept = Object.keys(OPTIONS).find((name) => environment[`npm_config_${name.replace('-', '_')}`]);
    if (kept) throw new Error(`npm took --${kept} for itself. Put -- before the options.`);
    const { values } = parseArgs({ args: [...args], options: OPTIONS });
    if (values.help) return undefined;
    const repeated = (['settings', 'only'] as const).find((name) => (values[name]?.length ?? 0) > 1);
    if (repeated) throw new Error(`--${repeated} can be given only once.`);
    const names = v.picklist(SECRET_NAMES, `--replace-secret takes a name: ${SECRET_NAMES.join(' or ')}.`);
    const replace = v.parse(v.array(names), values['replace-secret'] ?? []);
    if (values.only && replace.length > 0) {
      throw new Error('--replace-secret cannot go with --only: every function must change over together.');
    }
    const clash = (['only', 'dry-run', 'replace-secret'] as const).find((name) => values.remove && values[name]);
    if (clash) throw new Error(`--remove cannot go with --${clash}. It lists what it would delete, and asks first.`);
    const [settings = '.env'] = values.settings ?? [];
    return { settings, only: values.only?.[0], isDry: !!values['dry-run'], removes: !!values.remove, replace };
  } catch (error) {
    throw new Error(`${messageOf(error)}\n\n${USAGE}`, { cause: error });
  }
}

function chosenFunctions({ settings }: Configuration, only: string | undefined): FunctionSpec[] {
  const enabled = enabledFunctions(settings);
  if (only === undefined) return enabled;
  const spec = functionNamed(only);
  const unmet = unmetCondition(spec, settings);
  if (unmet) throw new Error(`${only} is deployed only when ${unmet}.`);
  return enabled.filter(({ name }) => name === spec.name);
}

/** It is sent the administrator's token, hence loopback only. */
function standInAddress({ GOOGLE_API_URL, FIRESTORE_EMULATOR_HOST }: Environment, isDry: boolean): string | undefined {
  if (!GOOGLE_API_URL) {
    if (!FIRESTORE_EMULATOR_HOST || isDry) return undefined;
    throw new Error(
      'FIRESTORE_EMULATOR_HOST is set, so the emulator would be checked for the real database. Unset it.',
    );
  }
  const address = v.safeParse(
    origin((url) => isLoopback(url.hostname), 'on loopback'),
    GOOGLE_API_URL,
  );
  if (!address.success) throw new Error('GOOGLE_API_URL is set, and is not a URL on loopback. Unset it.');
  return address.output;
}
