export interface Finding {
  /** A warning is about something that breaks nothing today. */
  readonly outcome: 'ok' | 'failed' | 'skipped' | 'warning';
  readonly text: string;
  /** A line of the closing report, which people pass on. So it is made of our own words, and quotes no answer. */
  readonly fact?: readonly [topic: string, text: string];
}

/** A deployment, and a session on it. */
export interface SignedIn {
  readonly server: string;
  readonly session: string;
}
