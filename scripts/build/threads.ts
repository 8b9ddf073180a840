// Each thread has a bundle of its own beside its function's, so that no cold start loads its parsers.
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { type FunctionSpec, THREADS } from '../../functions/manifest.ts';
import { functionFolder, inProject, ROOT } from '../paths.ts';
import { writeWhole } from './output.ts';

export const threadsBeside: Plugin = {
  name: 'threads-beside',
  setup(builder) {
    builder.onLoad({ filter: /[\\/]worker-file\.ts$/ }, ({ path }) => {
      const thread = THREADS.find(({ folder }) => path === inProject(folder, 'worker-file.ts'));
      if (!thread) throw new Error(`THREADS in functions/manifest.ts lacks the folder of ${path}.`);
      return { contents: `export const WORKER_FILE = __dirname + '/${thread.file}';` };
    });
  },
};

export async function buildThreads(specs: readonly FunctionSpec[]): Promise<void> {
  for (const { folder, file, functions } of THREADS) {
    const users = specs.filter(({ name }) => functions.includes(name));
    if (users.length === 0) continue;
    const { outputFiles } = await build({
      absWorkingDir: ROOT,
      entryPoints: [`${folder}/worker.ts`],
      bundle: true,
      platform: 'node',
      target: 'node26',
      minify: true,
      preserveSymlinks: true,
      plugins: [threadsBeside],
      // unpdf looks there for fonts to draw with, and goes on without them.
      logOverride: { 'empty-import-meta': 'silent' },
      write: false,
    });
    const code = outputFiles.map(({ text }) => text).join('');
    for (const { name } of users) writeWhole(join(functionFolder(name), file), code);
  }
}
