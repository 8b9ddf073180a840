import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { needs, ROOT } from '../support/needs.ts';
import { describedAs } from './fake/discovery.ts';
import {
  accountIn,
  AGENTS,
  ALL,
  bindingsIn,
  deployedProject,
  MAIN,
  newProject,
  outcomeOf,
  restRequests,
  routesIn,
} from './fake/project.ts';

const WATCHED = { ...ALL, ALERT_EMAILS: 'a@example.com,b@example.com', AUDIT_LOG_BUCKET_DAYS: '400' };
const BUCKET = `projects/${MAIN}/locations/us-central1/buckets/extrasuite-audit`;

const keysOf = (cloud, api) => [...cloud.things.keys()].filter((key) => key.startsWith(`${api} `));
const recoveryOf = (cloud) => outcomeOf(cloud).recovery[0];
const cleanupOf = (cloud) => cloud.all('artifactregistry', 'repositories')[0].cleanupPolicies;

describe('recovery, images and warm instances', () => {
  test('a new deployment gets point-in-time recovery and a cleanup of images, and nothing else that is billed', async (context) => {
    const { cloud } = await deployedProject(context);
    assert.equal(recoveryOf(cloud), 'POINT_IN_TIME_RECOVERY_ENABLED');
    assert.deepEqual(
      Object.values(cleanupOf(cloud)).map((policy) => [
        policy.action,
        policy.condition?.olderThan ?? policy.mostRecentVersions.keepCount,
      ]),
      [
        ['DELETE', '604800s'],
        ['KEEP', 3],
      ],
    );
    assert.deepEqual([...keysOf(cloud, 'monitoring'), ...keysOf(cloud, 'logging')], []);
    assert.ok(cloud.all('cloudfunctions', 'functions').every(({ serviceConfig }) => !serviceConfig.minInstanceCount));
  });

  test('a broker that moves to another site is not new, and gets no cleanup unasked', async (context) => {
    const { cloud, set, deploy } = await deployedProject(context);
    cloud.all('artifactregistry', 'repositories')[0].cleanupPolicies = {};
    set({ HOSTING_SITE: 'example-moved' });
    await deploy();
    assert.deepEqual(cleanupOf(cloud), {});
  });

  test("the settings change both, and someone else's cleanup policy stays", async (context) => {
    const { cloud, set, deploy } = await deployedProject(context);
    cleanupOf(cloud).theirs = { id: 'theirs', action: 'KEEP', condition: { tagPrefixes: ['release'] } };
    set({ POINT_IN_TIME_RECOVERY: 'off', IMAGE_RETENTION_DAYS: '1' });
    await deploy();
    assert.equal(recoveryOf(cloud), 'POINT_IN_TIME_RECOVERY_DISABLED');
    assert.equal(cleanupOf(cloud)['extrasuite-delete-old'].condition.olderThan, '86400s');
    assert.deepEqual(cleanupOf(cloud).theirs.condition, { tagPrefixes: ['release'] });

    const declined = await newProject(context, { POINT_IN_TIME_RECOVERY: 'off' });
    await declined.deploy('--only', 'health');
    assert.equal(recoveryOf(declined.cloud), undefined);
  });

  test('MIN_INSTANCES is for token, call and mcp, and ends when its line is removed', async (context) => {
    const project = await deployedProject(context, ALL);
    const warm = () =>
      project.cloud
        .all('cloudfunctions', 'functions')
        .filter((f) => f.serviceConfig.minInstanceCount === 2)
        .map(({ name }) => name.split('/').at(-1))
        .sort();
    project.set({ MIN_INSTANCES: '2' });
    await project.deploy();
    assert.deepEqual([warm(), project.deployed()], Array(2).fill(['call', 'mcp', 'token']));
    project.set({ MIN_INSTANCES: undefined });
    await project.deploy();
    assert.deepEqual(warm(), []);
  });
});

describe('ALERT_EMAILS', () => {
  const policies = (cloud) => cloud.all('monitoring', 'alertPolicies');
  const recipients = (cloud, { notificationChannels }) =>
    notificationChannels.map((name) => cloud.things.get(`monitoring ${name}`).labels.email_address).join();

  test('makes the uptime check, and the alerts that docs/operating.md lists, for events that the code logs', async (context) => {
    const { cloud } = await deployedProject(context, WATCHED);
    const [{ monitoredResource, httpCheck }] = cloud.all('monitoring', 'uptimeCheckConfigs');
    assert.equal(monitoredResource.labels.host + httpCheck.path, `${MAIN}.web.app/api/health`);
    for (const policy of policies(cloud)) assert.equal(recipients(cloud, policy), WATCHED.ALERT_EMAILS);

    const table = /^\| Alert \|.*\n.*\n((?:\|.*\n)+)/m.exec(readFileSync(join(ROOT, 'docs/operating.md'), 'utf8'))[1];
    assert.deepEqual(
      table.match(/(?<=^\| ).+?(?= \|)/gm),
      policies(cloud).map(({ conditions }) => conditions[0].displayName),
    );
    const source = readdirSync(join(ROOT, 'shared'), { recursive: true })
      .filter((file) => /(?<!\.test)\.ts$/.test(file))
      .map((file) => readFileSync(join(ROOT, 'shared', file), 'utf8'))
      .join();
    const events = JSON.stringify([...cloud.things]).match(/(?<=jsonPayload\.event=\\")\w+/g);
    assert.ok(events.length >= 10);
    for (const event of events) assert.ok(source.includes(`'${event}'`), event);
  });

  test("follows a change of address, and ends when the line is removed, leaving others' alerts whole", async (context) => {
    const { cloud, set, deploy } = await deployedProject(context, WATCHED);
    const count = policies(cloud).length;
    set({ ALERT_EMAILS: 'c@example.com' });
    await deploy();
    assert.deepEqual(
      policies(cloud).map((policy) => recipients(cloud, policy)),
      Array(count).fill('c@example.com'),
    );
    const channels = cloud.all('monitoring', 'notificationChannels').map(({ name }) => name);
    assert.equal(channels.length, 1);

    const theirs = { conditions: [{}], notificationChannels: channels };
    const { name } = cloud.call('POST', `monitoring/v3/projects/${MAIN}/alertPolicies`, theirs);
    set({ ALERT_EMAILS: undefined });
    assert.match((await deploy()).output, /notificationChannels\/\d+ stays/);
    assert.deepEqual(keysOf(cloud, 'monitoring'), [`monitoring ${channels[0]}`, `monitoring ${name}`]);
    assert.deepEqual(cloud.all('logging', 'metrics'), []);
  });
});

describe('AUDIT_LOG_BUCKET_DAYS', () => {
  test('routes audit rows to a bucket before any function logs one, and no function has a role in Logging', async (context) => {
    const { cloud, set, deploy } = await deployedProject(context);
    set({ AUDIT_LOG_BUCKET_DAYS: '400' });
    await deploy();
    assert.deepEqual(
      cloud
        .writes()
        .slice(0, 3)
        .map((line) => /(\w+)(?:\?|$)/.exec(line)[1]),
      ['buckets', 'sinks', 'exclusions'],
    );
    const [[bucket], [sink], [exclusion]] = ['buckets', 'sinks', 'exclusions'].map((kind) =>
      cloud.all('logging', kind),
    );
    assert.deepEqual(
      [bucket.retentionDays, bucket.locked, sink.destination],
      [400, undefined, `logging.googleapis.com/${BUCKET}`],
    );
    assert.match(sink.filter, /jsonPayload\.event="audit_row"/);
    assert.equal(exclusion.filter, sink.filter);
    for (const { serviceConfig } of cloud.all('cloudfunctions', 'functions')) {
      assert.equal(serviceConfig.environmentVariables.AUDIT_LOG_BUCKET_DAYS, '400');
    }
    assert.doesNotMatch(bindingsIn(cloud).join('\n'), /:fn-.*logging/);
    assert.doesNotMatch(JSON.stringify(cloud.all('iam', 'roles')), /logging\./);
  });

  test('puts a disabled sink back, follows the days, and keeps the bucket when the line is removed', async (context) => {
    const { cloud, set, deploy } = await deployedProject(context, WATCHED);
    cloud.all('logging', 'sinks')[0].disabled = true;
    set({ AUDIT_LOG_BUCKET_DAYS: '500' });
    await deploy();
    assert.equal(cloud.all('logging', 'sinks')[0].disabled, false);
    set({ AUDIT_LOG_BUCKET_DAYS: undefined });
    await deploy();
    assert.deepEqual([...cloud.all('logging', 'sinks'), ...cloud.all('logging', 'exclusions')], []);
    assert.equal(cloud.things.get(`logging ${BUCKET}`).retentionDays, 500);
  });

  test('a bucket that is locked at other days, or is being deleted, stops the run', async (context) => {
    const project = await deployedProject(context, WATCHED);
    const bucket = Object.assign(project.cloud.things.get(`logging ${BUCKET}`), { locked: true });
    await project.deploy();
    project.set({ AUDIT_LOG_BUCKET_DAYS: '30' });
    await project.refuses(/is locked.*AUDIT_LOG_BUCKET_DAYS=400/);
    bucket.lifecycleState = 'DELETE_REQUESTED';
    await project.refuses(/gcloud logging buckets undelete extrasuite-audit/);
  });
});

describe('--remove', () => {
  test("changes nothing unless the project's id is typed", async (context) => {
    const project = await deployedProject(context);
    for (project.answer of ['', 'yes', AGENTS[0]]) {
      const { output } = await project.refuses(/That is not example-broker\. Nothing was changed/, ['--remove']);
      assert.match(
        output,
        /It deletes \d+ functions, \d+ service accounts and 2 secrets.*\n.*keeps the database.*\n.*grants.*are lost/,
      );
    }
    project.answer = MAIN;
    project.set({ REGION: 'asia-east1' });
    await project.refuses(/The broker runs in us-central1/, ['--remove']);
  });

  test("keeps the data, the agent accounts and what is someone else's, and a deploy can follow", async (context) => {
    const project = await deployedProject(context, WATCHED);
    const { cloud } = project;
    const before = outcomeOf(cloud);
    const data = structuredClone(keysOf(cloud, 'firestore').map((key) => cloud.things.get(key)));
    cloud.facts.accountsPerMinute = Infinity;
    const others = [
      ['ann-1a2b3c', MAIN],
      ['fn-payroll', MAIN],
      ['bob-4d5e6f', AGENTS[0]],
    ];
    const made = others.map(([accountId, id]) =>
      cloud.call('POST', `iam/v1/projects/${id}/serviceAccounts`, { accountId }),
    );
    const payroll = `projects/${MAIN}/locations/us-central1/functions/payroll`;
    cloud.things.set(`cloudfunctions ${payroll}`, { name: payroll });
    const viewer = `serviceAccount:${accountIn('fn-payroll')}`;
    cloud.policies.get(`projects/${MAIN}`).bindings.push({ role: 'roles/viewer', members: [viewer] });

    project.answer = ` ${MAIN} `;
    await project.deploy('--remove');
    assert.deepEqual(
      keysOf(cloud, 'firestore').map((key) => cloud.things.get(key)),
      data,
    );
    assert.deepEqual(cloud.all('iam', 'serviceAccounts'), made);
    assert.deepEqual(bindingsIn(cloud), [`${viewer} roles/viewer projects/${MAIN}`]);
    assert.deepEqual(
      ['cloudfunctions', 'run', 'cloudscheduler', 'secretmanager', 'monitoring', 'logging'].flatMap((api) =>
        keysOf(cloud, api),
      ),
      [`cloudfunctions ${payroll}`, `logging ${BUCKET}`],
    );
    assert.equal(routesIn(cloud), undefined);
    assert.match((await project.deploy('--remove')).output, /has no broker to remove/);

    cloud.things.delete(`cloudfunctions ${payroll}`);
    await project.deploy();
    assert.deepEqual([outcomeOf(cloud).functions, routesIn(cloud)], [before.functions, before.routes]);
  });

  test('leaves a site that serves something else, and a signer that was named', async (context) => {
    const project = await deployedProject(context);
    const { cloud } = project;
    const signer = cloud.call('POST', 'iam/v1/projects/example-old/serviceAccounts', { accountId: 'old-server' });
    project.set({ DELEGATION_SERVICE_ACCOUNT: signer.email });
    await project.deploy();
    cloud.all('firebasehosting', 'channels')[0].release.version.labels = {};
    project.answer = MAIN;
    await project.deploy('--remove');
    assert.deepEqual([cloud.all('iam', 'serviceAccounts'), bindingsIn(cloud)], [[signer], []]);
    assert.ok(routesIn(cloud));
  });
});

describe("Google's discovery documents", needs('google-client'), () => {
  test('describe every REST request of a deploy, a change and a removal', async (context) => {
    const project = await newProject(context, { ...WATCHED, FIRESTORE_DATABASE: 'broker-data' });
    const { cloud } = project;
    const described = [];
    async function run(...args) {
      await project.deploy(...args);
      described.push(...restRequests(cloud).map(describedAs));
    }
    await run();
    project.set({ AUDIT_LOG_BUCKET_DAYS: '500', POINT_IN_TIME_RECOVERY: 'off' });
    Object.assign(cloud.all('iam', 'roles')[0], { deleted: true, includedPermissions: [] });
    cloud.all('firebaserules', 'rulesets')[0].source.files[0].content = '';
    for (const kind of ['sinks', 'exclusions']) cloud.all('logging', kind)[0].disabled = true;
    await run();
    project.answer = MAIN;
    await run('--remove');
    assert.deepEqual(
      described.flatMap(({ faults }) => faults),
      [],
    );

    const sources = readdirSync(join(ROOT, 'scripts/deploy'), { recursive: true }).filter((file) =>
      file.endsWith('.ts'),
    );
    const named = sources.flatMap(
      (file) => readFileSync(join(ROOT, 'scripts/deploy', file), 'utf8').match(/(?<=\bapi(?::| =) ')\w+/g) ?? [],
    );
    // Model Armor has no document here, so checked.slow.test.ts holds it to gcloud.
    assert.deepEqual(new Set([...described.map(({ id }) => id.split('.')[0]), 'modelarmor']), new Set(named));
    context.diagnostic(`${described.length} requests to ${new Set(described.map(({ id }) => id)).size} methods`);
  });

  // prettier-ignore
  for (const [line, body, fault] of [
    ['PUT iam/v1/projects/p/roles', undefined, /no such method/],
    ['GET iam/v1/projects/p/accounts', undefined, /no such method/],
    ['GET iam/v1/projects/p/roles?size=1', undefined, /no parameter size/],
    ['POST logging/v2/projects/p/locations/l/buckets', {}, /bucketId is required/],
    ['PATCH iam/v1/projects/p/roles/r?updateMask=permissions', {}, /updateMask names permissions/],
    ['POST iam/v1/projects/p/roles', { role: { name2: '' } }, /role has no field name2/],
    ['POST iam/v1/projects/p/roles', { role: { stage: 'LIVE' } }, /cannot be LIVE/],
    ['POST iam/v1/projects/p/roles', { role: { includedPermissions: [1] } }, /is number, not string/],
  ]) {
    test(`refuse a request of which they say ${fault.source}`, () => assert.match(describedAs({ line, body }).faults.join(), fault));
  }
});
