import { usesAgentAccounts } from '../../../settings/settings.ts';
import { hasJustDone, readFeed } from '../../../broker/console/feed.ts';
import { holdingsOf } from '../../../broker/console/holdings.ts';
import type { SessionEntry } from '../../../protocol/replies.ts';
import type { Approval, ApprovalWindow } from '../../../store/approvals.ts';
import { type Html, html } from '../../../text/html.ts';
import { copyable } from '../../../text/page.ts';
import type { Reply } from '../../../http/messages.ts';
import { approvalTitle } from '../../pages/approval.ts';
import { reachesOutside } from '../../pages/call-request.ts';
import { claimed, form } from '../../pages/parts.ts';
import { feedList, OWN_ACTIVITY } from '../activity/feed.ts';
import { noActivity } from '../activity/page.ts';
import { consolePage, FILES_PATH } from '../frame.ts';
import { confirmation, empty, facts, row, rows, section } from '../components.ts';
import { isClient, isLent, revocationEffects, sessionList, sessionName } from '../sessions.ts';
import { STOP_PATH } from '../undo/form.ts';
import { linkTo, type Viewer } from '../viewer.ts';
import { setUp } from './set-up.ts';

const RECENT_ROWS = 6;

const GRANTED = section(
  'files',
  'Your agent’s files',
  html`<div class="card"><p>Paste a file’s link into your chat. Your agent asks for it, and one click grants it.</p><a class="button" href="${FILES_PATH}">See what you have granted</a></div>`,
);

export async function overviewPage(viewer: Viewer): Promise<Reply> {
  const { broker, user, request } = viewer;
  const [{ sessions, approvals, windows }, feed, hasRevoked] = await Promise.all([
    holdingsOf(broker, user),
    readFeed(broker, user, { email: user.email, limit: RECENT_ROWS }),
    request.query.get('done') === 'revoke' && hasJustDone(broker, user, 'session.revoke', user.email),
  ]);
  const list = (some: readonly SessionEntry[]): Html | false =>
    some.length > 0 && sessionList(viewer, some, (session) => revoking(viewer, session, sessions));
  const devices =
    list(sessions.filter((session) => !isClient(session))) ||
    empty('device', 'No device is signed in', 'A computer is listed here once you sign in from its terminal.');
  const clients =
    list(sessions.filter(isClient)) ||
    (broker.settings.AGENT_ACCESS.includes('mcp') &&
      empty('plug', 'No client is connected', 'An AI client is listed here once you connect it.'));
  const isNew = sessions.length === 0;
  const ways = section('set-up', isNew ? 'Get started' : 'Add a device or client', setUp(broker.settings));
  const reach = html`${broker.settings.FILE_ACCESS === 'granted' && GRANTED}${usesAgentAccounts(broker.settings) && agent(viewer)}`;
  const hasRows = feed.items.length > 0;
  const body = html`${hasRevoked && confirmation('Access is revoked. It takes a new sign-in to get it back.')}
${approvals.length > 0 && section('approvals', 'Waiting for your approval', rows(approvals.map((approval) => waiting(viewer, approval))))}
${windows.length > 0 && section('windows', 'Approved for 15 minutes', rows(windows.map((window) => open(viewer, window))))}
${user.service_account_email ? html`${reach}${isNew && ways}` : html`${isNew && ways}${reach}`}
${section('devices', 'Your devices', devices)}
${clients && section('clients', 'Connected clients', clients)}
${section('activity', 'Recent activity', hasRows ? feedList(viewer, feed, 3) : noActivity(), hasRows && html`<a href="${OWN_ACTIVITY}">See all</a>`)}
${!isNew && ways}`;
  return consolePage(viewer, {
    title: 'Your agent',
    lead: 'Set up your AI agent for Google Workspace, and see what it can reach.',
    body,
  });
}

function agent({ user: { service_account_email: account, status } }: Viewer): Html {
  const content = account
    ? html`<p>To let your agent work on a file or folder, share it with this address in Google Drive.</p>${copyable('agent-address', account)}`
    : html`<p class="soft">Your agent gets its own address when you finish setting up. You then share files with it, as you would with a colleague.</p>`;
  const idle = html`<p class="warning">Your agent was disabled after a long time without use. To enable it, sign in from a terminal or connect a client again.</p>`;
  return section(
    'agent',
    'Your agent’s address',
    html`<div class="card">${status === 'inactive' && idle}${content}</div>`,
  );
}

function waiting({ time }: Viewer, approval: Approval): Html {
  const { id, reason, device, preview } = approval;
  const title = approvalTitle(approval);
  const file = preview?.files[0]?.name;
  const content = html`<strong>${title}${!!file && html`: ${claimed(file, 100)}`}</strong>
${!!reason && html`<p>“${claimed(reason, 200)}”</p>`}${facts([
    !!preview?.outside.length && (reachesOutside(preview) ? 'Reaches outside your organization' : 'Cannot be checked'),
    preview?.destructive === true && 'Destructive',
    html`From ${claimed(device)}`,
    html`Expires ${time.when(approval.expires_at)}`,
  ])}`;
  return row(
    'clock',
    content,
    html`<a class="button primary" href="/approvals/${id}">Review<span class="unseen"> ${title}</span></a>`,
  );
}

function open(
  { time, token }: Viewer,
  { id, command_type = '', file_name: file, device = '', expires_at }: ApprovalWindow,
): Html {
  const title = approvalTitle({ kind: 'token', command_type, command_context: {} });
  const content = html`<strong>${title}${!!file && html`: ${claimed(file, 100)}`}</strong>${facts([html`For ${claimed(device)}`, html`Ends ${time.when(expires_at)}`])}`;
  return row(
    'clock',
    content,
    form(
      '/',
      token,
      html`<button name="end_approval" value="${id}">End now<span class="unseen">: ${title}</span></button>`,
    ),
  );
}

/** A popover asks first, and needs no script. */
function revoking({ broker, token }: Viewer, session: SessionEntry, all: readonly SessionEntry[]): Html {
  const [id, name] = [`revoke-${session.session_hash_prefix}`, sessionName(session)];
  const buttons = html`<div class="actions"><button class="primary danger" name="revoke" value="${session.session_hash}">Revoke access</button><button type="button" popovertarget="${id}" popovertargetaction="hide">Cancel</button></div>`;
  const revoke = html`<button type="button" popovertarget="${id}">Revoke<span class="unseen"> ${name}</span></button>`;
  const stop =
    broker.settings.UNDO_HOURS !== undefined &&
    !isLent(session) &&
    html`<a class="button" href="${linkTo(STOP_PATH, { device: session.session_hash })}">Stop and undo<span class="unseen"> ${name}</span></a>`;
  return html`${stop ? html`<div class="ways">${stop}${revoke}</div>` : revoke}
<div class="card" id="${id}" popover role="dialog" aria-labelledby="${id}-title"><h3 id="${id}-title">Revoke ${name}?</h3>${revocationEffects(session, all, true)}${form('/', token, buttons)}</div>`;
}
