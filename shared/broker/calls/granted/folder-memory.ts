import { MINUTE } from '../../../protocol/values/time.ts';

const MAX_KEPT = 20_000;

/** Which folder each file is in, for a minute. One for each instance. It holds no grant, so removing one needs no word to it. */
export class FolderMemory {
  readonly #kept = new Map<string, { readonly parent?: string; readonly until: number }>();

  /** A person sees only the folders that they can open, so nothing is shared between people. */
  get(person: string, id: string, now: Date): { readonly parent?: string } | undefined {
    const kept = this.#kept.get(`${person} ${id}`);
    return kept && kept.until > now.getTime() ? kept : undefined;
  }

  set(person: string, id: string, parent: string | undefined, now: Date): void {
    // The oldest come first.
    for (const [old, { until }] of this.#kept) {
      if (until > now.getTime() && this.#kept.size < MAX_KEPT) break;
      this.#kept.delete(old);
    }
    this.#kept.delete(`${person} ${id}`);
    this.#kept.set(`${person} ${id}`, { parent, until: now.getTime() + MINUTE });
  }
}
