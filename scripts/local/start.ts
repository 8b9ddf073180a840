// `npm start`
import { parseArgs } from 'node:util';
import { messageOf } from '../../shared/protocol/errors.ts';
import { mcpSetup, mcpUrl } from '../../shared/text/mcp-setup.ts';
import { buildTarball } from '../build/tarball.ts';
import { startChecked } from './checked.ts';
import { describeStore, startStack } from './stack.ts';

/** The clients that take steps connect from their makers' servers, which cannot reach this machine. */
function mcpLines(url: string): string {
  const local = mcpSetup(url).filter(({ kind }) => kind !== 'steps');
  const lines = local.map(
    ({ client, kind, text }) => `  ${client.padEnd(12)} ${kind === 'link' ? 'Open this link: ' : ''}${text}\n`,
  );
  return `The MCP server is ${mcpUrl(url)}. To add it to a client:\n\n${lines.join('')}\n`;
}

/** Google's tools and every REST method. Whoever sets `UPSTREAM` gets what a deployment would. */
const bothUpstreams = (): Record<string, string> =>
  process.env.UPSTREAM ? {} : { UPSTREAM: 'mcp', REST_METHODS: '*' };

const PROTOCOL_EXAMPLES = [
  'call drive.files.list --reason "See the sample files"',
  'call sheets.spreadsheets.values.get spreadsheetId=budget range=A1:B9 --reason "Read the budget"',
  'call drive.files.export fileId=notes mimeType=application/pdf -o notes.pdf --reason "Print the notes"',
  'call gmail.users.messages.list q=budget --reason "Find the mail about it"',
  'token sheet.pull --reason "Trying it out"',
];

const CHECKED_EXAMPLES = [
  'tool read_file file=budget --reason "Read the budget"   # open the link to grant it',
  `tool write_cells file=budget range=B2 values='[[1500]]' --reason "Raise a figure"`,
  'tool search_mail query=budget --reason "Find the mail about it"',
];

function wantsChecked(): boolean {
  const usage = 'Usage: npm start [-- --checked]';
  if (process.env.npm_config_checked) throw new Error(`npm took --checked for itself. Put -- before it.\n${usage}`);
  try {
    return !!parseArgs({ options: { checked: { type: 'boolean' } } }).values.checked;
  } catch (error) {
    throw new Error(`${messageOf(error)}\n${usage}`, { cause: error });
  }
}

try {
  const isChecked = wantsChecked();
  const port = Number(process.env.PORT || 8001);
  if (!Number.isInteger(port) || port < 1 || port > 65534)
    throw new Error(`PORT is "${process.env.PORT}". It must be from 1 to 65534.`);
  await buildTarball();
  const options = { port, onLine: console.log };
  const stack = await (isChecked
    ? startChecked({ ...options, environment: process.env })
    : startStack({ ...options, environment: { ...bothUpstreams(), ...process.env } }));
  const cli = 'extrasuite-auth';
  const [domain] = stack.settings.ALLOWED_EMAIL_DOMAINS;
  console.log(`${stack.notes.map((note) => `${note}\n`).join('')}The broker is running. Ctrl-C stops it.

  Broker           ${stack.url}
  Google stand-in  ${stack.google.url}
  Store            ${describeStore(stack)}

Sign in with any address${domain === '*' ? '' : ` at ${domain}`}. Administrators: ${stack.settings.ADMIN_EMAILS.join(', ')}.
Try these in another terminal. To install nothing, run \`node dist/cli/main.cjs\` in place of \`${cli}\`.

  npm install -g ${stack.url}/extrasuite-auth.tgz
  export EXTRASUITE_PROFILE=local EXTRASUITE_GOOGLE_API_URL=${stack.google.url}
  export EXTRASUITE_SESSION_STORE=file   # only if this machine has no keyring
  ${cli} login --server ${stack.url}
${(isChecked ? CHECKED_EXAMPLES : PROTOCOL_EXAMPLES).map((example) => `  ${cli} ${example}`).join('\n')}
  ${cli} audit --file budget
  ${cli} guide
  ${cli} logout

${stack.settings.AGENT_ACCESS.includes('mcp') ? mcpLines(stack.url) : ''}Your account page is ${stack.url}/ and the functions' logs follow here.
`);
} catch (error) {
  console.error(messageOf(error));
  process.exit(1);
}
