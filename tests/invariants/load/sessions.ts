// The load on sign-in, tokens and revocation.
import { sha256Hex } from '../../../shared/protocol/values/secrets.ts';
import { atClient } from '../../support/stack.ts';

export function usingSessions(run, chaos, staff) {
  const { broker } = run;
  const issued = [];

  return {
    async signIn(person = staff.hire()) {
      const page = await chaos.whileSigningIn(() =>
        person.browser.open(`${broker.url}/api/token/auth?port=4000`, atClient),
      );
      const code = page.status === 0 && page.url.searchParams.get('code');
      const isRefused = page.status === 401 || page.url.searchParams.get('error') === 'access_denied';
      run.expect(!isRefused, 'an outage refused a sign-in', page.url.searchParams.get('error_description'));
      if (!code) return;
      const exchange = () => broker.call('POST', '/api/auth/session/exchange', { body: { code } });
      const token = (await run.race('a code', 4, exchange))?.session_token;
      if (!token) return;
      staff.admit(person, { token, hash: sha256Hex(token) });
      run.count('signed in');
    },

    async getToken(person, type) {
      const [reason, hadEnded] = [`token ${run.sent}`, person.ended];
      const body = { command: { type }, reason };
      const { status, json, text } = await broker.call('POST', '/api/auth/token', { session: person.token, body });
      if (status === 200) {
        issued.push({ reason, token: json.credentials[0].token });
        run.count('tokens');
      }
      run.expect(!(hadEnded && status === 200), 'a session worked after its end was confirmed', person.email);
      // A request that is under way when its owner is offboarded finds the agent account disabled.
      const allowed = [200, 503, ...(person.ending ? [401] : []), ...(person.left ? [403] : [])];
      run.expect(allowed.includes(status), `a token request was answered ${status}`, text);
      return status;
    },

    async revoke(person) {
      staff.beginToEnd(person);
      const { status } = await broker.call('DELETE', `/api/admin/sessions/${person.hash}`, { session: person.token });
      person.ended ||= status === 204;
      if (status === 204) run.count('revoked');
    },

    /** `rows` has the audit rows by their reason. */
    async check(rows) {
      for (const { reason, token } of issued) {
        const isAudited = rows.get(reason)?.some(({ outcome }) => outcome === 'issued');
        run.expect(isAudited, 'a token has no audit row', reason);
        run.expect(broker.google.world.tokens.has(token), "a token is not Google's", reason);
      }
      // Each person signs in once. An address has had several after a rename or a reset.
      const unused = new Map();
      for (const { email } of staff.everyone) unused.set(email, (unused.get(email) ?? 0) + 1);
      for (const { email } of await broker.docs('session_tokens')) {
        unused.set(email, unused.get(email) - 1);
        run.expect(unused.get(email) >= 0, 'a code gave two sessions', email);
      }
    },
  };
}
