// The one table of deployed functions. It drives the build, the deployment and the local stack.
import { sealsContent, type SecretName, type Settings, usesAgentAccounts } from '../shared/settings/settings.ts';
import type { Route } from '../shared/http/messages.ts';

export interface PowerSpec {
  /** The main project, each project in `AGENT_PROJECTS`, or the delegation signer's own account. */
  readonly on: 'project' | 'agent-projects' | 'signer';
  readonly permissions: readonly string[];
  readonly allows: string;
}

/** Each becomes one custom IAM role. */
export const POWERS = {
  store: {
    on: 'project',
    permissions: ['datastore.entities.get', 'datastore.entities.create', 'datastore.entities.update'],
    allows: 'Read and write documents by id',
  },
  query: { on: 'project', permissions: ['datastore.entities.list'], allows: 'Query documents' },
  delete: { on: 'project', permissions: ['datastore.entities.delete'], allows: 'Delete documents' },
  mint: {
    on: 'agent-projects',
    permissions: ['iam.serviceAccounts.getAccessToken'],
    allows: 'Get tokens for agent accounts',
  },
  provision: {
    on: 'agent-projects',
    permissions: ['iam.serviceAccounts.create', 'iam.serviceAccounts.get'],
    allows: 'Create agent accounts',
  },
  suspend: {
    on: 'agent-projects',
    permissions: ['iam.serviceAccounts.disable', 'iam.serviceAccounts.enable'],
    allows: 'Disable and enable agent accounts',
  },
  sign: { on: 'signer', permissions: ['iam.serviceAccounts.signBlob'], allows: 'Sign delegation assertions' },
} as const satisfies Record<string, PowerSpec>;

export type Power = keyof typeof POWERS;

export interface FunctionSpec extends Route {
  /** Only `scheduler` is private. The others check their callers themselves. */
  readonly caller: 'anyone' | 'browser' | 'code' | 'session' | 'scheduler';
  readonly powers: readonly Power[];
  readonly secrets: readonly SecretName[];
  /** Deployed only when `DIRECTORY_CUSTOMER_ID` is set. */
  readonly directory?: true;
  /** It holds the agents' tools, most of which no one request needs, so its bundle is split. */
  readonly inParts?: true;
  /** For `scheduler`: when it runs, in cron's form. */
  readonly schedule?: string;
}

const COOKIE: readonly SecretName[] = ['SECRET_KEY'];
const SEAL: readonly SecretName[] = ['CONTENT_KEY'];

/** In the gateway's order: the first path that matches wins. `perMinute` is per session, or else per address. */
// prettier-ignore
export const FUNCTIONS: readonly FunctionSpec[] = [
  { name: 'auth-start', methods: ['GET', 'POST'], path: '/api/token/auth', caller: 'browser', perMinute: 10, powers: ['store'], secrets: COOKIE },
  { name: 'oauth-callback', methods: ['GET'], path: '/api/auth/callback', caller: 'browser', perMinute: 20, powers: ['store', 'query', 'delete'], secrets: [...COOKIE, 'GOOGLE_CLIENT_SECRET'] },
  { name: 'session-exchange', methods: ['POST'], path: '/api/auth/session/exchange', caller: 'code', perMinute: 10, powers: ['store', 'query', 'delete', 'provision', 'suspend'], secrets: [] },
  { name: 'token', methods: ['POST'], path: '/api/auth/token', caller: 'session', perMinute: 60, powers: ['store', 'mint', 'sign'], secrets: [] },
  { name: 'call', access: 'calls', methods: ['POST'], path: '/api/call', otherPaths: ['/api/tool', '/api/errand', '/api/tools'], caller: 'session', perMinute: 120, carriesContent: true, inParts: true, answerSeconds: 55, powers: ['store', 'mint', 'sign'], secrets: SEAL },
  { name: 'sessions-list', methods: ['GET'], path: '/api/admin/sessions', caller: 'session', perMinute: 30, powers: ['store', 'query'], secrets: [] },
  { name: 'sessions-revoke-all', methods: ['POST'], path: '/api/admin/sessions/revoke-all', caller: 'session', perMinute: 10, powers: ['store', 'query'], secrets: [] },
  { name: 'sessions-revoke', methods: ['DELETE'], path: '/api/admin/sessions/*', caller: 'session', perMinute: 30, powers: ['store', 'query'], secrets: [] },
  { name: 'me', methods: ['GET'], path: '/api/users/me', caller: 'session', perMinute: 30, powers: ['store'], secrets: [] },
  { name: 'health', methods: ['GET'], path: '/api/health', caller: 'anyone', powers: [], secrets: [] },

  { name: 'session-lend', methods: ['POST'], path: '/api/auth/session/lend', caller: 'session', perMinute: 60, powers: ['store', 'query'], secrets: [] },
  { name: 'audit', methods: ['GET'], path: '/api/admin/audit', caller: 'session', perMinute: 120, powers: ['store', 'query'], secrets: [] },
  { name: 'users-list', methods: ['GET'], path: '/api/admin/users', caller: 'session', perMinute: 120, powers: ['store', 'query'], secrets: [] },
  { name: 'users-offboard', methods: ['POST'], path: '/api/admin/users/offboard', caller: 'session', perMinute: 30, powers: ['store', 'query', 'suspend'], secrets: [] },
  { name: 'users-reinstate', methods: ['POST'], path: '/api/admin/users/reinstate', caller: 'session', perMinute: 30, powers: ['store', 'query', 'suspend'], secrets: [] },
  { name: 'users-reset', methods: ['POST'], path: '/api/admin/users/reset', caller: 'session', perMinute: 30, powers: ['store', 'query', 'suspend'], secrets: [] },
  { name: 'account', methods: ['GET', 'POST'], path: '/', otherPaths: ['/account/**'], caller: 'browser', perMinute: 60, powers: ['store', 'query'], secrets: [...COOKIE, ...SEAL] },
  { name: 'approval', methods: ['GET', 'POST'], path: '/approvals/*', caller: 'browser', perMinute: 60, powers: ['store'], secrets: [...COOKIE, ...SEAL] },
  { name: 'console', methods: ['GET', 'POST'], path: '/admin', otherPaths: ['/admin/**'], caller: 'browser', perMinute: 120, powers: ['store', 'query', 'suspend'], secrets: COOKIE },
  { name: 'cli-package', methods: ['GET'], path: '/extrasuite-auth.tgz', caller: 'anyone', powers: [], secrets: [] },

  { name: 'mcp', access: 'mcp', methods: ['POST'], path: '/mcp', otherPaths: ['/mcp/errand'], caller: 'session', perMinute: 120, carriesContent: true, inParts: true, answerSeconds: 55, powers: ['store', 'mint', 'sign'], secrets: SEAL },
  { name: 'mcp-consent', access: 'mcp', methods: ['GET', 'POST'], path: '/oauth/authorize', caller: 'browser', perMinute: 20, powers: ['store'], secrets: COOKIE },
  { name: 'mcp-oauth', access: 'mcp', methods: ['GET', 'POST'], path: '/oauth/*', otherPaths: ['/.well-known/oauth-authorization-server', '/.well-known/oauth-protected-resource', '/.well-known/oauth-protected-resource/mcp'], caller: 'code', perMinute: 30, powers: ['store', 'query', 'provision', 'suspend'], secrets: [] },

  { name: 'v1-exchange', protocol: 'v1', methods: ['POST'], path: '/api/token/exchange', caller: 'code', perMinute: 20, powers: ['store', 'query', 'provision', 'suspend', 'mint'], secrets: [] },
  { name: 'delegation-auth', protocol: 'delegation', methods: ['GET'], path: '/api/delegation/auth', caller: 'browser', perMinute: 10, powers: ['store'], secrets: COOKIE },
  { name: 'delegation-exchange', protocol: 'delegation', methods: ['POST'], path: '/api/delegation/exchange', caller: 'code', perMinute: 20, powers: ['store', 'delete', 'sign'], secrets: [] },

  { name: 'not-found', methods: [], path: '**', caller: 'anyone', powers: [], secrets: [] },
  { name: 'session-cleanup', methods: ['POST'], path: '/', caller: 'scheduler', schedule: '17 * * * *', powers: ['store', 'query', 'delete', 'suspend'], secrets: [] },
  { name: 'directory-sync', directory: true, methods: ['POST'], path: '/', caller: 'scheduler', schedule: '*/10 * * * *', answerSeconds: 240, powers: ['store', 'query', 'suspend'], secrets: [] },
];

export function functionNamed(name: string): FunctionSpec {
  const spec = FUNCTIONS.find((candidate) => candidate.name === name);
  if (!spec) throw new Error(`There is no function ${name}. There are: ${FUNCTIONS.map((f) => f.name).join(', ')}.`);
  return spec;
}

type Switches = Pick<Settings, 'LEGACY_PROTOCOLS' | 'AGENT_ACCESS' | 'DIRECTORY_CUSTOMER_ID' | 'UPSTREAM'>;

/** What would have to be so for a function to be deployed. Undefined if it is. */
export function unmetCondition({ protocol, access, directory }: FunctionSpec, settings: Switches): string | undefined {
  if (protocol && !settings.LEGACY_PROTOCOLS.includes(protocol)) return `LEGACY_PROTOCOLS lists ${protocol}`;
  if (access && !settings.AGENT_ACCESS.includes(access)) return `AGENT_ACCESS lists ${access}`;
  return directory && !settings.DIRECTORY_CUSTOMER_ID ? 'DIRECTORY_CUSTOMER_ID is set' : undefined;
}

/** Each with the secrets that these settings need. */
export function enabledFunctions(settings: Switches): FunctionSpec[] {
  const isNeeded = (name: SecretName): boolean => name !== 'CONTENT_KEY' || sealsContent(settings);
  return FUNCTIONS.filter((spec) => !unmetCondition(spec, settings)).map((spec) => ({
    ...spec,
    secrets: spec.secrets.filter(isNeeded),
  }));
}

/** A function loses the powers that these settings leave it no use for. */
export function powersOf(
  { powers, access }: FunctionSpec,
  settings: Pick<Settings, 'AGENT_ACCESS' | 'FILE_ACCESS'>,
): readonly Power[] {
  const unused: Power[] = [];
  // The functions that hand tokens out then only refuse.
  if (!access && !settings.AGENT_ACCESS.includes('tokens')) unused.push('mint', 'sign');
  // `suspend` stays, for the accounts that exist already.
  if (!usesAgentAccounts(settings)) unused.push('mint', 'provision');
  return powers.filter((power) => !unused.includes(power));
}

/** The name under which a bundle registers with the Functions Framework: `sessionExchange`. */
export function entryPoint(spec: FunctionSpec): string {
  return spec.name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
}

interface ThreadSpec {
  /** It holds worker.ts, where the thread starts, and worker-file.ts, which the build points at the bundle. */
  readonly folder: string;
  /** The bundle's name. */
  readonly file: string;
  readonly functions: readonly string[];
}

/** The worker threads that functions start. */
export const THREADS: readonly ThreadSpec[] = [
  { folder: 'shared/tools/readers', file: 'reader.js', functions: ['call', 'mcp'] },
  { folder: 'shared/broker/calls/content', file: 'checker.js', functions: ['call', 'mcp'] },
  { folder: 'shared/tools/long-work', file: 'long-work.js', functions: ['call', 'mcp'] },
];

/** A part of a split bundle is named by its hash. */
export const isPart = (file: string): boolean => /^part-[A-Z\d]{8}\.js$/.test(file);

/** What the build leaves in a function's folder, besides those parts. */
export const builtFiles = ({ name }: FunctionSpec): string[] => [
  'index.js',
  'package.json',
  'package-lock.json',
  ...THREADS.filter(({ functions }) => functions.includes(name)).map(({ file }) => file),
];

/** The id of the service account that a function runs as. */
export function identityId(spec: FunctionSpec): string {
  return `fn-${spec.name}`.padEnd(6, '0');
}

/** The limits that `RATE_LIMITS` can change. */
export const RATE_LIMITED: readonly string[] = FUNCTIONS.filter((spec) => spec.perMinute).map((spec) => spec.name);

/** What each instance is deployed with. */
export const MEMORY_MIB = 512;

/** Set on every function, deployed or local. V8 otherwise sizes its heap for the machine, not the function. */
export const RUNTIME_ENVIRONMENT = { NODE_OPTIONS: '--max-semi-space-size=8 --max-old-space-size=192' } as const;
