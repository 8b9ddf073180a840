// What each product gives the undo: how a change is kept, and what a look at its place finds.
import type { Change } from '../../broker/changes/change.ts';
import type { ToolCall } from '../agent.ts';

export const MAX_OLD_BYTES = 200_000;

export interface Undoable {
  /** The file, the event or the mailbox. */
  readonly place: string;
  readonly shown: Change;
  /** JSON, which the same product's `look` gets back. */
  readonly reversal: unknown;
  /** What an undo does besides, or cannot do. Both the agent and the person read it. */
  readonly caveat?: string;
}

/** Why a change has no undo, as the end of a sentence. */
export interface NoUndo {
  readonly because: string;
}

export const TOO_LARGE: NoUndo = { because: 'the old content is over 200 KB' };
export const TOO_MUCH: NoUndo = { because: 'it is too large to keep' };
export const UNREAD: NoUndo = { because: 'the old content could not be read in this session' };

export interface Looking {
  readonly reason: string;
  /** An earlier undo was sent, and nobody knows whether Google made it. */
  readonly mayHaveRun: boolean;
}

export interface Reversing {
  /** They do not depend on each other, and are the same in number at every look. */
  readonly calls: readonly ToolCall[];
  /** Nothing was read, so a call whose outcome is unknown may have been made. */
  readonly isBlind?: boolean;
  /** What Google's reply shows that it left undone, if anything. */
  readonly shortfall?: (reply: unknown) => string | undefined;
}

/** `restored` is as it was before the change. Calls come only for a place that is as the change left it. */
export type Found = 'changed' | 'restored' | Reversing;
