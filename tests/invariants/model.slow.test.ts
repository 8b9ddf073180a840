// Random sequences of sign-in, lend, revoke and offboard, against a model of which sessions work.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { sha256Hex } from '../../shared/protocol/values/secrets.ts';
import { someone, useBroker } from '../support/stack.ts';

const KINDS = [
  'sign-in',
  'sign-in',
  'get code',
  'exchange',
  'lend',
  'lend',
  'revoke',
  'revoke-all',
  'offboard',
  'reinstate',
  'reset',
];
const steps = fc.array(fc.record({ kind: fc.constantFrom(...KINDS), who: fc.nat(1), which: fc.nat(9) }), {
  minLength: 8,
  maxLength: 20,
});

describe('the broker', () => {
  const broker = useBroker({ memory: true });

  test('agrees with the model after every step', async () => {
    const admin = await broker.signIn('admin@example.com');
    const post = (path, { email }) => broker.call('POST', `/api/admin/${path}?email=${email}`, { session: admin });
    const works = (session) => !session.revoked && !session.parent?.revoked;

    async function apply({ kind, which }, user) {
      const session = user.sessions[which % user.sessions.length];
      const endAll = () => [...user.sessions, ...user.codes].forEach((held) => (held.revoked = true));
      if (kind === 'get code' || kind === 'sign-in') {
        const { code } = await broker.authorize(user.browser);
        assert.equal(code === undefined, user.offboarded);
        user.known = true;
        if (code) user.codes.push({ code });
      }
      if ((kind === 'exchange' || kind === 'sign-in') && user.codes.length > 0) {
        const held = user.codes.at(kind === 'sign-in' ? -1 : which % user.codes.length);
        const { status, json } = await broker.exchange(held.code);
        assert.equal(status, held.revoked ? 400 : 200);
        held.revoked = true;
        if (status === 200) user.sessions.push(json);
      } else if (kind === 'lend' && session) {
        const { status, json } = await broker.call('POST', '/api/auth/session/lend', {
          session,
          body: { allowed_commands: ['gmail.*'], expires_in: 600 },
        });
        assert.equal(status, !works(session) ? 401 : session.parent ? 403 : 200);
        if (status === 200) user.sessions.push({ ...json, parent: session });
      } else if (kind === 'revoke' && session) {
        assert.equal(
          (await broker.call('DELETE', `/api/admin/sessions/${sha256Hex(session.session_token)}`, { session: admin }))
            .status,
          204,
        );
        if (!session.parent && !session.revoked) user.codes.forEach((held) => (held.revoked = true));
        session.revoked = true;
      } else if (kind === 'revoke-all') {
        assert.equal((await post('sessions/revoke-all', user)).json.revoked_count, user.sessions.filter(works).length);
        endAll();
      } else if (['offboard', 'reinstate', 'reset'].includes(kind)) {
        assert.equal((await post(`users/${kind}`, user)).status, user.known ? 200 : 404);
        if (kind !== 'reinstate') endAll();
        user.offboarded = user.known && kind === 'offboard';
      }
    }

    const property = fc.property(steps, async (sequence) => {
      const users = [someone(), someone()].map((email) => ({
        email,
        browser: new ScriptedBrowser({ email }),
        known: false,
        offboarded: false,
        sessions: [],
        codes: [],
      }));
      broker.google.control({ accountsPerProject: 100_000 });
      for (const step of sequence) {
        await apply(step, users[step.who]);
        for (const session of users.flatMap((user) => user.sessions)) {
          assert.equal(
            (await broker.token(session, session.parent ? 'gmail.read' : 'sheet.pull')).status,
            works(session) ? 200 : 401,
          );
        }
      }
    });
    await fc.assert(property, { seed: 20261221, numRuns: 25 });
  });
});
