// Does what Firebase Hosting does: routes by firebase.json, passes one cookie, and rewrites X-Forwarded-For.
import { type IncomingMessage, request as httpRequest, type ServerResponse } from 'node:http';
import { pipeline } from 'node:stream';
import { matchesPath } from '../../../shared/http/messages.ts';
import { messageOf } from '../../../shared/protocol/errors.ts';
import type { Rewrite } from '../../firebase-files.ts';
import { send } from '../../loopback-server.ts';

const FRONT_ENDS = 20;
let requests = 0;

/** Hosting's own address differs from one request to the next. */
const nextFrontEnd = (): string => `127.0.0.${2 + (requests++ % FRONT_ENDS)}`;

function unreachable(response: ServerResponse, error: unknown): void {
  if (response.headersSent) return void response.destroy();
  const text = `The function did not answer: ${messageOf(error)}`;
  // Not `temporarily_unavailable`, which promises a client that nothing was written.
  const body = { error: 'bad_gateway', error_description: text, detail: text };
  send(response, { status: 503, headers: { 'retry-after': '1', 'cache-control': 'no-store' }, body });
}

export async function route(
  rewrites: readonly Rewrite[],
  urlOf: (name: string) => Promise<string>,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const path = request.url ?? '/';
  const name = rewrites.find(({ source }) => matchesPath(source, path.replace(/\?.*/s, '')))?.run.serviceId ?? '';
  const { cookie, host, ...others } = request.headers;
  const session = cookie?.split(/;\s*/).find((pair) => pair.startsWith('__session='));
  const headers = {
    ...others,
    ...(session && { cookie: session }),
    connection: 'keep-alive',
    'x-forwarded-for': `${request.socket.remoteAddress}, ${nextFrontEnd()}`,
    'x-forwarded-host': host ?? '',
  };
  try {
    const upstream = httpRequest(await urlOf(name), { path, method: request.method, headers }, (answer) => {
      // `pipeline` would throw if the client has gone.
      if (response.destroyed) return void upstream.destroy();
      response.writeHead(answer.statusCode ?? 502, answer.headers);
      // An early refusal must reach a client that is still sending.
      request.unpipe(upstream).resume();
      pipeline(answer, response, () => upstream.writableEnded || upstream.destroy());
    });
    upstream.on('error', (error) => response.writableEnded || unreachable(response, error));
    request.on('error', () => upstream.destroy()).pipe(upstream);
  } catch (error) {
    unreachable(response, error);
  }
}
