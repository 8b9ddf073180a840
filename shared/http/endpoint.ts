import { copyingAuditRows } from '../broker/audit/copy.ts';
import type { RequestBroker } from '../broker/broker.ts';
import type { Policy } from '../settings/policy.ts';
import { RateLimiter } from '../broker/rate-limiter.ts';
import type { Settings } from '../settings/settings.ts';
import type { Identity } from '../google/identity.ts';
import type { Store } from '../store/store.ts';
import { auditDenial } from './denials.ts';
import { logLine } from './log.ts';
import type { Handler, HttpRequest, Reply, Route } from './messages.ts';

/** What every function has. */
export interface Instance {
  readonly route: Route;
  readonly settings: Settings;
  readonly policy: Policy | undefined;
  readonly now: () => Date;
  /** Takes one log line. */
  readonly write: (line: string) => void;
}

/** What a function with powers has. */
export interface ConnectedInstance extends Instance {
  readonly store: Store;
  readonly identity: Identity;
}

/** The default export of each file in functions/. It runs once, at start. */
export type Endpoint<Needs extends Instance = ConnectedInstance> = (instance: Needs) => Handler;

export function endpoint(
  start: (instance: ConnectedInstance) => (request: HttpRequest, broker: RequestBroker) => Promise<Reply>,
): Endpoint {
  return (instance) => {
    const { route, settings, policy, now } = instance;
    const store = settings.AUDIT_LOG_BUCKET_DAYS
      ? copyingAuditRows(instance.store, (fields) =>
          instance.write(logLine('info', 'audit_row', { ...fields, function: route.name })),
        )
      : instance.store;
    const limits = settings.RATE_LIMITS;
    const limiter = new RateLimiter(
      route.name,
      limits === 'off' ? undefined : (limits?.get(route.name) ?? route.perMinute),
    );
    const handle = start(instance);
    return (request) => {
      const broker = { ...request.facts, settings, policy, store, limiter, now };
      return handle(request, broker).catch((error: unknown) => auditDenial(broker, route, request, error));
    };
  };
}
