import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { enabledFunctions } from '../../functions/manifest.ts';
import { DEFAULT_REVIEW } from '../../scripts/stand-in/mcp/knobs.ts';
import { shortScope } from '../../shared/protocol/scopes.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { usingMcp } from '../support/mcp.ts';
import { needs, ROOT } from '../support/needs.ts';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { startBroker } from '../support/stack.ts';
import { runCutOff } from './fake/cut-off.ts';
import {
  accountIn,
  AGENTS,
  bindingsIn,
  easyProject,
  MAIN,
  newProject,
  permissionsOf,
  SETTINGS,
} from './fake/project.ts';

const GIVEN = { ...SETTINGS, ADMIN_EMAILS: 'admin@example.com' };
const EXAMPLE = readFileSync(join(ROOT, 'checked.example.env'), 'utf8');
const FILLED_IN = EXAMPLE.replace(/^(\w+)=$/gm, (line, name) => line + GIVEN[name]);

describe('checked.example.env, filled in and deployed to an empty project of a new organization', () => {
  let project, cloud, output, errors;
  before(async () => {
    project = await newProject();
    project.write('.env', FILLED_IN);
    ({ output, errors } = await project.deploy());
    ({ cloud } = project);
  });
  after(() => project.stop());

  test('takes five values and one run, warns of nothing, and leaves a person four things to do', () => {
    assert.deepEqual([EXAMPLE.match(/^\w+=$/gm).length, errors], [5, '']);
    assert.deepEqual(output.match(/^\d\. \w+ \w+/gm), [
      '1. Add this',
      '2. Have a',
      '3. Check the',
      '4. Tell employees',
    ]);
    assert.doesNotMatch(output, /\bshare\b|agent account|gserviceaccount/i);
  });

  test('touches no other project, and gives nobody any power over an account but to sign', () => {
    assert.deepEqual(
      new Set([...cloud.things.keys()].flatMap((key) => /projects\/([^/]+)/.exec(key)?.[1] ?? [])),
      new Set([MAIN]),
    );
    const overAccounts = cloud
      .all('iam', 'serviceAccounts')
      .flatMap(({ email }) =>
        [...permissionsOf(cloud, email)].filter((held) => held.startsWith('iam.')).map((held) => `${email} ${held}`),
      );
    const signs = `iam.serviceAccounts.signBlob ${accountIn('delegation-signer')}`;
    assert.deepEqual(overAccounts.sort(), [`${accountIn('fn-call')} ${signs}`, `${accountIn('fn-mcp')} ${signs}`]);
  });

  test('with only the settings, powers and scopes that it gave, an employee gets to a first edit', async (context) => {
    const { SERVER_URL, ...settings } = cloud.functionNamed('mcp').serviceConfig.environmentVariables;
    assert.ok(output.includes(`${SERVER_URL}/mcp\n`));
    const broker = await startBroker({ memory: true, settings });
    context.after(broker.stop);
    const { permissions } = broker.google.world;
    for (const identity of enabledFunctions(broker.settings).map(broker.identityOf))
      permissions.set(identity, permissionsOf(cloud, identity));
    const authorizedScopes = /Scopes: +(\S+)/.exec(output)[1].split(',').map(shortScope);
    broker.google.control({ authorizedScopes, review: DEFAULT_REVIEW });

    const email = 'ann@example.com';
    const { access_token: token } = await signingIn(broker).connect({ email });
    const [mcp, browser] = [usingMcp(broker), new ScriptedBrowser({ email })];
    const edit = { file: 'notes', edits: [{ old: 'TBD', new: '3 March' }], reason: 'Set the date' };
    const answers = [];
    for (;;) {
      const { result } = (await mcp.rpc(token, 'tools/call', { name: 'edit_document', arguments: edit })).json;
      if (!result.isError) break;
      const [link] = /http\S+\/approvals\/\w+/.exec(result.content[0].text) ?? assert.fail(result.content[0].text);
      const page = await browser.open(link);
      assert.ok(answers.push(page.text.includes('ALLOW_ONCE') ? 'ALLOW_ONCE' : 'allow') < 5);
      await browser.submit(page, { answer: answers.at(-1) });
    }
    assert.deepEqual([...new Set(answers)], ['allow', 'ALLOW_ONCE']);
    const read = await mcp.rpc(token, 'tools/call', {
      name: 'read_file',
      arguments: { file: 'notes', reason: 'Look' },
    });
    assert.match(read.text, /launch date is 3 March/);
    assert.deepEqual([...broker.google.world.accounts.keys()], [broker.settings.DELEGATION_SERVICE_ACCOUNT]);
  });

  test('a second run changes nothing', async () => {
    await project.deploy();
    assert.deepEqual([...cloud.writes(), ...project.commands], []);
  });

  test('agent accounts from an earlier set-up can still be disabled, and none can be made or used', async () => {
    const body = { accountId: 'ann-lee-ex', serviceAccount: {} };
    cloud.state.now += 3_600_000;
    cloud.call('POST', `iam/v1/projects/${MAIN}/serviceAccounts`, body);
    await project.deploy();
    assert.ok(permissionsOf(cloud, accountIn('fn-users-offboard')).has(`iam.serviceAccounts.disable ${MAIN}`));
    assert.doesNotMatch(bindingsIn(cloud).join('\n'), /extrasuite\.(?:mint|provision)/);
  });

  test("the docs' first screen numbers ten steps at most", () => {
    const [, firstSection] = readFileSync(join(ROOT, 'docs/deploying.md'), 'utf8').split(/^## /m);
    assert.match(firstSection, /checked\.example\.env/);
    assert.ok(firstSection.match(/^\d+\. /gm).length <= 10);
  });
});

describe('MODEL_ARMOR', () => {
  const nameIn = (project) => `projects/${project}/locations/global/floorSetting`;
  const floorIn = ({ cloud }, project = MAIN) => cloud.things.get(`modelarmor ${nameIn(project)}`);
  const ON = { UPSTREAM: 'mcp', AGENT_ACCESS: 'calls', MODEL_ARMOR: 'on' };

  test('screens in each project that calls Google, logs no payload, keeps what was tuned, and ends only when told', async (context) => {
    const project = await easyProject(context, { ...ON, UPSTREAM: undefined });
    await project.refuses(/MODEL_ARMOR .* needs UPSTREAM=mcp/);
    project.set(ON);
    const raiSettings = { raiFilters: [{ filterType: 'DANGEROUS' }] };
    project.cloud.things.set(`modelarmor ${nameIn(MAIN)}`, {
      integratedServices: ['AI_PLATFORM'],
      googleMcpServerFloorSetting: { inspectOnly: true, enableCloudLogging: true, apis: ['run.googleapis.com/mcp'] },
      filterConfig: { raiSettings, piAndJailbreakFilterSettings: { confidenceLevel: 'HIGH' } },
    });
    await project.deploy();
    for (const id of [MAIN, ...AGENTS]) {
      const { googleMcpServerFloorSetting, enableFloorSettingEnforcement } = floorIn(project, id);
      assert.deepEqual(
        [googleMcpServerFloorSetting, enableFloorSettingEnforcement],
        [{ inspectAndBlock: true, enableCloudLogging: false }, true],
      );
      assert.ok(project.cloud.things.has(`serviceusage projects/${id}/services/modelarmor.googleapis.com`));
    }
    const { integratedServices, filterConfig } = floorIn(project);
    assert.deepEqual(integratedServices, ['AI_PLATFORM', 'GOOGLE_MCP_SERVER']);
    assert.deepEqual(
      [filterConfig.raiSettings, filterConfig.piAndJailbreakFilterSettings],
      [raiSettings, { confidenceLevel: 'HIGH', filterEnforcement: 'ENABLED' }],
    );

    for (const MODEL_ARMOR of ['on', undefined]) {
      project.set({ MODEL_ARMOR });
      await project.deploy();
      assert.deepEqual(project.cloud.writes(), []);
    }
    project.set({ MODEL_ARMOR: 'off' });
    await project.deploy();
    assert.deepEqual(
      [MAIN, ...AGENTS].map((id) => floorIn(project, id).integratedServices),
      [['AI_PLATFORM'], [], []],
    );
  });

  test("makes the floor setting that Google's own command does", needs('gcloud', 'namespace'), async (context) => {
    const project = await easyProject(context, { ...ON, AGENT_PROJECTS: undefined });
    await project.deploy();
    const update = (...flags) =>
      runCutOff(project, [
        ...'gcloud model-armor floorsettings update --enable-floor-setting-enforcement=TRUE'.split(' '),
        `--full-uri=${nameIn('by-gcloud')}`,
        '--malicious-uri-filter-settings-enforcement=ENABLED',
        '--pi-and-jailbreak-filter-settings-enforcement=ENABLED',
        '--pi-and-jailbreak-filter-settings-confidence-level=MEDIUM_AND_ABOVE',
        ...flags,
      ]);
    let expected = { ...floorIn(project), name: nameIn('by-gcloud') };
    let run = await update(
      '--add-integrated-services=GOOGLE_MCP_SERVER',
      '--google-mcp-server-enforcement-type=INSPECT_AND_BLOCK',
      '--no-enable-google-mcp-server-cloud-logging',
    );
    if (/unrecognized arguments/.test(run.errors)) {
      context.diagnostic('This gcloud has no flags for MCP, so only the filters are compared.');
      expected = { name: expected.name, enableFloorSettingEnforcement: true, filterConfig: expected.filterConfig };
      run = await update();
    }
    assert.equal(run.status, 0, run.errors);
    assert.deepEqual(floorIn(project, 'by-gcloud'), expected);
  });
});
