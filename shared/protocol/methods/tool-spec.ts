// Where each of Google's tools is served, and what a call of it costs.
import { type GoogleToolId, OFFERED_TOOLS, type ToolOffer } from './offered-tools.ts';

export interface ToolSpec extends ToolOffer {
  readonly id: GoogleToolId;
  /** Each product has its own server, and its own daily quota. */
  readonly product: string;
  /** At its server. */
  readonly name: string;
  /** The name of its arguments' schema. */
  readonly request: string;
  /** How many of the day's requests one call counts as. */
  readonly weight: number;
}

const HEAVY: readonly GoogleToolId[] = ['gmail.search_threads', 'gmail.list_drafts'];

export function toolSpec(id: GoogleToolId): ToolSpec {
  const [product = '', name = ''] = id.split('.');
  return { id, ...OFFERED_TOOLS[id], product, name, request: id, weight: HEAVY.includes(id) ? 10 : 1 };
}

/** The Cloud service that serves a product's tools. People's is its REST API's own. */
export const serviceOf = (product: string): string =>
  `${product === 'people' ? product : `${product}mcp`}.googleapis.com`;

/** What Google gives a whole project each day, for each product, before it must ask for more. */
export const FREE_DAILY_REQUESTS = 5000;

/** From here on, an administrator is warned. */
export const HIGH_DAILY_REQUESTS = 0.8 * FREE_DAILY_REQUESTS;
