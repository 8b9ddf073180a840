// Whether Google made suggestions. Some projects have seen it ignore the mode and edit for real, and its tool's reply
// need not say. So the document is compared with how it was.
import { createHash } from 'node:crypto';
import * as v from 'valibot';
import { isObject } from '../../broker/calls/request/body.ts';
import type { DocumentJson } from '../../editors/documents/docs-json.ts';

/** Digests of what is only suggested, and of the text without that. */
export const Digests = v.object({ suggested: v.string(), settled: v.string() });
export type Digests = v.InferOutput<typeof Digests>;

export function digestsOf({ tabs, body }: DocumentJson): Digests {
  const [suggested, settled] = [createHash('sha256'), createHash('sha256')];
  const ids = new Set<string>();
  function visit(value: unknown): void {
    if (Array.isArray(value)) value.forEach(visit);
    if (!isObject(value)) return;
    const text = typeof value.content === 'string' ? value.content : '';
    if (!value.suggestedInsertionIds) settled.update(text);
    for (const [key, inner] of Object.entries(value)) {
      if (!key.startsWith('suggested')) visit(inner);
      else if (isObject(inner)) Object.keys(inner).forEach((id) => ids.add(id));
      else suggested.update(text || key);
    }
  }
  visit([tabs, body]);
  return { suggested: suggested.update([...ids].join()).digest('hex'), settled: settled.digest('hex') };
}

export const namesSuggestion = (reply: unknown): boolean =>
  /"(?:created|updatedSummary)SuggestionIds":\["/.test(JSON.stringify(reply ?? {}));

/** If both changed, someone else was at work too, and either may be theirs. */
export function outcomeOf(before: Digests, after: Digests): 'suggested' | 'edited' | 'unknown' {
  if (before.suggested === after.suggested) return 'edited';
  return before.settled === after.settled ? 'suggested' : 'unknown';
}
