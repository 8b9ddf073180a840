import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { cacheName, PROGRAM, TOKEN_PROGRAM } from '../../cli/code-cache.ts';
import { sha256Hex } from '../../shared/protocol/values/secrets.ts';
import { CLI, inProject, ROOT } from '../paths.ts';
import { unlessFresh, writeWhole } from './output.ts';

const inCli = (name = ''): string => inProject('dist', 'cli', name);

/** In a process of its own, because it sets V8's flags: with `--no-lazy`, the cache holds every function. */
const MAKE_CACHE = `
const { setFlagsFromString } = require('node:v8');
setFlagsFromString('--no-lazy');
const script = new (require('node:vm').Script)(require('node:fs').readFileSync(process.argv[1], 'utf8'));
setFlagsFromString('--lazy');
process.stdout.write(script.createCachedData());`;

async function bundle(entry: string, options: BuildOptions): Promise<string> {
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: [entry],
    bundle: true,
    platform: 'node',
    target: 'node26',
    // A module's path goes into the bundle, which must be the same wherever node_modules is kept.
    preserveSymlinks: true,
    ...options,
    write: false,
  });
  return outputFiles.map(({ text }) => text).join('');
}

/** Leaves out what is loaded on demand, except for what `token` demands. */
const tokenOnly: Plugin = {
  name: 'token-only',
  setup(builder) {
    builder.onResolve({ filter: /^\./ }, ({ kind, path }) =>
      kind === 'dynamic-import' && !/\/(?:token|help|keyring)\.ts$/.test(path) ? { path, external: true } : undefined,
    );
  },
};

/** As it loads, jsonc-parser spends 2 ms on a table that only its formatter uses. */
const noFormatterTable: Plugin = {
  name: 'no-formatter-table',
  setup(builder) {
    builder.onResolve({ filter: /^\.\/string-intern$/ }, ({ resolveDir, path }) => ({
      path: join(resolveDir, `${path}.js`),
      sideEffects: false,
    }));
  },
};

/** Returns its hash. */
async function writeProgram(name: string, plugins: Plugin[]): Promise<string> {
  const code = await bundle('cli/main.ts', {
    external: ['keytar', 'undici'],
    plugins: [noFormatterTable, ...plugins],
    minifyWhitespace: true,
    // A real `import()` would start Node's module loader, which costs `token` more than its request does.
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '__filename' },
  });
  const hash = sha256Hex(code).slice(0, 16);
  writeWhole(inCli(name), `// ${hash}\n(function (require, __filename) {${code}})`);
  return hash;
}

export async function buildCli(): Promise<void> {
  await unlessFresh('cli', ['cli', 'shared/protocol', 'shared/text'], async () => {
    const hashes = await Promise.all([writeProgram(PROGRAM, []), writeProgram(TOKEN_PROGRAM, [tokenOnly])]);
    writeWhole(CLI, await bundle('cli/launcher.ts', {}), 0o755);
    const isStale = (name: string): boolean => name.endsWith('.cache') && !hashes.some((hash) => name.startsWith(hash));
    for (const name of readdirSync(inCli()).filter(isStale)) rmSync(inCli(name), { force: true });
  });
  for (const program of [PROGRAM, TOKEN_PROGRAM].map((name) => inCli(name))) {
    const cache = inCli(cacheName(readFileSync(program, 'utf8')));
    if (!existsSync(cache)) writeWhole(cache, execFileSync(process.execPath, ['-e', MAKE_CACHE, program]));
  }
}

/** The importable library, with its type declarations. Only a package needs it, and tsc takes seconds. */
export function buildLibrary(): Promise<void> {
  return unlessFresh('library', ['cli/client', 'shared/protocol', 'shared/text'], async () => {
    const entry = inProject('cli', 'client', 'index.ts');
    writeWhole(
      inProject('dist', 'library', 'index.js'),
      await bundle(entry, { format: 'esm', external: ['keytar', 'undici', 'valibot'] }),
    );

    const { default: ts } = await import('typescript');
    const config: unknown = JSON.parse(readFileSync(inProject('tsconfig.json'), 'utf8'));
    const declarationDir = inProject('dist', 'library', 'types');
    const program = ts.createProgram([entry], {
      ...ts.parseJsonConfigFileContent(config, ts.sys, ROOT).options,
      noEmit: false,
      // `npm run typecheck` does that, and it is most of tsc's time.
      noCheck: true,
      declaration: true,
      emitDeclarationOnly: true,
      rootDir: ROOT,
      declarationDir,
    });
    rmSync(declarationDir, { recursive: true, force: true });
    const [fault] = program.emit(undefined, (path, text) => writeWhole(path, text)).diagnostics;
    if (fault) throw new Error(`${fault.file?.fileName}: ${ts.flattenDiagnosticMessageText(fault.messageText, '\n')}`);
  });
}
