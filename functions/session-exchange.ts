import { countRequest } from '../shared/broker/callers/count-request.ts';
import { exchangeCode } from '../shared/broker/sign-in/session-exchange.ts';
import { createAgentAccounts } from '../shared/google/agent-accounts.ts';
import { parseJson } from '../shared/http/request/body.ts';
import { json } from '../shared/http/messages.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import type { SessionReply } from '../shared/protocol/replies.ts';
import { ExchangeRequest, parseShape } from '../shared/protocol/requests.ts';
import { wireTime } from '../shared/protocol/values/time.ts';

export default endpoint(({ identity, settings }) => {
  const accounts = createAgentAccounts(identity, settings.GOOGLE_API_URL);
  return async (request, broker) => {
    await countRequest(broker);
    const session = await exchangeCode(broker, accounts, parseShape(ExchangeRequest, parseJson(request.body)));
    return json<SessionReply>({
      session_token: session.token,
      expires_at: wireTime(session.expires),
      email: session.email,
      service_account_email: session.account,
    });
  };
});
