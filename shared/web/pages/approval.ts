import type { ApprovalView } from '../../broker/approvals/approvals.ts';
import { windowOf } from '../../broker/approvals/windows.ts';
import { isCallId, isGoogleToolId } from '../../protocol/methods/offered-tools.ts';
import { phraseFor } from '../../protocol/methods/phrases.ts';
import { describeScope } from '../../protocol/scopes.ts';
import type { Approval } from '../../store/approvals.ts';
import { type Html, html } from '../../text/html.ts';
import { message } from '../../text/page.ts';
import { phraseOf } from '../console/activity/words.ts';
import type { Reply } from '../../http/messages.ts';
import { changeTitle, named } from '../changes/change-title.ts';
import type { Clock } from '../changes/event-time.ts';
import { callRequest, details, notShown } from './call-request.ts';
import { fileRequestForm, fileRequestTitle } from './file-request.ts';
import { googleChoices, googleQuestion } from './google-question.ts';
import { address, claimed, contextEntries, entry, form, list, moment, pageReply } from './parts.ts';
import { windowScope } from './window-scope.ts';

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
export function approvalTitle({
  kind,
  command_type: type,
  command_context: context,
}: Pick<Approval, 'kind' | 'command_type' | 'command_context'>): string {
  if (isCallId(type)) return phraseFor(type);
  if (kind === 'files') return 'Let your agent use files';
  if (kind !== 'admin') return `Give your agent a token to ${phraseOf(type) ?? `use ${type}`}`;
  const act = context.before_sign_in ? 'Block' : (ADMIN_ACTS.get(type)?.[0] ?? type);
  return `${act} ${typeof context.email === 'string' ? context.email : ''}`;
}

const contextOf = (context: Approval['command_context']): Html[] =>
  contextEntries(context).map(([name, value]) => entry(name.replaceAll('_', ' '), claimed(value)));

function questionOf(approval: ApprovalView, clock: Clock): string {
  const { change } = approval.preview ?? {};
  const file = change?.file?.name;
  return `${(change && changeTitle(change, clock)) ?? `${approvalTitle(approval)}${file ? `: ${named(file)}` : ''}`}?`;
}

/** `zoneForm` has the browser report its time zone. */
export function approvalPage(
  approval: ApprovalView,
  token: string,
  clock: Clock,
  heedsDestruction: boolean,
  zoneForm?: Html | false,
): Reply {
  if (approval.status !== 'pending') {
    const [title, text] =
      approval.status === 'refused'
        ? ['Refused', 'Your agent may not do this.']
        : ['Approved', 'Your agent can go on.'];
    const what = approval.kind === 'token' ? approval.command_type : approvalTitle(approval);
    const mayBeAskedAgain =
      approval.status === 'approved' && (approval.kind === 'files' || isGoogleToolId(approval.command_type));
    const asks = approval.kind === 'files' ? 'there may be a further question' : 'Google may have a question';
    const next = mayBeAskedAgain
      ? html`<p>${text}</p><p>When it does, ${asks} for you. That question would appear at this same link.</p>`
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
  const request = { token: tokenRequest, call: checkedCall, admin: adminRequest, files: claims }[approval.kind](
    approval,
    clock,
    heedsDestruction,
  );
  const body = html`${earlierRefusal(approval)}${request}${asked && googleQuestion(asked)}${form(action, token, asked ? googleChoices(asked) : buttons)}${zoneForm}`;
  const invisibleWarning = approval.preview?.invisible || body.revealsInvisible ? INVISIBLE : undefined;
  return pageReply({ ...message(questionOf(approval, clock), body), invisibleWarning });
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

function checkedCall(approval: ApprovalView, clock: Clock, heedsDestruction: boolean): Html {
  const scope =
    windowOf(approval) && approval.preview
      ? windowScope(approval.command_type, approval.preview, heedsDestruction)
      : 'This kind of call can only be approved once.';
  return html`${approval.preview && callRequest(approval, approval.preview, clock)}${claims(approval)}
${!approval.google && html`<p class="soft">Approving once covers exactly this ${approval.preview?.change ? 'change' : 'call'}. ${scope}</p>`}`;
}

function adminRequest(approval: Approval): Html {
  return html`<p>${ADMIN_ACTS.get(approval.command_type)?.[1]}</p>
<dl>${contextOf({ ...approval.command_context, email: null, before_sign_in: null })}${device(approval)}</dl>
<p class="warning">One of your sessions asks to use your power as an administrator. If that was not you, refuse.</p>`;
}
