// The form behind every Undo button, and what happens when it is posted.
import * as v from 'valibot';
import type { RequestBroker } from '../../../broker/broker.ts';
import { isOwnLiveSession, revokeSession } from '../../../broker/sessions/revocation.ts';
import type { SignedIn } from '../../../broker/sign-in/login.ts';
import { type Kept, ownerOf } from '../../../broker/undo/kept.ts';
import { type HttpRequest, redirect, type Reply } from '../../../http/messages.ts';
import { noSuchPage } from '../../../http/refusal-page.ts';
import { Refusal } from '../../../protocol/errors.ts';
import { SECOND } from '../../../protocol/values/time.ts';
import type { Html } from '../../../text/html.ts';
import { formToken, readForm, withEpoch } from '../../browser/cookie.ts';
import { identifyVisitor } from '../../browser/visitor.ts';
import { runErrand } from '../../errand.ts';
import { form } from '../../pages/parts.ts';
import { linkTo, type Viewer } from '../viewer.ts';

export const UNDO_PATH = '/account/undo';
export const STOP_PATH = '/account/stop';
export const CHANGES_PATH = '/account/changes/';

/** One undo makes up to five requests in a row, and Google can take 2 seconds for each. */
const ONE_UNDO = 10 * SECOND;

/** Browsers follow 20 redirects. */
const MOST_ROUNDS = 15;

/** What the page showed, newest first, and the device to end before any of it. */
const Asked = v.object({ changes: v.array(v.string()), stop: v.optional(v.string()), back: v.string() });

export function requireUndo({ settings }: RequestBroker): void {
  if (!settings.UNDO_HOURS) throw noSuchPage();
}

/** Stopping a device ends the epoch, and the same form is then posted again. The cookie still needs the new epoch. */
const signer = (user: SignedIn): SignedIn => ({ ...user, epoch: ownerOf(user) ?? user.epoch });

export async function undoForm(
  { broker, browser, user }: Viewer,
  { changes, ...rest }: { changes: readonly Kept[]; stop?: string; back: string },
  button: Html,
): Promise<Html> {
  const asked = { ...rest, changes: changes.map(({ id }) => id) };
  return form(UNDO_PATH, await formToken(broker, browser, signer(user), 'undo', asked), button);
}

/** It does what fits in one request. A 307 then has the browser post the same form for the rest, with no script. */
export async function answerUndo(broker: RequestBroker, request: HttpRequest): Promise<Reply> {
  requireUndo(broker);
  const visitor = await identifyVisitor(broker, request);
  const signed = { ...visitor, user: visitor.user && signer(visitor.user) };
  const { content } = await readForm(broker, request, signed, 'undo', Asked);
  const { user } = visitor;
  if (!user) throw noSuchPage();
  const { changes, stop, back } = content;
  const isLive = !!stop && (await isOwnLiveSession(broker, user, stop));
  const epoch = isLive ? await revokeSession(broker, user, stop) : undefined;

  const [from = 0, round = 0] = ['from', 'round'].map((name) =>
    Math.max(0, Math.trunc(Number(request.query.get(name))) || 0),
  );
  const errand = { kind: 'undo', changes, from, milliseconds: broker.timeLeft() - ONE_UNDO } as const;
  let reply = redirect(back, 303);
  try {
    const { next } =
      changes.length > 0
        ? await runErrand(broker, { ...user, ...(epoch && { epoch }) }, errand, v.object({ next: v.number() }))
        : { next: 0 };
    if (next < changes.length && round < MOST_ROUNDS) {
      reply = redirect(linkTo(UNDO_PATH, { from: String(next), round: String(round + 1), back }), 307);
    }
  } catch (error) {
    // The device is stopped, and the browser must get its new cookie. The page says how far each undo has come.
    if (!(error instanceof Refusal)) throw error;
    broker.log('warning', 'undo_broke_off', { email: user.email, fault: error.fault });
    reply = redirect(`${back}${back.includes('?') ? '&' : '?'}broke_off=yes`, 303);
  }
  return epoch ? withEpoch(reply, broker, request.header('cookie'), epoch) : reply;
}

/** For a browser that comes to the form's address without posting, as after a reload. */
export function afterUndo({ request: { query } }: Viewer): Reply {
  const back = query.get('back') ?? '';
  return redirect(/^\/account\/(?:stop\?|changes\/)[\w%&=.:-]*$/.test(back) ? back : '/account/activity');
}
