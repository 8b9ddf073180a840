import { makeCall } from '../shared/broker/calls/checked-call.ts';
import { GoogleAccess } from '../shared/broker/calls/google-access.ts';
import { authenticate } from '../shared/broker/callers/authenticate.ts';
import { createMinter } from '../shared/google/minter.ts';
import { createWorkspace } from '../shared/google/workspace.ts';
import { auditDenial } from '../shared/http/denials.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { bearerToken } from '../shared/http/request/parameters.ts';
import { ERRAND_PATHS } from '../shared/protocol/errands.ts';

/** A file can be HTML, and this is the origin of the account pages. */
const NEVER_RENDERED = {
  'content-disposition': 'attachment',
  'content-security-policy': "sandbox; default-src 'none'",
};

export default endpoint(({ identity, settings, route }) => {
  const google = new GoogleAccess(
    createMinter(identity, settings.GOOGLE_API_URL),
    createWorkspace(settings.GOOGLE_API_URL),
  );
  return async (request, broker) => {
    if (request.path === ERRAND_PATHS.calls) {
      return (await import('../shared/http/errand-route.ts')).answerErrand(request, broker, google);
    }
    const caller = await authenticate(broker, bearerToken(request));
    if (request.path !== route.path) {
      // Loaded only now, so that a plain call's cold start does without the tools.
      const [{ Agent }, { answerToolRoute }] = await Promise.all([
        import('../shared/tools/agent.ts'),
        import('../shared/http/tool-routes.ts'),
      ]);
      const agent = new Agent(broker, google, caller, (error) => auditDenial(broker, route, request, error));
      return answerToolRoute(request, agent).finally(() => agent.countIfNoCall());
    }
    const { status, contentType, length, body } = await makeCall(broker, google, caller, await request.content());
    const headers = {
      ...NEVER_RENDERED,
      ...(contentType && { 'content-type': contentType }),
      ...(length && { 'content-length': String(length) }),
    };
    return { status: status === 204 ? 204 : 200, headers, body };
  };
});
