import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { bodyOf, TINY_OBJECTS } from '../../scripts/bench/large-calls.ts';
import { calling } from '../support/calls.ts';
import { useBroker } from '../support/stack.ts';

describe('a write of more values than a function can hold twice', () => {
  const policy = { default: 'allow', rules: [{ files: ['asked'], access: 'write', effect: 'ask' }] };
  const broker = useBroker({ policy, memory: true });
  const { held, made } = calling(broker);
  const writeTo = (id) => JSON.parse(bodyOf(TINY_OBJECTS, id));
  const prepare = () =>
    broker.google.control({
      files: ['free', 'asked'].map((id) => ({ id, rows: [['a']] })),
      faults: [{ method: TINY_OBJECTS.method, mode: 'empty' }],
    });

  test('is sent', async () => {
    prepare();
    const session = await broker.signIn();
    for (let round = 0; round < 2; round++) await made(session, writeTo('free'));
    assert.equal(broker.google.calls.filter(({ method }) => method === TINY_OBJECTS.method).length, 2);
  });

  test('is held, and its page says what it cannot show', async () => {
    prepare();
    const session = await broker.signIn();
    const page = await held(session, writeTo('asked'));
    assert.match(page.text, /The old content is unknown.*updateCells.*Too long to show: [\d,]{9} more characters/s);
  });
});
