import type { RequestBroker } from '../../broker/broker.ts';
import { type SignedIn, userOfCookie } from '../../broker/sign-in/login.ts';
import { countOrRefusal } from '../../broker/callers/count-request.ts';
import type { Refusal } from '../../protocol/errors.ts';
import { type Browser, readBrowser } from './cookie.ts';
import type { HttpRequest } from '../../http/messages.ts';

export interface Visitor {
  readonly browser: Browser;
  readonly user?: SignedIn;
}

/** Who is at one of the account pages. They are counted by user, and a stranger costs the store nothing. */
export function identifyVisitor(broker: RequestBroker, request: HttpRequest): Promise<Visitor> {
  return identify(broker, request, false);
}

/** For a form that may end the visitor's own access. The caller throws `overLimit` if it turns out not to. */
export function identifyLeaver(
  broker: RequestBroker,
  request: HttpRequest,
): Promise<Visitor & { overLimit?: Refusal }> {
  return identify(broker, request, true);
}

async function identify(
  broker: RequestBroker,
  request: HttpRequest,
  leaving: boolean,
): Promise<Visitor & { overLimit?: Refusal }> {
  const browser = await readBrowser(broker, request.header('cookie'));
  if (!browser.holder) return { browser };
  const { email, epoch } = browser.holder;
  broker.known.caller = { email };
  // With the epoch in the key, a cookie that was ended cannot use up its owner's allowance.
  const overLimit = await countOrRefusal(broker, broker.limiter.metersFor(`${email} ${epoch}`));
  if (overLimit && !leaving) throw overLimit;
  const user = await userOfCookie(broker, email, epoch).catch((error: unknown) => {
    throw overLimit ?? error;
  });
  if (!user) broker.known.caller = undefined;
  return { browser, user, overLimit };
}
