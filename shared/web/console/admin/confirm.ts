// Asks before an administrator's act, and then does it. The page is the approval, so its token covers exactly what it showed.
import * as v from 'valibot';
import { listSessions } from '../../../broker/sessions/session-list.ts';
import type { AgentAccounts } from '../../../google/agent-accounts.ts';
import { isRefusal, Refusal } from '../../../protocol/errors.ts';
import { sha256Hex } from '../../../protocol/values/secrets.ts';
import { getUser, type User } from '../../../store/users.ts';
import { html } from '../../../text/html.ts';
import { formToken, readForm } from '../../browser/cookie.ts';
import { redirect, type Reply } from '../../../http/messages.ts';
import { form } from '../../pages/parts.ts';
import { report } from '../../../broker/audit/report.ts';
import { consolePage } from '../frame.ts';
import { problem } from '../components.ts';
import { here, linkTo, userPath, type Viewer } from '../viewer.ts';
import { type UserChangeName, USER_CHANGES } from './user-changes.ts';

const sessionIn = ({ request }: Viewer): string => request.query.get('session') ?? '';

const formName = (viewer: Viewer, changeName: UserChangeName, email: string): string =>
  `${changeName} ${email} ${sessionIn(viewer)}`;

/** Changes when the address passes to someone else. */
const holderOf = (user: User | undefined): string => sha256Hex(JSON.stringify(user?.identities[0] ?? null));

function refuseSelf({ user }: Viewer, email: string): void {
  if (email === user.email)
    throw new Refusal(
      'access_denied',
      'Only another administrator can do this to you. Your own devices are on your overview.',
    );
}

export async function confirmPage(
  viewer: Viewer,
  changeName: UserChangeName,
  email: string,
  failure?: Refusal,
): Promise<Reply> {
  const { broker, browser, user: admin, request } = viewer;
  refuseSelf(viewer, email);
  const [user, sessions] = await Promise.all([getUser(broker.store, email), listSessions(broker, admin, email)]);
  const session = sessions.find(({ session_hash_prefix: prefix }) => prefix === sessionIn(viewer));
  const question = USER_CHANGES[changeName].ask({ email, user, sessions, session });
  if (!question) return redirect(userPath(email), 303);

  const token = await formToken(broker, browser, admin, formName(viewer, changeName, email), holderOf(user));
  const parent = user ? ([userPath(email), email] as const) : (['/admin/users', 'Users'] as const);
  const buttons = html`<div class="actions"><button class="primary${changeName !== 'reinstate' && ' danger'}">${question.button}</button><a class="button" href="${parent[0]}">Cancel</a></div>`;
  return consolePage(viewer, {
    title: question.button,
    heading: html`${question.title}?`,
    parent,
    status: failure && (failure.fault === 'temporarily_unavailable' ? 503 : 400),
    body: html`<div class="narrow">${failure && problem(failure.message)}<div class="card"><h2>What happens</h2>${question.effects}
<p><strong>${question.afterwards}</strong></p>${form(here(request), token, buttons)}</div></div>`,
  });
}

export async function performChange(
  viewer: Viewer,
  accounts: AgentAccounts,
  changeName: UserChangeName,
  email: string,
): Promise<Reply> {
  const { broker, request } = viewer;
  const { content: holder } = await readForm(broker, request, viewer, formName(viewer, changeName, email), v.string());
  try {
    if (holder !== holderOf(await getUser(broker.store, email)))
      throw new Refusal(
        'invalid_request',
        `${email} changed while this page was open, so nothing was done. Check the user before you go on.`,
      );
    await USER_CHANGES[changeName].perform(viewer, accounts, email, sessionIn(viewer));
  } catch (error) {
    // Every act finishes when it is repeated, so the button is offered again.
    if (!isRefusal(error, 'temporarily_unavailable') && !isRefusal(error, 'invalid_request')) throw error;
    const refusal = report(broker, error);
    const page = await confirmPage(viewer, changeName, email, refusal);
    if (page.headers?.location) throw refusal;
    return page;
  }
  return redirect(linkTo(userPath(email), { done: changeName }), 303);
}
