import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { MINUTE } from '../../shared/protocol/values/time.ts';
import { eventually, refused, useBroker } from '../support/stack.ts';

const policy = { default: 'allow', rules: [{ commands: ['script.*'], effect: 'ask' }] };

function approving(broker) {
  const ask = (session, context = { file_url: 'a' }, type = 'script.push', reason = undefined) =>
    broker.token(session, type, context, reason);
  const pageFor = async (session) => {
    const answer = await ask(session);
    refused(answer, 403, 'approval_required');
    assert.ok(answer.json.error_description.includes(answer.json.approval_url));
    return session.browser.open(answer.json.approval_url);
  };
  const decide = async (session, answer) => session.browser.submit(await pageFor(session), { answer });
  return { ask, pageFor, decide };
}

describe('approvals', () => {
  const broker = useBroker({ policy, instances: 2 });
  const { ask, pageFor, decide } = approving(broker);

  test('approving once gives one token, even to racing requests, and each step is audited', async () => {
    const session = await broker.signIn();
    await ask(session);
    const page = await pageFor(session);
    await session.browser.submit(page, { answer: 'once' });
    const answers = await Promise.all(Array.from({ length: 12 }, () => ask(session)));
    assert.deepEqual(answers.map(({ status }) => status).sort(), [200, ...Array(11).fill(403)]);

    // The request is now pending again, and the old page cannot answer for it.
    assert.equal((await session.browser.submit(page, { answer: 'once' })).status, 400);
    refused(await ask(session), 403, 'approval_required');
    const rows = (await broker.docs('access_logs', { email: session.email })).map(
      (row) => `${row.command_type} ${row.outcome}`,
    );
    assert.deepEqual(rows.sort(), [
      'approval.approve done',
      'script.push denied',
      'script.push denied',
      'script.push issued',
      'session.sign_in done',
    ]);
  });

  test('no approval serves another session, user or command, and approving once serves no other context', async () => {
    for (const answer of ['once', 'window']) {
      const session = await broker.signIn();
      const lent = await broker.lent(session, ['*'], 3600);
      await decide(session, answer);
      for (const other of [await broker.signIn(session.email), await broker.signIn(), lent])
        refused(await ask(other), 403, 'approval_required');
      refused(await ask(session, { file_url: 'a' }, 'script.pull'), 403, 'approval_required');
      for (const other of [
        ask(session, { file_url: 'b' }),
        ask(session, { file_url: 'a', extra: 1 }),
        ask(session, undefined, undefined, 'Another reason'),
      ]) {
        assert.equal((await other).status, answer === 'window' ? 200 : 403);
      }
      assert.equal((await ask(session)).status, 200);
    }
  });

  test('a refusal is final for that request, whatever is approved later', async () => {
    const session = await broker.signIn();
    const page = await pageFor(session);
    await session.browser.submit(page, { answer: 'refuse' });
    assert.equal((await session.browser.submit(page, { answer: 'once' })).status, 400);
    const other = await session.browser.open((await ask(session, { file_url: 'b' })).json.approval_url);
    await session.browser.submit(other, { answer: 'window' });
    refused(await ask(session), 403, 'access_denied', /refused/);
    assert.equal(
      (await broker.docs('access_logs', { email: session.email, command_type: 'approval.refuse' }))[0].actor,
      session.email,
    );
  });

  test("neither a session token, another site's form, nor another user can approve or revoke", async () => {
    const [session, admin] = [await broker.signIn(), await broker.signIn('admin@example.com')];
    const tokenIn = (page) => /name="csrf_token" value="([^"]+)"/.exec(page.text)[1];
    const approval = await pageFor(session);
    const { cookie } = session.browser;
    for (const [page, button] of [
      [approval, 'answer=once'],
      [await session.browser.open(broker.url), `revoke=${session.hash}`],
    ]) {
      const body = `csrf_token=${tokenIn(page)}&${button}`;
      for (const attempt of [
        { session, body },
        { headers: { cookie: `__session=${session.session_token}` }, body },
        { headers: { cookie }, body: button },
        { headers: { cookie, origin: 'https://example.org' }, body },
        { headers: { cookie, 'sec-fetch-site': 'same-site' }, body },
        { headers: { cookie: admin.browser.cookie }, body },
      ]) {
        refused(await broker.call('POST', page.url, attempt), 403, 'access_denied');
      }
    }
    assert.equal((await admin.browser.open(approval.url)).status, 404);
    refused(await ask(session), 403, 'approval_required');
  });

  test('an approval given back does not overturn a refusal made meanwhile', async () => {
    const session = await broker.signIn();
    await decide(session, 'once');
    broker.google.control({
      faults: [{ method: 'signBlob', lagMs: 6000, status: 403, error: 'PERMISSION_DENIED', times: 1 }],
    });
    broker.google.calls.length = 0;
    const failing = ask(session);
    await eventually(() => assert.equal(broker.google.calls.length, 1));
    await decide(session, 'refuse');
    refused(await failing, 403, 'delegation_failed');
    refused(await ask(session), 403, 'access_denied');
  });

  test('an approval is not lost when Google fails', async () => {
    const session = await broker.signIn();
    await decide(session, 'once');
    broker.google.control({ faults: [{ method: 'signBlob', status: 500, times: 4 }] });
    assert.deepEqual(
      [(await ask(session)).status, (await ask(session)).status, (await ask(session)).status],
      [503, 200, 403],
    );
  });
});

describe('approvals, as time passes', () => {
  const broker = useBroker({ policy, memory: true });
  const { ask, pageFor, decide } = approving(broker);

  test('a request and an approval last 15 minutes, and a refusal as long as the session', async () => {
    const [waiting, once, window, refusal] = await Promise.all([1, 2, 3, 4].map(() => broker.signIn()));
    const page = await pageFor(waiting);
    await Promise.all([decide(once, 'once'), decide(window, 'window'), decide(refusal, 'refuse')]);
    broker.advance(15 * MINUTE);
    assert.equal((await waiting.browser.submit(page, { answer: 'once' })).status, 404);
    for (const session of [waiting, once, window]) refused(await ask(session), 403, 'approval_required');
    refused(await ask(refusal), 403, 'access_denied');
  });
});
