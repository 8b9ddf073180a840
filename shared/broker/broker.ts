import type { Store } from '../store/store.ts';
import type { Policy } from '../settings/policy.ts';
import type { RequestFacts } from './request-facts.ts';
import type { RateLimiter } from './rate-limiter.ts';
import type { Settings } from '../settings/settings.ts';

/** All that one request's operation works with, but for Google, which each takes only as far as it needs. */
export interface RequestBroker extends RequestFacts {
  readonly settings: Settings;
  readonly policy: Policy | undefined;
  readonly store: Store;
  readonly limiter: RateLimiter;
  readonly now: () => Date;
}
