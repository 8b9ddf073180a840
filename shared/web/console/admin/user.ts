// One user, as an administrator sees them.
import type { Membership } from '../../../broker/policy/judge.ts';
import { hasJustDone, readFeed } from '../../../broker/console/feed.ts';
import { groupsOf } from '../../../broker/policy/membership.ts';
import { listSessions } from '../../../broker/sessions/session-list.ts';
import type { SessionEntry } from '../../../protocol/replies.ts';
import { getUser, isLeftBehind, type User } from '../../../store/users.ts';
import { type Html, html } from '../../../text/html.ts';
import { copyable } from '../../../text/page.ts';
import type { Reply } from '../../../http/messages.ts';
import { address } from '../../pages/parts.ts';
import { actorPiece } from '../activity/events.ts';
import { ALL_ACTIVITY, feedList, personLink } from '../activity/feed.ts';
import { noActivity } from '../activity/page.ts';
import { consolePage } from '../frame.ts';
import { confirmation, empty, row, rows, section } from '../components.ts';
import { sessionList, sessionName } from '../sessions.ts';
import { linkTo, userPath, type Viewer } from '../viewer.ts';
import { type UserChangeName, USER_CHANGES, isUserChangeName } from './user-changes.ts';
import { groupList } from './directory.ts';
import { adminBadge, lastUse, statusBadge } from './users.ts';

const RECENT_ROWS = 10;

export async function userPage(viewer: Viewer, email: string): Promise<Reply> {
  const { broker, user: admin, request } = viewer;
  const done = request.query.get('done');
  const [user, sessions, feed, groups, notice] = await Promise.all([
    getUser(broker.store, email),
    listSessions(broker, admin, email),
    readFeed(broker, admin, { email, limit: RECENT_ROWS }),
    groupsOf(broker, email),
    isUserChangeName(done) && noticeOf(viewer, done, email),
  ]);
  const hasRows = feed.items.length > 0;
  const activity = section(
    'activity',
    'Recent activity',
    hasRows ? feedList(viewer, feed, 3) : noActivity(),
    hasRows && html`<a href="${linkTo(ALL_ACTIVITY, { person: email })}">See all</a>`,
  );
  const page = { title: email, heading: address(email), parent: ['/admin/users', 'Users'] as const };
  if (!user || isLeftBehind(user)) {
    const block = html`<a href="${userPath(email)}/offboard">block it</a>`;
    const absent = user?.renamed_to
      ? empty(
          'people',
          'This address was renamed',
          html`Its user is now ${personLink(viewer, user.renamed_to)}. You can ${block}, or <a href="${userPath(email)}/reset">reset it</a> for a new owner.`,
        )
      : empty(
          'people',
          'Nobody has signed in with this address',
          html`Check the spelling. You can also ${block} in advance.`,
        );
    return consolePage(viewer, { ...page, status: user ? 200 : 404, body: html`${absent}${hasRows && activity}` });
  }

  const isSelf = email === admin.email;
  const revoking = (session: SessionEntry): Html | false =>
    !isSelf &&
    html`<a class="button" href="${linkTo(`${userPath(email)}/revoke`, { session: session.session_hash_prefix })}">Revoke<span class="unseen"> ${sessionName(session)}</span></a>`;
  const devices =
    sessions.length > 0
      ? sessionList(viewer, sessions, revoking)
      : empty('device', 'No device or client is signed in', 'Each is listed here until it expires or is revoked.');
  const actions = isSelf
    ? html`<p class="card soft">Only another administrator can offboard or reset you. Your devices are on <a href="/#devices">your overview</a>.</p>`
    : actionList(user);
  const body = html`${notice}${unfinished(viewer, user)}${summary(viewer, user, groups)}
${section('devices', 'Devices and clients', devices)}${section('actions', 'Manage access', actions)}${activity}`;
  return consolePage(viewer, { ...page, heading: html`${address(email)} ${adminBadge(viewer, email)}`, body });
}

async function noticeOf({ broker, user }: Viewer, changeName: UserChangeName, email: string): Promise<Html | false> {
  return (
    (await hasJustDone(broker, user, USER_CHANGES[changeName].event, email)) &&
    confirmation(USER_CHANGES[changeName].done(address(email)))
  );
}

function unfinished(viewer: Viewer, { email, status, account_pending: isPending, renamed_to: renamed }: User): Html {
  const [change, changeName] = status === 'active' ? ['enabled', 'reinstate'] : ['disabled', 'offboard'];
  const retry =
    status !== 'inactive' && html`, or you can <a href="${userPath(email)}/${changeName}">try again now</a>`;
  return html`${isPending && html`<p class="warning">Google has not confirmed that the agent account is ${change}. The broker will try again${retry}.</p>`}
${!!renamed && html`<p class="warning">This person’s address is now ${personLink(viewer, renamed)}. Their record moves there once that address is free.</p>`}`;
}

function summary(viewer: Viewer, user: User, groups: Membership | undefined): Html {
  const { email, service_account_email: account, offboarded_by: by } = user;
  const fact = (name: string, value: Html): Html => html`<div><dt>${name}</dt><dd>${value}</dd></div>`;
  const actor = user.status === 'offboarded' && !!by && actorPiece(by);
  return html`<dl class="card facts">${fact('Status', statusBadge(user))}
${actor && fact('Offboarded by', typeof actor === 'string' ? html`${actor}` : personLink(viewer, by ?? ''))}
${fact('Last used', lastUse(viewer, user))}
${groups && fact('Groups that the policy names', groupList(viewer, groups))}
${fact('Policy', html`<a href="${linkTo('/admin/policy', { person: email })}#meaning">What their agent may do</a>`)}
${!!account && html`<div class="whole"><dt>Agent’s address</dt><dd>${copyable('agent-address', account)}</dd></div>`}</dl>`;
}

function actionList({ email, status }: User): Html {
  const action = (changeName: UserChangeName, name: string, text: string): Html =>
    row(
      undefined,
      html`<p>${text}</p>`,
      html`<a class="button${changeName !== 'reinstate' && ' danger'}" href="${userPath(email)}/${changeName}">${name}</a>`,
    );
  const isOffboarded = status === 'offboarded';
  return rows([
    ...(status === 'active'
      ? [action('revoke-all', 'Revoke all', 'Sign them out everywhere, as after a lost laptop.')]
      : [
          action(
            'reinstate',
            'Reinstate',
            isOffboarded
              ? 'Let them sign in again, with the files that their agent had.'
              : 'Enable their agent account without waiting for their next sign-in.',
          ),
        ]),
    ...(isOffboarded ? [] : [action('offboard', 'Offboard', 'End all their access, and keep them from signing in.')]),
    action('reset', 'Reset', 'End their agent’s access to files for good, so that the address can go to someone new.'),
  ]);
}
