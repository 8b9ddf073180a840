// A release's example files mean today what they meant then.
import assert from 'node:assert/strict';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { enabledFunctions } from '../../functions/manifest.ts';
import { readConfiguration } from '../../scripts/deploy/configuration.ts';
import { checkOut, needsRelease, RELEASES } from '../support/released.ts';
import { someone } from '../support/stack.ts';
import { startDeployment } from './deployment.ts';
import { holdsAll, stillThere } from './still-there.ts';

const REQUIRED = {
  GOOGLE_CLOUD_PROJECT: 'example-project',
  GOOGLE_CLIENT_ID: '1029.apps.googleusercontent.com',
  GOOGLE_CLIENT_SECRET: 'an-oauth-client-secret',
  ALLOWED_EMAIL_DOMAINS: 'example.com, contractors.example.com',
};

/** Fills in the release's example, with each of `values` on its own line, and has both deploys read it. */
async function readByBoth(release, values) {
  const given = { ...REQUIRED, ...values };
  const text = readFileSync(release.path('settings.example.env'), 'utf8').replace(
    /^(?:# )?([A-Z_]+)=.*/gm,
    (line, name) => (name in given ? `${name}=${given[name]}` : line),
  );
  const folder = mkdtempSync(join(tmpdir(), 'settings-'));
  try {
    writeFileSync(join(folder, 'settings.env'), text);
    copyFileSync(release.path('policy.example.json'), join(folder, 'policy.json'));
    const readers = [(await release.load('scripts/deploy/configuration.ts')).readConfiguration, readConfiguration];
    const [released, today] = readers.map((read) => read(join(folder, 'settings.env')));
    assert.deepEqual([released.faults, today.faults], [[], []]);
    return { released: released.configuration, today: today.configuration };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** For each command: the refusal, or whom Google issued the token for, with which scopes and for how long. */
async function outcomes(broker, session, commands) {
  const found = {};
  for (const type of commands) {
    const { status, json } = await broker.token(session, type);
    const issued = status === 200 && broker.google.world.liveToken(json.credentials[0].token);
    found[type] = issued
      ? {
          as: issued.email,
          scopes: [...issued.scopes].sort(),
          minutes: Math.ceil((issued.expires - Date.now()) / 3e5) * 5,
        }
      : { status, error: json.error, quotesPolicy: json.error_description.includes('Mail is for staff') };
  }
  return found;
}

for (const row of RELEASES) {
  describe(`the settings of ${row.version}`, needsRelease(row), () => {
    test('the example means the same filled in, with any one line uncommented, and with all of them', async () => {
      const release = await checkOut(row);
      const example = readFileSync(release.path('settings.example.env'), 'utf8');
      const lines = [...example.matchAll(/^# ([A-Z_]+)=(.+)/gm)].map(([, name, value]) => [name, value]);
      const all = { ...Object.fromEntries(lines), SECRET_KEY: 'k'.repeat(32) };
      for (const values of [
        {},
        ...lines.map((line) => Object.fromEntries([line])),
        { DELEGATION_ENABLED: 'true' },
        all,
      ]) {
        const { released, today } = await readByBoth(release, values);
        // Today's may keep a policy in another form. The tests below ask the broker what it means.
        const policy = released.policy && today.policy;
        // Unset, today's deploy finds out whether sharing is restricted. The release assumed not, and failed where it was.
        const sharingIsRestricted = 'DOMAIN_RESTRICTED_SHARING' in values ? released.sharingIsRestricted : undefined;
        holdsAll(today, { ...released, policy, sharingIsRestricted });
      }

      // The example leaves out no setting, so the loop above has tried them all.
      const { released } = await readByBoth(release, all);
      stillThere(Object.keys(released.settings), example.match(/(?<=^|^# )[A-Z_]+(?==)/gm));
    });

    test("every command keeps its kind, scopes and context, and every older protocol's name its scopes", async () => {
      const release = await checkOut(row);
      const kept = ({ kind, access, scopes, context }) => ({ kind, access, scopes, context });
      const { COMMANDS } = await release.load('shared/protocol/commands.ts');
      const expected = Object.fromEntries(Object.entries(COMMANDS).map(([type, spec]) => [type, kept(spec)]));
      holdsAll((await import('../../shared/protocol/commands.ts')).COMMANDS, expected);
      const { PSEUDO_SCOPES, V1_SCOPES } = await release.load('shared/protocol/legacy.ts');
      holdsAll({ ...(await import('../../shared/protocol/legacy.ts')) }, { PSEUDO_SCOPES, V1_SCOPES });
    });

    const delegating = { DELEGATION_ENABLED: 'true' };
    for (const [name, values, seen] of [
      ['only what is required', {}, ['token', 'delegation_disabled']],
      ['delegation on', delegating, ['token']],
      [
        'wider scopes and shorter tokens',
        { DELEGATION_SCOPES: 'calendar,script.projects,gmail.compose', TOKEN_EXPIRY_MINUTES: '15' },
        ['token', 'scope_not_allowed'],
      ],
      [
        'the example policy',
        { ...delegating, POLICY_FILE: 'policy.json' },
        ['token', 'access_denied', 'approval_required'],
      ],
    ]) {
      test(`with ${name}, every command ends as it did, and nothing new is switched on`, async (t) => {
        const release = await checkOut(row);
        const { today } = await readByBoth(release, values);
        assert.deepEqual(today.settings.AGENT_ACCESS, row.ways);
        assert.deepEqual(
          enabledFunctions(today.settings).filter(
            ({ access, directory }) => (access && !row.ways.includes(access)) || directory,
          ),
          [],
        );
        // The local stack turns these on by itself, so it is given what the deploy read.
        const { AGENT_ACCESS, DELEGATION_ENABLED } = today.settings;
        const broker = await startDeployment(row, {
          memory: true,
          settings: {
            ...values,
            ALLOWED_EMAIL_DOMAINS: REQUIRED.ALLOWED_EMAIL_DOMAINS,
            AGENT_ACCESS: AGENT_ACCESS.join(),
            DELEGATION_ENABLED: String(DELEGATION_ENABLED),
            POLICY_FILE: values.POLICY_FILE && release.path('policy.example.json'),
          },
        });
        t.after(broker.stop);

        const { COMMAND_TYPES } = await release.load('shared/protocol/commands.ts');
        const ends = new Set();
        let session;
        for (const domain of values.POLICY_FILE ? ['example.com', 'contractors.example.com'] : ['example.com']) {
          broker.serve('released');
          session = await broker.signIn(someone(domain));
          const released = await outcomes(broker, session, COMMAND_TYPES);
          for (const { error = 'token' } of Object.values(released)) ends.add(error);
          broker.serve('today');
          assert.deepEqual(await outcomes(broker, session, COMMAND_TYPES), released);
        }
        assert.deepEqual(ends, new Set(seen));

        if (row.ways.includes('mcp')) return;
        for (const path of [
          '/api/call',
          '/mcp',
          '/oauth/token',
          '/oauth/authorize',
          '/.well-known/oauth-authorization-server',
        ]) {
          const { status, headers } = await broker.call('POST', path, { session, body: {} });
          assert.deepEqual([status, headers.get('x-extrasuite-function')], [404, 'not-found'], path);
        }
      });
    }
  });
}
