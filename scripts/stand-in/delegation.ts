// The JWT bearer grant of Google's token endpoint, and token inspection.
import { jwtVerify } from 'jose';
import { scopeUrl } from '../../shared/protocol/scopes.ts';
import type { Answer } from '../loopback-server.ts';
import { type Asked, oauthError, type StandInRoute, type World } from './world.ts';

export function delegationRoutes(world: World): StandInRoute[] {
  async function grant(asked: Asked): Promise<Answer> {
    const fields = new URLSearchParams(asked.body);
    if (fields.get('grant_type') !== 'urn:ietf:params:oauth:grant-type:jwt-bearer') {
      return oauthError(400, 'unsupported_grant_type', 'Invalid grant_type.');
    }
    const verified = await jwtVerify(fields.get('assertion') ?? '', world.signerKey.publicKey, {
      algorithms: ['RS256'],
      issuer: world.registration.signer,
      audience: 'https://oauth2.googleapis.com/token',
      requiredClaims: ['sub', 'scope', 'iat', 'exp'],
      maxTokenAge: 3600,
      clockTolerance: 60,
    }).catch(() => undefined);
    const { sub = '', scope, iat = 0, exp = Infinity } = verified?.payload ?? {};
    if (!verified || exp - iat > 3600) return oauthError(400, 'invalid_grant', 'Invalid JWT.');

    const scopes = String(scope).split(' ');
    asked.note({ subject: sub, scopes });
    if (sub.endsWith('@gmail.com') || world.knobs.unknownUsers?.includes(sub)) {
      return oauthError(400, 'invalid_grant', 'Invalid email or User ID');
    }
    const authorized = (world.knobs.authorizedScopes ?? []).map(scopeUrl);
    if (!scopes.every((one) => authorized.includes(one))) {
      return oauthError(401, 'unauthorized_client', 'Client is not authorized for any of the scopes requested.');
    }
    return {
      status: 200,
      body: { access_token: world.issueToken(sub, scopes, 3599), expires_in: 3599, token_type: 'Bearer' },
    };
  }

  function inspect({ url }: Asked): Answer {
    const token = world.liveToken(url.searchParams.get('access_token') ?? '');
    if (!token) return oauthError(400, 'invalid_token', 'Invalid Value');
    const expiresIn = String(Math.floor((token.expires - Date.now()) / 1000));
    return { status: 200, body: { scope: token.scopes.join(' '), email: token.email, expires_in: expiresIn } };
  }

  return [
    { method: 'jwtBearer', pattern: /^POST \/token$/, answer: grant },
    { method: 'tokeninfo', pattern: /^GET \/tokeninfo$/, answer: inspect },
  ];
}
