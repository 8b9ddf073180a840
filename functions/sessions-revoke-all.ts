import { admitLeaver, type Caller, requireFullSession } from '../shared/broker/callers/authenticate.ts';
import { revokeAll } from '../shared/broker/sessions/revocation.ts';
import { json } from '../shared/http/messages.ts';
import { bearerToken, emailParameter } from '../shared/http/request/parameters.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import type { RevokeAllReply } from '../shared/protocol/replies.ts';

export default endpoint(() => async (request, broker) => {
  const owner = (caller: Caller): string => emailParameter(request.query) ?? caller.email;
  const caller = await admitLeaver(broker, bearerToken(request), (who) => !who.restriction && owner(who) === who.email);
  return json<RevokeAllReply>({
    revoked_count: await revokeAll(broker, requireFullSession(caller), owner(caller)),
  });
});
