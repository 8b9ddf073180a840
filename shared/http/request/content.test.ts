import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { holds } from '../../../tests/support/property.ts';
import { costOfParsing } from './content.ts';

test('a text costs only its bytes, however long it is and wherever its escapes fall', () => {
  const run = fc
    .tuple(fc.constantFrom('"', '\\', '[', ',', '\n'), fc.nat(70))
    .map(([sign, times]) => sign.repeat(times));
  const beyondBytes = (value) => {
    const json = Buffer.from(JSON.stringify(value));
    return costOfParsing(json) - json.length * 4;
  };
  holds(fc.array(run), (runs) => assert.equal(beyondBytes([runs.join(''), [[]]]), beyondBytes([1, [[]]])));
  assert.ok(costOfParsing(Buffer.from(`["${'a'.repeat(100)}\\`)) > 0);
});
