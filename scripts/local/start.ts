// `npm start`
import { messageOf } from '../../shared/protocol/errors.ts';
import { mcpSetup, mcpUrl } from '../../shared/text/mcp-setup.ts';
import { buildTarball } from '../build/tarball.ts';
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

try {
  const port = Number(process.env.PORT || 8001);
  if (!Number.isInteger(port) || port < 1 || port > 65534)
    throw new Error(`PORT is "${process.env.PORT}". It must be from 1 to 65534.`);
  await buildTarball();
  const stack = await startStack({ environment: { ...bothUpstreams(), ...process.env }, port, onLine: console.log });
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
  ${cli} call drive.files.list --reason "See the sample files"
  ${cli} call sheets.spreadsheets.values.get spreadsheetId=budget range=A1:B9 --reason "Read the budget"
  ${cli} call drive.files.export fileId=notes mimeType=application/pdf -o notes.pdf --reason "Print the notes"
  ${cli} call gmail.users.messages.list q=budget --reason "Find the mail about it"
  ${cli} token sheet.pull --reason "Trying it out"
  ${cli} audit --file budget
  ${cli} guide
  ${cli} logout

${stack.settings.AGENT_ACCESS.includes('mcp') ? mcpLines(stack.url) : ''}Your account page is ${stack.url}/ and the functions' logs follow here.
`);
} catch (error) {
  console.error(messageOf(error));
  process.exit(1);
}
