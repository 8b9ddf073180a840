import { usesAgentAccounts } from '../../../settings/settings.ts';
import { findUsers } from '../../../broker/console/find-users.ts';
import { domainRefusal, isAdmin } from '../../../broker/policy/admission.ts';
import { isEmail } from '../../../protocol/values/address.ts';
import type { User } from '../../../store/users.ts';
import { type Html, html } from '../../../text/html.ts';
import { quote } from '../../../text/plain-text.ts';
import { redirect, type Reply } from '../../../http/messages.ts';
import { address } from '../../pages/parts.ts';
import { cursorParameter, parameter } from '../../../http/request/parameters.ts';
import { consolePage } from '../frame.ts';
import { badge, empty, pager, problem, table, textField } from '../components.ts';
import { linkTo, userPath, type Viewer } from '../viewer.ts';
import { syncLine } from './directory.ts';

export const BLOCK_PATH = '/admin/users/block';

const ROWS = 50;

const TABS = [
  [undefined, 'All'],
  ['inactive', 'Inactive'],
  ['offboarded', 'Offboarded'],
] as const;

export function statusBadge({ status, service_account_email: account, last_used_at: lastUse }: User): Html {
  if (status === 'offboarded') return badge('bad', 'Offboarded');
  if (status === 'inactive') return badge('warn', 'Inactive');
  return account || lastUse ? badge('good', 'Active') : badge('plain', 'Not set up');
}

export const adminBadge = ({ broker }: Viewer, email: string): Html | false =>
  isAdmin(broker.settings, email) && badge('plain', 'Admin');

export function lastUse({ time }: Viewer, { last_used_at: at, service_account_email: account }: User): Html {
  return at ? time.when(at) : html`<span class="soft">${account ? 'unknown' : 'never'}</span>`;
}

export async function usersPage(viewer: Viewer): Promise<Reply> {
  const { broker, user: admin, request } = viewer;
  const orAgents = usesAgentAccounts(broker.settings) ? ', or an agent’s whole address' : '';
  const typed = parameter(request.query, 'q')?.trim() ?? '';
  const text = typed.toLowerCase();
  const [status] = TABS.find(([value]) => value === parameter(request.query, 'status')) ?? [];
  const search = { text, status, limit: ROWS, after: cursorParameter(request.query) };
  const [found, sync] = await Promise.all([findUsers(broker, admin, search), syncLine(viewer)]);

  const cells = (user: User): Html[] => [
    html`<a href="${userPath(user.email)}">${address(user.email)}</a> ${adminBadge(viewer, user.email)}`,
    html`${statusBadge(user)}${user.account_pending && html` ${badge('warn', 'Unfinished')}`}`,
    lastUse(viewer, user),
  ];
  const tabs = TABS.map(
    ([value, name]) =>
      html`<a href="${linkTo(request.path, { q: typed, status: value })}"${value === status && html` aria-current="true"`}>${name}</a>`,
  );
  const hint = found.byPrefix ? `Type the start of an address${orAgents}.` : `Type any part of an address${orAgents}.`;
  const offer =
    isEmail(text) &&
    !status &&
    !domainRefusal(broker.settings, text) &&
    html`Nobody has signed in with this address. You can <a href="${userPath(text)}/offboard">block it in advance</a>.`;
  const none = text
    ? empty('search', 'No user matches', offer || hint)
    : empty(
        'people',
        `Nobody is ${status ?? 'left to show'}`,
        status === 'inactive'
          ? 'A user becomes inactive when their agent is disabled for lack of use.'
          : 'Users who may no longer sign in are listed here.',
      );
  const body = html`${sync}<form class="filters inline" action="${request.path}" role="search">${textField('q', 'Find a user', typed, orAgents ? 'Their address, or their agent’s' : 'Their address')}${status && html`<input type="hidden" name="status" value="${status}">`}<button>Search</button></form>
<div class="tabs">${tabs}</div>
${found.items.length > 0 ? table(['User', 'Status', 'Last used'], found.items.map(cells)) : none}
${found.byPrefix && found.items.length > 0 && html`<footer><small>These addresses begin with what you typed.</small></footer>`}
${pager(request, found.next, ['First page', 'Next page'])}`;
  return consolePage(viewer, {
    title: 'Users',
    lead: 'Everyone who has signed in. New users need no invitation.',
    action: html`<a class="button" href="${BLOCK_PATH}">Block an address</a>`,
    body,
  });
}

/** Asks for the address. The confirmation is the same page as for offboarding. */
export function blockPage(viewer: Viewer): Reply {
  const typed = parameter(viewer.request.query, 'person')?.trim();
  const email = typed && isEmail(typed) ? typed.toLowerCase() : undefined;
  if (email && !domainRefusal(viewer.broker.settings, email)) return redirect(`${userPath(email)}/offboard`);
  const fault = email
    ? `${email} cannot sign in anyway, because the broker does not admit its domain.`
    : typed !== undefined && `${quote(typed)} is not a whole email address.`;
  return consolePage(viewer, {
    title: 'Block an address',
    lead: 'Keep someone from signing in, even if they never have.',
    parent: ['/admin/users', 'Users'],
    status: fault ? 400 : 200,
    body: html`<div class="narrow">${fault && problem(fault)}<form class="card" action="${BLOCK_PATH}">${textField('person', 'Email address', typed, 'name@example.com')}
<div class="actions"><button class="primary">Continue</button><a class="button" href="/admin/users">Cancel</a></div></form></div>`,
  });
}
