import { countRequest } from '../shared/broker/callers/count-request.ts';
import { createProvider } from '../shared/google/provider.ts';
import { parseLogin } from '../shared/web/browser/login-query.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { answerNotice, startLogin } from '../shared/web/browser/sign-in.ts';

export default endpoint(({ settings }) => {
  const provider = createProvider(settings);
  return async (request, broker) => {
    const login = request.method === 'GET' ? parseLogin(request.query) : undefined;
    await countRequest(broker);
    return login ? startLogin(broker, provider, request, login) : answerNotice(broker, request);
  };
});
