// The pages that only an administrator has.
import type { RequestBroker } from '../../../broker/broker.ts';
import { isAdmin } from '../../../broker/policy/admission.ts';
import type { AgentAccounts } from '../../../google/agent-accounts.ts';
import { isEmail } from '../../../protocol/values/address.ts';
import { Refusal } from '../../../protocol/errors.ts';
import { identifyVisitor } from '../../browser/visitor.ts';
import { type HttpRequest, redirect, type Reply } from '../../../http/messages.ts';
import { noSuchPage } from '../../../http/refusal-page.ts';
import { ALL_ACTIVITY } from '../activity/feed.ts';
import { activityExport, activityPage } from '../activity/page.ts';
import { signInFirst, type Viewer, viewerOf } from '../viewer.ts';
import { isUserChangeName } from './user-changes.ts';
import { confirmPage, performChange } from './confirm.ts';
import { policyPage } from './policy.ts';
import { quotaPage } from './quota.ts';
import { restMethodsPage } from './rest-methods.ts';
import { userPage } from './user.ts';
import { BLOCK_PATH, blockPage, usersPage } from './users.ts';

const PAGES: ReadonlyMap<string, (viewer: Viewer) => Reply | Promise<Reply>> = new Map(
  Object.entries({
    '/admin': () => redirect('/admin/users'),
    '/admin/': () => redirect('/admin/users'),
    '/admin/users': usersPage,
    [BLOCK_PATH]: blockPage,
    [ALL_ACTIVITY]: (viewer: Viewer) => activityPage(viewer, '*'),
    [`${ALL_ACTIVITY}.csv`]: (viewer: Viewer) => activityExport(viewer, '*'),
    '/admin/policy': policyPage,
    '/admin/quota': quotaPage,
    '/admin/rest-methods': restMethodsPage,
  }),
);

export async function answerAdmin(
  request: HttpRequest,
  broker: RequestBroker,
  accounts: AgentAccounts,
): Promise<Reply> {
  const { browser, user } = await identifyVisitor(broker, request);
  const isPost = request.method === 'POST';
  if (!user && isPost)
    throw new Refusal('access_denied', 'You are signed out, so nothing was changed. Open the page again.');
  if (!user) return signInFirst(request);
  if (!isAdmin(broker.settings, user.email))
    throw new Refusal('access_denied', `This page is for administrators, and you are signed in as ${user.email}.`);
  const viewer = await viewerOf(broker, request, browser, user);

  const page = !isPost && PAGES.get(request.path);
  if (page) return page(viewer);
  const [, encoded = '', changeName] = /^\/admin\/users\/([^/]+)(?:\/([a-z-]+))?$/.exec(request.path) ?? [];
  const email = addressIn(encoded);
  if (email && !changeName && !isPost) return userPage(viewer, email);
  if (!email || !isUserChangeName(changeName)) throw noSuchPage();
  return isPost ? performChange(viewer, accounts, changeName, email) : confirmPage(viewer, changeName, email);
}

function addressIn(segment: string): string | undefined {
  const text = segment.replace(/%([0-7][0-9a-f])/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  return isEmail(text) ? text.toLowerCase() : undefined;
}
