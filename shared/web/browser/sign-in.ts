// The steps of a sign-in that several functions share.
import * as v from 'valibot';
import type { RequestBroker } from '../../broker/broker.ts';
import { beginLogin, issueCode, type Login, type SignedIn, userOfCookie } from '../../broker/sign-in/login.ts';
import type { Provider } from '../../google/provider.ts';
import { FAULTS, isRefusal, Refusal } from '../../protocol/errors.ts';
import { SignInPurpose } from '../../store/sign-ins.ts';
import { type Browser, formToken, readBrowser, readForm, withCookie } from './cookie.ts';
import { type HttpRequest, redirect, type Reply } from '../../http/messages.ts';
import { codePage, noticePage } from '../pages/sign-in.ts';
import { refusalReply } from '../../http/refusals.ts';
import { report } from '../../broker/audit/report.ts';

const NoticeContent = v.object({ purpose: SignInPurpose, clientState: v.optional(v.string()) });

function backToClient({ purpose, clientState }: Login, result: Record<string, string>): Reply {
  const query = new URLSearchParams({ ...result, ...(clientState && { state: clientState }) });
  return redirect(`http://localhost:${purpose.port}/on-authentication?${query.toString().replaceAll('+', '%20')}`);
}

/** A client that is waiting has to hear of a failure too. */
export function failLogin(broker: RequestBroker, request: HttpRequest, login: Login, thrown: unknown): Reply {
  const refusal = report(broker, thrown);
  if (login.purpose.port === undefined) return refusalReply(refusal, [], request.header('accept'));
  return backToClient(login, { error: FAULTS[refusal.fault].error, error_description: refusal.message });
}

async function deliverCode(broker: RequestBroker, user: SignedIn, login: Login): Promise<Reply> {
  const code = await issueCode(broker, user, login.purpose);
  return login.purpose.port === undefined ? codePage(user.email, code) : backToClient(login, { code });
}

/** What a browser gets once it is known who is at it. */
export async function concludeLogin(
  broker: RequestBroker,
  browser: Browser,
  user: SignedIn,
  login: Login,
): Promise<Reply> {
  const { next, port } = login.purpose;
  if (next) return redirect(broker.settings.SERVER_URL + next);
  const notice = broker.settings.LOGIN_NOTICE;
  if (!notice) return deliverCode(broker, user, login);
  return noticePage(user.email, notice, await formToken(broker, browser, user, 'notice', login), port);
}

export async function startLogin(
  broker: RequestBroker,
  provider: Provider,
  request: HttpRequest,
  login: Login,
): Promise<Reply> {
  const { SERVER_URL } = broker.settings;
  // A Hosting site has several names, and the provider comes back to one. The cookie has to be set there.
  const host = request.header('x-forwarded-host');
  if (host && host !== new URL(SERVER_URL).host && !request.query.has('moved')) {
    return redirect(`${SERVER_URL}${request.path}?moved=1&${request.query.toString()}`);
  }

  const browser = await readBrowser(broker, request.header('cookie'));
  const chooseAccount = request.query.get('prompt') === 'select_account';
  try {
    const user =
      browser.holder && !chooseAccount && (await userOfCookie(broker, browser.holder.email, browser.holder.epoch));
    if (user) return await concludeLogin(broker, browser, user, login);
  } catch (error) {
    if (!isRefusal(error, 'access_denied')) throw error;
    // Forgetting the user lets their next try choose another account.
    return withCookie(failLogin(broker, request, login, error), broker, browser.id);
  }
  // A browser whose cookie was ended must not be waved through by its session at the provider.
  const url = await beginLogin(broker, provider, browser.id, login, chooseAccount || browser.holder !== undefined);
  return withCookie(redirect(url), broker, browser.id);
}

export async function answerNotice(broker: RequestBroker, request: HttpRequest): Promise<Reply> {
  const browser = await readBrowser(broker, request.header('cookie'));
  const holder = browser.holder && (await userOfCookie(broker, browser.holder.email, browser.holder.epoch));
  const {
    user,
    fields,
    content: login,
  } = await readForm(broker, request, { browser, user: holder }, 'notice', NoticeContent);
  if (fields.get('answer') !== 'decline') return deliverCode(broker, user, login);
  return failLogin(
    broker,
    request,
    login,
    new Refusal('access_denied', 'You declined the notice, so you are not signed in.'),
  );
}
