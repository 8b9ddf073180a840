import { admitSession } from '../broker/callers/authenticate.ts';
import type { UserOperation } from '../broker/people/user-admin.ts';
import { createAgentAccounts } from '../google/agent-accounts.ts';
import { Refusal } from '../protocol/errors.ts';
import { json } from './messages.ts';
import { bearerToken, emailParameter } from './request/parameters.ts';
import { type Endpoint, endpoint } from './endpoint.ts';

/** `POST …?email=`, for an administrator's act on one user. */
export function userEndpoint(operationFor: (query: URLSearchParams) => UserOperation): Endpoint {
  return endpoint(({ identity, settings }) => {
    const accounts = createAgentAccounts(identity, settings.GOOGLE_API_URL);
    return async (request, broker) => {
      const caller = await admitSession(broker, bearerToken(request));
      const email = emailParameter(request.query);
      if (!email) throw new Refusal('invalid_request', 'email is required. Name the user with ?email=');
      return json(await operationFor(request.query)(broker, accounts, caller, email));
    };
  });
}
