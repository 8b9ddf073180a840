// Whether a folder that a file is in is granted.
import { Refusal } from '../../../protocol/errors.ts';
import { type Access, allows, type Grants } from '../../grants/grants.ts';
import type { LookUp } from '../look-up.ts';
import type { FolderMemory } from './folder-memory.ts';

/** Drive's own limit. */
const MAX_DEPTH = 100;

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
