import assert from 'node:assert/strict';
import { execFile, execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import * as fc from 'fast-check';
import { shellWord } from '../../scripts/deploy/cloud/dry-run.ts';
import { onPath, ROOT } from '../support/needs.ts';
import { CLIENT_SECRET, easyProject, MAIN, newProject, outcomeOf, secretsIn } from './fake/project.ts';
import { quickGcloud } from './fake/quick-gcloud.ts';

const run = promisify(execFile);
const withShell = {
  skip: !['bash', 'curl', 'openssl'].every((name) => onPath(name)) && 'install bash, curl and openssl',
};

const SETTINGS = {
  LEGACY_PROTOCOLS: 'v1',
  HOSTING_SITE: 'example-auth',
  FIRESTORE_DATABASE: 'broker-data',
  AUDIT_LOG_BUCKET_DAYS: '400',
};

test(
  'the dry run says that it is for reading, and its commands are those of a live run',
  withShell,
  async (context) => {
    const live = await easyProject(context, SETTINGS);
    await live.deploy();
    const pasted = await easyProject(context, SETTINGS);
    const { cloud } = pasted;
    const { output } = await pasted.deploy('--dry-run');
    assert.deepEqual([cloud.requests, pasted.commands], [[], []]);
    assert.ok(!output.includes(CLIENT_SECRET));
    assert.match(output, /^# This is for reading/);

    cloud.intercept = (line, body) => {
      if (line !== 'POST upload/gcloud') return undefined;
      const [input, ...args] = Buffer.from(body).toString().split('\0').slice(0, -1);
      return quickGcloud(cloud, args, input) ?? {};
    };
    const gcloud = `gcloud() {
    if [ "$1" = auth ]; then echo ${cloud.token}; return; fi
    printf '%s\\0' "$(if [[ $* == *--data-file=-* ]]; then cat; fi)" "$@" |
      curl -sS --fail-with-body --data-binary @- ${cloud.url}/upload/gcloud
  }`;
    pasted.write('pasted.sh', `${gcloud}\n${output}`);
    const env = { PATH: process.env.PATH, GOOGLE_CLIENT_SECRET: CLIENT_SECRET };
    await run('bash', ['-eo', 'pipefail', join(pasted.folder, 'pasted.sh')], { env });
    assert.deepEqual(outcomeOf(cloud), outcomeOf(live.cloud));
    assert.match(Object.values(secretsIn(cloud)).join(), new RegExp(`^${CLIENT_SECRET},[0-9a-f]{64}$`));
  },
);

test('a shell reads any quoted word back unchanged', withShell, async () => {
  const unit = fc.constantFrom(...'a \'"$`\\!*?~#&|;<>(){}[]=\n\té');
  const words = await fc.sample(fc.string({ unit }), { seed: 3, numRuns: 500 });
  const input = `printf '%s\\0' ${words.map(shellWord).join(' ')}`;
  assert.deepEqual(execFileSync('bash', { input }).toString().split('\0').slice(0, -1), words);
});

test('a dry run needs no gcloud, no account and no secret', async (context) => {
  const id = 'example-dry-run';
  const { folder } = await newProject(context, { GOOGLE_CLOUD_PROJECT: id, GOOGLE_CLIENT_SECRET: undefined });
  context.after(() => rm(join(ROOT, 'dist/deploy', id), { recursive: true, force: true }));
  const deploy = (...args) =>
    run(process.execPath, ['scripts/run.mjs', 'scripts/deploy/main.ts', ...args], {
      cwd: ROOT,
      env: { PATH: folder, INIT_CWD: folder },
    });
  const { stdout } = await deploy('--dry-run');
  assert.match(stdout, /^gcloud functions deploy token /m);
  assert.match(stdout, /https:\/\/firebasehosting\.googleapis\.com\//);
  await assert.rejects(deploy(), { code: 1, stderr: /gcloud is not on the PATH\. Install it/ });
});

test('the line in the docs is the one that the deploy runs', async (context) => {
  const project = await newProject(context);
  const { output } = await project.deploy('--dry-run', '--only', 'token');
  const lines = output.match(/^gcloud functions deploy .*/gm);
  const printed = lines.map((line) => line.replace(/'(--[a-z-]+=).*?\/stage\/(.*?)'/g, '$1dist/deploy/$2'));
  const docs = readFileSync(join(ROOT, 'docs/deploying.md'), 'utf8').replace(/ \\\n +/g, ' ');
  assert.deepEqual(docs.match(/^gcloud functions deploy .*/gm), printed);
  assert.ok(printed[0].includes(MAIN));
});
