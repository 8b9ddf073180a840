import { makeCall } from '../shared/broker/calls/checked-call.ts';
import { GoogleAccess } from '../shared/broker/calls/google-access.ts';
import { authenticate } from '../shared/broker/callers/authenticate.ts';
import { createMinter } from '../shared/google/minter.ts';
import { createWorkspace } from '../shared/google/workspace.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { bearerToken } from '../shared/http/request/parameters.ts';

/** A file can be HTML, and this is the origin of the account pages. */
const NEVER_RENDERED = {
  'content-disposition': 'attachment',
  'content-security-policy': "sandbox; default-src 'none'",
};

export default endpoint(({ identity, settings }) => {
  const google = new GoogleAccess(
    createMinter(identity, settings.GOOGLE_API_URL),
    createWorkspace(settings.GOOGLE_API_URL),
  );
  return async (request, broker) => {
    const caller = await authenticate(broker, bearerToken(request));
    const { status, contentType, length, body } = await makeCall(broker, google, caller, await request.content());
    const headers = {
      ...NEVER_RENDERED,
      ...(contentType && { 'content-type': contentType }),
      ...(length && { 'content-length': String(length) }),
    };
    return { status: status === 204 ? 204 : 200, headers, body };
  };
});
