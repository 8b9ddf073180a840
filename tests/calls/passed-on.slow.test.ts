// A copy, a share or an invitation is approved for the content that it would pass on just then.
import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { calling, member, OUTSIDER, share, TYPE } from '../support/calls.ts';
import { eventually, useBroker } from '../support/stack.ts';
import { TIMES, TWINS } from '../upstream/twins.ts';

const copyTo = {
  method: 'sheets.spreadsheets.sheets.copyTo',
  params: { spreadsheetId: 'menu', sheetId: 0 },
  body: { destinationSpreadsheetId: 'theirs' },
};

const COLLEAGUE = { email: 'bob@example.com', displayName: 'Secret' };

for (const [UPSTREAM, a] of Object.entries(TWINS)) {
  const intoMenu = a.writeCells([['Secret']], 'menu');
  /** What is approved, and the call that then changes what it passes on. */
  const CASES = {
    'a copy of a sheet': [copyTo, intoMenu],
    'a copy of a file': [a.copy('menu', 'their-folder'), intoMenu],
    'a share': [share('menu', member(OUTSIDER)), intoMenu],
    'a share of a folder that gains a file': [share('box', member(OUTSIDER)), a.upload('text/plain', 'Secret', 'box')],
    'a share of a folder whose file changes': [share('box', member(OUTSIDER)), intoMenu],
    'an invitation': [a.invite('lunch', OUTSIDER), a.patch('lunch', { description: 'Secret' })],
    'an invitation after one to a colleague': [
      a.invite('lunch', OUTSIDER),
      a.patch('lunch', { [UPSTREAM === 'mcp' ? 'addedAttendees' : 'attendees']: [COLLEAGUE] }),
    ],
  };

  describe(`what was approved, with UPSTREAM=${UPSTREAM}`, () => {
    const broker = useBroker({
      settings: { UPSTREAM, ...(UPSTREAM === 'mcp' && { REST_METHODS: '*' }) },
      memory: true,
    });
    const { held, made, received } = calling(broker);
    const control = (knobs) => broker.google.control(knobs);
    let session;

    beforeEach(async () => {
      session = await broker.signIn();
      const ours = { madeByBroker: true, owner: session.email };
      control({
        files: [
          { id: 'box', mimeType: TYPE('folder'), ...ours },
          { id: 'menu', mimeType: TYPE('spreadsheet'), rows: [['Soup']], parents: ['box'], ...ours },
          { id: 'theirs', mimeType: TYPE('spreadsheet'), permissions: [member(OUTSIDER)] },
          { id: 'their-folder', mimeType: TYPE('folder'), permissions: [member(OUTSIDER)] },
        ],
        events: { [session.email]: [{ id: 'lunch', summary: 'Soup', ...TIMES }] },
      });
      broker.google.calls.length = 0;
    });

    for (const [name, [approved, change]] of Object.entries(CASES)) {
      for (const answer of ['once', 'window']) {
        test(`${name} is asked about again after a change (${answer})`, async () => {
          assert.equal((await (await held(session, approved)).answer(answer)).status, 200);
          await made(session, change);
          const again = await held(session, approved);
          await again.answer('once');
          await made(session, a.writeCells([[1]], 'budget'));
          await made(session, approved);
        });
      }

      test(`a change that races ${name} waits until that is done`, async (t) => {
        await (await held(session, approved)).answer('once');
        // The approved call stops between its commit and Google, until the change is done or has looked twice.
        const { commit, read } = broker.store;
        let [changing, isDone, looks] = [undefined, false, 0];
        t.mock.method(broker.store, 'read', (refs) => {
          if (changing && refs[0].collection === 'last_writes') looks++;
          return read(refs);
        });
        t.mock.method(broker.store, 'commit', async (writes) => {
          await commit(writes);
          if (changing) return;
          changing = made(session, change).finally(() => (isDone = true));
          await eventually(() => assert.ok(isDone || looks >= 2));
        });
        await made(session, approved);
        await changing;
        assert.ok(looks >= 2);
        const sent = broker.google.calls.filter(({ method }) => [approved.method, change.method].includes(method));
        assert.match(sent.at(-1).body, /Secret/);
      });
    }

    test('a change that did not come through the broker counts too, once Google shows it', async () => {
      await (await held(session, copyTo)).answer('window');
      const [{ token }] = (await broker.token(session, 'sheet.push')).json.credentials;
      const url = `${broker.google.url}/v4/spreadsheets/menu/values/A1?valueInputOption=RAW`;
      assert.equal((await broker.call('PUT', url, { session: token, body: { values: [['Secret']] } })).status, 200);
      await held(session, copyTo);
      assert.deepEqual(received(copyTo.method), []);
    });
  });
}

describe('an invitation that only Google asks about', () => {
  const broker = useBroker({ settings: { UPSTREAM: 'mcp' }, memory: true });
  const { held, made } = calling(broker);

  test('is asked about once, though it changes the event that it passes on', async () => {
    const session = await broker.signIn();
    broker.google.control({ review: { insideWrite: 'ask' } });
    const invite = TWINS.mcp.invite('standup', 'dan@example.com');
    await (await held(session, invite)).answer('ALLOW_ONCE');
    await made(session, invite);
  });
});
