import * as v from 'valibot';
import { authenticate } from '../shared/broker/callers/authenticate.ts';
import { commandAccess, issueForSession } from '../shared/broker/access/credentials.ts';
import { pseudoScopeAccess } from '../shared/broker/access/older-protocols.ts';
import { createMinter } from '../shared/google/minter.ts';
import { parseJson } from '../shared/http/request/body.ts';
import { json } from '../shared/http/messages.ts';
import { bearerToken } from '../shared/http/request/parameters.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import type { TokenReply } from '../shared/protocol/replies.ts';
import { parseShape, parseTokenRequest, PseudoScopeRequest } from '../shared/protocol/requests.ts';
import { requireProtocol } from '../shared/protocol/legacy.ts';
import { wireTime } from '../shared/protocol/values/time.ts';

const OlderBody = v.object({
  pseudo_scope: v.nonOptional(v.unknown()),
  session_token: v.fallback(v.optional(v.string()), undefined),
});

export default endpoint(({ identity, settings }) => {
  const minter = createMinter(identity, settings.GOOGLE_API_URL);
  return async (request, broker) => {
    const body = parseJson(request.body);
    const older = v.safeParse(OlderBody, body);
    if (older.success) {
      requireProtocol(settings, 'pseudo-scope');
      const caller = await authenticate(broker, older.output.session_token ?? bearerToken(request));
      const issued = await issueForSession(
        broker,
        minter,
        caller,
        pseudoScopeAccess(parseShape(PseudoScopeRequest, body)),
      );
      return json({ access_token: issued.token, expires_at: wireTime(issued.expires), token_type: 'Bearer' });
    }

    const caller = await authenticate(broker, bearerToken(request));
    const command = parseTokenRequest(body);
    const issued = await issueForSession(broker, minter, caller, commandAccess(command));
    return json<TokenReply>({
      command_type: command.type,
      credentials: [
        {
          provider: 'google',
          kind: issued.kind,
          token: issued.token,
          expires_at: wireTime(issued.expires),
          scopes: issued.kind === 'bearer_dwd' ? issued.scopes : [],
          metadata: { service_account_email: issued.account, granted_scopes: issued.scopes.join(' ') },
        },
      ],
    });
  };
});
