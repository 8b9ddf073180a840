// `npm run demo`: the main job, end to end, with the real CLI. It fails if any step goes otherwise.
import * as v from 'valibot';
import { messageOf } from '../../shared/protocol/errors.ts';
import { buildCli } from '../build/cli.ts';
import { type Finished, type ScratchCli, scratchCli } from './cli-process.ts';
import { ScriptedBrowser } from './scripted-browser.ts';
import { describeStore, type Stack, startStack } from './stack.ts';

const EMAIL = 'ann.lee@example.com';
const SHEET = 'https://sheets.googleapis.com/v4/spreadsheets/budget';

let steps = 0;
const step = (title: string): void => console.log(`\n${++steps}. ${title}`);

/** Shortens the stand-in's tokens, as a real one should never be shown. */
const show = (text: string): void =>
  console.log(
    text
      .trimEnd()
      .replace(/(ya29\.[\w-]{4})[\w-]+/g, '$1…')
      .replace(/^(?=.)/gm, '   '),
  );

/** Gives the command's output, or its error message if it was to fail. */
async function expectExit(code: number, args: readonly string[], running: Promise<Finished>): Promise<string> {
  show(`$ extrasuite-auth ${args.map((word) => (/[ *{]/.test(word) ? `'${word}'` : word)).join(' ')}`);
  const finished = await running;
  show(code === 0 ? finished.stderr + finished.stdout : finished.stderr);
  if (finished.code !== code) throw new Error(`It exited ${finished.code}, not ${code}.`);
  return (code === 0 ? finished.stdout : finished.stderr).trim();
}

async function demonstrate(stack: Stack): Promise<void> {
  const variables = { EXTRASUITE_GOOGLE_API_URL: stack.google.url };
  const [employee, admin] = [scratchCli(variables), scratchCli(variables)];
  const run = (cli: ScratchCli, code: number, ...args: string[]): Promise<string> =>
    expectExit(code, args, cli.run(args));

  step('An employee signs in, once');
  await expectExit(0, ['login', '--server', stack.url], employee.login(stack.url, EMAIL));

  step('Their agent reads a sheet. The broker makes the call, so the agent holds no Google token');
  const read = ['call', 'sheets.spreadsheets.values.get', 'spreadsheetId=budget', 'range=A1:B3'];
  await run(employee, 0, ...read, '--reason', 'Review the budget', '--json');

  // Google lets the broker share only the files that it made.
  step('It makes a document for its findings');
  const document = JSON.stringify({ name: 'Budget review', mimeType: 'application/vnd.google-apps.document' });
  const made = await run(employee, 0, 'call', 'drive.files.create', '-d', document, '--reason', 'Write up the review');
  const { id } = v.parse(v.object({ id: v.string() }), JSON.parse(made));

  step('It tries to share that document with an outsider, and is held');
  const reader = JSON.stringify({ type: 'user', role: 'reader', emailAddress: 'dana@example.org' });
  const share = ['call', 'drive.permissions.create', `fileId=${id}`, '-d', reader, '--reason', 'Get a second opinion'];
  const link = /http\S+\/approvals\/\w+/.exec(await run(employee, 6, ...share))?.[0];
  if (!link) throw new Error('The refusal has no link.');

  step('The employee opens the link and approves. The agent repeats the call, and it is made');
  const browser = new ScriptedBrowser({ email: EMAIL });
  await browser.submit(await browser.open(link), { answer: 'once' });
  await run(employee, 0, ...share);

  step("An administrator finds both attempts by the file's id");
  await admin.login(stack.url, 'admin@example.com');
  const rows = await run(admin, 0, 'audit', '--email', '*', '--file', id);
  const shares = rows.split('\n').filter((row) => row.includes('drive.permissions.create'));
  if (shares.length !== 2) throw new Error('A call is missing.');

  step("A tool that needs a token gets one with only its command's scopes");
  await run(employee, 0, 'token', 'sheet.pull', '--reason', 'Chart the budget');

  step('Google refuses a write with such a token');
  const write = ['request', 'sheet.pull', `${SHEET}:batchUpdate`, '-d', '{"requests":[{"addSheet":{}}]}'];
  await run(employee, 6, ...write, '--reason', 'Add a tab');

  step('The administrator revokes the session');
  await run(admin, 0, 'sessions', 'revoke-all', '--email', EMAIL);

  step("The agent's next call is refused");
  await run(employee, 4, ...read, '--reason', 'One more look');
}

let stack: Stack | undefined;
try {
  await buildCli();
  const { PATH, LOCAL_STORE, FIRESTORE_EMULATOR_HOST } = process.env;
  // A project of its own, in case the emulator is one that the user keeps running.
  const environment = {
    PATH,
    LOCAL_STORE,
    FIRESTORE_EMULATOR_HOST,
    GOOGLE_CLOUD_PROJECT: FIRESTORE_EMULATOR_HOST && `demo-${Date.now()}`,
  };
  stack = await startStack({ environment, onLine: () => {} });
  console.log(`A broker at ${stack.url}, with a stand-in for Google. Store: ${describeStore(stack)}.`);
  await demonstrate(stack);
  console.log('\nDone. npm start keeps the same stack up for you to try.');
} catch (error) {
  console.error(`\nThe demo failed: ${messageOf(error)}`);
  process.exitCode = 1;
} finally {
  await stack?.stop();
}
