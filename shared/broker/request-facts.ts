import type { LOG_LEVELS } from '../settings/settings.ts';

export type LogLevel = (typeof LOG_LEVELS)[number];

/** `event` is a fixed name to filter on. No secret, reason or command context goes into a log. */
export type Log = (level: LogLevel, event: string, fields?: Readonly<Record<string, unknown>>) => void;

export interface ClientAddress {
  /** Who the trusted proxies say it is. Around the gateway, a caller can choose this. */
  readonly ip: string;
  /** `ip` as it is counted: IPv6 by /64. */
  readonly network: string;
  /** The network that reached the function. Nobody can choose this. */
  readonly lastHop: string;
  readonly forwardedFor: string;
}

/** Whoever has proved who they are, by a session or by the browser cookie. */
export interface KnownCaller {
  readonly email: string;
  /** The session's id. Absent for a browser. */
  readonly hash?: string;
  readonly label?: string;
  readonly parentHash?: string;
}

/** What belongs to one request. */
export interface RequestFacts {
  readonly address: ClientAddress;
  readonly log: Log;
  /** Filled in on authentication, so that a later refusal is logged and audited under the caller's name. */
  readonly known: { caller?: KnownCaller };
  /** Milliseconds in which to begin more work and still answer in time. */
  timeLeft(): number;
  /**
   * For work that needs more memory than its body did. Throws a refusal if the instance cannot spare it. A negative
   * amount lets the request's later work use that memory again.
   */
  readonly reserve: (moreBytes: number) => void;
}
