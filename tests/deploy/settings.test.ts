import assert from 'node:assert/strict';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { RUNTIME_ENVIRONMENT } from '../../functions/manifest.ts';
import { SETTING_NAMES } from '../../shared/settings/settings.ts';
import { DEPLOY_SETTING_NAMES, LOCAL_SETTING_NAMES, readConfiguration } from '../../scripts/deploy/configuration.ts';
import { parseSettings, readSettingsFile } from '../../scripts/settings-file.ts';
import { ROOT } from '../support/needs.ts';
import { accountIn, asFile, CLIENT_SECRET, MAIN, newProject, SETTINGS } from './fake/project.ts';

const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');

const readOf = ({ values, faults }) => ({ values, faults });

describe('the .env form', () => {
  test('takes comments, quotes and export, and expands nothing', () => {
    const text = String.raw`
      # A comment
      export A = one two # and a comment
      B='it said "#$HOME"' # another
      C="C:\rules\new \"x\""
      D=a#b=c
      E= # unset`;
    const values = { A: 'one two', B: 'it said "#$HOME"', C: String.raw`C:\rules\new "x"`, D: 'a#b=c', E: '' };
    assert.deepEqual(readOf(parseSettings(text)), { values, faults: [] });
  });

  test('names each bad line by number, and quotes none', () => {
    const { faults } = parseSettings("A=1\nhunter2\nA=hunter2\nB=\"hunter2\nC='hunter2' x\nD=“hunter2\nhunter2=1");
    assert.deepEqual(
      faults.map((fault) => /^Line (\d)/.exec(fault)[1]),
      ['2', '3', '4', '5', '6', '7'],
    );
    assert.doesNotMatch(faults.join(), /hunter2/);
  });

  test('any values survive being written, in any encoding that Windows saves', async (context) => {
    const { write, folder } = await newProject(context);
    const value = fc.string({
      unit: fc.oneof(fc.constantFrom(...'"\'\\#= $\t'), fc.string({ unit: 'grapheme', maxLength: 1 })),
    });
    const encoding = fc.constantFrom(
      Buffer.from,
      (text) => `\ufeff${text}`,
      utf16,
      (text) => utf16(text).swap16(),
    );
    const property = fc.property(
      fc.dictionary(fc.stringMatching(/^[A-Z][A-Z0-9_]{0,9}$/), value),
      encoding,
      (values, encode) => {
        const lines = Object.entries(values).map(([name, text]) => `${name}="${text.replace(/["\\]/g, '\\$&')}" # c\n`);
        write('any.env', encode(lines.join('')));
        assert.deepEqual(readOf(readSettingsFile(join(folder, 'any.env'))), { values: { ...values }, faults: [] });
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 300 });
  });

  test('every line of any text is a value, a fault, a repeated name, a comment or blank', async () => {
    const text = fc.string({ unit: fc.constantFrom(...'AB_=\n"\'\\# x\u2028'), maxLength: 60, size: 'max' });
    const property = fc.property(text, (written) => {
      const { values, faults } = parseSettings(written);
      const meant = written.split('\n').filter((line) => !/^\s*(?:#|$)/.test(line));
      const names = meant.flatMap((line) => /^\s*(\w+)\s*=/.exec(line)?.[1] ?? []);
      const passedOver = meant.length - Object.keys(values).length - faults.length;
      assert.ok(passedOver >= 0 && passedOver <= names.length - new Set(names).size);
    });
    await fc.assert(property, { seed: 3, numRuns: 2000 });
  });

  test('a file that is absent or a folder is a fault, not an exception', async (context) => {
    const { folder } = await newProject(context);
    for (const name of ['absent.env', '']) {
      assert.match(readSettingsFile(join(folder, name)).faults.join(), /^It cannot be read: /);
    }
  });
});

describe("the deploy's settings", () => {
  test('a bad file is refused before Google is asked anything, with every fault', async (context) => {
    const project = await newProject(context);
    project.write(
      'rules.json',
      '{"default": "allow", "rules": [{"effect": "deny"}, {"commands": ["gmial.*"], "effect": "ask"}]}',
    );
    const faulty = {
      GOOGLE_CLOUD_PROJECT: 'My Project',
      ALLOWED_EMAIL_DOMAINS: '',
      ADMIN_EMAIL: 'admin@example.com',
      REGION: 'Iowa',
      MAX_INSTANCES: '0',
      ALERT_EMAILS: 'oncall',
      POINT_IN_TIME_RECOVERY: 'maybe',
      SECRET_KEY: 'too-short-a-key',
      SERVER_URL: 'http://localhost:8001',
      GOOGLE_API_URL: 'http://127.0.0.1:8002',
      FIRESTORE_EMULATOR_HOST: '127.0.0.1:8080',
      POLICY_FILE: 'rules.json',
    };
    project.write('.env', `oops\n${asFile({ ...SETTINGS, ...faulty })}`);
    const { status, errors } = await project.refuses(/POLICY_FILE: Rule 2: "commands" has "gmial\.\*"/);
    const named = [...errors.matchAll(/^ {2}- (\w+)/gm)].map(([, name]) => name);
    assert.deepEqual(named.sort(), ['Line', ...Object.keys(faulty)].sort());
    assert.deepEqual([status, project.cloud.requests], [2, []]);
    assert.doesNotMatch(errors, /too-short-a-key/);
  });

  test('a secret in the wrong place is refused, and not quoted', async (context) => {
    const misplaced = {
      GOOGLE_CLIENT_ID: CLIENT_SECRET,
      ADMIN_EMAILS: 'GOCSPX-abc',
      TRUSTED_DOMAINS: 'www.GOCSPX-abc',
      MFRGGZDFMZTWQ2LKNNWG23TP: '==',
    };
    const { errors } = await (await newProject(context, misplaced)).refuses(/GOOGLE_CLIENT_ID holds a secret/);
    assert.doesNotMatch(errors, /gocspx|MFRGGZDF|oauth-clients/i);
  });

  test('a policy that names groups needs the directory', async (context) => {
    const project = await newProject(context, { POLICY_FILE: 'rules.json' });
    project.write('rules.json', '{"default": "deny", "rules": [{"groups": ["staff@example.com"], "effect": "allow"}]}');
    await project.refuses(/DIRECTORY_CUSTOMER_ID is required while the policy names groups/);
  });

  test('MIN_INSTANCES cannot be over MAX_INSTANCES', async (context) => {
    await (
      await newProject(context, { MIN_INSTANCES: '11' })
    ).refuses(/MIN_INSTANCES is more than MAX_INSTANCES, which is 10/);
  });

  test('warnings about the settings and the policy come before Google is asked anything', async (context) => {
    const project = await newProject(context, { POLICY_FILE: 'rules.json', DELEGATION_SCOPES: 'gmail.readonyl' });
    project.write(
      'rules.json',
      '{"default": "allow", "rules": [{"commands": ["sheet.batchupdate"], "effect": "deny"}]}',
    );
    project.accessToken = () => Promise.reject(new Error('Stopped here.'));
    assert.match(
      (await project.run()).errors,
      /^Warning: Line \d+: DELEGATION_SCOPES.*gmail\.readonly\?\nWarning: .*sheet\.batchupdate.*Stopped here/s,
    );
  });

  test("a function's identity cannot be the signer", async (context) => {
    const project = await newProject(context, { DELEGATION_SERVICE_ACCOUNT: accountIn('fn-token') });
    await project.refuses(/The signer needs an account of its own/);
  });

  test('files saved on Windows work, and paths are taken from where the user and the file are', async (context) => {
    const project = await newProject(context);
    mkdirSync(join(project.folder, 'live'));
    const more = {
      LOGIN_NOTICE: 'Zoë, read this',
      POLICY_FILE: 'rules.json',
      REGION: 'europe-west1',
      DOMAIN_ABBREVIATIONS: '{}',
    };
    project.write('live/broker.env', utf16(asFile({ ...SETTINGS, ...more })));
    project.write('live/rules.json', utf16('{\n"default": "deny"\n}'));
    const { errors } = await project.deploy('--settings', 'live/broker.env');
    assert.match(errors, /^Note: DOMAIN_ABBREVIATIONS is not used/);
    const { DEPLOY_FINGERPRINT, ...environment } =
      project.cloud.functionNamed('token').serviceConfig.environmentVariables;
    assert.match(DEPLOY_FINGERPRINT, /^[0-9a-f]{32}$/);
    assert.deepEqual(environment, {
      ...Object.fromEntries(Object.entries(SETTINGS).filter(([name]) => name !== 'GOOGLE_CLIENT_SECRET')),
      ...RUNTIME_ENVIRONMENT,
      SERVER_URL: `https://${MAIN}.web.app`,
      DELEGATION_SERVICE_ACCOUNT: accountIn('delegation-signer'),
      LOGIN_NOTICE: more.LOGIN_NOTICE,
      POLICY_FILE: 'policy.json',
    });
    assert.equal(JSON.parse(readFileSync(join(project.upload('token'), 'policy.json'), 'utf8')).default, 'deny');
  });

  test('the example names every setting, and its commented lines are valid', async (context) => {
    const { write, folder } = await newProject(context);
    const example = readFileSync(join(ROOT, 'settings.example.env'), 'utf8').replace(/^# (?=[A-Z_]+=)/gm, '');
    const { values } = parseSettings(example);
    const known = [...SETTING_NAMES, ...DEPLOY_SETTING_NAMES].filter((name) => !LOCAL_SETTING_NAMES.includes(name));
    assert.deepEqual(Object.keys(values).sort(), known.sort());
    write('policy.json', '{"default": "allow"}');
    write('.env', asFile({ ...values, ...SETTINGS, UPSTREAM: 'mcp' }));
    assert.deepEqual(readConfiguration(join(folder, '.env')).faults, []);
  });

  // prettier-ignore
  for (const [name, message, args, environment] of [
    ['an unknown option', /Unknown option '--force'.*Usage:/s, ['--force']],
    ['an absent file', /There is no file .*nowhere\.env/, ['--settings', 'nowhere.env']],
    ['an unknown function', /There is no function tokn\. There are: auth-start/, ['--only', 'tokn']],
    ['a function whose protocol is off', /only when LEGACY_PROTOCOLS lists v1/, ['--only', 'v1-exchange']],
    ['a function that AGENT_ACCESS leaves out', /only when AGENT_ACCESS lists calls/, ['--only', 'call']],
    ['--remove with --only', /--remove cannot go with --only/, ['--remove', '--only', 'me']],
    ['--remove with --dry-run', /--remove cannot go with --dry-run/, ['--remove', '--dry-run']],
    ['a --remove that npm kept for itself', /Put -- before the options/, [], { npm_config_remove: 'true' }],
    ['--only twice', /only once/, ['--only', 'me', '--only', 'token']],
    ['a value for --replace-secret', /^--replace-secret takes a name(?!.*hunter2)/s, ['--replace-secret', 'hunter2']],
    ['replacing a secret for one function', /cannot go with --only/, ['--only', 'account', '--replace-secret', 'SECRET_KEY']],
    ['a --dry-run that npm kept for itself', /Put -- before the options/, [], { npm_config_dry_run: 'true' }],
    ['a stand-in that is not on loopback', /not a URL on loopback/, ['--dry-run'], { GOOGLE_API_URL: 'https://example.com' }],
  ]) {
    test(`${name} is refused`, async (context) => {
      const project = await newProject(context);
      assert.equal((await project.refuses(message, args, environment)).status, 2);
    });
  }

  test('an emulator is not taken for the real database', async (context) => {
    const project = await newProject(context);
    project.accessToken = () => assert.fail('Nothing may be sent without the stand-in.');
    await project.refuses(/FIRESTORE_EMULATOR_HOST is set/, [], {
      GOOGLE_API_URL: '',
      FIRESTORE_EMULATOR_HOST: project.firestore,
    });
  });
});
