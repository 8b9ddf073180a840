import { isAdmin } from '../shared/broker/policy/admission.ts';
import { admitAnySession, admitSession, agentAccountOf } from '../shared/broker/callers/authenticate.ts';
import { limitsShown } from '../shared/broker/callers/restriction.ts';
import { json } from '../shared/http/messages.ts';
import { bearerToken, parameter } from '../shared/http/request/parameters.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import type { MeReply } from '../shared/protocol/replies.ts';
import { usesAgentAccounts } from '../shared/settings/settings.ts';
import { wireTime } from '../shared/protocol/values/time.ts';

export default endpoint(() => async (request, broker) => {
  // Release 0.1's client knows a lent session by this route's refusal, so only a client that asks is told its limits.
  const admit = parameter(request.query, 'limits') === 'true' ? admitAnySession : admitSession;
  const caller = await admit(broker, bearerToken(request));
  const { email, session, lent, restriction } = caller;
  const { UPSTREAM, FILE_ACCESS } = broker.settings;
  return json<MeReply>({
    email,
    service_account_email: usesAgentAccounts(broker.settings) ? await agentAccountOf(broker, caller) : null,
    is_admin: !restriction && isAdmin(broker.settings, email),
    agent_access: broker.settings.AGENT_ACCESS,
    ...(UPSTREAM === 'mcp' && { upstream: UPSTREAM, file_access: FILE_ACCESS }),
    expires_at: wireTime((lent ?? session).active_expires_at),
    label: restriction?.label,
    ...limitsShown(restriction),
    // The request as the broker saw it, with which `npm run verify` checks TRUSTED_PROXY_HOPS.
    ip: broker.address.ip,
    forwarded_for: broker.address.forwardedFor,
  });
});
