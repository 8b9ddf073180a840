// One contract, for both implementations of the seam.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { describe, test } from 'node:test';
import { identityWithToken } from '../google/identity.ts';
import { needs, tool } from '../../tests/support/needs.ts';
import { openFirestore } from './firestore/firestore.ts';
import { createMemoryStore } from './memory.ts';
import { Conflict } from './store.ts';

const firestore = () =>
  openFirestore(
    {
      GOOGLE_CLOUD_PROJECT: `test-${randomBytes(6).toString('hex')}`,
      FIRESTORE_DATABASE: '(default)',
      FIRESTORE_EMULATOR_HOST: tool('emulator'),
    },
    identityWithToken('owner').auth,
  );
const ref = (id) => ({ collection: 'things', id });
const create = (id, fields) => ({ op: 'create', ref: ref(id), fields });
const get = async (store, id) => (await store.read([ref(id)]))[0];

for (const [name, open, options] of [
  ['memory', createMemoryStore, {}],
  ['Firestore', firestore, needs('emulator')],
]) {
  describe(`the ${name} store`, options, () => {
    test('gives back what was written, in the order asked', async () => {
      const store = open();
      const fields = {
        text: 'é "]}\\ \u0000 😀',
        empty: '',
        zero: 0,
        half: 0.5,
        no: false,
        none: null,
        at: new Date(1234567),
        list: ['a'],
        nothing: [],
        map: { inner: { n: -1 } },
        bare: {},
      };
      await store.commit([create("a+b'%@example.com", { ...fields, skipped: undefined })]);
      const [missing, found, again] = await store.read([ref('b'), ref("a+b'%@example.com"), ref("a+b'%@example.com")]);
      assert.equal(missing, undefined);
      assert.deepEqual(found.fields, fields);
      assert.deepEqual(again, found);
    });

    test('applies none of a commit when one condition fails', async () => {
      const store = open();
      await store.commit([create('a', { n: 1 })]);
      const { version } = await get(store, 'a');
      await store.commit([{ op: 'update', ref: ref('a'), fields: { m: 2 }, version }]);
      for (const failing of [
        create('a', { n: 9 }),
        { op: 'update', ref: ref('absent'), fields: { n: 9 } },
        { op: 'update', ref: ref('a'), fields: { n: 9 }, version },
        { op: 'delete', ref: ref('a'), version },
        { op: 'delete', ref: ref('absent'), version },
      ]) {
        await assert.rejects(store.commit([create('b', { n: 1 }), failing]), Conflict);
      }
      assert.equal(await get(store, 'b'), undefined);
      assert.deepEqual((await get(store, 'a')).fields, { n: 1, m: 2 });
    });

    test('lets one of 20 racing writers win', async () => {
      const store = open();
      await store.commit([create('a', { n: 0 })]);
      const { version } = await get(store, 'a');
      const results = await Promise.allSettled(
        Array.from({ length: 20 }, () => store.commit([{ op: 'delete', ref: ref('a'), version }])),
      );
      assert.equal(results.filter(({ status }) => status === 'fulfilled').length, 1);
    });

    test('loses no increment, and removes the named fields', async () => {
      const store = open();
      const merge = (more) => store.commit([{ op: 'merge', ref: ref('a'), fields: { kept: true }, ...more }]);
      await merge({ add: { old: 1 } });
      await Promise.all(Array.from({ length: 10 }, () => merge({ add: { n: 1 }, remove: ['old'] })));
      assert.deepEqual((await get(store, 'a')).fields, { kept: true, n: 10 });
    });

    test('pages through equal times once, in either direction, and counts', async () => {
      const store = open();
      const ids = ['a', 'b', 'c', 'd', 'e', 'f'];
      await store.commit([
        ...ids.map((id, index) => create(id, { owner: 'x', ended: null, at: new Date(1000 * Math.ceil(index / 4)) })),
        create('other', { owner: 'y', ended: null, at: new Date(0) }),
        create('ended', { owner: 'x', ended: new Date(0), at: new Date(0) }),
        create('lacking', { owner: 'x', at: new Date(0) }),
      ]);
      const filter = { collection: 'things', equal: { owner: 'x', ended: null } };
      const walk = async (time, after = undefined) => {
        const { items, next } = await store.query({ ...filter, time, limit: 2, after });
        return [...items.map(({ id }) => id), ...(next ? await walk(time, next) : [])];
      };
      assert.deepEqual(await walk(undefined), ids);
      assert.deepEqual(await walk({ field: 'at' }), ids);
      assert.deepEqual(await walk({ field: 'at', newestFirst: true }), ids.toReversed());
      const time = { field: 'at', from: new Date(1000), before: new Date(2000) };
      assert.deepEqual(await walk(time), ['b', 'c', 'd', 'e']);
      assert.equal(await store.count({ ...filter, time }), 4);
      assert.equal(await store.count({ collection: 'empty' }), 0);
    });
  });
}
