// Which way each call may reach Google.
import { type CallId, isGoogleToolId } from '../protocol/methods/offered-tools.ts';
import { matchesPattern } from '../protocol/values/patterns.ts';
import type { Settings } from './settings.ts';

export type UpstreamSettings = Pick<Settings, 'UPSTREAM' | 'REST_METHODS'>;

/** Google's tools need `UPSTREAM=mcp`. With that, a REST method needs a place in `REST_METHODS`. */
export function isReachable({ UPSTREAM, REST_METHODS = [] }: UpstreamSettings, id: CallId): boolean {
  if (isGoogleToolId(id)) return UPSTREAM === 'mcp';
  return UPSTREAM === 'rest' || REST_METHODS.some((pattern) => matchesPattern(pattern, id.toLowerCase()));
}
