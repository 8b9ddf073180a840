// How many requests went to Google's MCP servers on one of Google's days.
import * as v from 'valibot';
import { collection, type Stored } from './collection.ts';

const count = v.optional(v.number(), 0);

/** One field for each product, so that any instance can add to it without a condition. */
const Counts = v.object({
  gmail: count,
  drive: count,
  calendar: count,
  sheets: count,
  docs: count,
  slides: count,
  people: count,
});

export const PRODUCTS: readonly string[] = Object.keys(Counts.entries);

const Requests = v.object({
  ...Counts.entries,
  day: v.string(),
  email: v.optional(v.string(), ''),
  /** Of the company's: the products whose high use has been logged. */
  reported: v.optional(v.array(v.string()), []),
  expires_at: v.date(),
});

export type DailyRequests = Stored<v.InferOutput<typeof Requests>>;

/** By the day and the hash of a person. The document of the day alone is the company's, and has no `email`. */
export const dailyRequests = collection('daily_requests', Requests);

export function countOf(requests: DailyRequests | undefined, product: string): number {
  return Number(Object.entries(requests ?? {}).find(([name]) => name === product)?.[1] ?? 0);
}
