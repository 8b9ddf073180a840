import { admitSession } from '../shared/broker/callers/authenticate.ts';
import { createLender } from '../shared/broker/sessions/lending.ts';
import { parseJson } from '../shared/http/request/body.ts';
import { json } from '../shared/http/messages.ts';
import { bearerToken } from '../shared/http/request/parameters.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { LendRequest, parseShape } from '../shared/protocol/requests.ts';

export default endpoint(() => {
  const lend = createLender();
  return async (request, broker) => {
    const caller = await admitSession(broker, bearerToken(request));
    return json(await lend(broker, caller, parseShape(LendRequest, parseJson(request.body))));
  };
});
