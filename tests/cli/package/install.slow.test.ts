import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { createCli } from '../../support/cli.ts';
import { ROOT } from '../../support/needs.ts';
import { someone, useBroker } from '../../support/stack.ts';

const CONSUMER = `import { ExtraSuite } from 'extrasuite-auth';
const client = new ExtraSuite();
const { token } = await client.credential({ type: 'gmail.list', max_results: 5 }, { reason: 'A test' });
console.log(token.slice(0, 4));
export function neverCalled() {
  // @ts-expect-error: no such command
  void client.credential({ type: 'sheet.pul' });
  // @ts-expect-error: another command's field
  void client.credential({ type: 'sheet.pull', subject: 'Hello' });
  // @ts-expect-error: no such method
  void client.call({ method: 'gmail.users.messages.send' });
  // @ts-expect-error: not a number
  void client.credential({ type: 'gmail.list', max_results: '5' });
}
`;

const INSTALL_LINES = readFileSync(join(ROOT, 'README.md'), 'utf8').match(/^(?:npm pack && )?npm install -g .*/gm);
const [, FIRST_EXAMPLE] = /```js\n([^`]*)```/.exec(readFileSync(join(ROOT, 'docs', 'library.md'), 'utf8'));

describe('the package, installed outside the checkout', () => {
  const broker = useBroker();
  const folder = mkdtempSync(join(tmpdir(), 'install-'));
  const source = join(folder, 'source');
  after(() => rmSync(folder, { recursive: true, force: true }));

  // What `npm test` adds would point npm back at the checkout. Any use of a compiler or of pkg-config fails.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(?:npm_(?!config_registry)|GIT_|NODE_TEST|INIT_CWD)/.test(name),
  );
  const env = { ...Object.fromEntries(inherited), CC: 'false', CXX: 'false', MAKE: 'false', PKG_CONFIG_LIBDIR: folder };
  Object.assign(env, { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' });
  const run = async (cwd, program, ...args) => (await promisify(execFile)(program, args, { cwd, env })).stdout;

  before(async () => {
    const parts = [
      'cli',
      'docs',
      'scripts',
      'shared',
      'package.json',
      'package-lock.json',
      'tsconfig.json',
      '.npmrc',
      '.gitignore',
    ];
    for (const part of parts) cpSync(join(ROOT, part), join(source, part), { recursive: true });
    await run(source, 'git', 'init');
    await run(source, 'git', 'add', '.');
    await run(source, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Copy');
  });

  async function doesTheMainJob(script) {
    const cli = createCli({ EXTRASUITE_REASON: 'A test' }, { script });
    await cli.login(someone(), ['--server', broker.url]);
    assert.match((await cli.ok(['token', 'sheet.pull'])).stdout, /^ya29\./);
    assert.match(
      (await cli.ok(['call', 'sheets.spreadsheets.get', 'spreadsheetId=budget'])).stdout,
      /Quarterly budget/,
    );
    assert.match((await cli.ok(['guide'])).stdout, /^# For AI agents/);
    return cli;
  }

  const SOURCES = { "the broker's URL": 'https://auth.example.com', 'a tarball': 'npm pack', 'a git URL': 'git+URL' };
  for (const [index, [name, mark]] of Object.entries(SOURCES).entries()) {
    test(`from ${name}, by the README's line, it does the main job`, async () => {
      const line = INSTALL_LINES.find((candidate) => candidate.includes(mark));
      assert.ok(line, `The README has no line with ${mark}.`);
      const filled = line
        .replace('https://auth.example.com', broker.url)
        .replace('git+URL', `git+${pathToFileURL(source)}`);
      const [prefix, checkout] = [join(folder, `global-${index}`), join(folder, `checkout-${index}`)];
      if (mark === 'npm pack') {
        await run(folder, 'git', 'clone', source, checkout);
        symlinkSync(join(ROOT, 'node_modules'), join(checkout, 'node_modules'));
      } else mkdirSync(checkout);
      await run(checkout, 'env', `npm_config_prefix=${prefix}`, 'sh', '-c', filled);
      rmSync(checkout, { recursive: true });
      await doesTheMainJob(join(prefix, 'bin', 'extrasuite-auth'));
    });
  }

  test("in a new project, the library's first example runs as written, and its types hold", async () => {
    const project = join(folder, 'project');
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{"type": "module"}');
    await run(project, 'npm', 'install', `${broker.url}/extrasuite-auth.tgz`);
    const { packages } = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8'));
    assert.deepEqual(
      Object.keys(packages).map((path) => path.replace('node_modules/', '')),
      ['', 'cac', 'extrasuite-auth', 'keytar', 'node-addon-api', 'undici', 'valibot'],
    );
    assert.ok(!existsSync(join(project, 'node_modules/keytar/build/Makefile')), 'keytar was compiled');

    const files = { 'budget.mjs': FIRST_EXAMPLE, 'consumer.js': CONSUMER, 'typed.ts': CONSUMER };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text);
    const cli = await doesTheMainJob(join(project, 'node_modules', '.bin', 'extrasuite-auth'));
    const output = async (...args) =>
      (await promisify(execFile)(process.execPath, args, { cwd: project, env: cli.env })).stdout;
    assert.match(await output('budget.mjs', 'budget'), /Engineering/);
    assert.equal(await output('consumer.js'), 'ya29\n');
    const types = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules', '@types')];
    const options = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2023', ...types];
    await run(project, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), ...options, 'typed.ts');
  });

  test('a build in another folder gives the very package that the broker serves', async () => {
    symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
    const build = "import('./scripts/build/tarball.ts').then(({ buildTarball }) => buildTarball())";
    await run(source, process.execPath, '--import', 'tsx', '-e', build);
    const served = Buffer.from(await (await fetch(`${broker.url}/extrasuite-auth.tgz`)).arrayBuffer());
    assert.ok(served.equals(readFileSync(join(source, 'dist', 'extrasuite-auth.tgz'))));
  });
});
