import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { holds } from '../../../tests/support/property.ts';
import { readReply } from '../../broker/calls/read-reply.ts';
import { ContentMemory, costOfParsing } from './content.ts';

test('a text costs only its bytes, however long it is and wherever its escapes fall', async () => {
  const run = fc
    .tuple(fc.constantFrom('"', '\\', '[', ',', '\n'), fc.nat(70))
    .map(([sign, times]) => sign.repeat(times));
  const beyondBytes = (value) => {
    const json = Buffer.from(JSON.stringify(value));
    return costOfParsing(json) - json.length * 4;
  };
  await holds(fc.array(run), (runs) => assert.equal(beyondBytes([runs.join(''), [[]]]), beyondBytes([1, [[]]])));
  assert.ok(costOfParsing(Buffer.from(`["${'a'.repeat(100)}\\`)) > 0);
});

const MIB = 2 ** 20;
const PART = Buffer.alloc(MIB / 16);
const read = (share, mib) => readReply({ body: Readable.from(Array(mib * 16).fill(PART)) }, Infinity, share.growBy);

test("replies that arrive in small parts count against the instance's memory, until their requests end", async () => {
  const memory = new ContentMemory();
  const [ann, bo, cy] = ['ann', 'bo', 'cy'].map((name) => memory.share(() => name));
  assert.ok((await read(ann, 20)).isWhole && (await read(bo, 20)).isWhole);
  const { isWhole, refusal } = await read(cy, 20);
  assert.deepEqual([isWhole, refusal?.fault], [false, 'temporarily_unavailable']);
  ann.release();
  assert.ok((await read(cy, 20)).isWhole);
});

test("one request's reads in turn use the same memory again", async () => {
  const share = new ContentMemory().share(() => 'ann');
  for (let reads = 0; reads < 5; reads++) assert.ok((await read(share, 20)).isWhole);
});
