// The thread that reads other people's files has a bundle of its own, so that no cold start loads its parsers.
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { type FunctionSpec, READER_FILE } from '../../functions/manifest.ts';
import { functionFolder, ROOT } from '../paths.ts';
import { writeWhole } from './output.ts';

export const readerBeside: Plugin = {
  name: 'reader-beside',
  setup(builder) {
    builder.onLoad({ filter: /readers[\\/]worker-file\.ts$/ }, () => ({
      contents: `export const WORKER_FILE = __dirname + '/${READER_FILE}';`,
    }));
  },
};

export async function buildReader(specs: readonly FunctionSpec[]): Promise<void> {
  const readers = specs.filter(({ readsFiles }) => readsFiles);
  if (readers.length === 0) return;
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: ['shared/tools/readers/worker.ts'],
    bundle: true,
    platform: 'node',
    target: 'node20',
    minify: true,
    preserveSymlinks: true,
    // unpdf looks there for fonts to draw with, and goes on without them.
    logOverride: { 'empty-import-meta': 'silent' },
    write: false,
  });
  const code = outputFiles.map(({ text }) => text).join('');
  for (const { name } of readers) writeWhole(join(functionFolder(name), READER_FILE), code);
}
