// A session for one run. It is never stored, so verify needs no CLI and touches no profile.
import * as v from 'valibot';
import { pastedCode } from '../../cli/client/sign-in/authorization.ts';
import { SessionReply } from '../../shared/protocol/replies.ts';
import { pkceChallenge, randomSecret, sha256Hex } from '../../shared/protocol/values/secrets.ts';
import { ask } from './ask.ts';
import type { Finding, SignedIn } from './findings.ts';

/** Whoever runs the command, with a browser at hand. */
export interface Person {
  tell(text: string): void;
  /** Empty if the input ends first. */
  ask(prompt: string): Promise<string>;
  pause(milliseconds: number): Promise<void>;
}

/** A first sign-in can meet 503 while Google makes the agent account. The code stays good meanwhile. */
const TRIES = 20;

export async function signIn(server: string, person: Person): Promise<SignedIn> {
  const [state, verifier] = [randomSecret(), randomSecret()];
  const query = new URLSearchParams({ state, code_challenge: pkceChallenge(verifier), code_challenge_method: 'S256' });
  person.tell(`Open this link in any browser, and sign in:\n  ${server}/api/token/auth?${query.toString()}`);
  const code = pastedCode(await person.ask('Paste the code: '), state);
  const body = JSON.stringify({ code, code_verifier: verifier, device_hostname: 'npm run verify' });
  const headers = { 'content-type': 'application/json' };
  for (let tries = 1; ; tries++) {
    const answer = await ask(server, { method: 'POST', path: '/api/auth/session/exchange', headers, body });
    const reply = v.safeParse(SessionReply, answer.json);
    if (reply.success) return { server, session: reply.output.session_token };
    if (answer.status !== 503 || tries === TRIES)
      throw new Error(`The sign-in failed: ${answer.description || `it gave ${answer.status}.`}`);
    await person.pause(5000);
  }
}

export async function signOut({ server, session }: SignedIn): Promise<Finding> {
  const headers = { authorization: `Bearer ${session}` };
  const { status } = await ask(server, {
    method: 'DELETE',
    path: `/api/admin/sessions/${sha256Hex(session)}`,
    headers,
  });
  return status < 300
    ? { outcome: 'ok', text: "This run's session is revoked" }
    : { outcome: 'failed', text: `Revoking this run's session gave ${status}. End it at ${server}/.` };
}
