import { type CliCommand, GLOBAL_OPTIONS } from './command-spec.ts';
import { CLI_COMMANDS } from './command-table.ts';
import { paint } from './terminal/output.ts';

const EXIT_CODES = [
  '0 done, 1 other, 2 usage, 4 sign-in needed, 6 denied, 7 rate limited,',
  '8 try again, 10 set-up fault, 130 interrupted',
];

const section = (title: string, lines: readonly string[]): string =>
  [paint(title, 'bold'), ...lines.map((line) => `  ${line}`)].join('\n');

function aligned(pairs: readonly (readonly [string, string])[]): string[] {
  const width = Math.max(...pairs.map(([left]) => left.length));
  return pairs.map(([left, right]) => `${left.padEnd(width)}  ${right}`);
}

const examples = (lines: readonly string[]): string =>
  section(
    'Examples',
    lines.map((line) => `extrasuite-auth ${line}`),
  );

function commandHelp({ name, args = '', summary, options = [], examples: lines }: CliCommand): string[] {
  return [
    `${summary}.`,
    section('Usage', [`extrasuite-auth ${name} [options] ${args}`.trim()]),
    section('Options', aligned([...options, ...GLOBAL_OPTIONS])),
    examples(lines),
  ];
}

function overview(commands: readonly CliCommand[]): string[] {
  const shown =
    commands === CLI_COMMANDS
      ? commands.filter(({ name }) => ['login', 'tool', 'call', 'token', 'audit'].includes(name))
      : commands;
  return [
    'Checked and audited access to Google Workspace for AI agents.\nIf you are an agent, run `extrasuite-auth guide` first.',
    section('Usage', ['extrasuite-auth <command> [options]']),
    section('Commands', aligned(commands.map(({ name, summary }) => [name, summary]))),
    section(
      'Options',
      aligned([
        ...GLOBAL_OPTIONS,
        ['-h, --help', "A command's options and examples"],
        ['-v, --version', 'The version'],
      ]),
    ),
    examples(shown.flatMap((command) => command.examples.slice(0, 1))),
    section('Exit codes', EXIT_CODES),
  ];
}

export function helpFor(commands: readonly CliCommand[]): string {
  const [only, second] = commands;
  return `${(only && !second ? commandHelp(only) : overview(commands)).join('\n\n')}\n`;
}
