// What a client says of itself, in a registration (RFC 7591) or in a metadata document.
import { randomUUID } from 'node:crypto';
import * as v from 'valibot';
import { MAX_LABEL_CHARACTERS } from '../../protocol/limits.ts';
import { after, DAY } from '../../protocol/values/time.ts';
import { mayReceiveCode } from '../../settings/mcp-clients.ts';
import { registeredClients } from '../../store/connections.ts';
import type { Write } from '../../store/store.ts';
import { cut, quote } from '../../text/plain-text.ts';
import type { RequestBroker } from '../broker.ts';
import { oauthError } from './oauth-error.ts';
import { lacksSecret, NEEDS_SECRET } from './own-client.ts';

export const MAX_METADATA_BYTES = 16 * 1024;
const MAX_REDIRECTS = 10;
const UNUSED_LIFETIME = DAY;

/** A client keeps its id after its connection has ended, and cannot tell from a browser that the id is gone. */
const USED_LIFETIME = 365 * DAY;

export interface Client {
  readonly client_id: string;
  readonly client_name: string;
  readonly redirect_uris: readonly string[];
}

/** One line of visible characters, since the name goes into pages, terminals and the audit log. */
function plainName(name: string): string {
  const visible = name
    .replace(/[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}]+/gu, ' ')
    .replace(/(\p{M}{3})\p{M}+/gu, '$1');
  return cut(visible.trim(), MAX_LABEL_CHARACTERS) || 'Unnamed client';
}

const ADDRESSES = `redirect_uris must be a list of 1 to ${MAX_REDIRECTS} addresses.`;

export const ClientMetadata = v.object(
  {
    client_name: v.pipe(v.nullish(v.string('client_name must be text.'), ''), v.transform(plainName)),
    redirect_uris: v.pipe(
      v.array(v.string(ADDRESSES), ADDRESSES),
      v.minLength(1, ADDRESSES),
      v.maxLength(MAX_REDIRECTS, ADDRESSES),
    ),
  },
  'The metadata must be a JSON object that has redirect_uris.',
);

/** Keeps the addresses that are allowed, because a client such as Cursor registers several and uses one. */
export async function registerClient(broker: RequestBroker, metadata: unknown): Promise<Client> {
  const parsed = v.safeParse(ClientMetadata, metadata);
  if (!parsed.success) throw oauthError('invalid_client_metadata', parsed.issues[0].message);
  const { client_name, redirect_uris: asked } = parsed.output;
  const listed = [...new Set(asked)].filter((address) => mayReceiveCode(broker.settings.MCP_CLIENTS, address));
  if (listed.length === 0) {
    throw oauthError(
      'invalid_redirect_uri',
      `This broker sends no code to ${asked.map(quote).join(' or ')}. An administrator can add an address to MCP_CLIENTS.`,
    );
  }
  const redirect_uris = listed.filter((address) => !lacksSecret(broker.settings, address));
  if (redirect_uris.length === 0) throw oauthError('invalid_redirect_uri', NEEDS_SECRET);
  const client_id = randomUUID();
  const expires_at = after(broker.now(), UNUSED_LIFETIME);
  await broker.store.commit([registeredClients.create(client_id, { client_name, redirect_uris, expires_at })]);
  return { client_id, client_name, redirect_uris };
}

const isRegisteredId = (id: string): boolean => /^[0-9a-f-]{36}$/.test(id);

export async function registeredClient(broker: RequestBroker, id: string): Promise<Client> {
  const found = isRegisteredId(id) ? await registeredClients.get(broker.store, id) : undefined;
  if (found && found.expires_at > broker.now()) return { ...found, client_id: id };
  throw oauthError(
    'invalid_client',
    'This client is not registered here, or its registration has expired. Remove the server from the client, and add it again.',
  );
}

/** Makes a registration outlast the connection that it has just been used for. */
export async function keepRegistration(broker: RequestBroker, id: string, connectionEnds: Date): Promise<Write[]> {
  const found = isRegisteredId(id) && (await registeredClients.get(broker.store, id));
  return found ? [registeredClients.update(id, { expires_at: after(connectionEnds, USED_LIFETIME) })] : [];
}
