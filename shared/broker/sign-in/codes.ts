import { Refusal } from '../../protocol/errors.ts';
import { pkceChallenge, sha256Hex } from '../../protocol/values/secrets.ts';
import { connectionCodes } from '../../store/connections.ts';
import { type Code, codes } from '../../store/sign-ins.ts';
import { getUser, type User } from '../../store/users.ts';
import { requireAdmitted } from '../policy/admission.ts';
import type { RequestBroker } from '../broker.ts';

/** Why a code is no good. Each protocol has its own words for these. */
export type CodeFault = 'unknown' | 'used' | 'verifier';

export interface Presented {
  readonly code: string;
  readonly verifier?: string | null;
  readonly kind: 'sign-in' | 'delegation' | 'connection';
  readonly messages: Readonly<Record<CodeFault, string>>;
}

export interface Claim {
  readonly code: Code;
  readonly user: User;
}

/** Checks a code and writes nothing. Spend it in a commit that depends on both the code and the user being unchanged. */
export async function checkCode(broker: RequestBroker, presented: Presented): Promise<Claim> {
  const refuse = (fault: CodeFault): Refusal =>
    new Refusal('invalid_grant', presented.messages[fault], { internal: fault });
  const code = await findCode(broker, presented);
  if (!code || code.expires_at <= broker.now()) throw refuse('unknown');
  if (code.used_at) throw refuse('used');
  // A verifier without a challenge fails too. Else someone could plant their own code on a client that is waiting.
  const proof = typeof presented.verifier === 'string' ? pkceChallenge(presented.verifier) : undefined;
  if (proof !== code.code_challenge) throw refuse('verifier');

  const user = await getUser(broker.store, code.email);
  if (user?.epoch !== code.epoch) throw refuse('unknown');
  broker.known.caller = { email: user.email };
  requireAdmitted(broker.settings, user);
  return { code, user };
}

/** A code of another kind is unknown. */
async function findCode({ store }: RequestBroker, { code, kind }: Presented): Promise<Code | undefined> {
  if (kind === 'connection') return connectionCodes.get(store, sha256Hex(code));
  const found = await codes.get(store, sha256Hex(code));
  return kind === (found?.delegation ? 'delegation' : 'sign-in') ? found : undefined;
}
