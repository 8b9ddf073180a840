import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { promisify } from 'node:util';
import { FUNCTIONS, isPart, THREADS } from '../../functions/manifest.ts';
import { buildFunctions } from '../../scripts/build/functions.ts';
import { pathsOf, servesPath } from '../../shared/http/messages.ts';
import { end } from '../../scripts/local/children.ts';
import { launchFunction } from '../../scripts/local/serving/function-process.ts';
import { ROOT } from '../support/needs.ts';
import { ALL, newProject, secretsIn } from './fake/project.ts';

// Text from the stand-in, the memory store's file and the tests.
const NOT_FOR_UPLOAD = ['hideNewAccountsMs', 'Invalid email or User ID', 'createMemoryStore', 'node:test'];

describe("each function's upload", () => {
  let project;
  before(async () => {
    project = await newProject(undefined, { ...ALL, POLICY_FILE: 'rules.json' });
    project.build = () => buildFunctions().then(() => join(ROOT, 'dist/functions'));
    project.write('rules.json', '{"default": "deny", "rules": [{"commands": ["sheet.*"], "effect": "allow"}]}');
    await project.deploy();
  });
  after(() => project.stop());

  /** `npm ci`, as in Google's build. Packages that differ only in their own name install the same, so once will do. */
  const installed = new Map();
  async function install(folder) {
    const files = ['package.json', 'package-lock.json'].map((file) => readFileSync(join(folder, file), 'utf8'));
    const key = files.join().replace(/"name": "extrasuite-[\w-]+"/g, '');
    if (!installed.has(key)) {
      // The npm that runs these tests has put its own project in the environment.
      const inherited = Object.entries(process.env).filter(
        ([name]) => !/^npm_(?:package|lifecycle|config_local_prefix)/.test(name),
      );
      const env = {
        ...Object.fromEntries(inherited),
        NODE_ENV: 'production',
      };
      await promisify(execFile)('npm', ['ci', '--prefer-offline', '--no-audit', '--no-fund'], { cwd: folder, env });
    } else {
      renameSync(join(installed.get(key), 'node_modules'), join(folder, 'node_modules'));
    }
    installed.set(key, folder);
  }

  test('holds no stand-in, test or secret', () => {
    const sources = [
      'scripts/stand-in/world.ts',
      'scripts/stand-in/delegation.ts',
      'shared/store/memory.ts',
      'tests/support/stack.ts',
    ];
    NOT_FOR_UPLOAD.forEach((text, index) =>
      assert.ok(readFileSync(join(ROOT, sources[index]), 'utf8').includes(text), text),
    );
    for (const { name } of FUNCTIONS) {
      const files = readdirSync(project.upload(name)).sort();
      const threads = THREADS.filter(({ functions }) => functions.includes(name)).map(({ file }) => file);
      assert.deepEqual(
        files.filter((file) => !isPart(file)),
        ['.gcloudignore', 'index.js', 'package-lock.json', 'package.json', 'policy.json', ...threads].sort(),
      );
      const content = files.map((file) => readFileSync(join(project.upload(name), file), 'utf8')).join('');
      for (const text of [...NOT_FOR_UPLOAD, ...Object.values(secretsIn(project.cloud))]) {
        assert.ok(!content.includes(text), `${name} holds ${text}`);
      }
    }
  });

  for (const spec of FUNCTIONS) {
    test(`${spec.name} installs, starts alone, and serves its route and no other`, async (context) => {
      const folder = join(project.folder, 'elsewhere', spec.name);
      cpSync(project.upload(spec.name), folder, { recursive: true });
      await install(folder);

      const { buildConfig, serviceConfig } = project.cloud.functionNamed(spec.name);
      const secrets = (serviceConfig.secretEnvironmentVariables ?? []).map(({ key, secret, version }) => [
        key,
        secretsIn(project.cloud)[`${secret}/versions/${version}`],
      ]);
      const standIns = { GOOGLE_API_URL: project.cloud.url, FIRESTORE_EMULATOR_HOST: project.firestore };
      const environment = { ...serviceConfig.environmentVariables, ...Object.fromEntries(secrets), ...standIns };
      const started = launchFunction({ folder, target: buildConfig.entryPoint, environment, onLine: () => {} });
      context.after(() => end(started.child));
      const url = await started.url;

      for (const path of FUNCTIONS.flatMap(pathsOf).map((pattern) =>
        pattern.replace(/^\*\*$/, '/other').replace(/\*+/, 'id'),
      )) {
        const answer = await fetch(url + path, { method: 'OPTIONS' });
        const { error } = await answer.json();
        // This includes what the gateway sends elsewhere first: here, revoke-all looks like a session's hash.
        const isOwn = servesPath(spec, path);
        assert.deepEqual(
          [error, answer.headers.get('allow'), answer.headers.get('x-extrasuite-function')],
          isOwn && spec.methods.length > 0
            ? ['method_not_allowed', spec.methods.join(', '), spec.name]
            : ['not_found', null, spec.name],
          path,
        );
      }
      if (spec.name === 'health') assert.equal((await fetch(url + spec.path)).status, 200);
    });
  }
});
