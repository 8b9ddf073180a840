// What the local stack's small HTTP servers have in common.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { messageOf } from '../shared/protocol/errors.ts';

export interface Listening {
  readonly port: number;
  readonly url: string;
  stop(): Promise<void>;
}

/** On loopback only. Port 0 takes any free one. */
export async function listen(server: Server, port = 0): Promise<Listening> {
  // Longer than any client keeps an idle connection, so that the client is always the one to close it.
  server.keepAliveTimeout = 120_000;
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: unknown) => {
    throw new Error(`Cannot listen on port ${port}: ${messageOf(error)}. Set PORT to use other ports.`);
  });
  const address = server.address();
  const actual = typeof address === 'object' && address ? address.port : port;
  return {
    port: actual,
    url: `http://127.0.0.1:${actual}`,
    async stop() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}

export function serveOn(
  port: number,
  handle: (request: IncomingMessage, response: ServerResponse) => Promise<void>,
): Promise<Listening> {
  const server = createServer((request, response) => {
    handle(request, response).catch((error: unknown) => {
      if (response.headersSent) response.destroy();
      else send(response, apiError(502, 'UNAVAILABLE', messageOf(error)));
    });
  });
  return listen(server, port);
}

export interface Answer {
  readonly status: number;
  readonly headers?: Record<string, string>;
  /** Text and bytes go out as they are, and anything else as JSON. */
  readonly body?: unknown;
}

export function send(response: ServerResponse, { status, headers, body = '' }: Answer): void {
  response.writeHead(status, {
    ...(status !== 204 && status !== 308 && { 'content-type': 'application/json' }),
    ...headers,
  });
  response.end(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
}

/** In the shape that Google's APIs use. */
export function apiError(code: number, status: string, message: string): Answer {
  return { status: code, body: { error: { code, message, status } } };
}

export async function freePort(): Promise<number> {
  const probe = await listen(createServer());
  await probe.stop();
  return probe.port;
}
