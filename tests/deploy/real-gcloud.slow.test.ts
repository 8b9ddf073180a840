import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { enabledFunctions, entryPoint, identityId, isPart, THREADS } from '../../functions/manifest.ts';
import { needs, ROOT } from '../support/needs.ts';
import { EASY_GOING } from './fake/cloud.ts';
import { runCutOff } from './fake/cut-off.ts';
import { quickGcloud } from './fake/quick-gcloud.ts';
import { accountIn, bindingsIn, CLIENT_SECRET, MAIN, newProject, outcomeOf, secretsIn } from './fake/project.ts';

const NOTICE = 'Zoë says: 10%, "no", \\ and 🙂 \u007f are text';
const SETTINGS = { REGION: 'europe-west1', LOGIN_NOTICE: `'${NOTICE}'`, POLICY_FILE: 'rules.json', MAX_INSTANCES: '7' };
const PLACE = `projects/${MAIN}/locations/europe-west1`;
const invokersOf = (cloud, name) =>
  cloud.policies.get(`${PLACE}/services/${name}`)?.bindings?.flatMap((b) => b.members) ?? [];

async function withPolicy(context, settings = {}, facts = {}) {
  const project = await newProject(context, { ...SETTINGS, ...settings }, facts);
  project.write('rules.json', '{"default": "allow"}');
  return project;
}

/** The names in a zip file's central directory. */
function namesIn(zip) {
  const names = [];
  const end = zip.lastIndexOf('PK\x05\x06', undefined, 'latin1');
  for (let at = zip.readUInt32LE(end + 16); at < end;) {
    const [name, extra, comment] = [28, 30, 32].map((offset) => zip.readUInt16LE(at + offset));
    names.push(zip.toString('utf8', at + 46, at + 46 + name));
    at += 46 + name + extra + comment;
  }
  return names.sort();
}

/** Sends the commands that match to the real one, and lists those that it took. */
function throughReal(project, pattern) {
  const sent = [];
  project.failures = [];
  project.gcloud = async (command, input) => {
    if (!pattern.test(command.join(' '))) return quickGcloud(project.cloud, command, input);
    const { status, errors } = await runCutOff(project, ['gcloud', ...command], input);
    if (status === 0) return void sent.push(command.slice(0, 3).join(' '));
    project.failures.push(errors.slice(errors.search(/^ERROR: /m)).trim());
    throw new Error(errors);
  };
  return sent;
}

describe('a first deploy in a new organization, by the real gcloud on loopback', needs('gcloud', 'namespace'), () => {
  const FIRST = { AGENT_ACCESS: 'tokens,calls,mcp', MIN_INSTANCES: '1' };
  const functions = enabledFunctions({ LEGACY_PROTOCOLS: [], AGENT_ACCESS: ['tokens', 'calls', 'mcp'] });
  let project, cloud, result, sent;
  before(async () => {
    project = await withPolicy(undefined, FIRST, { failingBuilds: [13, 8] });
    ({ cloud } = project);
    // Each start of gcloud costs seconds, so of commands that differ only in the function's name, it gets the first.
    const firstOfShape = new Map();
    function isFirst(line) {
      const shape = line.replace(
        /(?<=^functions deploy |^run services update )\S+|--source=.*--runtime|--(?:entry-point|service-account)=\S+/g,
        '',
      );
      if (!firstOfShape.has(shape)) firstOfShape.set(shape, line);
      return firstOfShape.get(shape) === line;
    }
    sent = throughReal(project, { test: isFirst });
    result = await project.deploy();
  });
  after(() => project.stop());

  test('its failures are in the words that the quick gcloud uses, and each is waited out', () => {
    const kinds = new Set(project.failures.map((failure) => failure.replace(/ message=.*/s, '')));
    assert.deepEqual(
      [...kinds],
      ['ResponseError: status=[403], code=[Ok],', 'OperationError: code=13,', 'OperationError: code=8,'].map(
        (kind) => `ERROR: (gcloud.functions.deploy) ${kind}`,
      ),
    );
    assert.equal(
      cloud.all('cloudfunctions', 'functions').filter(({ state }) => state === 'ACTIVE').length,
      functions.length,
    );
  });

  test('each function is made with its runtime, entry point, identity, secrets and limits', () => {
    const real = functions.filter(({ name }) => sent.includes(`functions deploy ${name}`));
    assert.deepEqual(
      real.map(({ name }) => name),
      ['auth-start', 'oauth-callback', 'session-exchange', 'token', 'call', 'account', 'session-cleanup'],
    );
    for (const spec of real) {
      const { name, buildConfig, serviceConfig: service } = cloud.functionNamed(spec.name);
      assert.equal(name, `${PLACE}/functions/${spec.name}`);
      assert.deepEqual([buildConfig.runtime, buildConfig.entryPoint], ['nodejs26', entryPoint(spec)]);
      assert.equal(buildConfig.serviceAccount, `projects/${MAIN}/serviceAccounts/${accountIn('extrasuite-build')}`);
      assert.equal(service.serviceAccountEmail, accountIn(identityId(spec)));
      assert.deepEqual(
        (service.secretEnvironmentVariables ?? []).map(({ key, version }) => `${key}:${version}`).sort(),
        spec.secrets.map((secret) => `${secret}:1`).sort(),
      );
      assert.deepEqual(
        [service.availableCpu, service.availableMemory, service.maxInstanceRequestConcurrency, service.timeoutSeconds],
        ['1', '512Mi', 80, spec.carriesContent ? 60 : 30],
      );
      assert.equal(service.maxInstanceCount, spec.caller === 'scheduler' ? 1 : 7);
      assert.equal(service.environmentVariables.LOGIN_NOTICE, NOTICE);
    }
  });

  test('every function is public but session-cleanup, which only the scheduler may call', () => {
    for (const { name, caller } of functions) {
      const isOpen = cloud.things.get(`run ${PLACE}/services/${name}`).invokerIamDisabled ?? false;
      const expected = caller === 'scheduler' ? [false, `serviceAccount:${accountIn('extrasuite-scheduler')}`] : [true];
      assert.deepEqual([isOpen, ...invokersOf(cloud, name)], expected, name);
    }
    const [{ name, schedule, httpTarget }] = cloud.all('cloudscheduler', 'jobs');
    const { uri } = cloud.functionNamed('session-cleanup').serviceConfig;
    assert.deepEqual([name, schedule], [`${PLACE}/jobs/extrasuite-session-cleanup`, '17 * * * *']);
    assert.deepEqual([httpTarget.httpMethod, httpTarget.uri], ['POST', uri]);
    assert.deepEqual(httpTarget.oidcToken, { serviceAccountEmail: accountIn('extrasuite-scheduler'), audience: uri });
  });

  test('the database is native, in the region, and protected from deletion', () => {
    const [{ type, locationId, deleteProtectionState }] = cloud.all('firestore', 'databases');
    assert.deepEqual(
      [type, locationId, deleteProtectionState],
      ['FIRESTORE_NATIVE', 'europe-west1', 'DELETE_PROTECTION_ENABLED'],
    );
  });

  test('each upload holds the bundle, its package and the policy', () => {
    const uploads = cloud.requests.filter(({ line }) => line.startsWith('PUT upload/'));
    assert.ok(uploads.length >= 6);
    for (const { body } of uploads) {
      assert.deepEqual(
        namesIn(body).filter((name) => !isPart(name) && !THREADS.some(({ file }) => file === name)),
        ['index.js', 'package-lock.json', 'package.json', 'policy.json'],
      );
    }
  });

  test("the secrets reach Secret Manager, and neither the output nor gcloud's log of its arguments", () => {
    const secrets = secretsIn(cloud);
    assert.equal(secrets['extrasuite-google-client-secret/versions/1'], CLIENT_SECRET);
    assert.match(secrets['extrasuite-secret-key/versions/1'], /^[\w-]{43}$/);
    const logs = join(project.folder, 'gcloud/logs');
    const files = readdirSync(logs, { recursive: true }).filter((file) => file.endsWith('.log'));
    const logged = files.map((file) => readFileSync(join(logs, file), 'utf8')).join('');
    assert.match(logged, /Running \[gcloud\.secrets\.create\] with arguments/);
    for (const secret of Object.values(secrets)) assert.ok(!(result.output + result.errors + logged).includes(secret));
  });

  test('the quick gcloud of the other tests leaves the same project', async (context) => {
    const twin = await withPolicy(context, FIRST);
    await twin.deploy();
    assert.deepEqual(outcomeOf(twin.cloud), outcomeOf(cloud));
  });
});

describe('the real gcloud, on the commands that a first run does not use', needs('gcloud', 'namespace'), () => {
  test('a later run updates, replaces a secret, takes a function down, and turns the invoker check off', async (context) => {
    const project = await withPolicy(context, { LEGACY_PROTOCOLS: 'v1' }, EASY_GOING);
    const { cloud } = project;
    await project.deploy();
    project.set({ LEGACY_PROTOCOLS: undefined, DOMAIN_RESTRICTED_SHARING: 'true' });
    cloud.all('cloudscheduler', 'jobs')[0].schedule = '0 0 1 1 *';
    cloud.things.get(`run ${PLACE}/services/session-cleanup`).invokerIamDisabled = true;
    cloud.functionNamed('auth-start').serviceConfig.allTrafficOnLatestRevision = false;
    const sent = throughReal(project, /^(?:secrets|scheduler|functions delete|.* auth-start |run .* session-cleanup )/);
    await project.deploy('--replace-secret', 'SECRET_KEY');
    assert.deepEqual(sent.sort(), [
      'functions delete v1-exchange',
      'functions deploy auth-start',
      'run services update',
      'run services update',
      'scheduler jobs update',
      'secrets versions add',
    ]);
    assert.equal(cloud.functionNamed('auth-start').serviceConfig.secretEnvironmentVariables[0].version, '2');
    assert.equal(cloud.functionNamed('v1-exchange'), undefined);
    assert.deepEqual(invokersOf(cloud, 'auth-start'), []);
    const isOpen = (name) => cloud.things.get(`run ${PLACE}/services/${name}`).invokerIamDisabled;
    assert.deepEqual([isOpen('auth-start'), isOpen('session-cleanup')], [true, false]);
  });

  test('a restriction on sharing that no policy showed is learnt from its refusal', async (context) => {
    const project = await withPolicy(
      context,
      {},
      { ...EASY_GOING, constraints: { 'custom.onlyOurPolicyMembers': {} } },
    );
    throughReal(project, /^functions deploy/);
    await project.deploy('--only', 'token');
    assert.match(project.failures.join(), /permitted customer/);
    assert.ok(project.cloud.things.get(`run ${PLACE}/services/token`).invokerIamDisabled);
  });

  test('npm run deploy runs it, and --remove reads the answer from its input', async (context) => {
    const project = await withPolicy(context, {}, EASY_GOING);
    context.after(() => rm(join(ROOT, 'dist/deploy', MAIN), { recursive: true, force: true }));
    await project.deploy('--only', 'health');
    const npmRun = (args, input) =>
      runCutOff(project, [process.execPath, 'scripts/run.mjs', 'scripts/deploy/main.ts', ...args], input);
    const deployed = await npmRun(['--only', 'health']);
    assert.equal(deployed.status, 0, deployed.errors);
    assert.equal((await npmRun(['--remove'], '')).status, 1);
    assert.ok(project.cloud.functionNamed('health'));
    assert.equal((await npmRun(['--remove'], `${MAIN}\n`)).status, 0);
    assert.equal(project.cloud.functionNamed('health'), undefined);
  });

  test("the dry run's grants, pasted, make the bindings that a live run makes", async (context) => {
    const project = await withPolicy(context);
    await project.deploy();
    const made = bindingsIn(project.cloud);
    project.cloud.policies.clear();
    const lines = (await project.deploy('--dry-run')).output.split('\n');
    const kinds = ['projects', 'iam service-accounts', 'secrets', 'run services'];
    const script = kinds.map((kind) => lines.find((line) => line.startsWith(`gcloud ${kind} add-iam-policy-binding`)));
    const { status, errors } = await runCutOff(project, ['bash', '-ec', script.join('\n')]);
    assert.equal(status, 0, errors);
    assert.equal(bindingsIn(project.cloud).filter((binding) => made.includes(binding)).length, kinds.length);
  });

  test('a signed-out gcloud is reported, with the command to sign in', async (context) => {
    const project = await withPolicy(context, { GOOGLE_CLOUD_PROJECT: 'example-signed-out' });
    context.after(() => rm(join(ROOT, 'dist/deploy/example-signed-out'), { recursive: true, force: true }));
    const signedOut = ['env', '-u', 'CLOUDSDK_AUTH_ACCESS_TOKEN', process.execPath];
    const { status, errors } = await runCutOff(project, [...signedOut, 'scripts/run.mjs', 'scripts/deploy/main.ts']);
    assert.equal(status, 1);
    assert.match(errors, /gcloud is not signed in\. Run: gcloud auth login/);
    assert.deepEqual(project.cloud.requests, []);
  });
});
