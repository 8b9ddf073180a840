import { type ApprovalView, windowOf } from '../../broker/approvals/approvals.ts';
import { fileLink } from '../../protocol/values/file-id.ts';
import { isCallId, isGoogleToolId } from '../../protocol/methods/offered-tools.ts';
import { describeWay, phraseFor } from '../../protocol/methods/phrases.ts';
import { describeScope } from '../../protocol/scopes.ts';
import type { Approval, Preview } from '../../store/approvals.ts';
import { type Html, html } from '../../text/html.ts';
import { message } from '../../text/page.ts';
import { phraseOf } from '../console/activity/words.ts';
import type { Reply } from '../../http/messages.ts';
import { fileRequestForm, fileRequestTitle } from './file-request.ts';
import { googleChoices, googleQuestion } from './google-question.ts';
import { address, claimed, contextEntries, form, moment, pageReply } from './parts.ts';

const ADMIN_ACTS: ReadonlyMap<string, readonly [title: string, effect: string]> = new Map([
  [
    'user.offboard',
    [
      'Offboard',
      'They can no longer sign in, every device and connection of theirs ends, and their agent loses its files.',
    ],
  ],
  ['user.reinstate', ['Reinstate', 'They can sign in again, and their agent gets its files back.']],
  [
    'user.reset',
    [
      'Reset',
      'Their access ends, and their agent loses its files for good. Whoever signs in next with this address starts afresh.',
    ],
  ],
  ['session.revoke', ['Revoke a device of', 'That device is signed out, with whatever it lent.']],
  ['session.revoke_all', ['Revoke every device of', 'All their devices, connections and browsers are signed out.']],
] as const);

const INVISIBLE = html`<p class="warning" role="alert"><strong>This request has invisible characters.</strong> They can carry a message that you would not see. Those in the part shown here are spelled out, as in <code>\\u200b</code> or <code>⟦invisible: …⟧</code>. If in doubt, refuse.</p>`;

/** What is asked for, in a few words. */
export function approvalTitle({ kind, command_type: type, command_context: context }: Approval): string {
  if (isCallId(type)) return phraseFor(type);
  if (kind === 'files') return 'Let your agent use files';
  if (kind !== 'admin') return `Give your agent a token to ${phraseOf(type) ?? `use ${type}`}`;
  const act = context.before_sign_in ? 'Block' : (ADMIN_ACTS.get(type)?.[0] ?? type);
  return `${act} ${typeof context.email === 'string' ? context.email : ''}`;
}

const entry = (name: string, value: Html): Html => html`<dt>${name}</dt><dd>${value}</dd>`;
const contextOf = (context: Approval['command_context']): Html[] =>
  contextEntries(context).map(([name, value]) => entry(name.replaceAll('_', ' '), claimed(value)));
const list = (items: readonly Html[]): Html => html`<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>`;

export function approvalPage(approval: ApprovalView, token: string): Reply {
  if (approval.status !== 'pending') {
    const [title, text] =
      approval.status === 'refused'
        ? ['Refused', 'Your agent may not do this.']
        : ['Approved', 'Your agent can go on.'];
    const what = approval.kind === 'token' ? approval.command_type : approvalTitle(approval);
    const mayBeAskedAgain = approval.status === 'approved' && isGoogleToolId(approval.command_type);
    const next = mayBeAskedAgain
      ? html`<p>${text}</p><p>When it does, Google may have a question for you. That question would appear at this same link.</p>`
      : html`<p>${text} You can close this page.</p>`;
    const check = mayBeAskedAgain && html`<a class="button" href="/approvals/${approval.id}">Check for a question</a>`;
    return pageReply(
      message(
        `${title}: ${what}`,
        html`${next}<div class="actions">${check}<a class="button" href="/">Go to your account</a></div>`,
      ),
    );
  }
  const action = `/approvals/${approval.id}`;
  if (approval.files) {
    const { request } = approval.files;
    return pageReply(
      message(fileRequestTitle(request), form(action, token, fileRequestForm(request, claims(approval)))),
    );
  }
  const asked = approval.google?.asked;
  const buttons = html`<div class="actions">
<button class="primary" name="answer" value="once">Approve once</button>
${!!windowOf(approval) && html`<button name="answer" value="window">Approve for 15 minutes</button>`}
<button name="answer" value="refuse">Refuse</button>
</div>`;
  const request = { token: tokenRequest, call: callRequest, admin: adminRequest, files: claims }[approval.kind](
    approval,
  );
  const body = html`${earlierRefusal(approval)}${request}${asked && googleQuestion(asked)}${form(action, token, asked ? googleChoices(asked) : buttons)}`;
  const invisibleWarning = approval.preview?.invisible || body.revealsInvisible ? INVISIBLE : undefined;
  return pageReply({ ...message(`${approvalTitle(approval)}?`, body), invisibleWarning });
}

function earlierRefusal({ earlier }: ApprovalView): Html | undefined {
  if (!earlier) return undefined;
  const difference =
    earlier.differs.length > 0
      ? html`This one differs in: ${claimed(earlier.differs.join(', '))}.`
      : 'This one asks for the same.';
  return html`<p class="warning"><strong>You refused a request like this</strong> on ${moment(earlier.refusedAt)}. ${difference}</p>`;
}

const device = ({ device: name, ip, created_at }: Approval): Html =>
  entry('Asked from', html`${claimed(name)} (${ip}), on ${moment(created_at)}`);

const claims = (approval: Approval): Html => html`<h2>What the agent claims</h2>
<dl>${entry('Reason, in its own words, which nobody has checked', claimed(approval.reason))}${device(approval)}</dl>`;

const details = (preview: Preview | null | undefined): Html[] =>
  (preview?.details ?? []).map(({ name, value }) => entry(name, claimed(value)));

function notShown(parts: readonly string[]): Html | false {
  return parts.length > 0 && html`<p class="warning">Too long to show: ${parts.join('; ')}. If in doubt, refuse.</p>`;
}

function tokenRequest(approval: Approval): Html {
  const { cut, ...context } = approval.command_context;
  const reach =
    approval.credential_type === 'bearer_sa' ? 'In files shared with your agent' : html`As ${address(approval.email)}`;
  return html`<h2>What the agent says</h2>
<dl>${entry('Reason', claimed(approval.reason))}
${contextOf(context)}${details(approval.preview)}${device(approval)}</dl>
${notShown([...(typeof cut === 'string' ? [`the rest of ${cut}`] : []), ...(approval.preview?.omitted ?? [])])}
<h2>What the token allows</h2>
<p>It is for the command <code>${approval.command_type}</code>. ${reach}, for up to an hour:</p>
${list(approval.scopes.map((scope) => html`${describeScope(scope)}`))}
<p class="warning">The token is not limited to what the agent says. Approving for 15 minutes covers every ${approval.command_type} from this session.</p>`;
}

/** Drive names a target audience as a domain, and every company's audiences have the same ending. */
function audienceAdvice(outside: Preview['outside']): Html[] {
  const parties = outside.flatMap(({ detail }) => detail.split(/,? /));
  return [...new Set(parties.filter((party) => /^[\w-]+\.audience\.googledomains\.com$/i.test(party)))].map(
    (audience) =>
      html`<p><code>${audience}</code> is a target audience, and Google does not say whose. If it is your organization's own, an administrator can add it to <code>TRUSTED_DOMAINS</code>, and it will count as inside.</p>`,
  );
}

function callRequest(approval: ApprovalView): Html {
  const { files = [], recipients = [], outside = [], excerpt = '', omitted = [] } = approval.preview ?? {};
  const nameOf = (id: string): string => files.find((file) => file.id === id)?.name || id;
  const withNames = ({ kind, detail }: Preview['outside'][number]): string =>
    kind === 'shared_file' || kind === 'unknown_members' ? detail.replace(/\S+$/, nameOf) : detail;
  const ways = [...new Set(outside.map(({ kind }) => kind))].map(
    (kind) =>
      html`<p>${describeWay(kind)}:</p>${list(outside.filter((way) => way.kind === kind).map((way) => html`<strong>${claimed(withNames(way))}</strong>`))}`,
  );
  const fileItem = ({ id, name }: Preview['files'][number]): Html =>
    html`<a href="${fileLink(id)}" rel="noreferrer">${claimed(name || id)}</a>${!name && html`<small>The broker cannot see this file.</small>`}`;
  const scope = windowOf(approval)
    ? 'Approving for 15 minutes also covers other content, with the same files, outsiders, role and URLs.'
    : 'This kind of call can only be approved once.';
  return html`${ways.length > 0 && html`<div class="warning"><h2>This reaches outside your organization</h2>${ways}${audienceAdvice(outside)}</div>`}
<h2>What will be sent</h2>
<dl>${files.length > 0 && entry(files.length > 1 ? 'Files' : 'File', html`${files.map((file) => html`<div>${fileItem(file)}</div>`)}`)}
${recipients.length > 0 && entry('People', html`${recipients.map((party, index) => html`${index > 0 && ', '}${address(party)}`)}`)}${details(approval.preview)}
${!!excerpt && entry(excerpt.endsWith('…') ? 'The start of the content' : 'Content', html`<pre>${excerpt.split('\n').map((line) => html`${claimed(line)}\n`)}</pre>`)}
${entry('Google’s method', html`<code>${approval.command_type}</code>, as ${approval.credential_type === 'bearer_sa' ? 'your agent' : 'you'}`)}</dl>
${notShown(omitted)}
${claims(approval)}
${!approval.google && html`<p class="soft">Approving once covers exactly this call. ${scope}</p>`}`;
}

function adminRequest(approval: Approval): Html {
  return html`<p>${ADMIN_ACTS.get(approval.command_type)?.[1]}</p>
<dl>${contextOf({ ...approval.command_context, email: null, before_sign_in: null })}${device(approval)}</dl>
<p class="warning">One of your sessions asks to use your power as an administrator. If that was not you, refuse.</p>`;
}
