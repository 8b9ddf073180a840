import type { SessionEntry } from '../../protocol/replies.ts';
import type { LentSession, Session } from '../../store/sessions.ts';

/** What a lent session or an MCP connection is limited to. */
export interface Restriction {
  /** The lend's label, or the client's name. */
  readonly label: string;
  readonly commands: readonly string[];
  /** As URLs: those that `lend` listed. Absent for a connection, and for a session that release 0.1 lent. */
  readonly scopes?: readonly string[];
  readonly callsOnly: boolean;
  /** Ids. */
  readonly files?: readonly string[];
}

/** Undefined for a full session. */
export function restrictionOf({ connection }: Session, lent?: LentSession): Restriction | undefined {
  if (lent) {
    const { label, allowed_commands: commands, scopes, calls } = lent;
    return { label, commands, scopes, callsOnly: !!calls, ...calls };
  }
  return connection && { label: connection.client_name, commands: connection.commands, callsOnly: true };
}

/** A restriction as the API shows it. A full session shows none of these members. */
export function limitsShown(
  restriction: Restriction | undefined,
): Pick<SessionEntry, 'allowed_commands' | 'calls_only' | 'files'> {
  return {
    allowed_commands: restriction && [...restriction.commands],
    calls_only: restriction?.callsOnly || undefined,
    files: restriction?.files && [...restriction.files],
  };
}
