// Stands before the stand-in, and repeats its first answer to each of some tools. The stand-in's own work on a large
// document or write then stays out of the figures, and answers to a crowd arrive together.
import { buffer } from 'node:stream/consumers';
import type { GoogleToolId } from '../../shared/protocol/methods/offered-tools.ts';
import { type Answer, type Listening, send, serveOn } from '../loopback-server.ts';

const PASSED_ON = /^(?:accept|authorization|content-type|mcp-.*)$/;

export function startReplay(google: string, tools: readonly GoogleToolId[]): Promise<Listening> {
  const first = new Map<string, Answer>();
  return serveOn(0, async (request, response) => {
    const { method, url = '' } = request;
    const body = await buffer(request);
    const tool = `${url.split('/')[1]}.${String(request.headers['mcp-name'])}`;
    const earlier = first.get(tool);
    if (earlier) return send(response, earlier);
    const headers = Object.entries(request.headers)
      .filter(([name]) => PASSED_ON.test(name))
      .map(([name, value]): [string, string] => [name, String(value)]);
    const reply = await fetch(`${google}${url}`, { method, headers, body: body.length > 0 ? body : undefined });
    const answer = {
      status: reply.status,
      headers: { 'content-type': reply.headers.get('content-type') ?? '' },
      body: Buffer.from(await reply.arrayBuffer()),
    };
    if (tools.some((id) => id === tool)) first.set(tool, answer);
    send(response, answer);
  });
}
