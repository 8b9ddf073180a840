// What the table says of a command.
import type { Invocation } from './invocation.ts';

/** As cac takes it: the flags, then the description. */
export type OptionSpec = readonly [flags: string, description: string];

export interface CliCommand {
  readonly name: string;
  readonly args?: string;
  readonly summary: string;
  readonly options?: readonly OptionSpec[];
  readonly examples: readonly string[];
  /** Runs in place of the command's help, where `--help` follows an argument. */
  readonly describe?: (call: Invocation) => Promise<void>;
  /** A number is the exit code. */
  readonly run: (call: Invocation) => Promise<number | void>;
}

export const GLOBAL_OPTIONS: readonly OptionSpec[] = [
  ['--server <url>', "The broker's address (or EXTRASUITE_SERVER_URL)"],
  ['--profile <profile>', 'The profile to use (or EXTRASUITE_PROFILE)'],
  ['--json', 'Print the result, or the failure, as JSON'],
];

export const flagsOf = ([flags]: OptionSpec): string[] => flags.match(/(?<![\w-])--?[a-zA-Z][\w-]*/g) ?? [];
export const takesValue = ([flags]: OptionSpec): boolean => flags.includes('<');

export const optionsOf = (commands: readonly CliCommand[]): OptionSpec[] => [
  ...GLOBAL_OPTIONS,
  ...commands.flatMap(({ options = [] }) => options),
];

export const valuedFlags = (commands: readonly CliCommand[]): string[] =>
  optionsOf(commands).filter(takesValue).flatMap(flagsOf);

/** What `request -X` takes. */
export const VERBS: readonly string[] = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'];
