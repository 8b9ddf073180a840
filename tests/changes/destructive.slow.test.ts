import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { batch, calling, member, share } from '../support/calls.ts';
import { UPSTREAMS } from '../support/files.ts';
import { refused, useBroker } from '../support/stack.ts';
import { insert, meeting, remove, WRITES } from './calls.ts';
import { asColleague } from './pages.ts';

const LONG = `Hi ![chart](https://example.com/chart.png) there\n${'Some words. '.repeat(200)}`;
const rows = { sheetId: 0, dimension: 'ROWS', startIndex: 1, endIndex: 2 };
const replacing = (text) => ({ replaceAllText: { containsText: { text }, replaceText: '' } });

function prepare(broker, session) {
  broker.google.control({
    faults: [],
    files: [
      { id: 'long', text: LONG },
      {
        id: 'grid',
        sheets: {
          Sheet1: [
            ['a', 'b'],
            ['c', 'd'],
          ],
          Other: [],
        },
      },
    ],
    events: { [session.email]: [meeting('design')] },
  });
}

const destructive = (write) => ({
  'a cancelled event': write.cancel('design'),
  'a deleted sheet': write.sheet('grid', { deleteSheet: { sheetId: 1 } }),
  'deleted rows': write.sheet('grid', { deleteDimension: { range: rows } }),
  'a cleared range': write.clear('grid', 'A1:B2'),
  'a range that a batch clears': write.sheet('grid', { updateCells: { range: { sheetId: 0 }, fields: '*' } }),
  'a range that is overwritten with nothing': write.cells('grid', 'A1', [['', '']]),
  '1,001 characters': write.edit('long', [remove(20, 1021)]),
  '1,200 characters in two parts': write.edit('long', [remove(20, 620), remove(20, 620)]),
  '1,200 characters by replacement': write.edit('long', [replacing('words.')]),
  'a picture': write.edit('long', [remove(3, 6)]),
  "the person's own draft": write.redraft('draft-0', 'Other words'),
});

const harmless = (write) => ({
  'a new value': write.cells('grid', 'A1', [['', 'x']]),
  'inserted rows': write.sheet('grid', { insertDimension: { range: rows } }),
  '1,000 characters': write.edit('long', [remove(20, 1020)]),
  'a replaced word': write.edit('long', [replacing('there')]),
  'a moved event': write.move('design', [], 'bob@example.com'),
});

const policy = {
  default: 'allow',
  rules: [
    { users: 'trusted@example.com', destructive: true, effect: 'allow' },
    { users: 'barred@example.com', destructive: true, effect: 'deny' },
    { users: 'asked@example.com', effect: 'ask' },
    { effect: 'allow' },
  ],
};

for (const UPSTREAM of UPSTREAMS) {
  const write = WRITES[UPSTREAM];
  const reading = UPSTREAM === 'rest' ? 'docs.documents.get' : 'docs.read_doc';

  describe(`DESTRUCTIVE_CALLS=ask, with UPSTREAM=${UPSTREAM}`, () => {
    const broker = useBroker({ settings: { UPSTREAM, DESTRUCTIVE_CALLS: 'ask' }, policy, memory: true });
    const { call, held, made, received, rows: rowsOf } = calling(broker);
    let session;
    beforeEach(async () => prepare(broker, (session = await broker.signIn())));

    test('each kind waits under a rule that allows everything, and its row says why', async () => {
      const { slides } = await asColleague(broker).get('/v1/presentations/roadmap');
      const overRest = {
        'a question': batch('forms', { deleteItem: { location: { index: 0 } } }),
        'a comment': { method: 'drive.comments.delete', params: { fileId: 'notes', commentId: 'comment-1' } },
        'a new owner': share('notes', member('bob@example.com', 'owner'), { transferOwnership: true }),
        'an event that a patch cancels': {
          ...WRITES.rest.cancel('design'),
          method: 'calendar.events.patch',
          body: { status: 'cancelled' },
        },
      };
      const all = {
        ...destructive(write),
        'a slide': write.slides('roadmap', { deleteObject: { objectId: slides[0].objectId } }),
        ...(UPSTREAM === 'rest' && overRest),
      };
      for (const [name, request] of Object.entries(all))
        assert.match((await call(session, request)).text, /approval_required.*destructive/, name);
      assert.deepEqual(
        (await rowsOf(session)).map((row) => row.destructive),
        Object.keys(all).map(() => true),
      );
    });

    test('other writes go through, and only those that remove text cost a read', async () => {
      for (const request of Object.values(harmless(write))) await made(session, request);
      const reads = received(reading).length;
      await made(session, write.edit('long', [insert(1, 'x')]));
      assert.equal(received(reading).length, reads);
      assert.ok((await rowsOf(session)).every((row) => !row.destructive));
    });

    test("an agent may rewrite its person's agents' drafts, unless they have attachments", async () => {
      await made(
        session,
        write.redraft((await made(session, write.draft('bob@example.com', 'Hi', 'One'))).json.id, 'Two'),
      );
      await held(session, write.redraft((await made(session, write.draftWithFile())).json.id, 'Two'));
    });

    test('a rule that names the key decides, and doubt gets the stricter verdict', async () => {
      const [trusted, barred] = [await broker.signIn('trusted@example.com'), await broker.signIn('barred@example.com')];
      await made(trusted, write.clear('grid', 'A1:B2'));
      refused(await call(barred, write.clear('grid', 'A1:B2')), 403, 'access_denied', /Rule 2/);
      await made(barred, write.edit('long', [remove(1, 2)]));
      broker.google.control({ faults: [{ method: reading, status: 403 }] });
      refused(await call(barred, write.edit('long', [remove(1, 2)])), 403, 'access_denied', /Rule 2/);
      assert.match(
        (await held(session, write.edit('long', [remove(1, 2)]))).words,
        /may be destructive.*old content is unknown/s,
      );
    });

    test('15 minutes for a harmless edit do not cover a destructive one', async () => {
      const asked = await broker.signIn('asked@example.com');
      await (await held(asked, write.edit('long', [remove(1, 2)]))).answer('window');
      await made(asked, write.edit('long', [remove(20, 30)]));
      await held(asked, write.edit('long', [remove(1, 6)]));
    });
  });

  describe(`with DESTRUCTIVE_CALLS unset, and UPSTREAM=${UPSTREAM}`, () => {
    const broker = useBroker({ settings: { UPSTREAM }, memory: true });
    const { made, rows: rowsOf } = calling(broker);

    test('nothing new is held, read or kept, and a row still has what the call alone tells', async () => {
      const session = await broker.signIn();
      for (const request of Object.values(destructive(write))) {
        prepare(broker, session);
        await made(session, request);
      }
      await made(session, write.draft('bob@example.com', 'Hi', 'One'));
      assert.deepEqual(
        broker.google.calls.filter(({ method }) => /^(?:docs|sheets|gmail)\b.*\.(?:get|read)/.test(method)),
        [],
      );
      for (const collection of ['approvals', 'previews', 'asked_changes', 'agent_drafts'])
        assert.deepEqual(await broker.docs(collection), []);
      assert.ok((await rowsOf(session)).slice(0, 7).every((row) => row.destructive));
    });
  });
}
