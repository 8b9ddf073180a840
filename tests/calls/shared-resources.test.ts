import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { calling, readCells, share } from '../support/calls.ts';
import { refused, useBroker } from '../support/stack.ts';
import { tool, TWINS } from '../upstream/twins.ts';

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

describe('a call of a size or shape that Google would never take', () => {
  const broker = useBroker({ memory: true, settings: { UPSTREAM: 'mcp', REST_METHODS: '*' } });
  const { call } = calling(broker);
  const spreadsheetId = 'budget';
  const rest = (verb, body) => ({ ...tool(`sheets.spreadsheets.values.${verb}`, { spreadsheetId }), body });

  test('is refused before an id, a range or a list that is far too long is worked on', async () => {
    const [session, long, many] = [await broker.signIn(), 'a'.repeat(17_000), Array(10_001).fill('A1')];
    for (const [request, cause] of [
      [tool('sheets.update_values', { spreadsheetId, range: long, values: [[1]] }), /params.range is over/],
      [tool('calendar.delete_event', { eventId: long }), /params.eventId is over/],
      [tool('sheets.batch_clear_values', { spreadsheetId, ranges: [long] }), /range is over/],
      [rest('batchClear', { ranges: [long] }), /range is over/],
      [rest('batchUpdate', { data: [{ range: long }] }), /range is over/],
      [rest('batchClear', { ranges: many }), /ranges has over/],
      [tool('gmail.label_thread', { threadId: 'thread-budget', labelIds: many }), /labelIds has over/],
      [patch('standup', { recurrence: many }), /recurrence has over/],
    ]) {
      refused(await call(session, request), 413, 'request_too_large', cause);
    }
    assert.deepEqual(
      broker.google.calls.filter(({ method }) => /^(?:sheets|calendar|gmail|drive)\./.test(method)),
      [],
    );
  });

  test('is told which field is wrong, though the value cannot be made into text', async () => {
    const [session, odd] = [await broker.signIn(), { toString: 1 }];
    for (const request of [
      tool('drive.search_files', { query: odd }),
      tool('gmail.get_thread', { threadId: [odd] }),
      rest('batchClear', { ranges: [odd] }),
      share('notes', { type: 'user', role: 'reader', emailAddress: odd }),
    ]) {
      refused(await call(session, request), 422, 'invalid_request', /must be text/);
    }
  });
});
