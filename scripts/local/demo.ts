// `npm run demo`: both set-ups, end to end, with the real CLI. It fails if any step goes otherwise.
import { messageOf } from '../../shared/protocol/errors.ts';
import { after, DAY } from '../../shared/protocol/values/time.ts';
import { buildCli } from '../build/cli.ts';
import { startChecked } from './checked.ts';
import { type Finished, type ScratchCli, scratchCli } from './cli-process.ts';
import { ScriptedBrowser, unescape } from './scripted-browser.ts';
import { describeStore, type Stack, type StackOptions, startStack } from './stack.ts';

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
  show(`$ extrasuite-auth ${args.map((word) => (/[ *{[]/.test(word) ? `'${word}'` : word)).join(' ')}`);
  const finished = await running;
  show(code === 0 ? finished.stderr + finished.stdout : finished.stderr);
  if (finished.code !== code) throw new Error(`It exited ${finished.code}, not ${code}.`);
  return (code === 0 ? finished.stdout : finished.stderr).trim();
}

const run = (cli: ScratchCli, code: number, ...args: string[]): Promise<string> =>
  expectExit(code, args, cli.run(args));

function found(pattern: RegExp, output: string): string {
  const [match] = pattern.exec(output) ?? [];
  if (!match) throw new Error(`The output lacks ${String(pattern)}.`);
  return match;
}

const textOf = (markup: string): string => unescape(markup.replace(/<[^>]*>/g, ''));

async function signIn({ url, google }: Stack): Promise<ScratchCli> {
  const employee = scratchCli({ EXTRASUITE_GOOGLE_API_URL: google.url });
  await expectExit(0, ['login', '--server', url], employee.login(url, EMAIL));
  return employee;
}

async function showProtocol(stack: Stack): Promise<void> {
  step('An employee signs in, once');
  const employee = await signIn(stack);

  step("Their agent gets a Google token, with only its command's scopes");
  const token = ['token', 'sheet.pull', '--reason'];
  await run(employee, 0, ...token, 'Chart the budget');

  step('Such a token reads a sheet, and Google refuses a write with it');
  await run(employee, 0, 'request', 'sheet.pull', `${SHEET}/values/A1:B2`, '--reason', 'Review the budget');
  const write = ['request', 'sheet.pull', `${SHEET}:batchUpdate`, '-d', '{"requests":[{"addSheet":{}}]}'];
  await run(employee, 6, ...write, '--reason', 'Add a tab');

  step('An administrator finds each request, with its reason');
  const admin = scratchCli({});
  await admin.login(stack.url, 'admin@example.com');
  found(/Add a tab.*Review the budget.*Chart the budget/s, await run(admin, 0, 'audit', '--email', EMAIL));

  step('They revoke the session, and the agent gets no further token');
  await run(admin, 0, 'sessions', 'revoke-all', '--email', EMAIL);
  await run(employee, 4, ...token, 'One more look');
}

async function showChecked(stack: Stack): Promise<void> {
  step('An employee signs in. Their agent gets no Google token, and no address to share with');
  const employee = await signIn(stack);
  const browser = new ScriptedBrowser({ email: EMAIL });

  /** Runs a tool that is held, and answers each page as the employee. Gives the result of the repeat. */
  async function held(args: readonly string[], ...answers: string[]): Promise<string> {
    const link = found(/http\S+\/approvals\/\w+/, await run(employee, 6, ...args));
    for (const [index, answer] of answers.entries()) {
      const next = index === 0 ? link : found(/http\S+\/approvals\/\w+/, (await employee.run(args)).stderr);
      const page = await browser.open(next);
      const button = textOf(found(RegExp(`<button[^>]*value="${answer}".*?</button>`), page.text));
      show(`\nThe page asks: ${textOf(found(/<h1.*?<\/h1>/s, page.text))}\nThe employee chooses "${button}".`);
      await browser.submit(page, { answer });
    }
    console.log();
    return run(employee, 0, ...args);
  }

  step('The agent wants to edit a document, and the employee grants that one file');
  await held(['tool', 'ask_for_files', 'files=notes', 'access=edit', '--reason', 'Set the launch date'], 'allow');

  step('It edits the document. Colleagues share it, so Google asks first');
  const edits = `edits=${JSON.stringify([{ old: 'TBD', new: '3 March' }])}`;
  const edited = await held(
    ['tool', 'edit_document', 'file=notes', edits, '--reason', 'Set the launch date'],
    'ALLOW_ONCE',
  );

  step('It invites an outsider. The broker holds the invitation until the employee approves, and so does Google');
  const day = after(new Date(), 7 * DAY)
    .toISOString()
    .slice(0, 10);
  const event = ['title=Launch review', `start=${day}T10:00`, `end=${day}T11:00`, 'attendees=dana@example.org'];
  await held(['tool', 'create_event', ...event, '--reason', 'Review the launch'], 'once', 'ALLOW_ONCE');

  step('The date was wrong, so the agent undoes its edit');
  const change = found(/(?<=Change )\w+/, edited);
  await held(['tool', 'undo', `change=${change}`, '--reason', 'The date is not settled'], 'ALLOW_ONCE');
  found(/launch date is TBD/, await run(employee, 0, 'tool', 'read_file', 'file=notes', '--reason', 'Check the undo'));
}

async function onStack(
  title: string,
  start: (options: StackOptions) => Promise<Stack>,
  demonstrate: (stack: Stack) => Promise<void>,
): Promise<void> {
  const { PATH, LOCAL_STORE, FIRESTORE_EMULATOR_HOST } = process.env;
  // A project of its own, in case the emulator is one that the user keeps running.
  const GOOGLE_CLOUD_PROJECT = FIRESTORE_EMULATOR_HOST && `demo-${Date.now()}`;
  const stack = await start({
    environment: { PATH, LOCAL_STORE, FIRESTORE_EMULATOR_HOST, GOOGLE_CLOUD_PROJECT },
    onLine: () => {},
  });
  try {
    console.log(
      `\n==== ${title}\nA broker at ${stack.url}, with a stand-in for Google. Store: ${describeStore(stack)}.`,
    );
    await demonstrate(stack);
  } finally {
    await stack.stop();
  }
}

try {
  await buildCli();
  await onStack('The ExtraSuite protocol: a token for each command', startStack, showProtocol);
  await onStack('The checked set-up: the broker makes each call', startChecked, showChecked);
  console.log('\nDone. To try them yourself, run npm start, or npm start -- --checked.');
} catch (error) {
  console.error(`\nThe demo failed: ${messageOf(error)}`);
  process.exitCode = 1;
}
