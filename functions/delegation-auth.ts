import { delegationPurpose } from '../shared/broker/access/older-protocols.ts';
import { countRequest } from '../shared/broker/callers/count-request.ts';
import { createProvider } from '../shared/google/provider.ts';
import { parseLogin } from '../shared/web/browser/login-query.ts';
import { parameter } from '../shared/http/request/parameters.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { startLogin } from '../shared/web/browser/sign-in.ts';
import { Refusal } from '../shared/protocol/errors.ts';

export default endpoint(({ settings }) => {
  const provider = createProvider(settings);
  return async (request, broker) => {
    const { query } = request;
    const { purpose, clientState } = parseLogin(query);
    // The page that shows a code says nothing of scopes, so this protocol has no form without a port.
    if (purpose.port === undefined) throw new Refusal('invalid_request', 'Port must be between 1024 and 65535');
    const delegation = delegationPurpose(settings, parameter(query, 'scopes') ?? '', parameter(query, 'reason') ?? '');
    await countRequest(broker);
    return startLogin(broker, provider, request, { purpose: { port: purpose.port, delegation }, clientState });
  };
});
