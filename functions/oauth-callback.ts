import { finishLogin, resumeLogin } from '../shared/broker/sign-in/login.ts';
import { countRequest } from '../shared/broker/callers/count-request.ts';
import { createProvider } from '../shared/google/provider.ts';
import { readBrowser, withCookie } from '../shared/web/browser/cookie.ts';
import { loginPath } from '../shared/web/browser/login-query.ts';
import { parameter } from '../shared/http/request/parameters.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { concludeLogin, failLogin } from '../shared/web/browser/sign-in.ts';
import { Refusal } from '../shared/protocol/errors.ts';

export default endpoint(({ settings }) => {
  const provider = createProvider(settings);
  return async (request, broker) => {
    await countRequest(broker);
    const browser = await readBrowser(broker, request.header('cookie'));
    const state = parameter(request.query, 'state') ?? '';
    const { login, sameBrowser } = await resumeLogin(broker, browser.id, state);
    // Two tabs that begin in the same instant, with no cookie yet, overwrite each other's. So offer a way on.
    if (!sameBrowser) {
      const message = 'This sign-in began in another browser, or its cookie was lost. Start it again here.';
      throw new Refusal('invalid_request', message, { restartPath: loginPath(login) });
    }
    try {
      const code = parameter(request.query, 'code');
      if (!code)
        throw new Refusal('access_denied', 'The sign-in was cancelled or refused at the identity provider. Try again.');
      const user = await finishLogin(broker, provider, browser.id, state, code);
      return await withCookie(await concludeLogin(broker, browser, user, login), broker, browser.id, user);
    } catch (error) {
      return failLogin(broker, request, login, error);
    }
  };
});
