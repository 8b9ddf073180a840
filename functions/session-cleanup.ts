import { cleanUp } from '../shared/broker/cleanup/cleanup.ts';
import { createAgentAccounts } from '../shared/google/agent-accounts.ts';
import { json } from '../shared/http/messages.ts';
import { endpoint } from '../shared/http/endpoint.ts';

// It checks no caller itself: it is deployed private, and Cloud Run admits only the scheduler's identity.
export default endpoint(({ identity, settings }) => {
  const accounts = createAgentAccounts(identity, settings.GOOGLE_API_URL);
  return async (_, broker) => json(await cleanUp(broker, accounts));
});
