// A rate counter has one field per series and slot of time, such as `s<slot>`, so that any instance can add to it
// without a condition.
import type { Doc, Ref, Write } from './store.ts';

export const COUNTERS = 'rate_limits';

/** `s` is the holder's own requests. `l` is those of the sessions lent from it. */
export type Series = 's' | 'l';

export const counterRef = (id: string): Ref => ({ collection: COUNTERS, id });

export function slotCounts(doc: Doc | undefined, series: Series): Map<number, number> {
  const counts = new Map<number, number>();
  for (const [name, count] of Object.entries(doc?.fields ?? {})) {
    if (name.startsWith(series) && /^.\d+$/.test(name) && typeof count === 'number')
      counts.set(Number(name.slice(1)), count);
  }
  return counts;
}

export function countOne(ref: Ref, series: Series, slot: number, staleSlots: readonly number[], expires: Date): Write {
  const remove = staleSlots.map((stale) => `${series}${stale}`);
  return { op: 'merge', ref, fields: { expires_at: expires }, add: { [`${series}${slot}`]: 1 }, remove };
}
