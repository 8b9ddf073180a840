import { createClientFinder } from '../shared/broker/connections/client-documents.ts';
import { requestJson } from '../shared/google/request.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { authorize } from '../shared/mcp/oauth/authorize.ts';

export default endpoint(() => {
  const findClient = createClientFinder(requestJson);
  return (request, broker) => authorize(broker, request, findClient);
});
