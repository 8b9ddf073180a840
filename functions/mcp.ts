import { GoogleAccess } from '../shared/broker/calls/google-access.ts';
import { authenticate } from '../shared/broker/callers/authenticate.ts';
import { requireWelcomeAtMcp } from '../shared/broker/connections/sessions-at-mcp.ts';
import { createMinter } from '../shared/google/minter.ts';
import { createWorkspace } from '../shared/google/workspace.ts';
import { auditDenial } from '../shared/http/denials.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { Agent } from '../shared/tools/agent.ts';
import { answerMcp } from '../shared/mcp/server.ts';
import { withHeaders } from '../shared/http/messages.ts';
import { bearerToken } from '../shared/http/request/parameters.ts';
import { ERRAND_PATHS } from '../shared/protocol/errands.ts';
import { refusalReply } from '../shared/http/refusals.ts';
import { report } from '../shared/broker/audit/report.ts';
import { isRefusal, Refusal } from '../shared/protocol/errors.ts';

export default endpoint(({ identity, settings, route }) => {
  const google = new GoogleAccess(
    createMinter(identity, settings.GOOGLE_API_URL),
    createWorkspace(settings.GOOGLE_API_URL),
  );
  const ownOrigin = new URL(settings.SERVER_URL).origin;
  const challenge = `Bearer resource_metadata="${settings.SERVER_URL}/.well-known/oauth-protected-resource/mcp"`;

  return async (request, broker) => {
    if (request.path === ERRAND_PATHS.mcp) {
      return (await import('../shared/http/errand-route.ts')).answerErrand(request, broker, google);
    }
    if ((request.header('origin') ?? ownOrigin) !== ownOrigin) {
      throw new Refusal('access_denied', 'A page on another site may not use this route. Connect from an MCP client.');
    }
    const token = bearerToken(request);
    try {
      const caller = await authenticate(broker, token, { connections: true });
      requireWelcomeAtMcp(settings, caller);
      const agent = new Agent(broker, google, caller, (error) => auditDenial(broker, route, request, error));
      return await answerMcp(request, agent).finally(() => agent.countIfNoCall());
    } catch (error) {
      if (!isRefusal(error, 'invalid_token')) throw error;
      // RFC 6750 names no error to a client that sent no token.
      return withHeaders(refusalReply(report(broker, error), route.methods, undefined), {
        'www-authenticate': token ? `${challenge}, error="invalid_token"` : challenge,
      });
    }
  };
});
