// Google's OpenID sign-in. Its page asks for an address and believes it.
import { randomUUID } from 'node:crypto';
import { SignJWT } from 'jose';
import { domainOf } from '../../shared/protocol/values/address.ts';
import { html } from '../../shared/text/html.ts';
import { message, renderPage } from '../../shared/text/page.ts';
import { pkceChallenge, randomSecret } from '../../shared/protocol/values/secrets.ts';
import type { Answer } from '../loopback-server.ts';
import { type Asked, type KeyPair, newKeyPair, oauthError, type StandInRoute, type World } from './world.ts';

const ISSUER = 'https://accounts.google.com';

export function signInRoutes(world: World): StandInRoute[] {
  const { clientId, clientSecret, redirectUri } = world.registration;
  const grants = new Map<string, { challenge: string | null; claims: Record<string, unknown> }>();
  /** Newest first. Google goes on publishing a key after it has stopped signing with it. */
  const published: (KeyPair & { kid: string })[] = [];

  function signingKey(): KeyPair & { kid: string } {
    const signing = (!world.knobs.rotateKeys && published[0]) || { ...newKeyPair(), kid: randomUUID() };
    if (signing !== published[0]) published.unshift(signing);
    world.knobs.rotateKeys = false;
    return signing;
  }

  function badAuthorization(query: URLSearchParams): Answer | undefined {
    if (query.get('client_id') !== clientId)
      return oauthError(401, 'invalid_client', 'The OAuth client was not found.');
    if (query.get('redirect_uri') !== redirectUri)
      return oauthError(400, 'redirect_uri_mismatch', 'It is not registered.');
    const wellFormed =
      query.get('response_type') === 'code' &&
      query.get('scope')?.split(' ').includes('openid') &&
      (!query.has('code_challenge') || query.get('code_challenge_method') === 'S256');
    return wellFormed
      ? undefined
      : oauthError(400, 'invalid_request', 'Check response_type, scope and code_challenge_method.');
  }

  function page({ url }: Asked): Answer {
    const body = html`<p>This stands in for Google's sign-in. Any address will do.</p>
<form method="post" action="${url.pathname + url.search}">
<p><label>Email <input name="email" value="ann.lee@example.com" size="28" required></label></p>
<p><label>Account <select name="account"><option>workspace</option><option>consumer</option><option>unverified</option></select></label></p>
<p><label>Subject (optional) <input name="sub"></label></p>
<button class="primary">Sign in</button>
</form>`;
    return { status: 200, ...renderPage({ ...message('Google stand-in', body), formTarget: 'http:' }) };
  }

  function signIn({ url: { searchParams: query }, body }: Asked): Answer {
    const fields = new URLSearchParams(body);
    const email = fields.get('email') ?? '';
    const account = fields.get('account') || 'workspace';
    const code = `4/${randomSecret()}`;
    const claims = {
      sub: fields.get('sub') || world.directory.idOf(email),
      email,
      email_verified: account !== 'unverified',
      hd: account === 'consumer' || /@gmail\.com$/i.test(email) ? undefined : domainOf(email).toLowerCase(),
      nonce: query.get('nonce') ?? undefined,
    };
    if (email && claims.hd) world.directory.noteSignIn(email, claims.sub);
    grants.set(code, { challenge: query.get('code_challenge'), claims });
    const result = new URLSearchParams({
      state: query.get('state') ?? '',
      ...(email ? { code } : { error: 'access_denied' }),
    });
    return { status: 302, headers: { location: `${redirectUri}?${result.toString()}` } };
  }

  async function redeem({ body }: Asked): Promise<Answer> {
    const fields = new URLSearchParams(body);
    if (fields.get('client_id') !== clientId || fields.get('client_secret') !== clientSecret) {
      return oauthError(401, 'invalid_client', 'Unauthorized');
    }
    const code = fields.get('code') ?? '';
    const grant = grants.get(code);
    grants.delete(code);
    if (!grant) return oauthError(400, 'invalid_grant', 'Bad Request');
    if (fields.get('redirect_uri') !== redirectUri) return oauthError(400, 'redirect_uri_mismatch', 'Bad Request');
    const verifier = fields.get('code_verifier');
    if (grant.challenge !== (verifier && pkceChallenge(verifier)))
      return oauthError(400, 'invalid_grant', 'Invalid code verifier.');

    const { kid, privateKey } = signingKey();
    const iat = Math.floor(Date.now() / 1000);
    const idToken = await new SignJWT({
      iss: ISSUER,
      aud: clientId,
      azp: clientId,
      iat,
      exp: iat + 3600,
      ...grant.claims,
      ...world.knobs.idTokenClaims,
    })
      .setProtectedHeader({ alg: 'RS256', kid })
      .sign(world.knobs.forgeIdTokens ? newKeyPair().privateKey : privateKey);
    const accessToken = world.issueToken(String(grant.claims.email), ['openid', 'email'], 3599);
    return {
      status: 200,
      body: { access_token: accessToken, expires_in: 3599, token_type: 'Bearer', id_token: idToken },
    };
  }

  const discovery = ({ url: { origin } }: Asked): Answer => ({
    status: 200,
    body: {
      issuer: ISSUER,
      authorization_endpoint: `${origin}/o/oauth2/v2/auth`,
      token_endpoint: `${origin}/token`,
      jwks_uri: `${origin}/oauth2/v3/certs`,
      token_endpoint_auth_methods_supported: ['client_secret_post', 'client_secret_basic'],
    },
  });

  function certificates(): Answer {
    signingKey();
    const keys = published.map(({ kid, publicKey }) => ({
      ...publicKey.export({ format: 'jwk' }),
      kid,
      alg: 'RS256',
      use: 'sig',
    }));
    return { status: 200, body: { keys } };
  }

  return [
    { method: 'discovery', pattern: /^GET \/\.well-known\/openid-configuration$/, answer: discovery },
    { method: 'certs', pattern: /^GET \/oauth2\/v3\/certs$/, answer: certificates },
    {
      method: 'authorize',
      pattern: /^GET \/o\/oauth2\/v2\/auth$/,
      answer: (asked) => badAuthorization(asked.url.searchParams) ?? page(asked),
    },
    {
      method: 'signIn',
      pattern: /^POST \/o\/oauth2\/v2\/auth$/,
      answer: (asked) => badAuthorization(asked.url.searchParams) ?? signIn(asked),
    },
    {
      method: 'redeemCode',
      pattern: /^POST \/token$/,
      when: (body) => body.includes('grant_type=authorization_code'),
      answer: redeem,
    },
  ];
}
