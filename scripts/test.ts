// `npm test [-- --all] [-- PATH_PART…]`: builds, starts one emulator for all files if it is installed, and runs them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { buildCli, buildLibrary } from './build/cli.ts';
import { buildFunctions } from './build/functions.ts';
import { findEmulator } from './local/store/emulator.ts';
import { inProject, ROOT } from './paths.ts';

const given = process.argv.slice(2);
const nodeOptions = given.filter((argument) => argument.startsWith('-') && argument !== '--all');
const chosen = given.filter((argument) => !argument.startsWith('-'));
const matching = ['shared', 'functions', 'cli', 'scripts', 'tests']
  .flatMap((folder) =>
    readdirSync(inProject(folder), { recursive: true, encoding: 'utf8' }).map((file) => join(folder, file)),
  )
  .filter((file) => file.endsWith('.test.ts') && (chosen.length === 0 || chosen.some((part) => file.includes(part))))
  .sort();
const slow = matching.filter((file) => file.endsWith('.slow.test.ts'));
const quick = matching.filter((file) => !slow.includes(file));
const withSlow = given.includes('--all') || chosen.length > 0;
// The slow files go first, so that none is left to run alone at the end.
const files = withSlow ? [...slow, ...quick] : quick;
if (files.length === 0) {
  console.error(`No test file has ${chosen.join(' or ')} in its path.`);
  process.exit(2);
}

// The emulator shares few cores with the tests, and Java's optimizing compiler and parallel collector would take them.
process.env.JDK_JAVA_OPTIONS ??= '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC';
await Promise.all([buildFunctions(), buildCli()]);
// Suites that need the library build it when it is stale, and two of them must not do that at once.
if (withSlow && slow.length > 1) await buildLibrary();
const emulator = await findEmulator(process.env);
// Options such as --test-name-pattern work only with Node's own command, which chooses the order itself.
const command =
  nodeOptions.length > 0
    ? ['--test', '--test-reporter=spec', '--test-concurrency=3', ...nodeOptions]
    : ['scripts/test-in-order.ts'];
const runner = spawn(process.execPath, ['--import', 'tsx', ...command, ...files], {
  cwd: ROOT,
  stdio: 'inherit',
  env: {
    // Node keeps compiled code here, so that each test file does not compile the same libraries again.
    NODE_COMPILE_CACHE: inProject('.cache', 'compiled'),
    ...process.env,
    FIRESTORE_EMULATOR_HOST: emulator?.host ?? '',
    LOCAL_STORE: emulator ? '' : 'memory',
    METADATA_SERVER_DETECTION: 'none',
  },
});
await once(runner, 'exit');
await emulator?.stop();
if (!withSlow) console.log(`\nLeft out ${slow.length} slow test files. To run them too: npm test -- --all`);
process.exit(runner.exitCode ?? 1);
