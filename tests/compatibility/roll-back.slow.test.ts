// What today's broker writes and a release never knew. After a roll-back, none of it may grant more than it did.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { ScriptedBrowser } from '../../scripts/local/scripted-browser.ts';
import { calling } from '../support/calls.ts';
import { signingIn } from '../support/mcp-sign-in.ts';
import { usingMcp } from '../support/mcp.ts';
import { needsRelease, RELEASES } from '../support/released.ts';
import { refused, someone } from '../support/stack.ts';
import { TWINS } from '../upstream/twins.ts';
import { useDeployment } from './deployment.ts';

const FILE = '1BxiMVs0XRA5nFMdKvBdBZjgmUUqptlbs74OgvE2upms';
const policy = { default: 'allow', rules: [{ commands: ['calendar.*'], effect: 'ask' }] };

const lendWith = (limits) => async (broker, session) => {
  const body = { allowed_commands: ['*'], expires_in: 3600, ...limits };
  const { json } = await broker.call('POST', '/api/auth/session/lend', { session, body });
  assert.equal(json.calls_only, true);
  return [json.session_token];
};

/**
 * Each kind of session that gets no token. Its function makes one on today's broker for the signed-in `session`, which
 * has a `browser`, and returns every secret that its holder is given. Add a line for a new kind.
 */
const WITHOUT_TOKENS = {
  'a lend for calls only': lendWith({ calls_only: true }),
  'a lend for some files': lendWith({ files: [FILE] }),
  'an MCP connection': async (broker, { browser }) => {
    const { access_token, refresh_token, hash } = await signingIn(broker).connect({ browser });
    return [access_token, refresh_token, hash];
  },
};

for (const row of RELEASES) {
  describe(`after a roll-back to ${row.version}`, needsRelease(row), () => {
    const broker = useDeployment(row, { policy, memory: true, settings: { LEGACY_PROTOCOLS: 'pseudo-scope' } });
    const signInAs = async (persona) => broker.authorize(new ScriptedBrowser(persona));

    for (const [kind, make] of Object.entries(WITHOUT_TOKENS)) {
      test(`${kind} gets no token and no other session, and its owner can list and end it`, async () => {
        broker.serve('today');
        const session = await broker.signIn();
        const secrets = await make(broker, session);

        broker.serve('released');
        const { COMMAND_TYPES } = await broker.release.load('shared/protocol/commands.ts');
        const { PSEUDO_SCOPES } = await broker.release.load('shared/protocol/legacy.ts');
        for (const secret of secrets) {
          const post = (path, body) => broker.call('POST', path, { session: secret, body });
          const answers = [await post('/api/auth/session/lend', { allowed_commands: ['*'], expires_in: 60 })];
          for (const type of COMMAND_TYPES) answers.push(await broker.token(secret, type));
          for (const name of PSEUDO_SCOPES.keys()) {
            const body = { session_token: secret, pseudo_scope: name, reason: 'A test' };
            answers.push(await broker.call('POST', '/api/auth/token', { body }));
          }
          for (const { status, json } of answers)
            assert.match(`${status} ${json.error}`, /^(?:401 invalid_token|403 access_denied|403 calls_only)$/);
        }
        assert.equal((await broker.token(session)).status, 200);

        const listed = async () => (await broker.call('GET', '/api/admin/sessions', { session })).json;
        const others = (await listed()).filter(({ session_hash: hash }) => hash !== session.hash);
        assert.equal(others.length, 1);
        await broker.call('DELETE', `/api/admin/sessions/${others[0].session_hash}`, { session });
        broker.serve('today');
        assert.equal((await listed()).length, 1);
        for (const secret of secrets) refused(await broker.token(secret), 401, 'invalid_token');
      });
    }

    test("an MCP client's code gives no session, and a connection that the release ended stays ended", async () => {
      broker.serve('today');
      const { connect, consent, refresh, statusAtMcp } = signingIn(broker);
      const session = await broker.signIn();
      const connection = await connect({ browser: session.browser });
      const { code, verifier } = await consent({ browser: session.browser });

      broker.serve('released');
      refused(await broker.exchange(code, { code_verifier: verifier }), 400, 'invalid_grant');
      assert.equal((await broker.call('POST', '/api/admin/sessions/revoke-all', { session })).status, 200);
      broker.serve('today');
      assert.equal(await statusAtMcp(connection.access_token), 401);
      refused(await refresh(connection), 400, 'invalid_grant', /revoked/);
    });

    test('a renamed person keeps their agent account, which the next owner of the old address does not get', async () => {
      broker.serve('today');
      const [before, after, sub] = [someone(), someone(), 'renamed'];
      const old = (await broker.exchange((await signInAs({ email: before, sub })).code)).json;
      const moved = (await broker.exchange((await signInAs({ email: after, sub })).code)).json;

      broker.serve('released');
      refused(await broker.token(old), 401, 'invalid_token');
      const again = (await broker.exchange((await signInAs({ email: after, sub })).code)).json;
      for (const session of [moved, again]) {
        const [{ token }] = (await broker.token(session)).json.credentials;
        assert.equal(broker.google.world.liveToken(token).email, old.service_account_email);
      }
      assert.notEqual((await broker.signIn(before)).service_account_email, old.service_account_email);
    });

    test('someone who was blocked before their first sign-in stays out, until they are reinstated', async () => {
      broker.serve('today');
      const [session, email] = [await broker.signIn('admin@example.com'), someone()];
      const change = (path) => broker.call('POST', `/api/admin/users/${path}email=${email}`, { session });
      assert.equal((await change('offboard?before_sign_in=true&')).status, 200);

      broker.serve('released');
      assert.equal((await signInAs({ email })).error, 'access_denied');
      const { users } = (await broker.call('GET', '/api/admin/users', { session })).json;
      assert.equal(users.find((user) => user.email === email).status, 'offboarded');
      assert.equal((await change('reinstate?')).status, 200);
      assert.equal((await broker.token(await broker.signIn(email))).status, 200);
    });

    test("checked calls stay in the audit log, the pages open, and no call's approval gives a token", async () => {
      broker.serve('today');
      const session = await broker.signIn();
      const call = (method, params) =>
        broker.call('POST', '/api/call', { session, body: { method, params, reason: 'A test' } });
      const pageFor = async (...request) => session.browser.open((await call(...request)).json.approval_url);
      assert.equal((await call('gmail.users.threads.list', {})).status, 200);
      const waiting = await pageFor('calendar.events.list', { calendarId: 'primary', q: 'waiting' });
      for (const answer of ['once', 'window']) {
        const page = await pageFor('calendar.events.list', { calendarId: 'primary', q: answer });
        assert.equal((await session.browser.submit(page, { answer })).status, 200);
      }
      const rows = async () => (await broker.call('GET', '/api/admin/audit', { session })).json.entries;
      const summary = ({ id, command_type, outcome, reason }) => ({ id, command_type, outcome, reason });
      const written = (await rows()).map(summary);
      assert.equal(written.length, 7);

      broker.serve('released');
      assert.deepEqual((await rows()).map(summary), written);
      assert.equal((await session.browser.open(broker.url)).status, 200);
      const page = await session.browser.open(waiting.url);
      assert.ok([200, 404].includes(page.status), page.text);
      if (page.status === 200) await session.browser.submit(page, { answer: 'window' });
      for (const type of ['calendar.view', 'calendar.search']) {
        refused(await broker.token(session, type), 403, 'approval_required');
      }
    });
  });

  describe(`after a roll-back to ${row.version} from UPSTREAM=mcp`, needsRelease(row), () => {
    const broker = useDeployment(row, {
      policy,
      memory: true,
      settings: { UPSTREAM: 'mcp', REST_METHODS: 'calendar.*' },
    });
    const { call, held, made } = calling(broker);

    test('an approval that the release showed without its sealed preview counts in no release', async () => {
      broker.serve('today');
      const [session, request] = [await broker.signIn(), TWINS.rest.event({ summary: 'Unseen' })];
      const { url } = await held(session, request);

      broker.serve('released');
      const page = await session.browser.open(url);
      assert.doesNotMatch(page.text, /Unseen/);
      for (const answer of ['window', 'once']) await session.browser.submit(page, { answer });
      const [answered] = await broker.docs('approvals', { email: session.email });
      assert.equal(answered.status, 'approved');
      // Release 0.1 makes no calls.
      for (const code of row.version.startsWith('0.1') ? ['today'] : ['today', 'released']) {
        broker.serve(code);
        const { id, ...fields } = answered;
        await broker.put('approvals', id, fields);
        refused(await call(session, request), 403, 'approval_required');
      }
    });

    test("Google's questions, held tools, marks and counts allow nothing, and are still there afterwards", async () => {
      broker.serve('today');
      const session = await broker.signIn();
      const meeting = (a, summary) => a.event({ summary, attendees: [{ email: 'bob@example.com' }] });
      broker.google.control({ review: { insideWrite: 'ask' } });
      for (const summary of ['waiting', 'answered'])
        await (await held(session, meeting(TWINS.mcp, summary))).answer('once');
      const waiting = await held(session, meeting(TWINS.mcp, 'waiting'));
      await (await held(session, meeting(TWINS.mcp, 'answered'))).answer('ALLOW_TOOL_ALWAYS');
      await usingMcp(broker).fails(session, 'edit_document', { file: 'notes', edits: [{ old: 'TBD', new: 'May' }] });
      for (const name of ['google_questions', 'held_tools', 'last_writes', 'daily_requests'])
        assert.ok((await broker.docs(name)).length > 0, name);

      broker.serve('released');
      assert.equal((await session.browser.open(broker.url)).status, 200);
      assert.doesNotMatch((await session.browser.open(waiting.url)).text, /name="answer"/);
      refused(await broker.token(session, 'calendar.create'), 403, 'approval_required');
      for (const a of Object.values(TWINS)) assert.ok((await call(session, meeting(a, 'answered'))).status >= 400);

      broker.serve('today');
      await held(session, meeting(TWINS.mcp, 'waiting'));
      await made(session, meeting(TWINS.mcp, 'answered'));
    });
  });
}
