import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { FUNCTIONS, identityId } from '../../functions/manifest.ts';
import { ROOT } from '../support/needs.ts';
import { startBroker } from '../support/stack.ts';
import { refuse } from './fake/things.ts';
import {
  accountIn,
  AGENTS,
  ALL,
  bindingsIn,
  MAIN,
  deployedProject,
  newProject,
  permissionsOf,
  routesIn,
} from './fake/project.ts';

const SIGNER = accountIn('delegation-signer');

const holders = (cloud, permission) =>
  FUNCTIONS.filter((spec) =>
    [...permissionsOf(cloud, accountIn(identityId(spec)))].some((held) => held.startsWith(permission)),
  ).map(({ name }) => name);
const about = (cloud, text) => bindingsIn(cloud).filter((binding) => binding.includes(text));

describe('the access that a deploy grants', () => {
  test('equals what the local stack enforces, function by function', async (context) => {
    const { cloud } = await deployedProject(context, ALL);
    const settings = { GOOGLE_CLOUD_PROJECT: MAIN, AGENT_PROJECTS: AGENTS.join() };
    const broker = await startBroker({ memory: true, settings });
    context.after(broker.stop);
    for (const spec of FUNCTIONS) {
      const identity = broker.identityOf(spec);
      assert.equal(cloud.functionNamed(spec.name).serviceConfig.serviceAccountEmail, identity);
      assert.deepEqual(permissionsOf(cloud, identity), broker.google.world.permissions.get(identity), spec.name);
    }
  });

  test('taking tokens out of AGENT_ACCESS leaves only call and mcp able to get one', async (context) => {
    const project = await deployedProject(context, ALL);
    project.set({ AGENT_ACCESS: 'calls,mcp' });
    await project.deploy();
    for (const permission of ['getAccessToken', 'signBlob'])
      assert.deepEqual(holders(project.cloud, `iam.serviceAccounts.${permission}`), ['call', 'mcp']);
  });

  test('only minters mint, only provisioners create, and only the callback reads the client secret', async (context) => {
    const { cloud } = await deployedProject(context, ALL);
    assert.deepEqual(holders(cloud, 'iam.serviceAccounts.getAccessToken'), ['token', 'call', 'mcp', 'v1-exchange']);
    assert.deepEqual(holders(cloud, 'iam.serviceAccounts.create'), ['session-exchange', 'mcp-oauth', 'v1-exchange']);
    assert.deepEqual(holders(cloud, `iam.serviceAccounts.signBlob ${SIGNER}`), [
      'token',
      'call',
      'mcp',
      'delegation-exchange',
    ]);
    const stock = about(cloud, 'serviceAccount:fn-').filter((binding) => binding.includes(' roles/'));
    const reads = FUNCTIONS.flatMap((spec) =>
      spec.secrets.map((name) => {
        const secret = `projects/${MAIN}/secrets/extrasuite-${name.toLowerCase().replaceAll('_', '-')}`;
        return `serviceAccount:${accountIn(identityId(spec))} roles/secretmanager.secretAccessor ${secret}`;
      }),
    );
    assert.deepEqual(stock, reads.sort());
    assert.match(about(cloud, 'client-secret').join(), /^serviceAccount:fn-oauth-callback@[^,]+$/);
    assert.deepEqual(about(cloud, `serviceAccount:${SIGNER}`), []);
  });

  test("the APIs that a token is for are on in its account's project, 20 to a call at most", async (context) => {
    const { cloud } = await deployedProject(context);
    const isOn = (project, api) => cloud.things.has(`serviceusage projects/${project}/services/${api}.googleapis.com`);
    for (const project of AGENTS)
      assert.deepEqual([isOn(project, 'sheets'), isOn(project, 'drive'), isOn(project, 'gmail')], [true, true, false]);
    assert.deepEqual([isOn(MAIN, 'gmail'), isOn(MAIN, 'calendar-json'), isOn(MAIN, 'sheets')], [true, true, false]);

    const shared = await newProject(context, { AGENT_PROJECTS: undefined });
    await shared.deploy();
    assert.equal(shared.cloud.writes().filter((write) => write.endsWith(':batchEnable')).length, 3);
    assert.ok(
      shared.commands.every((command) => command.filter((word) => word.endsWith('.googleapis.com')).length <= 20),
    );
  });

  test("access to documents is tied to the broker's database", async (context) => {
    const project = await deployedProject(context);
    project.set({ FIRESTORE_DATABASE: 'broker-data' });
    await project.deploy();
    const bindings = ['store', 'query', 'delete'].flatMap((power) => about(project.cloud, `extrasuite.${power} `));
    assert.ok(bindings.length > 20);
    for (const binding of bindings)
      assert.ok(binding.endsWith(` resource.name=="projects/${MAIN}/databases/broker-data"`));
    assert.ok(project.cloud.things.has(`firebaserules projects/${MAIN}/releases/cloud.firestore/broker-data`));
  });

  test('with delegation off there is no signer, and nobody can sign', async (context) => {
    const { cloud, deploy } = await newProject(context, { DELEGATION_ENABLED: undefined });
    assert.doesNotMatch((await deploy()).output, /Client ID/);
    assert.deepEqual(
      [...cloud.things.keys(), ...bindingsIn(cloud)].filter((text) => /sign/.test(text)),
      [],
    );
  });

  test('a signer that is named is used, with the role defined in its own project', async (context) => {
    const signer = accountIn('old-server', 'example-old');
    const project = await newProject(context, { DELEGATION_SERVICE_ACCOUNT: signer });
    const { cloud } = project;
    assert.match((await project.run()).errors, /old-server@\S+, which is disabled or does not exist/);
    assert.deepEqual(cloud.writes(), [`POST serviceusage/v1/projects/${MAIN}/services:batchEnable`]);
    cloud.call('POST', 'iam/v1/projects/example-old/serviceAccounts', { accountId: 'old-server' });
    await project.deploy();
    assert.deepEqual(about(cloud, 'sign'), [
      `serviceAccount:${accountIn('fn-token')} projects/example-old/roles/extrasuite.sign projects/example-old/serviceAccounts/${signer}`,
    ]);
    project.set({ DELEGATION_SERVICE_ACCOUNT: undefined });
    await project.deploy();
    assert.deepEqual(about(cloud, signer), []);
  });

  test('is what docs/identities.md says', () => {
    const rows = readFileSync(join(ROOT, 'docs/identities.md'), 'utf8')
      .split('\n')
      .map((line) => line.split('|'));
    for (const { name, powers, secrets } of FUNCTIONS) {
      const row = rows.find((cells) => cells[1]?.trim().split(', ').includes(name));
      assert.deepEqual((row[2] + row[3]).match(/\w+/g) ?? [], [...powers, ...secrets], name);
    }
  });

  test('sharing the main project with agent accounts brings a warning', async (context) => {
    const project = await newProject(context);
    assert.equal((await project.deploy('--dry-run')).errors, '');
    project.set({ AGENT_PROJECTS: undefined });
    assert.match((await project.deploy('--dry-run')).errors, /can become any account there.*AGENT_PROJECTS/);
  });
});

describe('the access that a later deploy takes away', () => {
  test('an older protocol that is switched off loses its route, its functions and their grants', async (context) => {
    const { cloud, deploy, set } = await deployedProject(context, ALL);
    assert.ok(cloud.functionNamed('v1-exchange'));
    set({ LEGACY_PROTOCOLS: undefined });
    await deploy();
    for (const { name } of FUNCTIONS.filter(({ protocol }) => protocol)) {
      assert.equal(cloud.functionNamed(name), undefined);
      assert.deepEqual(about(cloud, `fn-${name}@`), []);
      assert.ok(routesIn(cloud).every(({ run }) => run.serviceId !== name));
    }
  });

  test('switching delegation off, and dropping a project, ends the grants there', async (context) => {
    const { cloud, deploy, set } = await deployedProject(context, { AGENT_PROJECTS: [MAIN, ...AGENTS].join() });
    set({ DELEGATION_ENABLED: 'false', AGENT_PROJECTS: AGENTS[1] });
    await deploy();
    assert.deepEqual(
      [...permissionsOf(cloud, accountIn('fn-token'))].filter((held) => held.startsWith('iam.')),
      [`iam.serviceAccounts.getAccessToken ${AGENTS[1]}`],
    );
  });

  test('a dropped project that cannot be reached is named, and does not stop the run', async (context) => {
    const { cloud, deploy, set } = await deployedProject(context);
    set({ AGENT_PROJECTS: AGENTS[1] });
    cloud.intercept = (line) => {
      if (line.includes(AGENTS[0])) throw refuse(403, 'PERMISSION_DENIED', 'The caller does not have permission');
    };
    assert.match((await deploy()).output, /example-agents-1 is no longer used, and cannot be reached/);
  });

  test('a role that was widened or deleted is put back, and session-cleanup is made private again', async (context) => {
    const { cloud, deploy } = await deployedProject(context);
    const before = permissionsOf(cloud, accountIn('fn-token'));
    const role = cloud.things.get(`iam projects/${MAIN}/roles/extrasuite.store`);
    Object.assign(role, { deleted: true, includedPermissions: ['datastore.databases.delete'] });
    const cleanup = cloud.policies.get(`projects/${MAIN}/locations/us-central1/services/session-cleanup`);
    cleanup.bindings[0].members.push('allUsers', 'allAuthenticatedUsers');
    const service = `run projects/${MAIN}/locations/us-central1/services/session-cleanup`;
    cloud.things.get(service).invokerIamDisabled = true;
    await deploy();
    assert.equal(cloud.things.get(service).invokerIamDisabled, false);
    assert.deepEqual([permissionsOf(cloud, accountIn('fn-token')), role.deleted], [before, undefined]);
    assert.match(about(cloud, 'services/session-cleanup').join(), /^serviceAccount:extrasuite-scheduler@[^,]+$/);
  });

  test("other people's bindings stay, also one made while the deploy writes", async (context) => {
    const { cloud, deploy } = await newProject(context);
    const condition = { title: 'for now', description: 'A contractor', expression: 'request.time < x' };
    const theirs = [{ role: 'roles/viewer', members: ['user:viewer@example.com'], condition }];
    const auditConfigs = [{ service: 'allServices' }];
    cloud.policies.set(`projects/${MAIN}`, { etag: 'one', version: 3, bindings: [...theirs], auditConfigs });
    cloud.intercept = (line) => {
      if (!line.endsWith(`${MAIN}:setIamPolicy`) || theirs.length > 1) return;
      theirs.push({ role: 'roles/owner', members: ['user:owner@example.com'] });
      Object.assign(cloud.policies.get(`projects/${MAIN}`), { etag: 'two', bindings: theirs });
    };
    await deploy();
    const policy = cloud.policies.get(`projects/${MAIN}`);
    assert.deepEqual([policy.bindings.slice(0, 2), policy.auditConfigs], [theirs, auditConfigs]);
  });
});
