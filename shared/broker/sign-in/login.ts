// The browser's part of signing in: to the provider, back, and out with a code.
import type { Attempt, Provider } from '../../google/provider.ts';
import { Refusal } from '../../protocol/errors.ts';
import { randomSecret, sha256Hex } from '../../protocol/values/secrets.ts';
import { after, MINUTE } from '../../protocol/values/time.ts';
import { codes, type SignInPurpose, states } from '../../store/sign-ins.ts';
import { getUser } from '../../store/users.ts';
import { requireAdmitted } from '../policy/admission.ts';
import type { RequestBroker } from '../broker.ts';
import { retryOnConflict } from '../retry.ts';
import { recognize, type SignedIn } from './recognize.ts';

export const STATE_LIFETIME = 10 * MINUTE;
const CODE_LIFETIME = 2 * MINUTE;

export interface Login {
  readonly purpose: SignInPurpose;
  /** The client's own `state`, to hand back to it. */
  readonly clientState?: string;
}

export type { SignedIn };

/** The verifier and nonce derive from the browser's secret id, so that the store holds no secret. */
function attemptFor(browserId: string, state: string): Attempt {
  const derive = (purpose: string): string => sha256Hex(`${purpose} ${browserId} ${state}`);
  return { state, nonce: derive('nonce'), verifier: derive('verifier') };
}

/** Returns the provider's URL. */
export async function beginLogin(
  broker: RequestBroker,
  provider: Provider,
  browserId: string,
  { purpose, clientState }: Login,
  chooseAccount: boolean,
): Promise<string> {
  // The client's state rides inside ours, and so is stored only as part of a hash.
  const state = clientState ? `${randomSecret()}.${Buffer.from(clientState).toString('base64url')}` : randomSecret();
  const url = await provider.signInUrl(attemptFor(browserId, state), chooseAccount);
  const expires = after(broker.now(), STATE_LIFETIME);
  await broker.store.commit([
    states.create(sha256Hex(state), { browser_hash: sha256Hex(browserId), errand: purpose, expires_at: expires }),
  ]);
  return url;
}

/** Uses up a state, but only in the browser that began, so that another can neither use nor spoil it. */
export function resumeLogin(
  broker: RequestBroker,
  browserId: string,
  state: string,
): Promise<{ login: Login; sameBrowser: boolean }> {
  return retryOnConflict(broker, async () => {
    const stored = await states.get(broker.store, sha256Hex(state));
    if (!stored || stored.expires_at <= broker.now()) {
      throw new Refusal('invalid_request', 'This sign-in has expired or was already used. Start it again.');
    }
    const sameBrowser = stored.browser_hash === sha256Hex(browserId);
    if (sameBrowser) await broker.store.commit([states.remove(stored)]);
    const [, encoded] = state.split('.');
    return {
      login: { purpose: stored.errand, clientState: encoded && Buffer.from(encoded, 'base64url').toString() },
      sameBrowser,
    };
  });
}

export async function finishLogin(
  broker: RequestBroker,
  provider: Provider,
  browserId: string,
  state: string,
  code: string,
): Promise<SignedIn> {
  const person = await provider.identify(attemptFor(browserId, state), code, broker.now());
  return retryOnConflict(broker, () => recognize(broker, person));
}

/** The user of a browser cookie, unless their cookies were ended since. */
export async function userOfCookie(broker: RequestBroker, email: string, epoch: string): Promise<SignedIn | undefined> {
  const user = await getUser(broker.store, email);
  if (user?.epoch !== epoch) return undefined;
  broker.known.caller = { email };
  requireAdmitted(broker.settings, user);
  return { ...user, epoch };
}

export async function issueCode(
  broker: RequestBroker,
  { email, epoch }: SignedIn,
  purpose: SignInPurpose,
): Promise<string> {
  const code = randomSecret();
  const { code_challenge, delegation } = purpose;
  const expires_at = after(broker.now(), CODE_LIFETIME);
  await broker.store.commit([codes.create(sha256Hex(code), { email, epoch, code_challenge, delegation, expires_at })]);
  return code;
}
