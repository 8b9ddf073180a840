import * as v from 'valibot';
import { isDomain, isEmail, isLoopback } from '../protocol/values/address.ts';
import { LEGACY_PROTOCOLS } from '../protocol/legacy.ts';
import { METHOD_IDS } from '../protocol/methods/offered.ts';
import { matchesPattern } from '../protocol/values/patterns.ts';
import { isScopeName, shortScope, tableCallScopes, tableDelegationScopes } from '../protocol/scopes.ts';
import { mcpClients } from './mcp-clients.ts';
import { domainName, list, oneOf, onOrOff, origin, rateLimits, text, url, wholeNumber } from './setting-values.ts';

export const SECRET_NAMES = ['GOOGLE_CLIENT_SECRET', 'SECRET_KEY', 'CONTENT_KEY'] as const;

export type SecretName = (typeof SECRET_NAMES)[number];

export const LOG_LEVELS = ['debug', 'info', 'warning', 'error', 'critical'] as const;

/** How an agent may reach Google: with a token of its own, by checked calls, or through MCP. */
export const AGENT_ACCESS = ['tokens', 'calls', 'mcp'] as const;

export type AgentAccess = (typeof AGENT_ACCESS)[number];

const projectId = text((id) => /^[a-z][a-z0-9-]{4,28}[a-z0-9]$/.test(id), 'a Google Cloud project id');
const scopeNames = list(v.pipe(text(isScopeName, "a scope's short name or URL"), v.transform(shortScope)));

const Values = v.object(
  {
    GOOGLE_CLOUD_PROJECT: projectId,
    GOOGLE_CLIENT_ID: text((id) => /^[!-~]+$/.test(id), 'an OAuth client id'),
    // The messages about a secret must not quote it.
    GOOGLE_CLIENT_SECRET: v.optional(v.string()),
    SECRET_KEY: v.optional(v.pipe(v.string(), v.minLength(32, 'needs at least 32 characters'))),
    CONTENT_KEY: v.optional(v.pipe(v.string(), v.minLength(32, 'needs at least 32 characters'))),
    SERVER_URL: v.optional(origin(() => true, 'an HTTPS URL with no path (plain HTTP is for loopback only)')),
    BASE_DOMAIN: v.optional(text(isDomain, 'a host name such as auth.example.com')),
    ALLOWED_EMAIL_DOMAINS: v.pipe(
      list(domainName('a whole domain such as example.com, or *', true)),
      v.check((domains) => domains.length === 1 || !domains.includes('*'), 'has both * and domains. Choose one'),
    ),
    ADMIN_EMAILS: v.optional(list(text(isEmail, 'an email address'))),
    ADMIN_APPROVAL: v.optional(onOrOff, 'off'),
    AGENT_ACCESS: v.optional(list(oneOf(AGENT_ACCESS)), 'tokens'),
    UPSTREAM: v.optional(oneOf(['rest', 'mcp']), 'rest'),
    DESTRUCTIVE_CALLS: v.optional(oneOf(['allow', 'ask']), 'allow'),
    REST_METHODS: v.optional(
      list(
        text(
          (pattern) => METHOD_IDS.some((id) => matchesPattern(pattern, id.toLowerCase())),
          'a REST method that the broker makes, or a pattern such as forms.*',
        ),
      ),
    ),
    CALL_SCOPES: v.optional(scopeNames),
    DAILY_REQUESTS: v.optional(wholeNumber(1, 1_000_000_000), '1000'),
    FILE_ACCESS: v.optional(oneOf(['shared', 'granted']), 'shared'),
    UNDO_HOURS: v.optional(wholeNumber(1, 720)),
    TRUSTED_DOMAINS: v.optional(list(domainName('a whole domain such as example.com'))),
    MCP_CLIENTS: v.optional(mcpClients),
    MCP_CONNECTIONS_ONLY: v.optional(onOrOff, 'off'),
    // Whoever gets this wrong has probably written the secret itself, so the message does not quote it.
    MCP_CLIENT_SECRET_HASH: v.optional(
      list(v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/, "must be the secret's SHA-256, as 64 hexadecimal digits"))),
    ),
    DIRECTORY_CUSTOMER_ID: v.optional(
      text((id) => /^C?[0-9a-z]{6,20}$/.test(id), "the customer id from the Admin console's account settings"),
    ),
    SESSION_TOKEN_EXPIRY_DAYS: v.optional(wholeNumber(1, 3650), '30'),
    TOKEN_EXPIRY_MINUTES: v.optional(wholeNumber(5, 60), '60'),
    SESSION_COOKIE_EXPIRY_MINUTES: v.optional(wholeNumber(1, 525_600), '1440'),
    DELEGATION_ENABLED: v.optional(onOrOff),
    DELEGATION_SCOPES: v.optional(scopeNames),
    DELEGATION_SERVICE_ACCOUNT: v.optional(
      text((email) => isEmail(email) && email.endsWith('.gserviceaccount.com'), "a service account's address"),
    ),
    OIDC_ISSUER: v.optional(
      url(() => true, 'an HTTPS URL'),
      'https://accounts.google.com',
    ),
    LOGIN_NOTICE: v.optional(v.string()),
    AGENT_PROJECTS: v.optional(list(projectId)),
    AUDIT_RETENTION_DAYS: v.optional(wholeNumber(1, 36_500), '30'),
    AUDIT_LOG_BUCKET_DAYS: v.optional(wholeNumber(1, 3650)),
    INACTIVE_AGENT_DAYS: v.optional(wholeNumber(1, 3650)),
    RATE_LIMITS: v.optional(rateLimits),
    TRUSTED_PROXY_HOPS: v.optional(wholeNumber(0, 10), '1'),
    FIRESTORE_DATABASE: v.optional(
      text((id) => /^(?:\(default\)|[a-z][a-z0-9-]{2,61}[a-z0-9])$/.test(id), 'a Firestore database id'),
      '(default)',
    ),
    LOG_LEVEL: v.optional(oneOf(LOG_LEVELS), 'info'),
    LEGACY_PROTOCOLS: v.optional(list(oneOf(LEGACY_PROTOCOLS))),
    POLICY_FILE: v.optional(v.string()),
    // Addresses of local stand-ins. They receive the function's own token, hence loopback only for Google's.
    GOOGLE_API_URL: v.optional(origin((parsed) => isLoopback(parsed.hostname), 'a URL on loopback')),
    FIRESTORE_EMULATOR_HOST: v.optional(text((host) => /^[\w.:[\]-]+:\d+$/.test(host), 'a host and port')),
  },
  'is required',
);

export const SETTING_NAMES: readonly string[] = Object.keys(Values.entries);

/** The reference server's settings that have no use here, each with the reason. */
export const UNUSED_SETTINGS: Readonly<Record<string, string>> = {
  DOMAIN_ABBREVIATIONS: 'existing agent accounts keep their names, and new names end in a hash',
  SESSION_COOKIE_NAME: 'Firebase Hosting passes only the cookie __session',
  SESSION_COOKIE_DOMAIN: "the cookie is for the broker's own host alone",
  SESSION_COOKIE_SAME_SITE: 'the cookie is always SameSite=Lax',
  SESSION_COOKIE_HTTPS_ONLY: 'the cookie is Secure whenever SERVER_URL is HTTPS',
  DEFAULT_SKILLS_URL: 'the broker serves no skills',
};

type Parsed = v.InferOutput<typeof Values>;
type Defaulted =
  | 'SERVER_URL'
  | 'ADMIN_EMAILS'
  | 'DELEGATION_ENABLED'
  | 'DELEGATION_SCOPES'
  | 'CALL_SCOPES'
  | 'AGENT_PROJECTS'
  | 'LEGACY_PROTOCOLS';

export type Settings = Readonly<Parsed & Required<Pick<Parsed, Defaulted>>>;

export type Environment = Readonly<Record<string, string | undefined>>;

export interface SettingsNeeds {
  /** The secrets that must be present. */
  readonly secrets: readonly SecretName[];
  /** The names that `RATE_LIMITS` may use. */
  readonly rateLimited: readonly string[];
}

export type SettingsCheck =
  { settings: Settings; faults: []; notes: string[] } | { settings?: undefined; faults: string[]; notes: string[] };

/** Checks every setting, and reports all faults at once. An empty value counts as unset. */
export function checkSettings(environment: Environment, needs: SettingsNeeds): SettingsCheck {
  const given: Record<string, string> = {};
  for (const name of SETTING_NAMES) {
    const value = environment[name]?.trim();
    if (value) given[name] = value;
  }
  const notes = Object.entries(UNUSED_SETTINGS)
    .filter(([name]) => environment[name]?.trim())
    .map(([name, why]) => `${name} is not used: ${why}.`);

  const result = v.safeParse(Values, given);
  const faults = [
    ...(result.issues ?? []).map((issue) => `${String(issue.path?.[0].key)} ${issue.message}.`),
    ...crossFaults(given, needs),
  ];
  if (!result.success || faults.length > 0) return { faults, notes };
  return { settings: withDefaults(result.output), faults: [], notes };
}

/** Whether delegation is on, for a caller that has to know before the settings are complete. */
export function delegationIsOn(environment: Environment): boolean {
  const enabled = v.safeParse(onOrOff, environment.DELEGATION_ENABLED?.trim());
  return enabled.success ? enabled.output : Boolean(environment.DELEGATION_SCOPES?.trim());
}

/** Whether content can wait in the database, so that a deploy provides `CONTENT_KEY`. */
export const sealsContent = ({ UPSTREAM, AGENT_ACCESS }: Pick<Settings, 'UPSTREAM' | 'AGENT_ACCESS'>): boolean =>
  UPSTREAM === 'mcp' || AGENT_ACCESS.some((way) => way !== 'tokens');

/** Otherwise a function starts without the key, as under release 0.2, and its approvals show a short preview. */
const needsContentKey = (given: Environment): boolean => given.UPSTREAM?.toLowerCase() === 'mcp';

/** With granted files and no tokens, nothing acts as an agent account, so none is made. */
export function usesAgentAccounts({
  FILE_ACCESS,
  AGENT_ACCESS,
}: Pick<Settings, 'FILE_ACCESS' | 'AGENT_ACCESS'>): boolean {
  return FILE_ACCESS === 'shared' || AGENT_ACCESS.includes('tokens');
}

function crossFaults(given: Environment, needs: SettingsNeeds): string[] {
  const faults = needs.secrets
    .filter((name) => !given[name] && (name !== 'CONTENT_KEY' || needsContentKey(given)))
    .map((name) => `${name} is required.`);
  if (!given.SERVER_URL && !given.BASE_DOMAIN) faults.push('SERVER_URL or BASE_DOMAIN is required.');
  if (delegationIsOn(given) && !given.DELEGATION_SERVICE_ACCOUNT) {
    faults.push('DELEGATION_SERVICE_ACCOUNT is required while delegation is on.');
  }
  if (given.FILE_ACCESS?.toLowerCase() === 'granted') {
    if (given.UPSTREAM?.toLowerCase() !== 'mcp') faults.push('FILE_ACCESS=granted needs UPSTREAM=mcp.');
    if (!delegationIsOn(given))
      faults.push('FILE_ACCESS=granted acts as each employee, so it needs DELEGATION_ENABLED=true.');
  }
  if (given.UNDO_HOURS && given.UPSTREAM?.toLowerCase() !== 'mcp')
    faults.push("UNDO_HOURS needs UPSTREAM=mcp, because an undo is made with Google's MCP tools.");
  const limits = v.safeParse(rateLimits, given.RATE_LIMITS);
  for (const name of limits.success && limits.output !== 'off' ? limits.output.keys() : []) {
    if (!needs.rateLimited.includes(name)) {
      faults.push(`RATE_LIMITS has "${name}", which is not one of ${needs.rateLimited.join(', ')}.`);
    }
  }
  return faults;
}

function withDefaults(parsed: Parsed): Settings {
  return {
    ...parsed,
    SERVER_URL: parsed.SERVER_URL ?? `https://${parsed.BASE_DOMAIN?.toLowerCase()}`,
    ADMIN_EMAILS: parsed.ADMIN_EMAILS ?? [],
    DELEGATION_ENABLED: parsed.DELEGATION_ENABLED ?? parsed.DELEGATION_SCOPES !== undefined,
    DELEGATION_SCOPES: parsed.DELEGATION_SCOPES ?? tableDelegationScopes(),
    CALL_SCOPES: parsed.UPSTREAM === 'mcp' ? (parsed.CALL_SCOPES ?? tableCallScopes(parsed.FILE_ACCESS)) : [],
    AGENT_PROJECTS: parsed.AGENT_PROJECTS ?? [parsed.GOOGLE_CLOUD_PROJECT],
    LEGACY_PROTOCOLS: parsed.LEGACY_PROTOCOLS ?? [],
  };
}

export function faultList(subject: string, faults: readonly string[]): string {
  return `${subject} cannot be used:\n${faults.map((fault) => `  - ${fault}`).join('\n')}`;
}
