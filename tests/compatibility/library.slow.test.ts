import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import ts from 'typescript';
import { buildLibrary } from '../../scripts/build/cli.ts';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { createCli } from '../support/cli.ts';
import { ROOT } from '../support/needs.ts';
import { needsRelease, RELEASES } from '../support/released.ts';
import { useDeployment } from './deployment.ts';
import { stillThere } from './still-there.ts';

const policy = { default: 'allow', rules: [{ commands: ['script.push'], effect: 'ask' }] };

/** A line for each export of the library that `source` imports, and for each member and literal in its type. */
function declaredIn(checker, source) {
  const imported = source.statements.find((node) => node.moduleSpecifier?.text === 'extrasuite-auth');
  return checker.getExportsOfModule(checker.getSymbolAtLocation(imported.moduleSpecifier)).flatMap((exported) => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const isType = symbol.flags & ts.SymbolFlags.Type;
    const type = isType ? checker.getDeclaredTypeOfSymbol(symbol) : checker.getTypeOfSymbol(symbol);
    const parts = (type.isUnion() ? type.types : [type]).flatMap((one) =>
      one.isLiteral() ? `'${one.value}'` : one.getProperties().map(({ name }) => name),
    );
    return [exported.name, ...parts.filter((part) => !part.startsWith('#')).map((part) => `${exported.name} ${part}`)];
  });
}

/** Compiles the programs with these names in a project in `folder` that depends on the package at `library`. */
function compile(folder, library, names) {
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(library, join(folder, 'node_modules', 'extrasuite-auth'), 'junction');
  for (const name of names) copyFileSync(new URL(`${name}.ts`, import.meta.url), join(folder, `${name}.mts`));
  const sources = names.map((name) => join(folder, `${name}.mts`));
  const program = ts.createProgram(sources, {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    lib: ['lib.es2023.d.ts'],
    types: ['node'],
    typeRoots: [join(ROOT, 'node_modules', '@types')],
  });
  program.emit();
  return {
    scripts: names.map((name) => join(folder, `${name}.mjs`)),
    faults: ts
      .getPreEmitDiagnostics(program)
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n')),
    declared: declaredIn(program.getTypeChecker(), program.getSourceFile(sources[0])),
  };
}

for (const row of RELEASES) {
  describe(`a program written for the library of ${row.version}`, needsRelease(row), () => {
    const broker = useDeployment(row, { policy, memory: true });
    const names = ['library-program', ...(row.ways.includes('calls') ? ['library-program-calls'] : [])];
    const compiled = {};
    let folder;
    before(async () => {
      await buildLibrary();
      folder = mkdtempSync(join(tmpdir(), 'library-'));
      compiled.released = compile(join(folder, 'released'), broker.release.folder, names);
      compiled.today = compile(join(folder, 'today'), ROOT, names);
    });
    after(() => folder && rmSync(folder, { recursive: true, force: true }));

    test("type-checks against the released declarations and against today's", () => {
      assert.deepEqual([compiled.released.faults, compiled.today.faults], [[], []]);
    });

    test('finds every export, method, option, field and error code still declared', () => {
      assert.ok(compiled.released.declared.includes('ExtraSuite fetchFor'));
      stillThere(compiled.released.declared, compiled.today.declared);
    });

    for (const [name, library, served] of [
      ["runs on the released library against today's broker", 'released', 'today'],
      ["runs on today's library against today's broker", 'today', 'today'],
      ["runs on today's library against the released broker", 'today', 'released'],
    ]) {
      test(name, async () => {
        broker.serve(served);
        for (const script of compiled[library].scripts) {
          const colleague = await broker.signIn();
          const cli = createCli({ EXTRASUITE_GOOGLE_API_URL: broker.google.url }, { script });
          const { shows, done } = cli.start([broker.url, colleague.email]);
          await new ScriptedBrowser({ email: 'admin@example.com' }).open(
            await shows(/http\S+\/api\/token\/auth\S+(?=\n)/),
          );
          const { code, stdout, stderr } = await done;
          assert.deepEqual([code, stdout], [0, 'Done\n'], stderr);
        }
      });
    }
  });
}
