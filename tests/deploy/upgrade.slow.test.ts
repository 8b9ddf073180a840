import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { buildFunctions } from '../../scripts/build/functions.ts';
import { ROOT } from '../support/needs.ts';
import { checkOut, needsRelease, RELEASES } from '../support/released.ts';
import { EASY_GOING } from './fake/cloud.ts';
import { ALL, bindingsIn, newProject, outcomeOf, routesIn, secretsIn } from './fake/project.ts';

/** No past release knows this secret, so a roll-back leaves it and its readers. */
const isOfNewKey = (name) => name.includes('extrasuite-content-key');

for (const row of RELEASES) {
  describe(`a project that release ${row.version} deployed`, needsRelease(row), () => {
    async function released(context, settings, facts) {
      const ways = row.ways.includes('calls') && { AGENT_ACCESS: row.ways.join() };
      const project = await newProject(
        context,
        { LEGACY_PROTOCOLS: 'v1', ...ways, ...settings },
        { ...EASY_GOING, ...facts },
      );
      const today = { runDeploy: project.runDeploy, build: project.build };
      // A deploy skips a function whose code is the same, so the release needs code of its own.
      const bundles = join(project.folder, 'released');
      cpSync(await project.build(), bundles, { recursive: true });
      for (const name of readdirSync(bundles)) writeFileSync(join(bundles, name, 'index.js'), `// ${row.version}`);
      const { runDeploy } = await (await checkOut(row)).load('scripts/deploy/command.ts');
      project.deployRelease = async () => {
        Object.assign(project, { runDeploy, build: async () => bundles });
        await project.deploy().finally(() => Object.assign(project, today));
      };
      await project.deployRelease();
      return project;
    }

    test('is upgraded with nothing lost, and nothing switched on that costs money or is final', async (context) => {
      const project = await released(context);
      const { cloud } = project;
      cloud.functionNamed('token').serviceConfig.minInstanceCount = 3;
      const before = structuredClone({ ...outcomeOf(cloud), secrets: secretsIn(cloud) });
      const { output } = await project.deploy();
      const now = outcomeOf(cloud);

      assert.doesNotMatch(cloud.writes().join(), /DELETE/);
      for (const kind of ['things', 'bindings', 'routes', 'jobs']) {
        const held = now[kind].map((item) => JSON.stringify(item));
        assert.deepEqual(
          before[kind].filter((item) => !held.includes(JSON.stringify(item))),
          [],
          kind,
        );
      }
      for (const [name, facts] of Object.entries(before.functions)) {
        const older = now.functions[name].with(
          -1,
          now.functions[name].at(-1).filter((secret) => !isOfNewKey(secret)),
        );
        assert.deepEqual(older, facts, name);
        assert.ok(project.deployed().includes(name.split('/').at(-1)), name);
      }
      const secrets = Object.fromEntries(Object.entries(secretsIn(cloud)).filter(([name]) => !isOfNewKey(name)));
      assert.deepEqual(
        [secrets, now.recovery, now.images, now.monitoring],
        [before.secrets, before.recovery, before.images, []],
      );
      assert.deepEqual(
        [Boolean(cloud.functionNamed('call')), Boolean(cloud.functionNamed('mcp')), now.unchecked],
        [row.ways.includes('calls'), row.ways.includes('mcp'), []],
      );
      // Since 0.2, a new database has it from the start.
      assert.equal(/POINT_IN_TIME_RECOVERY=on adds it/.test(output), row.version === '0.1.0');
    });

    test('can be rolled back, and the next upgrade does not take the old code for its own', async (context) => {
      const project = await released(context);
      const { cloud } = project;
      const before = [routesIn(cloud), bindingsIn(cloud)];
      await project.deploy();
      const upgraded = project.deployed();
      await project.deployRelease();
      assert.deepEqual([routesIn(cloud), bindingsIn(cloud).filter((binding) => !isOfNewKey(binding))], before);
      await project.deploy();
      assert.deepEqual(project.deployed(), upgraded);
    });

    test('keeps its public functions where the organization has since forbidden both ways to make one', async (context) => {
      const project = await released(context);
      const { cloud } = project;
      await project.deploy();
      const before = bindingsIn(cloud);
      cloud.facts.constraints = {
        'iam.managed.allowedPolicyMembers': { enforce: true },
        'run.managed.requireInvokerIam': { enforce: true },
      };
      project.set({ LOG_LEVEL: 'debug' });
      assert.match((await project.deploy()).output, /Warning: .*requireInvokerIam/);
      assert.deepEqual(bindingsIn(cloud), before);
    });
  });
}

test("after a change to one function's code, in another checkout, that function alone is deployed", async (context) => {
  const project = await newProject(context, ALL);
  project.build = () => buildFunctions().then(() => join(ROOT, 'dist/functions'));
  await project.deploy();

  const copy = join(project.folder, 'checkout');
  const filter = (path) =>
    !/^\/(?:\.git|\.cache|node_modules|dist|tests)$/.test(path.slice(join(ROOT, '.').replace(/\/$/, '').length));
  cpSync(ROOT, copy, { recursive: true, filter });
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  const health = join(copy, 'functions/health.ts');
  writeFileSync(health, readFileSync(health, 'utf8').replace("'healthy'", "'hearty'"));
  const copied = await import(pathToFileURL(join(copy, 'scripts/build/functions.ts')).href);
  project.build = () => copied.buildFunctions().then(() => join(copy, 'dist/functions'));
  await project.deploy();
  assert.deepEqual(project.deployed(), ['health']);
});
