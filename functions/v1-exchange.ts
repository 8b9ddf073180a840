import { exchangeV1 } from '../shared/broker/access/older-protocols.ts';
import { countRequest } from '../shared/broker/callers/count-request.ts';
import { createAgentAccounts } from '../shared/google/agent-accounts.ts';
import { createMinter } from '../shared/google/minter.ts';
import { parseJson } from '../shared/http/request/body.ts';
import { json } from '../shared/http/messages.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { olderWireTime } from '../shared/protocol/legacy.ts';
import { CodeRequest, parseShape } from '../shared/protocol/requests.ts';

export default endpoint(({ identity, settings }) => {
  const accounts = createAgentAccounts(identity, settings.GOOGLE_API_URL);
  const minter = createMinter(identity, settings.GOOGLE_API_URL);
  return async (request, broker) => {
    await countRequest(broker);
    const issued = await exchangeV1(broker, accounts, minter, parseShape(CodeRequest, parseJson(request.body)).code);
    return json({ token: issued.token, expires_at: olderWireTime(issued.expires), service_account: issued.account });
  };
});
