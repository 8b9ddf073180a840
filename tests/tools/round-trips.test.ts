import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { userId, users } from '../../shared/store/users.ts';
import { doc, GRANTED, granting } from '../grants/granting.ts';
import { usingMcp } from '../support/mcp.ts';
import { useBroker } from '../support/stack.ts';

describe("an edit's trips to the store", () => {
  const broker = useBroker({ memory: true, settings: { ...GRANTED, UNDO_HOURS: '1' } });
  const { use } = usingMcp(broker);

  async function editorOf(id) {
    const session = await broker.signIn();
    broker.google.control({ files: [doc(id)] });
    await granting(broker).grant(session, id, 'edit');
    const file = `https://docs.google.com/document/d/${id}/edit`;
    await use(session, 'read_file', { file });
    return { session, edit: () => use(session, 'edit_document', { file, edits: [{ old: 'Plum', new: 'Pear' }] }) };
  }

  test('a granted edit that is kept for undo makes eight', async (context) => {
    const { edit } = await editorOf('counted');
    const spies = ['read', 'commit'].map((name) => context.mock.method(broker.store, name));
    assert.match(await edit(), /can be undone/);
    assert.deepEqual(
      spies.map(({ mock }) => mock.callCount()),
      [5, 3],
    );
  });

  test('a change is not kept if its person is offboarded between the read and the commit', async (context) => {
    const { session, edit } = await editorOf('raced');
    const before = (await broker.docs('kept_changes')).length;
    const commit = broker.store.commit.bind(broker.store);
    context.mock.method(broker.store, 'commit', async (writes) => {
      if (writes.some(({ ref }) => ref.collection === 'kept_changes'))
        await commit([users.update(userId(session.email), { status: 'offboarded' })]);
      return commit(writes);
    });
    assert.match(await edit(), /^Edited[^]*has no undo/);
    assert.equal((await broker.docs('kept_changes')).length, before);
  });
});
