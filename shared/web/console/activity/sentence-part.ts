import type { FileName } from '../../../broker/console/file-names.ts';

/** A part of a sentence. A plain string is the broker's own words. */
export type Piece =
  | string
  | { readonly user: string }
  | { readonly agentOf: string }
  /** Someone whom a request names, who may be no user. */
  | { readonly party: string }
  /** Text that a client chose. */
  | { readonly quoted: string }
  | { readonly file: string; readonly known?: FileName; readonly unnamed: string };

export function pieceText(piece: Piece): string {
  if (typeof piece === 'string') return piece;
  if ('user' in piece) return piece.user;
  if ('agentOf' in piece) return `${piece.agentOf}’s agent`;
  if ('party' in piece) return piece.party;
  if ('quoted' in piece) return `“${piece.quoted}”`;
  return piece.known?.isClaimed ? `“${piece.known.name}”` : (piece.known?.name ?? piece.unnamed);
}
