import { createAgentAccounts } from '../shared/google/agent-accounts.ts';
import { answerAdmin } from '../shared/web/console/admin/routes.ts';
import { endpoint } from '../shared/http/endpoint.ts';

export default endpoint(({ identity, settings }) => {
  const accounts = createAgentAccounts(identity, settings.GOOGLE_API_URL);
  return (request, broker) => answerAdmin(request, broker, accounts);
});
