import type { RequestBroker } from '../shared/broker/broker.ts';
import { createAgentAccounts } from '../shared/google/agent-accounts.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { type HttpRequest, json, type Method, type Reply } from '../shared/http/messages.ts';
import { answerRegistration, answerRevocation, answerToken } from '../shared/mcp/oauth/back-channel.ts';
import { resourceMetadata, serverMetadata } from '../shared/mcp/oauth/metadata.ts';
import { noSuchRoute, refusalReply } from '../shared/http/refusals.ts';
import { Refusal } from '../shared/protocol/errors.ts';

type Answer = (broker: RequestBroker, request: HttpRequest) => Reply | Promise<Reply>;

export default endpoint(({ identity, settings }) => {
  const accounts = createAgentAccounts(identity, settings.GOOGLE_API_URL);
  const routes = new Map<string, readonly [Method, Answer]>([
    ['/.well-known/oauth-protected-resource', ['GET', () => json(resourceMetadata(settings))]],
    ['/.well-known/oauth-protected-resource/mcp', ['GET', () => json(resourceMetadata(settings))]],
    ['/.well-known/oauth-authorization-server', ['GET', () => json(serverMetadata(settings))]],
    ['/oauth/register', ['POST', answerRegistration]],
    ['/oauth/token', ['POST', (broker, request) => answerToken(broker, request, accounts)]],
    ['/oauth/revoke', ['POST', answerRevocation]],
  ]);
  return async (request, broker) => {
    const route = routes.get(request.path);
    if (!route) throw noSuchRoute();
    const [method, answer] = route;
    if (request.method === method) return answer(broker, request);
    const refusal = new Refusal('method_not_allowed', `This route takes ${method}, not ${request.method}.`);
    return refusalReply(refusal, [method], request.header('accept'));
  };
});
