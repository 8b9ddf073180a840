import { exchangeDelegation } from '../shared/broker/access/older-protocols.ts';
import { countRequest } from '../shared/broker/callers/count-request.ts';
import { createMinter } from '../shared/google/minter.ts';
import { parseJson } from '../shared/http/request/body.ts';
import { json } from '../shared/http/messages.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { olderWireTime } from '../shared/protocol/legacy.ts';
import { CodeRequest, parseShape } from '../shared/protocol/requests.ts';

export default endpoint(({ identity, settings }) => {
  const minter = createMinter(identity, settings.GOOGLE_API_URL);
  return async (request, broker) => {
    await countRequest(broker);
    const issued = await exchangeDelegation(broker, minter, parseShape(CodeRequest, parseJson(request.body)).code);
    return json({ access_token: issued.token, expires_at: olderWireTime(issued.expires), scopes: issued.scopes });
  };
});
