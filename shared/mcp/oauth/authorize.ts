// The browser's part of connecting a client: the request, the sign-in, the consent, and back to the client.
import * as v from 'valibot';
import type { RequestBroker } from '../../broker/broker.ts';
import type { FindClient } from '../../broker/connections/client-documents.ts';
import type { Client } from '../../broker/connections/clients.ts';
import {
  boxesOnOffer,
  commandsOfBoxes,
  issueConnectionCode,
  usableCommands,
} from '../../broker/connections/consent.ts';
import { oauthError } from '../../broker/connections/oauth-error.ts';
import { lacksSecret, NEEDS_SECRET, OWN_CLIENT_ID } from '../../broker/connections/own-client.ts';
import { countRequest } from '../../broker/callers/count-request.ts';
import { FAULTS, Refusal } from '../../protocol/errors.ts';
import { forwardsElsewhere, isSameRedirect, mayReceiveCode } from '../../settings/mcp-clients.ts';
import { cut } from '../../text/plain-text.ts';
import { formToken, readForm } from '../../web/browser/cookie.ts';
import { MAX_NEXT_CHARACTERS } from '../../web/browser/login-query.ts';
import { identifyVisitor } from '../../web/browser/visitor.ts';
import { type HttpRequest, redirect, type Reply } from '../../http/messages.ts';
import { consentPage } from '../../web/pages/consent.ts';
import { parameter } from '../../http/request/parameters.ts';
import { report } from '../../broker/audit/report.ts';
import { required } from './back-channel.ts';
import { requireOwnResource } from './metadata.ts';

/** Where an answer may be sent. */
interface Recipient {
  readonly client: Client;
  readonly redirectUri: string;
  readonly state?: string;
}

export async function authorize(broker: RequestBroker, request: HttpRequest, findClient: FindClient): Promise<Reply> {
  const { settings } = broker;
  const visitor = await identifyVisitor(broker, request);
  const { browser, user } = visitor;
  if (!browser.holder) await countRequest(broker);
  // The form carries the request that its page showed, and that is checked again: the settings can have changed.
  const posted = request.method === 'POST' && (await readForm(broker, request, visitor, 'consent', v.string()));
  const query = posted ? new URLSearchParams(posted.content) : request.query;
  const recipient = await recipientOf(broker, query, findClient);
  const page = `${request.path}?${query.toString()}`;
  let challenge: string;
  try {
    challenge = checkRequest(broker, query, page);
  } catch (error) {
    // Anyone can register a client, so a redirect before sign-in would be an open one (RFC 9700, section 4.11.2).
    if (!user) throw error;
    return refuseTo(broker, recipient, error);
  }

  const signIn = `${settings.SERVER_URL}/api/token/auth?next=${encodeURIComponent(page)}`;
  if (!user) return redirect(signIn);
  const boxes = boxesOnOffer(settings);
  if (posted) {
    if (posted.fields.get('answer') !== 'allow') {
      return refuseTo(broker, recipient, new Refusal('access_denied', 'The user did not allow the connection.'));
    }
    const commands = commandsOfBoxes(settings, [...posted.fields.keys()]);
    if (commands.length > 0) {
      const code = await issueConnectionCode(broker, user, { ...recipient, challenge }, commands);
      return answerTo(broker, recipient, { code });
    }
  }
  return consentPage({
    ...recipient,
    settings,
    email: user.email,
    boxes,
    commands: usableCommands(settings),
    token: await formToken(broker, browser, user, 'consent', query.toString()),
    otherAccountUrl: `${signIn}&prompt=select_account`,
    nothingTicked: !!posted,
  });
}

/** Until this has passed, a fault is shown to the user and sent nowhere. */
async function recipientOf(broker: RequestBroker, query: URLSearchParams, findClient: FindClient): Promise<Recipient> {
  const [clientId, redirectUri] = [required(query, 'client_id'), required(query, 'redirect_uri')];
  const state = parameter(query, 'state');
  const refuse = (why: string): Refusal =>
    oauthError(
      'invalid_redirect_uri',
      `The client asked for your sign-in to be sent to ${cut(redirectUri, 200)}, ${why}`,
    );
  if (!mayReceiveCode(broker.settings.MCP_CLIENTS, redirectUri)) {
    throw refuse('which this broker does not allow. An administrator can add the address to MCP_CLIENTS.');
  }
  if (forwardsElsewhere(redirectUri, state)) throw refuse('which would pass it on to something other than VS Code.');
  if (lacksSecret(broker.settings, redirectUri, clientId)) throw oauthError('invalid_client', NEEDS_SECRET);
  const client =
    clientId === OWN_CLIENT_ID && broker.settings.MCP_CLIENT_SECRET_HASH
      ? { client_id: clientId, client_name: new URL(redirectUri).hostname || clientId, redirect_uris: [redirectUri] }
      : await findClient(broker, clientId);
  if (!client.redirect_uris.some((registered) => isSameRedirect(registered, redirectUri))) {
    throw refuse('which is not one of its own addresses. Remove the server from the client, and add it again.');
  }
  return { client, redirectUri, state };
}

/** Returns the PKCE challenge. `scope` is not read, because the user chooses. */
function checkRequest({ settings }: RequestBroker, query: URLSearchParams, page: string): string {
  if (required(query, 'response_type') !== 'code') {
    throw oauthError('unsupported_response_type', 'response_type must be code.');
  }
  const challenge = required(query, 'code_challenge');
  if (parameter(query, 'code_challenge_method') !== 'S256' || !/^[\w-]{43}$/.test(challenge)) {
    throw new Refusal('invalid_request', 'code_challenge_method must be S256, with a code_challenge of 43 characters.');
  }
  requireOwnResource(settings, query);
  if (page.length > MAX_NEXT_CHARACTERS) {
    throw new Refusal('invalid_request', `The request is over ${MAX_NEXT_CHARACTERS} characters. Shorten state.`);
  }
  return challenge;
}

function answerTo(
  { settings }: RequestBroker,
  { redirectUri, state }: Recipient,
  result: Record<string, string>,
): Reply {
  const url = new URL(redirectUri);
  const members = { ...result, ...(state !== undefined && { state }), iss: settings.SERVER_URL };
  for (const [name, value] of Object.entries(members)) url.searchParams.set(name, value);
  return redirect(url.href);
}

function refuseTo(broker: RequestBroker, recipient: Recipient, thrown: unknown): Reply {
  const { fault, message, options } = report(broker, thrown);
  const error = options.fields?.error;
  return answerTo(broker, recipient, {
    error: typeof error === 'string' ? error : FAULTS[fault].error,
    error_description: message,
  });
}
