// The account page's forms that end access: signing out, revoking a device, and ending a 15-minute approval.
import * as v from 'valibot';
import { endWindow } from '../../broker/approvals/windows.ts';
import type { RequestBroker } from '../../broker/broker.ts';
import { endCookiesAndCodes, isOwnLiveSession, revokeSession } from '../../broker/sessions/revocation.ts';
import { type HttpRequest, redirect, type Reply } from '../../http/messages.ts';
import { readForm, withCookie, withEpoch } from './cookie.ts';
import { identifyLeaver } from './visitor.ts';

/** `afterRevoking` is the path to go back to. Past the rate limit, only a form that ends the user's own access works. */
export async function answerLeaving(
  broker: RequestBroker,
  request: HttpRequest,
  afterRevoking: string,
): Promise<Reply> {
  const { overLimit, ...visitor } = await identifyLeaver(broker, request);
  const { user, fields } = await readForm(broker, request, visitor, 'account', v.null()).catch((error: unknown) => {
    throw overLimit ?? error;
  });
  if (fields.has('sign_out')) {
    await endCookiesAndCodes(broker, user, user.email, 'browser.sign_out');
    return withCookie(redirect('/', 303), broker, visitor.browser.id);
  }
  if (fields.has('end_approval')) {
    if (overLimit) throw overLimit;
    await endWindow(broker, user, fields.get('end_approval') ?? '');
    return redirect('/', 303);
  }
  const target = fields.get('revoke') ?? '';
  if (overLimit && !(await isOwnLiveSession(broker, user, target))) throw overLimit;
  const epoch = await revokeSession(broker, user, target);
  const back = redirect(afterRevoking, 303);
  return epoch ? withEpoch(back, broker, request.header('cookie'), epoch) : back;
}
