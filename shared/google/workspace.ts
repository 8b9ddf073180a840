// One request to a Workspace API, built from Google's description of its method. No caller gives a URL or a header.
import { randomBytes } from 'node:crypto';
import http from 'node:http';
import https from 'node:https';
import type { Readable } from 'node:stream';
import { messageOf } from '../protocol/errors.ts';
import type { MethodDescription } from '../protocol/methods/description.ts';
import { serviceOf } from '../protocol/methods/tool-spec.ts';
import { NOT_SENT, UpstreamError } from '../protocol/upstream-error.ts';
import { mcpRequest, type ToolRequest } from './mcp-request.ts';

export interface GoogleCall {
  readonly method: MethodDescription;
  /** Checked already: a path's values are there, and none is `.` or `..`. */
  readonly params: Readonly<Record<string, string | readonly string[] | undefined>>;
  readonly body?: Readonly<Record<string, unknown>>;
  readonly media?: { readonly contentType: string; readonly bytes: Buffer };
}

export interface GoogleReply {
  readonly status: number;
  readonly contentType?: string;
  readonly length?: number;
  readonly retryAfter?: number;
  /** Read it to its end, or destroy it. */
  readonly body: Readable;
}

export interface Workspace {
  /** Sends once, and follows no redirect. Resolves with any status, and rejects with an `UpstreamError` if none came. */
  send(call: GoogleCall, token: string, timeoutMs: number): Promise<GoogleReply>;
  /** Likewise, to one of Google's MCP servers. */
  callTool(request: ToolRequest, token: string, timeoutMs: number): Promise<GoogleReply>;
}

/** A reply that stops coming for this long is ended. */
const STALL_MS = 30_000;

function targetOf({ method, params, media }: GoogleCall): string {
  const path = ((media && method.uploadPath) || method.path).replace(/\{(\+?)(\w+)\}/g, (_, reserved, name: string) => {
    const value = String(params[name]);
    return reserved && name === 'resourceName' && value === 'people/me' ? value : encodeURIComponent(value);
  });
  const query = Object.entries({ ...params, uploadType: media && 'multipart' })
    .filter(([name]) => method.parameters[name]?.in !== 'path')
    .flatMap(([name, values = []]) => [values].flat().map((value) => `${name}=${encodeURIComponent(value)}`));
  return query.length > 0 ? `${path}?${query.join('&')}` : path;
}

function contentOf({ body, media }: GoogleCall): { type?: string; parts: (string | Buffer)[] } {
  if (!body) return { parts: [] };
  const type = 'application/json; charset=UTF-8';
  if (!media) return { type, parts: [JSON.stringify(body)] };
  // Random, so that the content cannot hold it and so add a part.
  const boundary = randomBytes(24).toString('hex');
  const opening = (partType: string): string => `--${boundary}\r\nContent-Type: ${partType}\r\n\r\n`;
  return {
    type: `multipart/related; boundary=${boundary}`,
    parts: [
      `${opening(type)}${JSON.stringify(body)}\r\n${opening(media.contentType)}`,
      media.bytes,
      `\r\n--${boundary}--`,
    ],
  };
}

interface Outgoing {
  readonly origin: string;
  readonly verb: string;
  readonly path: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly type?: string;
  readonly parts: readonly (string | Buffer)[];
  /** It changes nothing, so it can be sent again. */
  readonly isRead: boolean;
}

function send(
  { verb, path, headers, type, parts, isRead, ...outgoing }: Outgoing,
  token: string,
  timeoutMs: number,
): Promise<GoogleReply> {
  return new Promise((resolve, reject) => {
    const origin = new URL(outgoing.origin);
    const isSecure = origin.protocol === 'https:';
    const length = parts.reduce((sum, part) => sum + Buffer.byteLength(part), 0);
    const request = (isSecure ? https : http).request(origin, {
      method: verb,
      path,
      headers: {
        ...headers,
        authorization: `Bearer ${token}`,
        ...(type && { 'content-type': type, 'content-length': length }),
      },
      // A kept connection may have been closed while the instance slept. A write that met one could not be repeated.
      ...(!isRead && { agent: false }),
    });
    let mayBeSent = false;
    request.once('socket', (socket) => {
      mayBeSent = request.reusedSocket;
      if (!mayBeSent) socket.once(isSecure ? 'secureConnect' : 'connect', () => (mayBeSent = true));
    });
    const timer = setTimeout(() => request.destroy(new Error('no answer in time')), timeoutMs);
    request.on('error', (error) => {
      clearTimeout(timer);
      reject(new UpstreamError(`${origin.host}: ${messageOf(error)}`, 0, mayBeSent ? '' : NOT_SENT));
    });
    request.once('response', (body) => {
      // Whoever waits for a write's reply must hear before their request runs out, which would say "try again".
      if (verb === 'GET') clearTimeout(timer);
      else body.once('close', () => clearTimeout(timer));
      request.setTimeout(STALL_MS, () => request.destroy(new Error('the answer stalled')));
      const number = (name: string): number | undefined => Number(body.headers[name]) || undefined;
      const [status, contentType] = [body.statusCode ?? 0, body.headers['content-type']];
      resolve({ status, contentType, length: number('content-length'), retryAfter: number('retry-after'), body });
    });
    for (const part of parts) request.write(part);
    request.end();
  });
}

export function createWorkspace(standIn: string | undefined): Workspace {
  return {
    send(call, token, timeoutMs) {
      const { origin, verb } = call.method;
      return send(
        { origin: standIn ?? origin, verb, path: targetOf(call), ...contentOf(call), isRead: verb === 'GET' },
        token,
        timeoutMs,
      );
    },
    callTool(request, token, timeoutMs) {
      const { product, access } = request.tool;
      const { headers, body } = mcpRequest(request);
      // The stand-in has one address for all the servers.
      const place = standIn
        ? { origin: standIn, path: `/${product}/mcp/v1` }
        : { origin: `https://${serviceOf(product)}`, path: '/mcp/v1' };
      return send(
        { ...place, verb: 'POST', headers, type: 'application/json', parts: [body], isRead: access === 'read' },
        token,
        timeoutMs,
      );
    },
  };
}
