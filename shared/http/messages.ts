// A request and its answer as plain values, so that a handler can be called with no server.
import type { RequestFacts } from '../broker/request-facts.ts';
import type { LegacyProtocol } from '../protocol/legacy.ts';
import type { AgentAccess } from '../settings/settings.ts';

export type Method = 'GET' | 'POST' | 'DELETE';

export interface Route {
  readonly name: string;
  /** Empty for a function that takes any method. */
  readonly methods: readonly Method[];
  /** As Firebase Hosting reads it: a closing `*` is one segment, and a closing `**` is any number of them. */
  readonly path: string;
  readonly otherPaths?: readonly string[];
  readonly perMinute?: number;
  /** Any request is answered within this time. Without it, in time for the Python client, which gives up at 30 s. */
  readonly answerSeconds?: number;
  /** Its bodies are large, so it reads them itself, once it knows the caller. */
  readonly carriesContent?: true;
  /** On only when `LEGACY_PROTOCOLS` lists this. */
  readonly protocol?: LegacyProtocol;
  /** On only when `AGENT_ACCESS` lists this. */
  readonly access?: AgentAccess;
}

export interface HttpRequest {
  readonly method: string;
  readonly path: string;
  readonly query: URLSearchParams;
  /** Empty on a route that carries content. */
  readonly body: Buffer;
  /** On a route that carries content: reads the body, as JSON. Call it once the caller is known. */
  content(): Promise<unknown>;
  readonly facts: RequestFacts;
  header(name: string): string | undefined;
}

export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  /** A stream that fails ends the connection, so that a part is never taken for the whole. */
  readonly body?: string | Buffer | AsyncIterable<string | Buffer>;
}

export type Handler = (request: HttpRequest) => Promise<Reply>;

export function json<T>(value: T, status = 200): Reply {
  return { status, headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) };
}

export function redirect(location: string, status: 302 | 303 | 307 = 302): Reply {
  return { status, headers: { location } };
}

export function withHeaders(reply: Reply, headers: Readonly<Record<string, string>>): Reply {
  return { ...reply, headers: { ...reply.headers, ...headers } };
}

export const DEFAULT_ANSWER_SECONDS = 24;

export const pathsOf = ({ path, otherPaths = [] }: Route): string[] => [path, ...otherPaths];

export const servesPath = (route: Route, path: string): boolean =>
  pathsOf(route).some((pattern) => matchesPath(pattern, path));

export function matchesPath(pattern: string, path: string): boolean {
  if (pattern.endsWith('**')) return path.startsWith(pattern.slice(0, -2));
  if (!pattern.endsWith('*')) return path === pattern;
  return path.startsWith(pattern.slice(0, -1)) && /^[^/]+$/.test(path.slice(pattern.length - 1));
}

export function lastSegment(request: HttpRequest): string {
  return request.path.slice(request.path.lastIndexOf('/') + 1);
}
