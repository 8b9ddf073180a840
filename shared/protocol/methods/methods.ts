import { matchesPattern } from '../values/patterns.ts';
import type { MethodDescription } from './description.ts';
import google from './google-methods.json' with { type: 'json' };
import { CALL_IDS, type CallId } from './offered-tools.ts';
import { isMethodId, type MethodId, type Offer, OFFERED } from './offered.ts';

export interface MethodSpec extends Offer, MethodDescription {
  readonly id: MethodId;
}

export function methodSpec(id: MethodId): MethodSpec {
  const described: MethodDescription = google.methods[id];
  return { id, ...OFFERED[id], ...described };
}

/** In any letter case. */
export function methodsMatching(patterns: readonly string[]): CallId[] {
  return CALL_IDS.filter((id) => patterns.some((pattern) => matchesPattern(pattern.toLowerCase(), id.toLowerCase())));
}

/** The parameters that name a file. */
export const FILE_PARAMETERS = ['spreadsheetId', 'documentId', 'presentationId', 'formId', 'fileId', 'scriptId'];

/** Whether each call of it acts on a file that it names. */
export function namesFile(id: CallId): boolean {
  if (isMethodId(id)) return FILE_PARAMETERS.some((name) => name in methodSpec(id).parameters);
  return /^(?:sheets|docs|slides)\.|^drive\.(?!create_file|search_files|list_recent_files)/.test(id);
}
