import assert from 'node:assert/strict';
import { after, before } from 'node:test';
import { startStandIn } from '../../scripts/stand-in/stand-in.ts';
import { methodSpec } from '../../shared/protocol/methods/methods.ts';
import { scopeUrl } from '../../shared/protocol/scopes.ts';

export const ANN = 'ann@example.com';
export const AGENT = 'ann-agent@agents.iam.gserviceaccount.com';
export const REGISTRATION = {
  clientId: 'id',
  clientSecret: 'secret',
  redirectUri: 'http://localhost/back',
  signer: '',
};

/** A stand-in with no broker, for the enclosing `describe`. */
export function useGoogle(registration = {}) {
  const google = {
    token: (scopes, as = ANN) => google.world.issueToken(as, scopes.map(scopeUrl), 3600),

    async fetch(path, { scopes = ['drive'], as = ANN, headers = {}, ...options } = {}) {
      const authorization = `Bearer ${google.token(scopes, as)}`;
      const response = await fetch(new URL(path, google.url), {
        redirect: 'manual',
        headers: { authorization, ...headers },
        ...options,
      });
      const bytes = Buffer.from(await response.arrayBuffer());
      const json =
        bytes.length > 0 && response.headers.get('content-type')?.includes('json') ? JSON.parse(bytes) : undefined;
      return { status: response.status, headers: response.headers, bytes, json };
    },

    /** With every scope that the method accepts, unless `scopes` is given. */
    call(method, params = {}, body = undefined, options = {}) {
      const spec = methodSpec(method);
      const rest = { ...(method.startsWith('gmail.') && { userId: 'me' }), ...params };
      const path = spec.path.replace(/\{(\+?)(\w+)\}/g, (_, plus, name) => {
        const value = rest[name];
        delete rest[name];
        return plus ? value : encodeURIComponent(value);
      });
      const query = new URLSearchParams(
        Object.entries(rest).flatMap(([name, value]) => [value].flat().map((one) => [name, one])),
      );
      return google.fetch(`${path}?${query}`, {
        method: spec.verb,
        scopes: spec.scopes,
        body: JSON.stringify(body),
        ...options,
      });
    },

    async ok(...args) {
      const { status, bytes, json } = await google.call(...args);
      assert.ok(status < 300, `${args[0]}: ${status} ${bytes.subarray(0, 400)}`);
      return json ?? bytes;
    },
  };
  before(async () => void Object.assign(google, await startStandIn(0, { ...REGISTRATION, ...registration })));
  after(() => google.stop());
  return google;
}

/** `expected` is a reason, or a pattern for the message. */
export async function refusedWith(pending, status, expected) {
  const { status: actual, json, bytes } = await pending;
  assert.equal(actual, status, String(bytes.subarray(0, 400)));
  if (expected instanceof RegExp) assert.match(json.error.message, expected);
  else assert.equal((json.error.errors ?? json.error.details)[0].reason, expected);
}
