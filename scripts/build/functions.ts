// One folder per function: its bundle, and a package that names the Functions Framework and nothing else.
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build, type BuildOptions, type Plugin, transform } from 'esbuild';
import {
  entryPoint,
  functionNamed,
  FUNCTIONS,
  type FunctionSpec,
  isPart,
  MEMORY_MIB,
  RATE_LIMITED,
} from '../../functions/manifest.ts';
import { functionFolder, inProject, ROOT } from '../paths.ts';
import { FRAMEWORK, functionPackage } from './function-package.ts';
import { unlessFresh, writeWhole } from './output.ts';
import { restOnly } from './rest-only.ts';
import { buildTarball } from './tarball.ts';
import { buildThreads, threadsBeside } from './threads.ts';

const SOURCES = ['functions', 'shared'];

// Names stay, for stack traces and because Google's REST client tells protobuf types apart by them.
const OUTPUT = { target: 'node26', minifyWhitespace: true, minifySyntax: true };

function entrySource(spec: FunctionSpec): string {
  const { name, secrets, powers } = spec;
  const facts = [entryPoint(spec), spec, { secrets, rateLimited: RATE_LIMITED }];
  return `
    import endpoint from './functions/${name}.ts';
    import { serve } from './shared/http/serve.ts';
    ${powers.length > 0 ? "import { connect } from './shared/http/connect.ts';" : 'const connect = (instance) => instance;'}
    serve(...${JSON.stringify(facts)}, (instance) => endpoint(connect(instance)));`;
}

const entries: Plugin = {
  name: 'entries',
  setup(builder) {
    builder.onResolve({ filter: /^function:/ }, ({ path }) => ({
      path: path.slice('function:'.length),
      namespace: 'function',
    }));
    builder.onLoad({ filter: /./, namespace: 'function' }, ({ path }) => ({
      contents: entrySource(functionNamed(path)),
      resolveDir: ROOT,
    }));
  },
};

const optionsFor = (
  specs: readonly FunctionSpec[],
  define: Record<string, string>,
): BuildOptions & { write: false } => ({
  absWorkingDir: ROOT,
  entryPoints: specs.map(({ name }) => ({ in: `function:${name}`, out: `${name}/index` })),
  outdir: inProject('dist', 'functions'),
  bundle: true,
  platform: 'node',
  external: [FRAMEWORK],
  define: { INSTANCE_MEMORY_BYTES: String(MEMORY_MIB * 2 ** 20), ...define },
  ...OUTPUT,
  // A bundle names its modules by their paths, which must not depend on where a linked node_modules really is.
  preserveSymlinks: true,
  plugins: [entries, threadsBeside, restOnly],
  write: false,
});

async function writeInOne(specs: readonly FunctionSpec[], define: Record<string, string>): Promise<void> {
  for (const { path, contents } of (await build(optionsFor(specs, define))).outputFiles) writeWhole(path, contents);
}

/**
 * V8 parses all of a file as it loads, so what `import()` names goes in files of its own. esbuild splits only ES
 * modules. Each is then made CommonJS, which Node starts sooner.
 */
async function writeInParts(spec: FunctionSpec, define: Record<string, string>): Promise<void> {
  const { outputFiles } = await build({
    ...optionsFor([spec], define),
    format: 'esm',
    splitting: true,
    chunkNames: `${spec.name}/part-[hash]`,
  });
  for (const { path, text } of outputFiles) {
    const { code } = await transform(text, { ...OUTPUT, format: 'cjs', supported: { 'dynamic-import': false } });
    writeWhole(path, code);
  }
  const folder = functionFolder(spec.name);
  for (const path of readdirSync(folder)
    .filter(isPart)
    .map((file) => join(folder, file))) {
    if (!outputFiles.some((output) => output.path === path)) rmSync(path, { force: true });
  }
}

async function bundle(specs: readonly FunctionSpec[], define: Record<string, string> = {}): Promise<void> {
  await Promise.all([
    writeInOne(
      specs.filter(({ inParts }) => !inParts),
      define,
    ),
    ...specs.filter(({ inParts }) => inParts).map((spec) => writeInParts(spec, define)),
  ]);
  await buildThreads(specs);
  for (const { name } of specs) {
    for (const [file, content] of Object.entries(functionPackage(name))) {
      writeWhole(join(functionFolder(name), file), `${JSON.stringify(content, null, 2)}\n`);
    }
  }
}

/** It holds the CLI. It is built apart, so that a change to the CLI rebuilds no other function. */
async function buildPackageFunction(spec: FunctionSpec): Promise<void> {
  const base64 = (await buildTarball()).toString('base64');
  const define = { BUNDLED_PACKAGE: JSON.stringify(base64), 'import.meta.url': '""' };
  await unlessFresh(`functions/${spec.name}`, SOURCES, () => bundle([spec], define), base64);
}

export async function buildFunctions(): Promise<void> {
  const holdsCli = functionNamed('cli-package');
  const others = FUNCTIONS.filter((spec) => spec !== holdsCli);
  await Promise.all([unlessFresh('functions', SOURCES, () => bundle(others)), buildPackageFunction(holdsCli)]);
}
