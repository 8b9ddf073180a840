// What `GET /calls` gives.
export type Entry = { method: string } & Record<string, unknown>;

const MOST_BODY_BYTES = 32 * 1024 * 1024;
const KEPT_WHEN_CUT = 1024;

export class CallLog {
  readonly entries: Entry[] = [];
  readonly #large: { entry: Entry; start: string; length: number }[] = [];
  #held = 0;

  /** Once the bodies pass a limit, the oldest keep only their start, and `bodyBytes` says how long they were. */
  addBody(entry: Entry, bytes: Buffer): void {
    entry.body = bytes.length > MOST_BODY_BYTES ? '' : bytes.toString();
    if (bytes.length <= KEPT_WHEN_CUT) return;
    this.#large.push({ entry, start: bytes.toString('utf8', 0, KEPT_WHEN_CUT), length: bytes.length });
    this.#held += bytes.length;
    while (this.#held > MOST_BODY_BYTES) {
      const oldest = this.#large.shift();
      if (!oldest) return;
      this.#held -= oldest.length;
      Object.assign(oldest.entry, { body: oldest.start, bodyBytes: oldest.length });
    }
  }
}
