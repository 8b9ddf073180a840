import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { localSettings } from '../scripts/local/local-settings.ts';
import { parseSettings } from '../scripts/settings-file.ts';
import { settingsWarnings } from '../scripts/settings/warnings.ts';
import { tableDelegationScopes } from '../shared/protocol/scopes.ts';
import { checkSettings } from '../shared/settings/settings.ts';
import { ROOT } from './support/needs.ts';

const REQUIRED = {
  GOOGLE_CLOUD_PROJECT: 'a-project',
  GOOGLE_CLIENT_ID: 'id',
  BASE_DOMAIN: 'auth.example.com',
  ALLOWED_EMAIL_DOMAINS: 'example.com',
};

describe('a settings file as people type it', () => {
  const TWO = ['a@example.com', "o'b@example.com"];
  for (const [text, name, meant] of [
    ['LOGIN_NOTICE=“Don’t paste #secrets” # smart quotes', 'LOGIN_NOTICE', 'Don’t paste #secrets'],
    ['LOGIN_NOTICE="One end curled”', 'LOGIN_NOTICE', 'One end curled'],
    ['LOGIN_NOTICE=‘Don’t’', 'LOGIN_NOTICE', 'Don’t'],
    ['LOGIN_NOTICE="Say “yes”"', 'LOGIN_NOTICE', 'Say “yes”'],
    ["ADMIN_EMAILS=a@example.com; o'b@example.com;", 'ADMIN_EMAILS', TWO],
    [`ADMIN_EMAILS=["a@example.com", "o'b@example.com"]`, 'ADMIN_EMAILS', TWO],
    [`ADMIN_EMAILS="a@example.com", "o'b@example.com"`, 'ADMIN_EMAILS', TWO],
    ["admin_emails=a@example.com o'b@example.com", 'ADMIN_EMAILS', TWO],
    ["ADMIN_EMAILS=\nADMIN_EMAILS=a@example.com,o'b@example.com", 'ADMIN_EMAILS', TWO],
    ['\ufeffLOG_LEVEL\u00a0=\u00a0error\u200b\nLOG_LEVEL=error', 'LOG_LEVEL', 'error'],
    ['ALLOWED_EMAIL_DOMAINS=@Example.com, *@example.org', 'ALLOWED_EMAIL_DOMAINS', ['example.com', 'example.org']],
  ]) {
    test(JSON.stringify(text), () => {
      const { values, faults } = parseSettings(text);
      const checked = checkSettings({ ...REQUIRED, ...values }, { secrets: [], rateLimited: [] });
      assert.deepEqual([faults, checked.faults, checked.settings[name]], [[], [], meant]);
    });
  }

  test('what could mean two things is still refused', () => {
    for (const text of ['A=1\nA=2', 'A=1\nA=', 'A_B=1\na_b=2', 'A=“open', 'A="x" y', 'c2VjcmV0_a2V5='])
      assert.equal(parseSettings(text).faults.length, 1, text);
    for (const domains of ['@*', 'ann@example.com', '*.example.com'])
      assert.equal(
        checkSettings({ ...REQUIRED, ALLOWED_EMAIL_DOMAINS: domains }, { secrets: [], rateLimited: [] }).settings,
        undefined,
      );
  });
});

describe('warnings about settings', () => {
  const warnings = (text, rules) =>
    settingsWarnings(
      parseSettings(`${text}\n${/^ALLOWED/.test(text) ? '' : 'ALLOWED_EMAIL_DOMAINS=example.com'}`),
      rules && { default: 'allow', rules },
      ['REGION'],
    );

  for (const [text, expected] of [
    ['DELEGATION_SCOPES=gmail.readonyl', /gmail\.readonyl.*Did you mean gmail\.readonly\?/],
    ['DELEGATION_SCOPES=https://googleapis.com/auth/gmail.compose', /Did you mean gmail\.compose\?/],
    ['DELEGATION_SCOPES=gmail.read', /a command and not a scope\. Did you mean gmail\.readonly\?/],
    ['DELEGATION_SCOPES=gmail.modify', /no delegated command uses.*gmail\.readonly/],
    ['DELEGATION_SCOPES=calendar\nDELEGATION_ENABLED=no', /no effect/],
    ['LEGACY_PROTOCOLS=delegation', /delegation is off/],
    ['ADMIN_EMAIL=a@example.com', /not a setting\. Did you mean ADMIN_EMAILS\?/],
    ['REGOIN=europe-west1', /Did you mean REGION\?/],
    ['ADMIN_EMAILS=ann@exmaple.com', /cannot sign in.*Did you mean ann@example\.com\?/],
    ['ADMIN_EMAILS=ann@elsewhere.org', /cannot sign in.*domain\.$/],
    ['ADMIN_EMAILS=*@example.com', /whole addresses/],
    ['ALLOWED_EMAIL_DOMAINS=www.example.com', /Did you mean example\.com\?/],
    ['ALLOWED_EMAIL_DOMAINS=example', /no dot/],
    ['TRUSTED_DOMAINS=gmail.com', /anyone/],
    ['LOGIN_NOTICE=Ask in #it-help', /says only "Ask in".*quotes/],
    ['LOGIN_NOTICE="One\\nTwo"', /no new line/],
    ['SECRET_KEY=hunter2 #hunter2', /^(?!.*hunter2).*cut at #/],
    ['GOOGLE_CLIENT_SECRET=${hunter2}', /^(?!.*hunter2).*nothing is expanded/],
    ['MCP_CLIENTS=https://example.com/client', /AGENT_ACCESS/],
    ['MCP_CONNECTIONS_ONLY=on', /AGENT_ACCESS/],
    ['TRUSTED_DOMAINS=audience.googledomains.com', /its id/],
    ['BASE_DOMAIN=a.example.com\nSERVER_URL=https://b.example.com', /no effect/],
    ['OIDC_ISSUER=https://id.example.com/.well-known/openid-configuration', /ends before/],
    ['TRUSTED_PROXY_HOPS=0', /Did you mean 1\?/],
  ]) {
    test(JSON.stringify(text), () => {
      const [warning, ...more] = warnings(text);
      assert.ok(warning.startsWith(`Line 1: ${text.split('=')[0]} `), warning);
      assert.match(warning, expected);
      assert.deepEqual(more, []);
    });
  }

  test('a rule for people who cannot sign in is named', () => {
    const users = ['*', 'ann*', '*example.com', '*@example.*', 'a@example.com', '*@exampel.com', '*.org'];
    assert.deepEqual(
      warnings('', [{ effect: 'ask' }, { users, effect: 'deny' }]).map((text) => text.replace(/, who.*domain\./, '.')),
      ['Rule 2 of the policy is for *@exampel.com. Did you mean *@example.com?', 'Rule 2 of the policy is for *.org.'],
    );
  });

  test('no advice turns a rule for some people into one for everyone, or one person into another', () => {
    const users = ['*@contractors.example.com', '*@a.example.com', '*@example.org', '*@example.ca'];
    const all = warnings('ADMIN_EMAILS=ann@partners.example.com', [{ users, effect: 'deny' }]);
    assert.deepEqual([all.length, all.filter((text) => text.includes('Did you mean'))], [5, []]);
  });

  test('the example policy raises none on the local stack', () => {
    const given = { POLICY_FILE: join(ROOT, 'policy.example.json') };
    assert.deepEqual(localSettings(given, 'http://localhost:8080').notes, []);
  });

  test('the example file, and settings that mean what they say, get none', () => {
    for (const text of [
      readFileSync(join(ROOT, 'settings.example.env'), 'utf8'),
      `DELEGATION_SCOPES=${tableDelegationScopes().join()}`,
      'DELEGATION_SCOPES=gmail.modify\nLEGACY_PROTOCOLS=delegation',
      'LOGIN_NOTICE="Ask in #it-help" #quoted\nLOG_LEVEL=info #quiet\nSECRET_KEY=a#b # a comment',
      'ALLOWED_EMAIL_DOMAINS=*\nADMIN_EMAILS=ann@elsewhere.org',
    ])
      assert.deepEqual(warnings(text), []);
  });

  test('settings from the environment have no line', () => {
    assert.deepEqual(settingsWarnings({ values: { PATH: '/bin', HOME: '/', LOG_LEVL: 'info' } }), [
      'LOG_LEVL is not a setting. Did you mean LOG_LEVEL?',
    ]);
  });
});
