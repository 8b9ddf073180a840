// What an administrator can do to a user: the words before and after, and the operation itself.
import type { EventType } from '../../../broker/audit/audit.ts';
import { isOffboardedBySync } from '../../../broker/directory/status.ts';
import { blockUser, reinstateUser, resetUser } from '../../../broker/people/user-admin.ts';
import { revokeAll, revokeSession } from '../../../broker/sessions/revocation.ts';
import type { AgentAccounts } from '../../../google/agent-accounts.ts';
import type { SessionEntry } from '../../../protocol/replies.ts';
import { isLeftBehind, type User } from '../../../store/users.ts';
import { type Html, html } from '../../../text/html.ts';
import { address } from '../../pages/parts.ts';
import { bullets, countOf } from '../components.ts';
import { isClient, isDevice, isLent, revocationEffects, sessionName } from '../sessions.ts';
import type { Viewer } from '../viewer.ts';

export interface Target {
  readonly email: string;
  /** Absent for an address that nobody has signed in with. */
  readonly user?: User;
  readonly sessions: readonly SessionEntry[];
  /** The one that the URL names, if it is still live. */
  readonly session?: SessionEntry;
}

export interface Question {
  /** The heading, without its question mark. */
  readonly title: Html;
  readonly effects: Html;
  readonly afterwards: string;
  readonly button: string;
}

interface Act {
  readonly event: EventType;
  /** Undefined if there is nothing to do it to. */
  ask(target: Target): Question | undefined;
  perform(viewer: Viewer, accounts: AgentAccounts, email: string, session: string): Promise<unknown>;
  done(email: Html): Html;
}

function sessionsEnd(sessions: readonly SessionEntry[]): string {
  const kinds = [
    [isDevice, 'device'],
    [isLent, 'lent session'],
    [isClient, 'connected client'],
  ] as const;
  const held = kinds.flatMap(([isKind, name]) => {
    const { length } = sessions.filter(isKind);
    return length > 0 ? countOf(length, name) : [];
  });
  return `This signs out ${new Intl.ListFormat('en-GB').format([...held, 'every browser of theirs'])}.`;
}

const TOKENS_LAST = 'A Google token that an agent already holds can work for up to an hour.';

const blocking = (email: string): Question => ({
  title: html`Block ${address(email)}`,
  effects: bullets([
    'Nobody is using this address with the broker, so check its spelling.',
    'Whoever tries to sign in with it is refused.',
  ]),
  afterwards: 'You can reinstate the address later.',
  button: 'Block this address',
});

export const USER_CHANGES = {
  offboard: {
    event: 'user.offboard',
    ask: ({ email, user, sessions }) =>
      !user || isLeftBehind(user)
        ? blocking(email)
        : {
            title: html`Offboard ${address(email)}`,
            effects: bullets([
              'They can no longer sign in.',
              sessionsEnd(sessions),
              !!user.service_account_email && 'Their agent account is disabled. Files stay shared with it.',
              TOKENS_LAST,
            ]),
            afterwards: 'You can reinstate them later. They then have to sign in again on every device.',
            button: 'Offboard this user',
          },
    perform: ({ broker, user }, accounts, email) => blockUser(broker, accounts, user, email),
    done: (email) => html`${email} is offboarded, and cannot sign in.`,
  },
  reinstate: {
    event: 'user.reinstate',
    ask: ({ email, user }) =>
      user && {
        title: html`Reinstate ${address(email)}`,
        effects: bullets([
          'They can sign in again.',
          !!user.service_account_email &&
            'Their agent account is enabled, with every file that is still shared with it.',
        ]),
        afterwards: isOffboardedBySync(user)
          ? 'The directory sync offboarded them, and will do so again within ten minutes unless they are restored in Google Workspace. Once they are, it reinstates them itself.'
          : 'If the address now belongs to someone else, reset it instead.',
        button: 'Reinstate this user',
      },
    perform: ({ broker, user }, accounts, email) => reinstateUser(broker, accounts, user, email),
    done: (email) => html`${email} is reinstated, and can sign in again.`,
  },
  reset: {
    event: 'user.reset',
    ask: ({ email, user, sessions }) =>
      user && {
        title: html`Reset ${address(email)}`,
        effects: bullets([
          sessionsEnd(sessions),
          !!user.service_account_email &&
            'Their agent account is retired for good, and with it the access to every file that was shared with it.',
          'Whoever signs in next with this address starts with no files, and sees none of the earlier activity.',
          user.status === 'offboarded' && 'The address is no longer blocked.',
        ]),
        afterwards: 'This cannot be undone.',
        button: 'Reset this user',
      },
    perform: ({ broker, user }, accounts, email) => resetUser(broker, accounts, user, email),
    done: (email) => html`${email} is reset. The next sign-in starts afresh.`,
  },
  revoke: {
    event: 'session.revoke',
    ask: ({ email, session, sessions }) =>
      session && {
        title: html`Revoke ${sessionName(session)} of ${address(email)}`,
        effects: revocationEffects(session, sessions, false),
        afterwards: 'To keep them from signing in again, offboard them instead.',
        button: 'Revoke access',
      },
    perform: ({ broker, user }, _, email, session) => revokeSession(broker, user, session, email),
    done: (email) => html`That session of ${email} is revoked.`,
  },
  'revoke-all': {
    event: 'session.revoke_all',
    ask: ({ email, user, sessions }) =>
      user && {
        title: html`Revoke every session of ${address(email)}`,
        effects: bullets([sessionsEnd(sessions), TOKENS_LAST]),
        afterwards: 'To keep them from signing in again, offboard them instead.',
        button: 'Revoke every session',
      },
    perform: ({ broker, user }, _, email) => revokeAll(broker, user, email),
    done: (email) => html`Every session of ${email} is revoked.`,
  },
} satisfies Record<string, Act>;

export type UserChangeName = keyof typeof USER_CHANGES;

export const isUserChangeName = (name: string | null | undefined): name is UserChangeName =>
  Object.hasOwn(USER_CHANGES, name ?? '');
