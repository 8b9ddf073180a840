import type { FileName } from '../../../broker/console/file-names.ts';

/** A part of a sentence. A plain string is the broker's own words. */
export type SentencePart =
  | string
  | { readonly user: string }
  | { readonly agentOf: string }
  /** Someone whom a request names, who may be no user. */
  | { readonly party: string }
  /** Text that a client chose. */
  | { readonly quoted: string }
  | { readonly file: string; readonly known?: FileName; readonly unnamed: string };

export function partText(part: SentencePart): string {
  if (typeof part === 'string') return part;
  if ('user' in part) return part.user;
  if ('agentOf' in part) return `${part.agentOf}’s agent`;
  if ('party' in part) return part.party;
  if ('quoted' in part) return `“${part.quoted}”`;
  return part.known?.isClaimed ? `“${part.known.name}”` : (part.known?.name ?? part.unnamed);
}
