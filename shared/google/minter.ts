// Gets Google tokens without a key: IAM mints for an agent account, and signs the assertion for delegation.
import { IAMCredentialsClient } from '@google-cloud/iam-credentials';
import { base64url } from 'jose';
import * as v from 'valibot';
import { rethrowCause } from '../protocol/upstream-error.ts';
import { after, SECOND } from '../protocol/values/time.ts';
import { expect, postForm } from './request.ts';
import type { Identity } from './identity.ts';

export interface Minted {
  readonly token: string;
  readonly expires: Date;
}

/** Scopes are URLs. Both methods reject with an `UpstreamError`. */
export interface Minter {
  asAgent(account: string, scopes: readonly string[], lifetimeSeconds: number): Promise<Minted>;
  asUser(signer: string, email: string, scopes: readonly string[], now: Date): Promise<Minted>;
}

const TOKEN_ENDPOINT = 'https://oauth2.googleapis.com/token';
// Our `fetch` has the deadline. The client's own timer would keep each call in memory for a minute after its end.
const NO_RETRY = { retry: null, timeout: Infinity };

const Token = v.pipe(v.string(), v.regex(/^[!-~]+$/));
const Seconds = v.pipe(
  v.union([v.string(), v.number()]),
  v.transform(Number),
  v.integer(),
  v.minValue(1),
  v.maxValue(1e11),
);
const AgentAnswer = v.object({ accessToken: Token, expireTime: v.object({ seconds: Seconds }) });
const SignAnswer = v.object({ signedBlob: v.pipe(v.instance(Uint8Array), v.minLength(1)) });
const UserAnswer = v.object({ access_token: Token, expires_in: Seconds });

const resource = (account: string): string => `projects/-/serviceAccounts/${account}`;

export function createMinter(identity: Identity, standIn: string | undefined): Minter {
  const local = standIn === undefined ? undefined : new URL(standIn);
  const client = new IAMCredentialsClient({
    auth: identity.auth,
    fallback: true,
    ...(local && { protocol: local.protocol.slice(0, -1), apiEndpoint: local.hostname, port: Number(local.port) }),
  });

  return {
    async asAgent(account, scopes, lifetimeSeconds) {
      const request = { name: resource(account), scope: [...scopes], lifetime: { seconds: lifetimeSeconds } };
      const [answer] = await client.generateAccessToken(request, NO_RETRY).catch(rethrowCause);
      const { accessToken, expireTime } = expect(AgentAnswer, answer);
      return { token: accessToken, expires: new Date(expireTime.seconds * SECOND) };
    },

    async asUser(signer, email, scopes, now) {
      const iat = Math.floor(now.getTime() / SECOND);
      const claims = { iss: signer, sub: email, scope: scopes.join(' '), aud: TOKEN_ENDPOINT, iat, exp: iat + 3600 };
      const unsigned = [{ alg: 'RS256', typ: 'JWT' }, claims]
        .map((part) => base64url.encode(JSON.stringify(part)))
        .join('.');
      const [signed] = await client
        .signBlob({ name: resource(signer), payload: Buffer.from(unsigned) }, NO_RETRY)
        .catch(rethrowCause);
      const { json } = await postForm(standIn ? `${standIn}/token` : TOKEN_ENDPOINT, {
        grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer',
        assertion: `${unsigned}.${base64url.encode(expect(SignAnswer, signed).signedBlob)}`,
      });
      const answer = expect(UserAnswer, json);
      return { token: answer.access_token, expires: after(now, answer.expires_in * SECOND) };
    },
  };
}
