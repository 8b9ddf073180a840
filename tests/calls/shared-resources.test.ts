import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { calling, readCells } from '../support/calls.ts';
import { refused, useBroker } from '../support/stack.ts';
import { TWINS } from '../upstream/twins.ts';

const { events, patch } = TWINS.rest;

describe('a checked call', () => {
  const broker = useBroker({ memory: true });
  const { call, made, received } = calling(broker);

  test("to Calendar is charged to its person's quota, look-ups included, and no agent can name another", async () => {
    const charged = () =>
      broker.google.calls
        .splice(0)
        .filter(({ method }) => /^(?:calendar|sheets)\./.test(method))
        .map(({ url }) => new URL(url, broker.url).searchParams.get('quotaUser'));
    const [ann, long] = [await broker.signIn(), await broker.signIn(`${'a'.repeat(40)}@example.com`)];
    for (const request of [events(), patch('standup', { summary: 'x' }), readCells()]) await made(ann, request);
    assert.deepEqual(charged(), [ann.email, ann.email, ann.email, null]);
    await made(long, events());
    assert.match(charged().join(), /^[0-9a-f]{40}$/);
    refused(
      await call(ann, { ...events(), params: { calendarId: 'primary', quotaUser: 'x' } }),
      422,
      'invalid_request',
    );
  });

  test('that its session may not make is refused before its body is examined', async () => {
    const session = await broker.signIn();
    const lent = await broker.lent(session, ['gmail.read'], 600);
    // Only examining the body finds the field that Google's schema lacks.
    const body = { content: '!+'.repeat(50_000), colour: 'red' };
    const comment = { method: 'drive.comments.create', params: { fileId: 'notes', fields: 'id' }, body };
    refused(await call(session, comment), 422, 'invalid_request', /colour/);
    refused(await call(lent, comment), 403, 'access_denied', /may not run/);
    assert.deepEqual(received('drive.files.get'), []);
  });
});
