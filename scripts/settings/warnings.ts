// Settings that are valid, and probably not what was meant. No warning quotes a secret.
import * as v from 'valibot';
import { domainOf, isEmail } from '../../shared/protocol/values/address.ts';
import { matchesPattern } from '../../shared/protocol/values/patterns.ts';
import { isScopeName, shortScope } from '../../shared/protocol/scopes.ts';
import type { Policy } from '../../shared/settings/policy.ts';
import { list } from '../../shared/settings/setting-values.ts';
import {
  delegationIsOn,
  type Environment,
  SECRET_NAMES,
  SETTING_NAMES,
  UNUSED_SETTINGS,
} from '../../shared/settings/settings.ts';
import { plainText } from '../../shared/text/plain-text.ts';
import { distance, suggestion } from '../../shared/text/suggest.ts';
import type { SettingsFile } from '../settings-file.ts';
import { scopeWarning } from './scope-warnings.ts';

/** A settings file as it was read. Settings from the environment have no `lines`. */
export interface GivenSettings {
  readonly values: Environment;
  readonly lines?: SettingsFile['lines'];
}

/** A setting's name, and the rest of a sentence that begins with it. */
type Doubt = readonly [name: string, text: string];

/**
 * One or two sentences for each likely mistake, in the order of the file, then those of the policy. It also takes
 * settings that have faults. `otherNames` are settings that only the caller reads.
 */
export function settingsWarnings(given: GivenSettings, policy?: Policy, otherNames: readonly string[] = []): string[] {
  const { values, lines = {} } = given;
  const doubts = [
    ...misspelledNames(values, otherNames),
    ...misreadText(given),
    ...scopeDoubts(values),
    ...addressDoubts(values),
    ...idleSettings(values),
  ];
  const lineOf = (name: string): number => lines[name]?.number ?? 0;
  return [
    ...doubts
      .sort(([a], [b]) => lineOf(a) - lineOf(b))
      .map(([name, text]) => `${lineOf(name) ? `Line ${lineOf(name)}: ` : ''}${name} ${text}`),
    ...ruleWarnings(values, policy),
  ].map(plainText);
}

const itemsOf = (value: string | undefined): string[] => v.parse(v.fallback(list(v.string()), []), value);

const domainsOf = (value: string | undefined): string[] => itemsOf(value).map(domainOf);

function* misspelledNames(values: Environment, otherNames: readonly string[]): Generator<Doubt> {
  const known = [...SETTING_NAMES, ...otherNames];
  const lowerCase = known.map((name) => name.toLowerCase());
  for (const name of Object.keys(values)) {
    if (known.includes(name) || Object.hasOwn(UNUSED_SETTINGS, name)) continue;
    const meant = suggestion(name, lowerCase).replace(/\b[a-z]+(?:_[a-z]+)+\b|\b[a-z]+(?=\?)/g, (near) =>
      near.toUpperCase(),
    );
    if (meant) yield [name, `is not a setting.${meant}`];
  }
}

/** The settings that take any text, so that no check of their value would notice that it is not all there. */
const FREE_TEXT = ['LOGIN_NOTICE', 'GOOGLE_CLIENT_ID', ...SECRET_NAMES];

function* misreadText({ values, lines = {} }: GivenSettings): Generator<Doubt> {
  for (const name of FREE_TEXT) {
    const [value = '', comment = ''] = [values[name], lines[name]?.comment];
    // People put a space after the # of a comment, and none in #channel or #42.
    if (/^#(?:[^\s#]| \d)/.test(comment)) {
      const kept = name === 'LOGIN_NOTICE' ? `, so it says only "${value}"` : '';
      yield [name, `is cut at #, which begins a comment${kept}. To keep the rest, put the whole value in quotes.`];
    }
    if (/\$[{(]|^\$[A-Z_]+$/.test(value))
      yield [name, 'seems to name a variable or a command, and nothing is expanded. Write the value itself.'];
  }
  if (values.LOGIN_NOTICE?.includes('\\n'))
    yield ['LOGIN_NOTICE', 'has \\n, which is shown as it is and starts no new line.'];
}

function* scopeDoubts(values: Environment): Generator<Doubt> {
  const olderClients = itemsOf(values.LEGACY_PROTOCOLS).some((protocol) => protocol !== 'v1');
  for (const scope of itemsOf(values.DELEGATION_SCOPES).filter(isScopeName)) {
    const warning = scope.startsWith('gocspx-') ? undefined : scopeWarning(shortScope(scope), olderClients);
    if (warning) yield ['DELEGATION_SCOPES', warning];
  }
}

/** A subdomain, or the same name under another ending, is other people. Advice to drop it would change who is meant. */
function isSlipFor(typed: string, domain: string): boolean {
  const hasSameEnding = typed.split('.').at(-1) === domain.split('.').at(-1);
  return !typed.endsWith(`.${domain}`) && distance(typed, domain) <= (hasSameEnding ? 2 : 1);
}

/** Undefined if someone who matches the address or pattern could sign in. Else the reason, and what was likely meant. */
function whyNobody(values: Environment, pattern: string): string | undefined {
  const allowed = domainsOf(values.ALLOWED_EMAIL_DOMAINS);
  if (allowed.length === 0 || allowed.includes('*')) return undefined;
  // With no @, a * stands for it, and the pattern only says how the address ends.
  const domain = pattern.includes('@') ? domainOf(pattern) : pattern.slice(pattern.lastIndexOf('*'));
  if (allowed.some((one) => matchesPattern(domain, one))) return undefined;
  const near = allowed.filter((one) => isSlipFor(domain, one));
  const meant = near.map((one) => `${pattern.includes('@') ? pattern.slice(0, pattern.lastIndexOf('@')) : '*'}@${one}`);
  return `who cannot sign in, because ALLOWED_EMAIL_DOMAINS does not list that domain.${meant.length > 0 ? ` Did you mean ${meant.join(' or ')}?` : ''}`;
}

function* addressDoubts(values: Environment): Generator<Doubt> {
  for (const email of itemsOf(values.ADMIN_EMAILS).filter(isEmail)) {
    const why = email.includes('*') ? 'but it takes whole addresses, and * matches nobody.' : whyNobody(values, email);
    if (why) yield ['ADMIN_EMAILS', `has ${email}, ${why}`];
  }
  for (const name of ['ALLOWED_EMAIL_DOMAINS', 'TRUSTED_DOMAINS']) {
    for (const domain of domainsOf(values[name])) {
      if (/^[a-z]{1,20}$/.test(domain)) yield [name, `has ${domain}, which has no dot. Did you mean ${domain}.com?`];
      if (domain.startsWith('www.'))
        yield [name, `has ${domain}, which is a web site. Did you mean ${domain.slice(4)}?`];
      if (domain === 'audience.googledomains.com')
        yield [
          name,
          `has ${domain}, which matches no target audience. Put its id in front, as the approval page shows.`,
        ];
      if (domain === 'gmail.com') yield [name, 'has gmail.com, where anyone can get an address.'];
    }
  }
}

/** Settings that another one cancels. */
function* idleSettings(values: Environment): Generator<Doubt> {
  const has = (name: string): boolean => Boolean(values[name]?.trim());
  if (!delegationIsOn(values)) {
    const off = 'while delegation is off. Did you mean DELEGATION_ENABLED=true?';
    if (has('DELEGATION_SCOPES')) yield ['DELEGATION_SCOPES', `has no effect ${off}`];
    if (itemsOf(values.LEGACY_PROTOCOLS).includes('delegation'))
      yield ['LEGACY_PROTOCOLS', `has delegation, which answers nobody ${off}`];
  }
  for (const name of ['MCP_CLIENTS', 'MCP_CONNECTIONS_ONLY', 'MCP_CLIENT_SECRET_HASH'].filter(has)) {
    if (!itemsOf(values.AGENT_ACCESS).includes('mcp'))
      yield [name, 'has no effect, because AGENT_ACCESS does not list mcp.'];
  }
  if (
    has('BASE_DOMAIN') &&
    has('SERVER_URL') &&
    !values.SERVER_URL?.toLowerCase().includes(`//${values.BASE_DOMAIN?.trim().toLowerCase()}`)
  ) {
    yield ['BASE_DOMAIN', 'has no effect, because SERVER_URL is set to another host. Keep one of them.'];
  }
  if (values.OIDC_ISSUER?.includes('/.well-known/')) {
    yield ['OIDC_ISSUER', "is the address of the provider's description. The issuer ends before /.well-known."];
  }
  if (values.TRUSTED_PROXY_HOPS?.trim() === '0') {
    yield [
      'TRUSTED_PROXY_HOPS',
      "is 0, so behind Firebase Hosting every caller is taken for Hosting's own address. Did you mean 1?",
    ];
  }
}

function ruleWarnings(values: Environment, policy: Policy | undefined): string[] {
  return (policy?.rules ?? []).flatMap(({ users = [] }, index) =>
    users.flatMap((pattern) => {
      const why = whyNobody(values, pattern);
      return why ? [`Rule ${index + 1} of the policy is for ${pattern}, ${why}`] : [];
    }),
  );
}
