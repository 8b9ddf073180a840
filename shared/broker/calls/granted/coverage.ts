// Whether a folder that a file is in is granted.
import { Refusal } from '../../../protocol/errors.ts';
import { MINUTE } from '../../../protocol/values/time.ts';
import { type Access, allows, type Grants } from '../../grants/grants.ts';
import type { LookUp } from '../look-up.ts';

/** Drive's own limit. */
const MAX_DEPTH = 100;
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

export interface Climb {
  readonly grants: Grants;
  readonly lookUp: LookUp;
  readonly memory: FolderMemory;
  readonly person: string;
  readonly now: () => Date;
}

async function parentOf({ lookUp, memory, person, now }: Climb, id: string): Promise<string | undefined> {
  const kept = memory.get(person, id, now());
  if (kept) return kept.parent;
  const file = await lookUp.file(id);
  if (!(file instanceof Refusal)) memory.set(person, id, file.parents[0], now());
  // An outage says nothing about the file, so it is no reason to ask for it.
  else if (file.fault !== 'google_error' && file.fault !== 'approval_required' && !file.options.fields?.google_status)
    throw file;
  return file instanceof Refusal ? undefined : file.parents[0];
}

/** By its own grant, or by that of a folder above it. Google is asked only if some folder could cover it. */
export async function isCovered(climb: Climb, id: string, access: Access): Promise<boolean> {
  const { grants } = climb;
  const mayClimb = grants.folders.some((folder) => allows(folder.access, access));
  let at: string | undefined = id;
  for (let depth = 0; at && depth <= MAX_DEPTH; depth++) {
    if (allows(grants.get(at)?.access, access)) return true;
    at = mayClimb ? await parentOf(climb, at) : undefined;
  }
  return false;
}
