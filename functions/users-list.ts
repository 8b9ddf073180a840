import { admitSession } from '../shared/broker/callers/authenticate.ts';
import { pageOfUsers } from '../shared/broker/people/user-admin.ts';
import { json } from '../shared/http/messages.ts';
import { bearerToken, cursorParameter, encodeCursor, limitParameter } from '../shared/http/request/parameters.ts';
import { endpoint } from '../shared/http/endpoint.ts';
import { MAX_PAGE } from '../shared/protocol/limits.ts';
import type { UserListReply } from '../shared/protocol/replies.ts';

export default endpoint(() => async (request, broker) => {
  const caller = await admitSession(broker, bearerToken(request));
  const limit = limitParameter(request.query, MAX_PAGE) ?? MAX_PAGE;
  const page = await pageOfUsers(broker, caller, limit, cursorParameter(request.query));
  return json<UserListReply>({ users: page.items, next_cursor: encodeCursor(page.next) });
});
