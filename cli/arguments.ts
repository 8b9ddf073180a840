// Turns the command line into a command to run, with cac.
import { cac } from 'cac';
import { messageOf } from '../shared/protocol/errors.ts';
import { quote } from '../shared/text/plain-text.ts';
import { type CliCommand, flagsOf, GLOBAL_OPTIONS, type OptionSpec, takesValue, valuedFlags } from './command-spec.ts';
import { CLI_COMMANDS } from './command-table.ts';
import { Invocation, usageError } from './invocation.ts';
import { suggestion } from '../shared/text/suggest.ts';

export type Parsed =
  | { readonly kind: 'run'; readonly command: CliCommand; readonly call: Invocation }
  | { readonly kind: 'help'; readonly commands: readonly CliCommand[] }
  | { readonly kind: 'version' };

/** cac turns `007` and `1e10` into numbers, and drops an empty value. No argument can hold NUL, so it marks text. */
const TEXT = '\0';

const looksLikeOption = (word: string): boolean => /^--?[a-z][\w-]*(?:=|$)/i.test(word);
const unmark = (value: unknown): string => String(value).slice(TEXT.length);

interface Words {
  readonly plain: string[];
  /** Each as one word, with its value marked. */
  readonly options: string[];
}

function sortWords(argv: readonly string[]): Words {
  const valued = new Set(valuedFlags(CLI_COMMANDS));
  const words: Words = { plain: [], options: [] };
  for (let index = 0; index < argv.length; index++) {
    const word = argv[index] ?? '';
    const [, flag = '', attached] = /^(--[^=]+)(?:=(.*))?$/s.exec(word) ?? /^(-[a-z])=?(.+)?$/is.exec(word) ?? [];
    const next = argv[index + 1];
    if (!flag) words.plain.push(word);
    else if (!valued.has(flag)) words.options.push(word);
    else if (attached !== undefined) words.options.push(`${flag}=${TEXT}${attached}`);
    else if (next !== undefined && !looksLikeOption(next)) words.options.push(`${flag}=${TEXT}${argv[++index]}`);
    else throw usageError(`${flag} needs a value. Write ${flag}=VALUE if the value begins with a dash.`);
  }
  return words;
}

function checkOptions(command: CliCommand, specs: readonly OptionSpec[], given: readonly string[]): void {
  const known = specs.flatMap(flagsOf);
  const switches = specs.filter((spec) => !takesValue(spec)).flatMap(flagsOf);
  for (const word of given) {
    const flag = word.split('=', 1).join();
    if (switches.includes(flag) && word !== flag) throw usageError(`${flag} takes no value.`);
    if (known.includes(flag) || switches.includes(word.replace(/^--no-/, '--'))) continue;
    throw usageError(`\`${command.name}\` has no option ${quote(flag)}.${suggestion(flag, known) || seeHelp(command)}`);
  }
}

const seeHelp = ({ name }: CliCommand): string => ` See \`extrasuite-auth ${name} --help\`.`;

function invocationOf(command: CliCommand, args: string[], options: string[], afterDashes: string[]): Invocation {
  const specs = [...GLOBAL_OPTIONS, ...(command.options ?? [])];
  checkOptions(command, specs, options);
  const [shape = '', program] = (command.args ?? '').split(' -- ');
  const positionals = program ? args : [...args, ...afterDashes];

  const cli = cac();
  const parser = cli.command(`run ${shape.replace(/\[(\S+)…\]/, '[...$1]')}`);
  for (const [flags, description] of specs) parser.option(flags, description);
  const parsed = cli.parse(['', '', 'run', ...positionals.map((word) => TEXT + word), ...options], { run: false });
  try {
    parser.checkRequiredArgs();
    parser.checkUnusedArgs();
  } catch (error) {
    const advice = program ? 'Put -- before the program.' : 'Put quotes around text with spaces.';
    const fault = messageOf(error).startsWith('Unused') ? `Too many arguments. ${advice}` : 'An argument is missing.';
    throw usageError(`${fault} Usage: extrasuite-auth ${command.name} ${command.args ?? ''}`.trim());
  }
  const values = Object.entries(parsed.options).map(([name, value]: [string, unknown]) => {
    const all = [value].flat().map((one) => (typeof one === 'boolean' ? one : unmark(one)));
    return [name, all] as const;
  });
  return new Invocation(parsed.args.map(unmark), program ? afterDashes : [], new Map(values));
}

/** The words before `--`, which are ours, and those after it. */
export function splitAtDashes(argv: readonly string[]): [string[], string[]] {
  const at = argv.includes('--') ? argv.indexOf('--') : argv.length;
  return [argv.slice(0, at), argv.slice(at + 1)];
}

export function parseArguments(argv: readonly string[]): Parsed {
  const [ours, afterDashes] = splitAtDashes(argv);
  const { plain, options } = sortWords(ours);
  const wantsHelp = plain[0] === 'help' || options.includes('--help') || options.includes('-h');
  const [first, second, ...others] = plain[0] === 'help' ? plain.slice(1) : plain;
  if (first === undefined) {
    const wantsVersion = options.includes('--version') || options.includes('-v');
    if (wantsVersion) return { kind: 'version' };
    if (wantsHelp || argv.length === 0) return { kind: 'help', commands: CLI_COMMANDS };
    throw usageError('Name a command. See `extrasuite-auth --help`.');
  }

  const group = CLI_COMMANDS.filter(({ name }) => name.startsWith(`${first} `));
  if (wantsHelp && group.length > 0 && second === undefined) return { kind: 'help', commands: group };
  const typed = group.length > 0 ? `${first} ${second ?? 'list'}` : first;
  const command = CLI_COMMANDS.find(({ name }) => name === typed);
  if (!command) {
    const names = CLI_COMMANDS.map(({ name }) => name);
    const hint = suggestion(typed, names) || ' See `extrasuite-auth --help`.';
    throw usageError(`There is no command ${quote(typed)}.${hint}`);
  }
  const args = group.length > 0 || second === undefined ? others : [second, ...others];
  const run = wantsHelp ? args.length > 0 && command.describe : command.run;
  if (!run) return { kind: 'help', commands: [command] };
  const given = options.filter((word) => word !== '--help' && word !== '-h');
  return {
    kind: 'run',
    command: wantsHelp ? { ...command, run } : command,
    call: invocationOf(command, args, given, afterDashes),
  };
}
