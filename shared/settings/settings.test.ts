import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { anyText, holds } from '../../tests/support/property.ts';
import { checkSettings, SETTING_NAMES } from './settings.ts';

const MINIMAL = {
  GOOGLE_CLOUD_PROJECT: 'my-project',
  GOOGLE_CLIENT_ID: 'id',
  BASE_DOMAIN: 'Auth.example.com',
  ALLOWED_EMAIL_DOMAINS: 'example.com',
};
const check = (more, secrets = []) =>
  checkSettings({ ...MINIMAL, ...more }, { secrets, rateLimited: ['token', 'auth-start'] });

test('the defaults are the safe ones', () => {
  const { settings } = check({ ADMIN_EMAILS: ' ', TOKEN_EXPIRY_MINUTES: '' });
  assert.equal(settings.SERVER_URL, 'https://auth.example.com');
  assert.deepEqual(
    [
      settings.ADMIN_EMAILS,
      settings.LEGACY_PROTOCOLS,
      settings.DELEGATION_ENABLED,
      settings.TOKEN_EXPIRY_MINUTES,
      settings.AGENT_PROJECTS,
    ],
    [[], [], false, 60, ['my-project']],
  );
  assert.ok(!settings.DELEGATION_SCOPES.includes('drive') && !settings.DELEGATION_SCOPES.includes('gmail.send'));
});

test('naming scopes turns delegation on, by short name or URL', () => {
  const more = {
    DELEGATION_SCOPES: 'Calendar, https://www.googleapis.com/auth/gmail.send',
    DELEGATION_SERVICE_ACCOUNT: 's@p.iam.gserviceaccount.com',
  };
  assert.deepEqual(
    [check(more).settings.DELEGATION_ENABLED, check(more).settings.DELEGATION_SCOPES],
    [true, ['calendar', 'gmail.send']],
  );
  assert.equal(check({ ...more, DELEGATION_ENABLED: 'False' }).settings.DELEGATION_ENABLED, false);
});

test('one check lists every fault, and quotes no secret', () => {
  const bad = {
    ALLOWED_EMAIL_DOMAINS: '',
    SERVER_URL: 'http://auth.example.com',
    TOKEN_EXPIRY_MINUTES: '61',
    RATE_LIMITS: 'tokn=5',
    LEGACY_PROTOCOLS: 'v2',
    SECRET_KEY: 'hunter2',
    GOOGLE_API_URL: 'https://elsewhere.example.com',
    GOOGLE_CLIENT_SECRET: '',
  };
  const { faults } = check(bad, ['GOOGLE_CLIENT_SECRET']);
  assert.deepEqual(faults.map((fault) => fault.split(' ')[0]).sort(), Object.keys(bad).sort());
  assert.doesNotMatch(faults.join(), /hunter2/);
});

test('a setting of the reference server that is not used is accepted with a note', () => {
  const { settings, notes } = check({ DOMAIN_ABBREVIATIONS: '{"example.com": "ex"}' });
  assert.ok(settings);
  assert.match(notes.join(), /DOMAIN_ABBREVIATIONS is not used/);
});

test('any text in any setting gives settings or faults that name a setting', async () => {
  await holds(fc.dictionary(fc.constantFrom(...SETTING_NAMES), anyText, { maxKeys: 3 }), (given) => {
    const { settings, faults } = check(given);
    assert.equal(settings === undefined, faults.length > 0);
    for (const fault of faults) assert.ok(SETTING_NAMES.includes(fault.split(' ')[0]), fault);
  });
});

test('a list reads the same with any separators and letter case', async () => {
  await holds(
    fc.uniqueArray(fc.domain(), { minLength: 1 }),
    fc.constantFrom(',', ' ', ', ', '\n', '\t,,'),
    (domains, separator) => {
      assert.deepEqual(
        check({ ALLOWED_EMAIL_DOMAINS: domains.join(separator).toUpperCase() + separator }).settings
          .ALLOWED_EMAIL_DOMAINS,
        domains,
      );
    },
  );
});

test('the manual has every setting', () => {
  const manual = readFileSync(new URL('../../docs/settings.md', import.meta.url), 'utf8');
  assert.deepEqual(
    SETTING_NAMES.filter((name) => !manual.includes(`\`${name}\``)),
    [],
  );
});
