// MCP_CLIENTS: the addresses that may receive a sign-in code, or serve a client's metadata document.
import * as v from 'valibot';
import { isSecureUrl } from '../protocol/values/address.ts';
import type { Value } from './setting-values.ts';

/** Whole addresses, and the words `default` and `loopback`. Undefined means `default`. */
export type McpClients = readonly string[] | undefined;

const DEFAULT_REDIRECTS: readonly string[] = [
  'https://claude.ai/api/mcp/auth_callback',
  'https://claude.com/api/mcp/auth_callback',
  'https://chatgpt.com/connector_platform_oauth_redirect',
  'cursor://anysphere.cursor-mcp/oauth/callback',
  'https://www.cursor.com/agents/mcp/oauth/callback',
  'https://vscode.dev/redirect',
  'https://insiders.vscode.dev/redirect',
];

const DEFAULT_DOCUMENTS: readonly string[] = [
  'https://claude.ai/oauth/mcp-oauth-client-metadata',
  'https://claude.ai/oauth/claude-code-client-metadata',
  'https://chatgpt.com/oauth/client.json',
  'https://chatgpt.com/oauth/codex/client.json',
  'https://vscode.dev/oauth/client-metadata.json',
  'https://insiders.vscode.dev/oauth/client-metadata.json',
];

const MAX_ADDRESS_CHARACTERS = 512;

/** A browser runs or shows these itself, or sends them in the clear. Any other scheme opens an app. */
const NOT_AN_APP = /^(?:https?|wss?|ftp|file|data|blob|about|javascript|vbscript|view-source|filesystem):$/;

/** Only text that every URL parser reads alike: printable ASCII, with no backslash, fragment or user name. */
function parseAddress(text: string): URL | undefined {
  const isPlain = /^[a-z][a-z0-9+.-]*:\/[!-~]+$/i.test(text) && !/[\\#]|^[^/]*\/+[^/?]*@/.test(text);
  return isPlain && text.length <= MAX_ADDRESS_CHARACTERS && URL.canParse(text) ? new URL(text) : undefined;
}

export function isLoopbackAddress(text: string): boolean {
  return /^http:\/\/(?:localhost|127\.0\.0\.1|\[::1\])(?::\d+)?(?:[/?]|$)/.test(text) && !!parseAddress(text);
}

function withoutPort(address: string): string {
  const url = new URL(address);
  url.port = '';
  return url.href;
}

/** An app takes whichever loopback port is free, so RFC 8252 leaves the port out of the comparison. */
export function isSameRedirect(registered: string, asked: string): boolean {
  if (isLoopbackAddress(registered) && isLoopbackAddress(asked)) return withoutPort(registered) === withoutPort(asked);
  return registered === asked;
}

function isListed(clients: readonly string[], address: string): boolean {
  const href = parseAddress(address)?.href;
  return href !== undefined && clients.includes(href);
}

export function mayReceiveCode(clients: McpClients = ['default'], address: string): boolean {
  if (clients.includes('default') && DEFAULT_REDIRECTS.includes(address)) return true;
  if (!isLoopbackAddress(address)) return isListed(clients, address);
  // A loopback address that is listed with no port stands for every port.
  return ['default', 'loopback', new URL(address).href, withoutPort(address)].some((item) => clients.includes(item));
}

export const allowsLocalPrograms = (clients: McpClients = ['default']): boolean =>
  clients.includes('default') || clients.includes('loopback');

/** Neither word allows a fetch from loopback, which is the function's own machine. */
export function mayServeDocument(clients: McpClients = ['default'], address: string): boolean {
  if (clients.includes('default') && DEFAULT_DOCUMENTS.includes(address)) return true;
  return isListed(clients, address) && isSecureUrl(new URL(address));
}

export const mayServeAnyDocument = (clients: McpClients = ['default']): boolean =>
  clients.some((item) => item === 'default' || mayServeDocument(clients, item));

function isVsCodeForwarder(address: string): boolean {
  const { hostname, pathname } = new URL(address);
  return /^(?:insiders\.)?vscode\.dev$/.test(hostname) && pathname.startsWith('/redirect');
}

/** Whether a code that is sent there goes to someone's servers, and not to a program on the user's own computer. */
export const isHosted = (address: string): boolean =>
  new URL(address).protocol === 'https:' && !isVsCodeForwarder(address);

/**
 * vscode.dev/redirect passes the code on to the address in `state`, so that has to be the editor's own: its sign-in
 * handler on the desktop, or its page on the web.
 */
export function forwardsElsewhere(address: string, state = ''): boolean {
  if (!isVsCodeForwarder(address)) return false;
  return !/^(?:vscode(?:-insiders)?:\/\/dynamicauthprovider\/|https:\/\/(?:insiders\.)?vscode\.dev\/callback\?)/.test(
    state,
  );
}

const wordIn = (item: string): string | undefined => /^(default|loopback)s?$/.exec(item.toLowerCase())?.[1];

function faultOf(item: string): string | undefined {
  if (wordIn(item)) return undefined;
  if (item.includes('*')) return 'but a wildcard is not allowed. List each address whole';
  const url = parseAddress(item);
  // `localhost:3000/callback` is caught here too, because no slash follows its colon.
  if (!url)
    return 'which is not default, loopback or a whole address such as https://agent.example.com/callback, with no # or user name';
  if (isSecureUrl(url) || !NOT_AN_APP.test(url.protocol)) return undefined;
  return "which is not HTTPS or an app's own scheme (plain HTTP is for loopback only)";
}

/** Not `list`, which would lower the case of a path. */
export const mcpClients: Value<string[]> = v.pipe(
  v.string(),
  v.transform((all) =>
    all
      .replace(/^\[(.*)\]$/s, '$1')
      .split(/[\s,;]+/)
      .map((item) => item.replace(/^(["'])(.*)\1$/, '$2'))
      .filter(Boolean),
  ),
  v.minLength(1, 'has separators but no item'),
  v.array(
    v.pipe(
      v.string(),
      v.check(
        (item) => !faultOf(item),
        ({ input }) => `has ${JSON.stringify(input)}, ${faultOf(input)}`,
      ),
      v.transform((item) => wordIn(item) ?? new URL(item).href),
    ),
  ),
);
