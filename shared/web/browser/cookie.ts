// What a browser holds. Firebase Hosting passes one cookie only, so it has two parts: a random id that ties sign-ins
// and forms to this browser, and, once someone has signed in, a signed statement of who.
import { parseCookie, stringifySetCookie } from 'cookie';
import { decodeJwt, jwtVerify, SignJWT } from 'jose';
import * as v from 'valibot';
import type { RequestBroker } from '../../broker/broker.ts';
import { type SignedIn, STATE_LIFETIME } from '../../broker/sign-in/login.ts';
import { Refusal } from '../../protocol/errors.ts';
import { randomSecret, sha256Hex } from '../../protocol/values/secrets.ts';
import { after, MINUTE, SECOND } from '../../protocol/values/time.ts';
import { type HttpRequest, type Reply, withHeaders } from '../../http/messages.ts';

const NAME = '__session';
const Holder = v.object({ email: v.string(), epoch: v.string() });

export interface Browser {
  readonly id: string;
  /** Who the cookie says it is. `userOfCookie` decides whether that still holds. */
  readonly holder?: v.InferOutput<typeof Holder>;
}

type Keys = Pick<RequestBroker, 'settings' | 'now'>;

const keyOf = ({ settings }: Keys): Uint8Array => new TextEncoder().encode(settings.SECRET_KEY);
const lifetimeOf = ({ settings }: Keys): number => settings.SESSION_COOKIE_EXPIRY_MINUTES * MINUTE;

/** A statement is good for one purpose, in one browser, at one broker. */
function sign(
  keys: Keys,
  browserId: string,
  purpose: string,
  content: unknown,
  expires = after(keys.now(), lifetimeOf(keys)),
): Promise<string> {
  return new SignJWT({ content })
    .setProtectedHeader({ alg: 'HS256' })
    .setIssuer(keys.settings.SERVER_URL)
    .setAudience(purpose)
    .setSubject(sha256Hex(browserId))
    .setExpirationTime(expires)
    .sign(keyOf(keys));
}

async function verify<T>(
  keys: Keys,
  browserId: string,
  purpose: string,
  schema: v.GenericSchema<unknown, T>,
  token: string,
): Promise<T | undefined> {
  try {
    const { payload } = await jwtVerify(token, keyOf(keys), {
      algorithms: ['HS256'],
      issuer: keys.settings.SERVER_URL,
      audience: purpose,
      subject: sha256Hex(browserId),
      currentDate: keys.now(),
    });
    return v.parse(schema, payload.content);
  } catch {
    return undefined;
  }
}

function partsOf(cookies: string | undefined): { id?: string; statement?: string } {
  const [, id, statement] = /^([\w-]{43})(?:\.(.+))?$/.exec(parseCookie(cookies ?? '')[NAME] ?? '') ?? [];
  return { id, statement };
}

/** A browser with no usable cookie gets a new id. The id is not signed, so it survives a change of `SECRET_KEY`. */
export async function readBrowser(keys: Keys, cookies: string | undefined): Promise<Browser> {
  const { id, statement } = partsOf(cookies);
  if (!id) return { id: randomSecret() };
  return { id, holder: statement ? await verify(keys, id, 'cookie', Holder, statement) : undefined };
}

/** Without a user, the cookie keeps only the browser's id. */
export async function withCookie(
  reply: Reply,
  keys: Keys,
  browserId: string,
  user?: Browser['holder'],
  expires?: Date,
): Promise<Reply> {
  const statement = user && (await sign(keys, browserId, 'cookie', { email: user.email, epoch: user.epoch }, expires));
  const cookie = stringifySetCookie({
    name: NAME,
    value: statement ? `${browserId}.${statement}` : browserId,
    httpOnly: true,
    sameSite: 'lax',
    secure: keys.settings.SERVER_URL.startsWith('https:'),
    path: '/',
    maxAge: Math.max(lifetimeOf(keys), STATE_LIFETIME) / SECOND,
  });
  return withHeaders(reply, { 'set-cookie': cookie });
}

/** Keeps this browser signed in when its user has ended all their cookies, for no longer than it would have been. */
export async function withEpoch(reply: Reply, keys: Keys, cookies: string | undefined, epoch: string): Promise<Reply> {
  const { id, holder } = await readBrowser(keys, cookies);
  if (!holder) return reply;
  const { exp = 0 } = decodeJwt(partsOf(cookies).statement ?? '');
  return withCookie(reply, keys, id, { ...holder, epoch }, new Date(exp * SECOND));
}

/** The value of a form's `csrf_token` field. It also carries what the form is about, so that nobody can change that. */
export function formToken(
  keys: Keys,
  browser: Browser,
  user: SignedIn,
  form: string,
  content: unknown,
): Promise<string> {
  return sign(keys, browser.id, `${form} ${user.epoch}`, content);
}

export interface PostedForm<T> {
  readonly user: SignedIn;
  readonly fields: URLSearchParams;
  readonly content: T;
}

/** Refuses a form that this broker did not give to this user in this browser. */
export async function readForm<T>(
  keys: Keys,
  request: HttpRequest,
  { browser, user }: { browser: Browser; user?: SignedIn },
  form: string,
  schema: v.GenericSchema<unknown, T>,
): Promise<PostedForm<T>> {
  const fields = new URLSearchParams(request.body.toString());
  const ownOrigin = keys.settings.SERVER_URL;
  const fromOurPage =
    (request.header('origin') ?? ownOrigin) === ownOrigin &&
    (request.header('sec-fetch-site') ?? 'same-origin') === 'same-origin';
  const content =
    user && (await verify(keys, browser.id, `${form} ${user.epoch}`, schema, fields.get('csrf_token') ?? ''));
  if (!fromOurPage || !user || content === undefined) {
    throw new Refusal(
      'access_denied',
      "This form has expired, or did not come from the broker's own page. Open the page again.",
    );
  }
  return { user, fields, content };
}
