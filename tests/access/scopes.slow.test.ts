import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { shortScope } from '../../shared/protocol/scopes.ts';
import { sha256Hex } from '../../shared/protocol/values/secrets.ts';
import { calling, draft } from '../support/calls.ts';
import { refused, useBroker } from '../support/stack.ts';

const scopesOf = ({ json }) => json.credentials[0].scopes.map(shortScope).join();

describe('a grant is no wider than what was shown', () => {
  const policy = { default: 'allow', rules: [{ commands: ['gmail.compose', 'script.pull'], effect: 'ask' }] };
  const broker = useBroker({ policy, settings: { LEGACY_PROTOCOLS: 'pseudo-scope' } });

  test('a lent session gets only the scopes that lend listed, in any protocol', async () => {
    const lent = await broker.lent(await broker.signIn(), ['calendar.*'], 3600);
    const pseudo = (pseudo_scope) =>
      broker.call('POST', '/api/auth/token', { session: lent, body: { pseudo_scope, reason: 'r' } });
    refused(await pseudo('calendar'), 403, 'access_denied', /was not lent calendar/);
    assert.equal(scopesOf(await broker.token(lent, 'calendar.create')), 'calendar.events');
    // As if the settings had allowed other scopes when it was lent.
    await broker.put('lent_sessions', sha256Hex(lent.session_token), { scopes: ['calendar.events.readonly'] });
    refused(await broker.token(lent, 'calendar.create'), 403, 'access_denied', /was not lent/);
  });

  test('a refused request that comes again shows all that differs, and the earlier refusal', async () => {
    const session = await broker.signIn();
    const pageFor = async (holder, more) => {
      const answer = await broker.token(holder, 'gmail.compose', { to: ['bob@example.com'], ...more });
      return session.browser.open(answer.json.approval_url);
    };
    const first = await pageFor(session, {});
    assert.doesNotMatch(first.text, /You refused/);
    await session.browser.submit(first, { answer: 'refuse' });
    for (const holder of [session, await broker.lent(session, ['*'], 3600)]) {
      const { text } = await pageFor(holder, { bcc: ['eve@example.org'] });
      assert.match(
        text,
        /You refused a request like this.*differs in: <bdi>bcc<\/bdi>.*<dt>bcc<\/dt>.*eve@example.org/s,
      );
    }
    assert.doesNotMatch(JSON.stringify(await broker.docs('access_logs', { email: session.email })), /eve@/);
  });

  test('an approval, once or for 15 minutes, is tied to its scopes', async () => {
    for (const answer of ['once', 'window']) {
      const session = await broker.signIn();
      const url = (await broker.token(session, 'script.pull')).json.approval_url;
      await broker.put('approvals', url.split('/').at(-1), { scopes: ['https://www.googleapis.com/auth/narrower'] });
      await session.browser.submit(await session.browser.open(url), { answer });
      refused(await broker.token(session, 'script.pull'), 403, 'approval_required');
    }
  });

  test("one session's waiting requests, live or ended, do not hide another's", async () => {
    const live = await broker.signIn();
    const [ended, noisy] = [await broker.lent(live, ['*'], 600), await broker.lent(live, ['*'], 600)];
    for (const session of [ended, noisy]) {
      await Promise.all(Array.from({ length: 50 }, (_, n) => broker.token(session, 'script.pull', {}, `Noise ${n}`)));
    }
    await broker.call('DELETE', `/api/admin/sessions/${sha256Hex(ended.session_token)}`, { session: ended });
    const { approval_url } = (await broker.token(live, 'script.pull', {}, 'The live one')).json;
    assert.ok((await live.browser.open(broker.url)).text.includes(new URL(approval_url).pathname));
  });
});

describe('drafts without sending', () => {
  const listed = useBroker({
    settings: { DELEGATION_SCOPES: 'gmail.compose,gmail.readonly,gmail.drafts,gmail.drafts.create' },
    memory: true,
  });
  const unset = useBroker({ memory: true });
  const granted = async (broker) => {
    const session = await broker.signIn();
    return Promise.all(
      ['gmail.compose', 'gmail.reply', 'gmail.edit_draft'].map(async (type) =>
        scopesOf(await broker.token(session, type)),
      ),
    );
  };

  test('the finer scopes are used where DELEGATION_SCOPES lists them, and nowhere else', async () => {
    assert.deepEqual(await granted(listed), [
      'gmail.drafts.create',
      'gmail.readonly,gmail.drafts.create',
      'gmail.drafts',
    ]);
    assert.deepEqual(await granted(unset), ['gmail.compose', 'gmail.readonly,gmail.compose', 'gmail.compose']);
    await calling(listed).made(await listed.signIn(), draft('To: bob@example.com\n\nHi'));
  });
});

describe("Google's errors", () => {
  const broker = useBroker({ memory: true });

  test('one that may pass is tried again, at each step', async () => {
    const session = await broker.signIn();
    for (const [method, type] of [
      ['generateAccessToken', 'sheet.pull'],
      ['signBlob', 'gmail.read'],
      ['jwtBearer', 'gmail.read'],
    ]) {
      for (const fault of [{ status: 503 }, { status: 429 }, { mode: 'cut' }]) {
        broker.google.control({ faults: [{ method, times: 1, ...fault }] });
        assert.equal((await broker.token(session, type)).status, 200, method);
      }
    }
  });

  test('one that will not pass is delegation_failed at once', async () => {
    const session = await broker.signIn();
    for (const error of ['disabled_client', 'invalid_request', 'invalid_client', 'org_internal', 'something_new']) {
      broker.google.control({
        faults: [{ method: 'jwtBearer', status: error === 'invalid_client' ? 401 : 400, error, times: 1 }],
      });
      refused(await broker.token(session, 'gmail.read'), 403, 'delegation_failed');
    }
  });
});
