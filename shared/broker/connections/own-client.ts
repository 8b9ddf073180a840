// A hosted client has one redirect address for all its customers, so the address cannot tell the organization's account
// there from anyone else's. With MCP_CLIENT_SECRET_HASH, a secret does.
import { Refusal } from '../../protocol/errors.ts';
import { sha256Hex } from '../../protocol/values/secrets.ts';
import { isHosted } from '../../settings/mcp-clients.ts';
import type { Settings } from '../../settings/settings.ts';
import type { RequestBroker } from '../broker.ts';
import { countOrRefusal } from '../callers/count-request.ts';

export const OWN_CLIENT_ID = 'organization';

/** Its hash is no secret, so it must be too long to guess. */
const MIN_SECRET_CHARACTERS = 32;

export const NEEDS_SECRET =
  "A hosted client needs your organization's client id and secret, which an administrator enters in its settings. Use the connector that your organization set up.";

export const lacksSecret = (settings: Settings, redirectUri: string, clientId?: string): boolean =>
  settings.MCP_CLIENT_SECRET_HASH !== undefined && isHosted(redirectUri) && clientId !== OWN_CLIENT_ID;

/** Every other client is public. `secrets` are the ways to read what the client sent. */
export async function authenticateClient(
  broker: RequestBroker,
  clientId: string,
  secrets: readonly string[],
): Promise<void> {
  const hashes = broker.settings.MCP_CLIENT_SECRET_HASH ?? [];
  const isRight = (secret: string): boolean =>
    secret.length >= MIN_SECRET_CHARACTERS && hashes.includes(sha256Hex(secret));
  if (clientId !== OWN_CLIENT_ID || secrets.some(isRight)) return;
  const overLimit = await countOrRefusal(broker, broker.limiter.metersAt(broker.address));
  const message = `The client secret is missing, wrong, or under ${MIN_SECRET_CHARACTERS} characters. Ask an administrator for the one whose hash is in MCP_CLIENT_SECRET_HASH.`;
  throw overLimit ?? new Refusal('invalid_token', message, { fields: { error: 'invalid_client' } });
}
