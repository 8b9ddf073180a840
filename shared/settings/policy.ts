// What a policy file holds. broker/policy/judge.ts applies it.

/** From the most lenient to the strictest. */
export const EFFECTS = ['allow', 'ask', 'deny'] as const;

export type Effect = (typeof EFFECTS)[number];

export interface Rule {
  /** Patterns in lower case. A rule without them is for every user, command or method. */
  readonly users?: readonly string[];
  readonly commands?: readonly string[];
  readonly methods?: readonly string[];
  /** Addresses of Google groups. */
  readonly groups?: readonly string[];
  readonly access?: 'read' | 'write';
  readonly via?: 'token' | 'call';
  /** Ids. */
  readonly files?: readonly string[];
  readonly outside?: boolean;
  readonly destructive?: boolean;
  readonly effect: Effect;
  readonly message?: string;
}

export interface Policy {
  readonly default: Effect;
  readonly rules: readonly Rule[];
}
