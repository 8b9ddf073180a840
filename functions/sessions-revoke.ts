import { admitLeaver, requireFullSession } from '../shared/broker/callers/authenticate.ts';
import { isOwnLiveSession, revokeSession } from '../shared/broker/sessions/revocation.ts';
import { lastSegment } from '../shared/http/messages.ts';
import { bearerToken, emailParameter } from '../shared/http/request/parameters.ts';
import { endpoint } from '../shared/http/endpoint.ts';

export default endpoint(() => async (request, broker) => {
  const target = lastSegment(request).toLowerCase();
  const caller = await admitLeaver(
    broker,
    bearerToken(request),
    async (who) =>
      target === who.hash ||
      (!who.restriction && (await isOwnLiveSession(broker, who, target, emailParameter(request.query)))),
  );
  if (target !== caller.hash) requireFullSession(caller);
  await revokeSession(broker, caller, target, emailParameter(request.query));
  return { status: 204 };
});
