import { admitSession } from '../shared/broker/callers/authenticate.ts';
import { listSessions } from '../shared/broker/sessions/session-list.ts';
import { json } from '../shared/http/messages.ts';
import { bearerToken, emailParameter } from '../shared/http/request/parameters.ts';
import { endpoint } from '../shared/http/endpoint.ts';

export default endpoint(() => async (request, broker) => {
  const caller = await admitSession(broker, bearerToken(request));
  return json(await listSessions(broker, caller, emailParameter(request.query) ?? caller.email));
});
