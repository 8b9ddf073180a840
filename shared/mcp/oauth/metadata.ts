// What a client reads to find its way from the bare URL.
import { oauthError } from '../../broker/connections/oauth-error.ts';
import { mayServeAnyDocument } from '../../settings/mcp-clients.ts';
import type { Settings } from '../../settings/settings.ts';
import { mcpUrl } from '../../text/mcp-setup.ts';

export const GRANT_TYPES = ['authorization_code', 'refresh_token'] as const;

const WITH_SECRET = ['client_secret_post', 'client_secret_basic'];

/** RFC 9728. Clients compare `resource` with the URL that they were given, so both of its paths name `/mcp`. */
export const resourceMetadata = (settings: Settings): object => ({
  resource: mcpUrl(settings.SERVER_URL),
  resource_name: 'ExtraSuite',
  authorization_servers: [settings.SERVER_URL],
  bearer_methods_supported: ['header'],
});

/** RFC 8414. It names no scopes: the user chooses on the consent page. */
export const serverMetadata = ({ SERVER_URL: issuer, MCP_CLIENTS, MCP_CLIENT_SECRET_HASH }: Settings): object => ({
  issuer,
  authorization_endpoint: `${issuer}/oauth/authorize`,
  token_endpoint: `${issuer}/oauth/token`,
  registration_endpoint: `${issuer}/oauth/register`,
  revocation_endpoint: `${issuer}/oauth/revoke`,
  response_types_supported: ['code'],
  response_modes_supported: ['query'],
  grant_types_supported: GRANT_TYPES,
  code_challenge_methods_supported: ['S256'],
  token_endpoint_auth_methods_supported: ['none', ...(MCP_CLIENT_SECRET_HASH ? WITH_SECRET : [])],
  revocation_endpoint_auth_methods_supported: ['none'],
  authorization_response_iss_parameter_supported: true,
  // A client that has a document uses it if this is true, and registers itself only otherwise.
  client_id_metadata_document_supported: mayServeAnyDocument(MCP_CLIENTS),
});

/** RFC 8707. A request that names no resource means ours. */
export function requireOwnResource(settings: Settings, parameters: URLSearchParams): void {
  const own = mcpUrl(settings.SERVER_URL);
  const isOwn = (named: string): boolean => URL.canParse(named) && [own, `${own}/`].includes(new URL(named).href);
  if (parameters.getAll('resource').every((named) => !named || isOwn(named))) return;
  throw oauthError('invalid_target', `resource must be ${own}. Give the client that URL.`);
}
