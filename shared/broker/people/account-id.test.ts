import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { anyText, holds } from '../../../tests/support/property.ts';
import { accountId } from './account-id.ts';

test('an account id is readable and ends in a hash', () => {
  assert.match(accountId('ann.lee@example.com', 'seed'), /^ann-lee-[0-9a-z]{8}$/);
});

test('any address gives an id that Google accepts, and another seed gives another id', async () => {
  await holds(
    fc.oneof(
      fc.emailAddress(),
      anyText.map((name) => `${name}@example.com`),
    ),
    anyText,
    (email, seed) => {
      assert.match(accountId(email, seed), /^[a-z][a-z0-9-]{4,28}[a-z0-9]$/);
      assert.notEqual(accountId(email, seed), accountId(email, `${seed}.`));
    },
  );
});
