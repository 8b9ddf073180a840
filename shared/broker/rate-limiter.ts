import { Refusal } from '../protocol/errors.ts';
import { sha256Hex } from '../protocol/values/secrets.ts';
import { after, MINUTE, SECOND } from '../protocol/values/time.ts';
import { counterRef, countOne, type Series, slotCounts } from '../store/counters.ts';
import type { Doc, Ref, Write } from '../store/store.ts';
import type { ClientAddress } from './request-facts.ts';
import { isFrontEnd } from './front-ends.ts';

const SLOT = 5 * SECOND;
const SLOTS = MINUTE / SLOT;

/** A last hop may carry this many times one address's limit, whatever addresses it claims. */
const LAST_HOP_FACTOR = 10;

/** A session and those lent from it may together make this many times one session's requests. */
const LENDING_FACTOR = 5;

/** One unknown last hop can use up a third of an address's limit for the others, and no more. */
const UNKNOWN_HOP_SHARE = 1 / 3;

export interface Meter {
  readonly ref: Ref;
  readonly limit: number;
  /** The series that count against the limit. */
  readonly sums: readonly Series[];
  /** The series that this request is added to. */
  readonly adds?: Series;
  /** It is added only while this other meter has room. */
  readonly addsWhile?: Meter;
}

/**
 * One function's sliding minute. The store shares the counts between instances. This instance also remembers the
 * highest count that it knows for each slot, so that requests which read the store at once cannot all pass.
 */
export class RateLimiter {
  readonly #known = new Map<string, Map<number, number>>();
  #sweptAt = 0;

  /** Without a limit, there are no meters and nothing is counted. */
  constructor(
    private readonly name: string,
    private readonly perMinute: number | undefined,
  ) {}

  /** `holder` names a session, or a user who is signed in by cookie. `lender` names the parent of a lent session. */
  metersFor(holder: string, lender?: string): Meter[] {
    if (this.perMinute === undefined) return [];
    // The lent sessions' sum is kept in the lender's counter, so that a session which never lends pays nothing for it.
    const together = this.#meter(`holder ${lender ?? holder}`, LENDING_FACTOR);
    return [this.#meter(`holder ${holder}`, 1), { ...together, sums: ['s', 'l'], adds: lender ? 'l' : undefined }];
  }

  /**
   * The gateway's front ends share one count for an address. At a function's own URL a caller can claim any address,
   * so what comes by another last hop is counted apart, and never against those who come through the gateway.
   */
  metersAt({ network, lastHop }: ClientAddress): Meter[] {
    if (this.perMinute === undefined) return [];
    const hop = this.#meter(`hop ${lastHop}`, LAST_HOP_FACTOR);
    if (isFrontEnd(lastHop)) return [this.#meter(`address ${network}`, 1), hop];
    const viaHop = this.#meter(`address ${lastHop} ${network}`, 1);
    // These could be front ends that we do not know, which must not multiply the limit either.
    const addsWhile = { ...viaHop, limit: Math.floor(viaHop.limit * UNKNOWN_HOP_SHARE) };
    return [viaHop, hop, { ...this.#meter(`claimed ${network}`, 1), addsWhile }];
  }

  /** Refuses if this instance already knows that a meter is full. */
  check(meters: readonly Meter[], now: Date): void {
    for (const meter of meters) {
      const retryAfter = this.#secondsFull(meter, now);
      if (retryAfter === 0) continue;
      throw new Refusal('rate_limited', `Over ${meter.limit} requests in a minute. Try again in ${retryAfter} s.`, {
        retryAfter,
      });
    }
  }

  /** Counts one request, or refuses it. `stored` has the meters' documents. The caller commits the writes. */
  admit(meters: readonly Meter[], stored: readonly (Doc | undefined)[], now: Date): Write[] {
    const current = slotOf(now);
    const isStale = (slot: number): boolean => slot <= current - SLOTS;
    this.#sweep(current);
    for (const [index, { ref, sums }] of meters.entries()) {
      for (const series of sums) {
        const known = this.#slots(ref, series);
        for (const [slot, count] of slotCounts(stored[index], series)) {
          if (!isStale(slot)) known.set(slot, Math.max(count, known.get(slot) ?? 0));
        }
      }
    }
    this.check(meters, now);

    const due = meters.map(
      ({ addsWhile }) => !addsWhile || (addsWhile.limit > 0 && this.#secondsFull(addsWhile, now) === 0),
    );
    return meters.flatMap(({ ref, adds }, index) => {
      if (!adds || !due[index]) return [];
      const known = this.#slots(ref, adds);
      known.set(current, (known.get(current) ?? 0) + 1);
      const stale = [...slotCounts(stored[index], adds).keys()].filter(isStale);
      return [countOne(ref, adds, current, stale, after(now, 2 * MINUTE))];
    });
  }

  #meter(key: string, factor: number): Meter {
    const limit = (this.perMinute ?? Infinity) * factor;
    return { ref: counterRef(sha256Hex(`${this.name} ${key}`)), limit, sums: ['s'], adds: 's' };
  }

  #slots(ref: Ref, series: Series): Map<number, number> {
    const slots = this.#known.get(series + ref.id) ?? new Map<number, number>();
    this.#known.set(series + ref.id, slots);
    return slots;
  }

  /** How long until a meter has room again. 0 if it has room now. */
  #secondsFull({ ref, limit, sums }: Meter, now: Date): number {
    const newestFirst = sums
      .flatMap((series) => [...(this.#known.get(series + ref.id) ?? [])])
      .filter(([slot]) => slot > slotOf(now) - SLOTS)
      .sort(([a], [b]) => b - a);
    let total = 0;
    for (const [slot, count] of newestFirst) {
      total += count;
      if (total >= limit) return Math.min(60, Math.ceil(((slot + SLOTS) * SLOT - now.getTime()) / SECOND));
    }
    return 0;
  }

  #sweep(current: number): void {
    if (current === this.#sweptAt) return;
    this.#sweptAt = current;
    for (const [id, known] of this.#known) {
      for (const slot of known.keys()) if (slot <= current - SLOTS) known.delete(slot);
      if (known.size === 0) this.#known.delete(id);
    }
  }
}

const slotOf = (time: Date): number => Math.floor(time.getTime() / SLOT);
