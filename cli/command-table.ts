// The CLI's commands. Parsing, help and completion derive from this table, and a command's code loads only when it runs.
import type { CliCommand, OptionSpec } from './command-spec.ts';

// The compatibility suite reads every release's options from this file.
export { GLOBAL_OPTIONS } from './command-spec.ts';

const REASON: OptionSpec = ['--reason <text>', 'What the user asked for, for the audit log (or EXTRASUITE_REASON)'];
const WAIT: OptionSpec = ['--wait', 'If approval is needed, wait for it, as at a terminal; --no-wait never waits'];
const ASKING: readonly OptionSpec[] = [
  REASON,
  ['--context <key=value>', 'A detail for the audit log; may be repeated'],
  WAIT,
];
const OUTPUT: OptionSpec = ['-o, --output <file>', 'Save the reply in a file, if it is a success'];
const EMAIL: OptionSpec = ['--email <address>', "Another user's, for administrators"];
const YES: OptionSpec = ['-y, --yes', 'Do not ask for confirmation at a terminal'];
const SHEET = 'https://sheets.googleapis.com/v4/spreadsheets/ID';

export const CLI_COMMANDS: readonly CliCommand[] = [
  {
    name: 'login',
    summary: 'Sign in',
    options: [
      ['--headless', 'Use a browser on another machine, and read the code from standard input'],
      ['--switch-account', 'Choose the account, even if the browser is signed in'],
    ],
    examples: [
      'login --server https://auth.example.com',
      'login --headless',
      'login --profile work --server https://auth.example.org',
    ],
    run: async (call) => (await import('./commands/login.ts')).login(call),
  },
  {
    name: 'logout',
    summary: 'Revoke the session, then forget it',
    options: [['--all', 'Every profile on this machine']],
    examples: ['logout', 'logout --all'],
    run: async (call) => (await import('./commands/logout.ts')).logout(call),
  },
  {
    name: 'status',
    summary: 'Show the profiles, and whether their sessions still work',
    examples: ['status', 'status --profile work --json'],
    run: async (call) => (await import('./commands/status.ts')).status(call),
  },
  {
    name: 'activate',
    args: '<profile>',
    summary: 'Choose the profile that commands use',
    examples: ['activate work'],
    run: async (call) => (await import('./commands/activate.ts')).activate(call),
  },
  {
    name: 'tool',
    args: '[tool] [name=value…]',
    summary: 'Do an everyday job, or list the tools; tool NAME --help shows its arguments',
    options: [
      REASON,
      ['-d, --data <arguments>', 'Arguments as a JSON object: text, @FILE, or @- for standard input'],
      ['-o, --output <file>', "Save the result's picture, or else its text, in a file"],
      WAIT,
    ],
    examples: [
      'tool read_file file=LINK --reason "Summarize the launch plan"',
      'tool',
      `tool write_cells file=LINK range=A1 values:='[["Travel",300]]' --reason "Add the travel costs"`,
      'tool draft_mail to=ann@example.com subject=Minutes body@=minutes.txt --reason "Draft the minutes"',
    ],
    describe: async (call) => (await import('./commands/google/tool.ts')).describeTool(call),
    run: async (call) => (await import('./commands/google/tool.ts')).tool(call),
  },
  {
    name: 'call',
    args: '<method> [name=value…]',
    summary: 'Have the broker check and make one call to Google, and print the reply',
    options: [
      REASON,
      ['-d, --data <body>', 'The JSON body: text, @FILE, or @- for standard input'],
      ['--upload <file>', "A file's content, for drive.files.create or drive.create_file; - for standard input"],
      ['--upload-type <media-type>', "The upload's type, if its name does not tell"],
      OUTPUT,
      ['--all', 'Follow every page, and print them as one reply'],
      WAIT,
    ],
    examples: [
      'call sheets.spreadsheets.values.get spreadsheetId=ID range=A1:D20 --reason "Summarize the Q3 budget"',
      'call drive.files.export fileId=ID mimeType=application/pdf -o plan.pdf --reason "Attach the plan"',
      'call drive.files.create --upload report.pdf --reason "Store the report"',
      'call gmail.search_threads query=is:unread --reason "Find new mail"',
    ],
    run: async (call) => (await import('./commands/google/call.ts')).checkedCall(call),
  },
  {
    name: 'methods',
    args: '[method]',
    summary: "List the methods that call takes, or show one's parameters and an example",
    examples: ['methods', "methods 'gmail.*'", 'methods sheets.spreadsheets.values.append'],
    run: async (call) => (await import('./commands/google/methods.ts')).methods(call),
  },
  {
    name: 'token',
    args: '<type>',
    summary: 'Print a Google token for one command',
    options: ASKING,
    examples: [
      'token sheet.pull --reason "Summarize the Q3 budget"',
      'token gmail.compose --reason "Draft the reminder" --context recipients=team@example.com --json',
    ],
    run: async (call) => (await import('./commands/google/token.ts')).token(call),
  },
  {
    name: 'exec',
    args: '<type> -- <program…>',
    summary: 'Run a program with the token in its environment',
    options: ASKING,
    examples: ['exec drive.ls --reason "Find the launch plan" -- python3 list_files.py'],
    run: async (call) => (await import('./commands/google/exec.ts')).exec(call),
  },
  {
    name: 'request',
    args: '<type> <url>',
    summary: 'Call a Google API and print its reply, without showing the token',
    options: [
      ...ASKING,
      ['-X, --method <verb>', 'GET by default, or POST with --data'],
      ['-d, --data <body>', 'The body: text, @FILE, or @- for standard input'],
      ['-H, --header <header>', 'A header, as "Name: value"; may be repeated'],
      ['--query <name=value>', 'A query parameter, which is encoded for you; may be repeated'],
      ['-i, --include', "Print the reply's status and headers too"],
      OUTPUT,
    ],
    examples: [
      `request sheet.pull ${SHEET} --reason "Summarize the Q3 budget"`,
      `request sheet.batchupdate ${SHEET}:batchUpdate -d @changes.json --reason "Add a totals row"`,
    ],
    run: async (call) => (await import('./commands/google/request.ts')).request(call),
  },
  {
    name: 'commands',
    args: '[types]',
    summary: 'List the command types, with their scopes',
    examples: ['commands', "commands 'gmail.*' --json"],
    run: async (call) => (await import('./commands/google/commands.ts')).commands(call),
  },
  {
    name: 'sessions list',
    summary: 'List the active sessions',
    options: [EMAIL],
    examples: ['sessions list', 'sessions list --email user@example.com'],
    run: async (call) => (await import('./commands/sessions.ts')).list(call),
  },
  {
    name: 'sessions revoke',
    args: '<id>',
    summary: 'End one session, and those lent from it',
    options: [EMAIL, WAIT],
    examples: ['sessions revoke 3f9a1c0b5d7e2a48'],
    run: async (call) => (await import('./commands/sessions.ts')).revoke(call),
  },
  {
    name: 'sessions revoke-all',
    summary: 'End every session, on every device',
    options: [EMAIL, YES, WAIT],
    examples: ['sessions revoke-all', 'sessions revoke-all --email user@example.com'],
    run: async (call) => (await import('./commands/sessions.ts')).revokeAll(call),
  },
  {
    name: 'lend',
    summary: 'Print a limited session token for a container or a CI job',
    options: [
      ['--only <types>', 'The command types or patterns that it may run, separated by commas (required)'],
      ['--for <duration>', 'How long it lasts, such as 30m, 2h or 7d; one hour by default'],
      ['--label <text>', 'Its name in the audit log and the session list'],
      ['--calls-only', 'It gets no Google token, and makes only checked calls'],
      ['--file <id-or-link>', 'It makes only checked calls on this file; may be repeated'],
    ],
    examples: ["lend --only 'sheet.pull,doc.*' --for 2h --label nightly-report", 'lend --only sheet.pull --file ID'],
    run: async (call) => (await import('./commands/lend.ts')).lend(call),
  },
  {
    name: 'audit',
    summary: 'Show the audit log, newest first',
    options: [
      ['--email <address>', "Another user's rows, or '*' for everyone's, for administrators"],
      ['--since <time>', 'From a date or time (ISO 8601, UTC), or this long ago, such as 24h'],
      ['--until <time>', 'Before a date or time, or this long ago. A date is left out, unless --since has the same'],
      ['--command <type>', "A command type, an event such as session.revoke, or a pattern such as 'gmail.*'"],
      ['--file <id-or-link>', 'What was done to one file'],
      ['--method <method>', 'The checked calls of a Google method, or of a pattern'],
      ['--outside', 'The checked calls that reach outside the organization'],
      ['--outcome <outcome>', 'issued, denied, failed or done'],
      ['--limit <rows>', 'The most rows to show, or "all"; a table shows 50, JSON and CSV all'],
      ['--csv', 'Print CSV'],
    ],
    examples: [
      'audit --since 24h',
      "audit --email '*' --file ID",
      "audit --email '*' --outcome denied --csv > denied.csv",
    ],
    run: async (call) => (await import('./commands/audit.ts')).audit(call),
  },
  {
    name: 'users list',
    summary: 'List the users (administrators)',
    examples: ['users list'],
    run: async (call) => (await import('./commands/users.ts')).list(call),
  },
  {
    name: 'users offboard',
    args: '<email>',
    summary: "End a user's sessions and their agent's access, and block sign-in",
    options: [['--before-sign-in', 'Block an address that has never signed in'], YES, WAIT],
    examples: ['users offboard user@example.com'],
    run: async (call) => (await import('./commands/users.ts')).change(call, 'offboard'),
  },
  {
    name: 'users reinstate',
    args: '<email>',
    summary: 'Let an offboarded user sign in again',
    options: [WAIT],
    examples: ['users reinstate user@example.com'],
    run: async (call) => (await import('./commands/users.ts')).change(call, 'reinstate'),
  },
  {
    name: 'users reset',
    args: '<email>',
    summary: "Retire an address's agent, so that a new owner starts afresh",
    options: [YES, WAIT],
    examples: ['users reset user@example.com'],
    run: async (call) => (await import('./commands/users.ts')).change(call, 'reset'),
  },
  {
    name: 'doctor',
    summary: 'Check settings, keyring, proxy, server, clock and session',
    examples: ['doctor', 'doctor --server https://auth.example.com'],
    run: async (call) => (await import('./commands/doctor.ts')).doctor(call),
  },
  {
    name: 'guide',
    summary: 'Print the guide for AI agents, with a recipe for each everyday job',
    examples: ['guide'],
    run: async (call) => (await import('./commands/guide.ts')).guide(call),
  },
  {
    name: 'skill',
    summary: 'Print that guide as an Agent Skill, or install it',
    options: [['--install <folder>', 'Write it to extrasuite-auth/SKILL.md in this folder of skills']],
    examples: ['skill --install ~/.claude/skills', 'skill --install .agents/skills'],
    run: async (call) => (await import('./commands/guide.ts')).skill(call),
  },
  {
    name: 'completion',
    args: '<shell> -- [words…]',
    summary: 'Print the completion script for bash, zsh or fish',
    examples: ['completion bash >> ~/.bashrc', 'completion fish >> ~/.config/fish/config.fish'],
    run: async (call) => (await import('./commands/completion.ts')).completion(call, CLI_COMMANDS),
  },
];
