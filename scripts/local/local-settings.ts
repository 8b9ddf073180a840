import { resolve } from 'node:path';
import { RATE_LIMITED } from '../../functions/manifest.ts';
import { directoryFaults } from '../../shared/settings/directory.ts';
import { readPolicySetting } from '../../shared/settings/policy-file.ts';
import type { Policy } from '../../shared/settings/policy.ts';
import {
  checkSettings,
  type Environment,
  faultList,
  SECRET_NAMES,
  SETTING_NAMES,
  type Settings,
  UNUSED_SETTINGS,
} from '../../shared/settings/settings.ts';
import { randomSecret } from '../../shared/protocol/values/secrets.ts';
import { settingsWarnings } from '../settings/warnings.ts';

export interface LocalSettings {
  readonly environment: Environment;
  readonly settings: Settings;
  readonly policy: Policy | undefined;
  readonly notes: string[];
}

/** The local defaults, under any setting in `given`. Throws with every fault. */
export function localSettings(given: Environment, serverUrl: string): LocalSettings {
  const project = given.GOOGLE_CLOUD_PROJECT?.trim() || 'demo-extrasuite';
  const environment: Record<string, string> = {
    GOOGLE_CLOUD_PROJECT: project,
    GOOGLE_CLIENT_ID: 'local.apps.googleusercontent.com',
    GOOGLE_CLIENT_SECRET: randomSecret(),
    SECRET_KEY: randomSecret(),
    CONTENT_KEY: randomSecret(),
    SERVER_URL: serverUrl,
    ALLOWED_EMAIL_DOMAINS: 'example.com',
    ADMIN_EMAILS: 'admin@example.com',
    AGENT_ACCESS: 'tokens,calls,mcp',
    DELEGATION_ENABLED: 'true',
    DELEGATION_SERVICE_ACCOUNT: `delegation-signer@${project}.iam.gserviceaccount.com`,
  };
  for (const name of [...SETTING_NAMES, ...Object.keys(UNUSED_SETTINGS), 'NODE_EXTRA_CA_CERTS']) {
    if (given[name]?.trim()) environment[name] = given[name];
  }
  // npm runs scripts in the project's folder, and says in INIT_CWD where the user was.
  if (environment.POLICY_FILE) environment.POLICY_FILE = resolve(given.INIT_CWD ?? '', environment.POLICY_FILE.trim());

  const { settings, faults, notes } = checkSettings(environment, { secrets: SECRET_NAMES, rateLimited: RATE_LIMITED });
  const { policy, faults: policyFaults } = readPolicySetting(environment.POLICY_FILE);
  const allFaults = [...faults, ...policyFaults, ...directoryFaults(policy, environment.DIRECTORY_CUSTOMER_ID)];
  if (!settings || allFaults.length > 0) throw new Error(faultList('The settings', allFaults));
  return { environment, settings, policy, notes: [...notes, ...settingsWarnings({ values: environment }, policy)] };
}
