// Turns a settings file into everything that a deployment needs to know, or into the list of its faults.
import { dirname, resolve } from 'node:path';
import * as v from 'valibot';
import { RATE_LIMITED } from '../../functions/manifest.ts';
import { directoryFaults } from '../../shared/settings/directory.ts';
import { readPolicySetting } from '../../shared/settings/policy-file.ts';
import type { Policy } from '../../shared/settings/policy.ts';
import { list, onOrOff, text, wholeNumber } from '../../shared/settings/setting-values.ts';
import {
  checkSettings,
  delegationIsOn,
  type Environment,
  SECRET_NAMES,
  SETTING_NAMES,
  type Settings,
  UNUSED_SETTINGS,
} from '../../shared/settings/settings.ts';
import { isEmail, isLoopback } from '../../shared/protocol/values/address.ts';
import { readSettingsFile } from '../settings-file.ts';
import { settingsWarnings } from '../settings/warnings.ts';
import { accountEmail, isBrokerAccount, SIGNER_ID } from './names.ts';

const matching = (pattern: RegExp, expected: string): v.GenericSchema<string, string> =>
  text((value) => pattern.test(value), expected);

/** Read by the deploy alone. */
const Placement = v.object({
  REGION: v.optional(matching(/^[a-z]+-[a-z]+\d+$/, 'a region such as europe-west1'), 'us-central1'),
  FIRESTORE_LOCATION: v.optional(matching(/^[a-z]+(?:-[a-z]+)?\d+$/, 'a location such as europe-west1 or eur3')),
  HOSTING_SITE: v.optional(matching(/^[a-z0-9][a-z0-9-]{2,28}[a-z0-9]$/, 'a Firebase Hosting site id')),
  MAX_INSTANCES: v.optional(wholeNumber(1, 1000), '10'),
  MIN_INSTANCES: v.optional(wholeNumber(0, 1000)),
  DOMAIN_RESTRICTED_SHARING: v.optional(onOrOff),
  POINT_IN_TIME_RECOVERY: v.optional(onOrOff),
  MODEL_ARMOR: v.optional(onOrOff),
  IMAGE_RETENTION_DAYS: v.optional(wholeNumber(1, 3650)),
  ALERT_EMAILS: v.optional(
    v.pipe(list(text(isEmail, 'an email address')), v.maxLength(16, 'has more than 16 addresses. Name a group')),
  ),
});

export const DEPLOY_SETTING_NAMES: readonly string[] = Object.keys(Placement.entries);
export const LOCAL_SETTING_NAMES: readonly string[] = ['GOOGLE_API_URL', 'FIRESTORE_EMULATOR_HOST'];

export interface Configuration {
  /** The file as written, secrets included. */
  readonly values: Environment;
  readonly settings: Settings;
  /** What every function is given. It holds no secret. */
  readonly environment: Environment;
  readonly policy: Policy | undefined;
  readonly project: string;
  readonly region: string;
  readonly databaseLocation: string;
  readonly site: string;
  readonly maxInstances: number;
  readonly alertEmails: readonly string[];
  // Each of these five is undefined unless the file sets it. The deploy then goes by what the project has.
  readonly minInstances: number | undefined;
  readonly sharingIsRestricted: boolean | undefined;
  readonly pointInTimeRecovery: boolean | undefined;
  readonly imageRetentionDays: number | undefined;
  readonly modelArmor: boolean | undefined;
  /** Absent while delegation is off. */
  readonly signer: string | undefined;
}

export interface ConfigurationCheck {
  readonly configuration?: Configuration;
  readonly faults: string[];
  readonly notes: string[];
  /** Likely mistakes in the file, which do not stop a deploy. */
  readonly doubts: string[];
  /** The file's secrets, for keeping them out of what is printed. */
  readonly secrets: string[];
}

export function readConfiguration(path: string): ConfigurationCheck {
  const file = readSettingsFile(path);
  const { values, faults: lineFaults } = file;
  const secrets = SECRET_NAMES.flatMap((name) => values[name]?.trim() || []);
  if (Object.keys(values).length === 0 && lineFaults.length > 0)
    return { faults: lineFaults, notes: [], doubts: [], secrets };

  const given = Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) => (value.trim() ? [[name, value.trim()]] : [])),
  );
  const misplaced = Object.keys(given).filter((name) => !isSecret(name) && holdsSecret(given[name] ?? '', secrets));
  const placement = v.safeParse(Placement, given);
  const completed = withDeployDefaults(given);
  const { settings, faults: valueFaults, notes } = checkSettings(completed, { secrets: [], rateLimited: RATE_LIMITED });
  const { policy, faults: policyFaults } = readPolicySetting(
    given.POLICY_FILE && resolve(dirname(path), given.POLICY_FILE),
  );
  const faults = [
    ...lineFaults,
    ...Object.keys(values).flatMap((name) => nameFault(name, given)),
    ...misplaced.map((name) => `${name} holds a secret. Anyone who can view a function can read its settings.`),
    ...[...(placement.issues ?? []).map((issue) => `${String(issue.path?.[0].key)} ${issue.message}.`), ...valueFaults]
      // These quote the value.
      .filter((fault) => !misplaced.some((name) => fault.startsWith(`${name} `))),
    ...deploymentFaults(given),
    ...(placement.success ? placementFaults(placement.output, given) : []),
    ...policyFaults,
    ...directoryFaults(policy, given.DIRECTORY_CUSTOMER_ID),
  ];
  // A doubt can quote its value too.
  const doubts = misplaced.length > 0 ? [] : settingsWarnings(file, policy, DEPLOY_SETTING_NAMES);
  if (!settings || !placement.success || faults.length > 0) return { faults, notes, doubts, secrets };

  const { REGION, FIRESTORE_LOCATION, HOSTING_SITE, MAX_INSTANCES, DOMAIN_RESTRICTED_SHARING } = placement.output;
  const passedOn = SETTING_NAMES.filter((name) => !isSecret(name) && name !== 'POLICY_FILE' && completed[name]);
  const configuration: Configuration = {
    values,
    settings,
    environment: Object.fromEntries(passedOn.map((name) => [name, completed[name]])),
    policy,
    project: settings.GOOGLE_CLOUD_PROJECT,
    region: REGION,
    databaseLocation: FIRESTORE_LOCATION ?? REGION,
    site: HOSTING_SITE ?? settings.GOOGLE_CLOUD_PROJECT,
    maxInstances: MAX_INSTANCES,
    alertEmails: placement.output.ALERT_EMAILS ?? [],
    minInstances: placement.output.MIN_INSTANCES,
    sharingIsRestricted: DOMAIN_RESTRICTED_SHARING,
    pointInTimeRecovery: placement.output.POINT_IN_TIME_RECOVERY,
    imageRetentionDays: placement.output.IMAGE_RETENTION_DAYS,
    modelArmor: placement.output.MODEL_ARMOR,
    signer: settings.DELEGATION_ENABLED ? settings.DELEGATION_SERVICE_ACCOUNT : undefined,
  };
  return { configuration, faults, notes, doubts, secrets };
}

function placementFaults(placement: v.InferOutput<typeof Placement>, given: Environment): string[] {
  const { MIN_INSTANCES = 0, MAX_INSTANCES, MODEL_ARMOR } = placement;
  const screensNothing = MODEL_ARMOR && given.UPSTREAM?.toLowerCase() !== 'mcp';
  return [
    ...(MIN_INSTANCES > MAX_INSTANCES ? [`MIN_INSTANCES is more than MAX_INSTANCES, which is ${MAX_INSTANCES}.`] : []),
    ...(screensNothing ? ["MODEL_ARMOR screens only Google's MCP servers, so it needs UPSTREAM=mcp."] : []),
  ];
}

const isSecret = (name: string): boolean => SECRET_NAMES.some((secret) => secret === name);

/** Google's client secrets begin with GOCSPX-. A very short secret would turn up in any text by chance. */
function holdsSecret(value: string, secrets: readonly string[]): boolean {
  return value.includes('GOCSPX-') || secrets.some((secret) => secret.length >= 16 && value.includes(secret));
}

function withDeployDefaults(given: Environment): Environment {
  // A bad project or site is reported once, under its own name.
  const label = (id = ''): string => (/^[a-z0-9][a-z0-9-]*[a-z0-9]$/.test(id) ? id : 'unknown');
  return {
    ...(!given.BASE_DOMAIN && {
      SERVER_URL: `https://${label(given.HOSTING_SITE ?? given.GOOGLE_CLOUD_PROJECT)}.web.app`,
    }),
    ...(delegationIsOn(given) && {
      DELEGATION_SERVICE_ACCOUNT: accountEmail(SIGNER_ID, label(given.GOOGLE_CLOUD_PROJECT)),
    }),
    ...given,
  };
}

function nameFault(name: string, given: Environment): string[] {
  if (LOCAL_SETTING_NAMES.includes(name)) {
    return given[name] ? [`${name} is for the local stack, and must not be deployed. Remove it.`] : [];
  }
  if ([...SETTING_NAMES, ...DEPLOY_SETTING_NAMES, ...Object.keys(UNUSED_SETTINGS)].includes(name)) return [];
  // A key pasted on a line of its own can end in `=`, and so look like a name.
  const shown = name.includes('_') || name.length < 16 ? name : `${name.slice(0, 3)}…`;
  return [`${shown} is not a setting. settings.example.env lists them all.`];
}

/** What the local stack allows and a deployment does not. */
function deploymentFaults(given: Environment): string[] {
  const faults = ['SERVER_URL', 'OIDC_ISSUER']
    .filter((name) => URL.canParse(given[name] ?? '') && isLoopback(new URL(given[name] ?? '').hostname))
    .map((name) => `${name} is on loopback, which a deployed broker cannot use.`);
  if (isBrokerAccount(given.DELEGATION_SERVICE_ACCOUNT?.toLowerCase() ?? '', given.GOOGLE_CLOUD_PROJECT ?? '')) {
    faults.push(
      "DELEGATION_SERVICE_ACCOUNT is one of the broker's identities. The signer needs an account of its own.",
    );
  }
  return faults;
}
