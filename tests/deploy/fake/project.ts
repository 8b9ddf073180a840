// An empty project on the fake cloud, with a settings file, and a way to run the deploy on it in this process.
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { builtFiles, FUNCTIONS } from '../../../functions/manifest.ts';
import { runDeploy } from '../../../scripts/deploy/command.ts';
import { tool } from '../../support/needs.ts';
import { EASY_GOING, startCloud } from './cloud.ts';
import { describedAs } from './discovery.ts';
import { quickGcloud } from './quick-gcloud.ts';

export const MAIN = 'example-broker';
export const AGENTS = ['example-agents-1', 'example-agents-2'];
export const CLIENT_SECRET = 'the-oauth-clients-secret';
export const accountIn = (id, project = MAIN) => `${id}@${project}.iam.gserviceaccount.com`;

export const SETTINGS = {
  GOOGLE_CLOUD_PROJECT: MAIN,
  GOOGLE_CLIENT_ID: '1234.apps.googleusercontent.com',
  GOOGLE_CLIENT_SECRET: CLIENT_SECRET,
  ALLOWED_EMAIL_DOMAINS: 'example.com,example.org',
  AGENT_PROJECTS: AGENTS.join(),
  DELEGATION_ENABLED: 'true',
};

/** With these, every function is deployed, with every secret. */
export const ALL = {
  UPSTREAM: 'mcp',
  LEGACY_PROTOCOLS: 'v1,delegation,pseudo-scope',
  AGENT_ACCESS: 'tokens,calls,mcp',
  DIRECTORY_CUSTOMER_ID: 'C01234567',
};

export const asFile = (settings) =>
  Object.entries(settings)
    .flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}\n`))
    .join('');

let smallBuild;

/** Most tests are not about the bundles, and copying and hashing the real ones would be most of their time. */
function smallBundles() {
  if (smallBuild) return smallBuild;
  smallBuild = mkdtempSync(join(tmpdir(), 'bundles-'));
  process.on('exit', () => rmSync(smallBuild, { recursive: true, force: true }));
  for (const { name } of FUNCTIONS) {
    mkdirSync(join(smallBuild, name));
    for (const file of builtFiles({ name })) writeFileSync(join(smallBuild, name, file), '{}');
  }
  return smallBuild;
}

/** For a test that counts waits or refusals of its own. */
export const easyProject = (context, settings = {}) => newProject(context, settings, EASY_GOING);

const firstRuns = new Map();

/** A project after a first deploy. That runs once for each choice of arguments, and later callers get a copy. */
export async function deployedProject(context, settings = {}, facts = {}) {
  const project = await newProject(context, settings, facts);
  const { cloud } = project;
  const key = JSON.stringify([settings, facts]);
  if (!firstRuns.has(key)) {
    await project.deploy();
    cloud.state.now += 3_600_000;
    firstRuns.set(key, structuredClone([cloud.things, cloud.policies, cloud.facts, cloud.state]));
    return project;
  }
  const [things, policies, factsThen, state] = structuredClone(firstRuns.get(key));
  things.forEach((thing, name) => cloud.things.set(name, thing));
  policies.forEach((policy, name) => cloud.policies.set(name, policy));
  Object.assign(cloud.facts, factsThen);
  Object.assign(cloud.state, state);
  return project;
}

/** `context` is the test's, which ends the project. Without it, call `stop`. */
export async function newProject(context, settings = {}, facts = {}) {
  const cloud = await startCloud(facts);
  const folder = mkdtempSync(join(tmpdir(), "deploy it's here-"));
  const project = {
    cloud,
    folder,
    /** The arguments of each gcloud command. */
    commands: [],
    pauses: [],
    runDeploy,
    build: async () => smallBundles(),
    /** What is typed at a question. */
    answer: '',
    /** The names of the functions that the last run deployed. */
    deployed: () =>
      [...new Set(project.commands.filter((command) => command[1] === 'deploy').map(([, , name]) => name))].sort(),
    /** Where the check for obstacles to a move finds the documents. */
    firestore: `127.0.0.1:${cloud.port}`,
    accessToken: async () => cloud.token,
    gcloud: async (command, input) => quickGcloud(cloud, command, input),
    write: (name, content) => writeFileSync(join(folder, name), content),
    set: (changes) => project.write('.env', asFile((settings = { ...settings, ...changes }))),
    upload: (name) => join(folder, 'stage', settings.GOOGLE_CLOUD_PROJECT, name),

    /** Forgets the requests and commands of earlier runs. */
    async run(args = [], environment = {}) {
      cloud.requests.length = project.commands.length = project.pauses.length = 0;
      process.env.FIRESTORE_EMULATOR_HOST = project.firestore;
      const printed = [];
      const warned = [];
      const status = await project.runDeploy(args, {
        environment: { INIT_CWD: folder, GOOGLE_API_URL: cloud.url, ...environment },
        build: () => project.build(),
        ask: async () => project.answer,
        stage: join(folder, 'stage'),
        async gcloud(command, input) {
          project.commands.push(command);
          await project.gcloud(command, input);
          return '';
        },
        accessToken: () => project.accessToken(),
        async pause(milliseconds) {
          project.pauses.push(milliseconds);
          // Pauses that begin together overlap.
          const until = cloud.state.now + milliseconds;
          await new Promise((resolve) => setTimeout(resolve, milliseconds >= 60_000 ? 20 : 0));
          cloud.state.now = Math.max(cloud.state.now, until);
        },
        print: (line) => printed.push(line),
        warn: (line) => warned.push(line),
      });
      // Every run of every test is held to the discovery documents, so that rare paths are too.
      if (tool('google-client'))
        assert.deepEqual(
          restRequests(cloud)
            // The Python client has no document for it. checked.slow.test.ts holds it to gcloud instead.
            .filter(({ line }) => !/^\w+ modelarmor\//.test(line))
            .flatMap((request) => describedAs(request).faults),
          [],
        );
      return { status, output: printed.join('\n'), errors: warned.join('\n') };
    },

    async deploy(...args) {
      const result = await project.run(args);
      assert.equal(result.status, 0, result.errors);
      return result;
    },

    /** Asserts that a run stops with this message, and has changed nothing. */
    async refuses(message, args = [], environment = {}) {
      const result = await project.run(args, environment);
      assert.notEqual(result.status, 0);
      assert.match(result.errors, message);
      assert.deepEqual([...cloud.writes(), ...project.commands], []);
      return result;
    },

    async stop() {
      await cloud.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  project.set({ ...SETTINGS, ...settings });
  context?.after(project.stop);
  return project;
}

/** The deploy's own. The real gcloud's uploads and the Firestore client's queries come by HTTP too. */
export const restRequests = ({ requests }) =>
  requests.filter(({ isHttp, line }) => isHttp && !/^\w+ (?:v1|upload)\/|[?&]alt=json/.test(line));

/** Sorted lines of `member role resource [condition]`, for every policy. */
export function bindingsIn(cloud) {
  return [...cloud.policies]
    .flatMap(([resource, { bindings = [] }]) =>
      bindings.flatMap(({ role, members, condition }) =>
        members.map((member) => [member, role, resource, condition?.expression ?? []].flat().join(' ')),
      ),
    )
    .sort();
}

/** What an account may do through custom roles, as `permission resource`, in the form of the local stand-in. */
export function permissionsOf(cloud, email) {
  const held = bindingsIn(cloud)
    .map((line) => line.split(' '))
    .filter(([member, role]) => member === `serviceAccount:${email}` && !role.startsWith('roles/'));
  return new Set(
    held.flatMap(([, role, resource]) =>
      cloud.things
        .get(`iam ${role}`)
        .includedPermissions.map((permission) => `${permission} ${resource.split('/').at(-1)}`),
    ),
  );
}

export const routesIn = (cloud) => cloud.all('firebasehosting', 'channels')[0]?.release.version.config?.rewrites;

export const secretsIn = (cloud) =>
  Object.fromEntries(
    cloud.all('secretmanager', 'versions').map(({ name, payload }) => [name.split('/secrets/')[1], atob(payload.data)]),
  );

/** What two deployments of the same settings must agree on. */
export function outcomeOf(cloud) {
  return {
    things: [...cloud.things.keys()]
      .filter((key) => !/^firebase\w+ .*\/(?:versions|rulesets)\/|^monitoring /.test(key))
      .sort(),
    bindings: bindingsIn(cloud),
    routes: routesIn(cloud),
    monitoring: [...cloud.things]
      .flatMap(([key, { displayName }]) => (key.startsWith('monitoring ') ? displayName : []))
      .sort(),
    unchecked: cloud
      .all('run', 'services')
      .flatMap(({ name, invokerIamDisabled }) => (invokerIamDisabled ? name : []))
      .sort(),
    recovery: cloud.all('firestore', 'databases').map((database) => database.pointInTimeRecoveryEnablement),
    images: cloud.all('artifactregistry', 'repositories'),
    fields: cloud.all('firestore', 'fields').sort((a, b) => a.name.localeCompare(b.name)),
    functions: Object.fromEntries(
      cloud
        .all('cloudfunctions', 'functions')
        .map(({ name, buildConfig, serviceConfig }) => [
          name,
          [
            buildConfig.entryPoint,
            serviceConfig.serviceAccountEmail,
            serviceConfig.timeoutSeconds,
            serviceConfig.minInstanceCount ?? 0,
            { ...serviceConfig.environmentVariables, DEPLOY_FINGERPRINT: undefined },
            (serviceConfig.secretEnvironmentVariables ?? []).map(({ key, secret }) => `${key} ${secret}`).sort(),
          ],
        ]),
    ),
    jobs: cloud
      .all('cloudscheduler', 'jobs')
      .map(({ schedule, attemptDeadline, httpTarget }) => [
        schedule,
        attemptDeadline,
        httpTarget.uri,
        httpTarget.oidcToken,
      ]),
  };
}
