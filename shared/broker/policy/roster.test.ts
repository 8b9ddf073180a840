import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fingerprint, membersAt, packPeople, placesOf } from './roster.ts';

test('a roster gives back each membership, also with more groups than a number has bits', () => {
  const emails = Array.from({ length: 200 }, (_, index) => `user${index}@example.com`);
  const groups = Array.from({ length: 70 }, (_, index) => emails.filter((_, at) => at % (index + 2) === 0));
  const members = groups.map((group) => new Set(group.map((email) => fingerprint('salt', email))));
  const roster = { salt: 'salt', groups, people: packPeople(members) };
  for (const email of [...emails, 'stranger@example.com']) {
    assert.deepEqual(
      placesOf(roster, roster.people, email),
      groups.map((group) => group.includes(email)),
    );
  }
  assert.deepEqual(
    groups.map((_, index) => membersAt(roster.people, index)),
    members,
  );
  assert.ok(!placesOf({ ...roster, salt: 'another' }, roster.people, emails[0]).includes(true));
});
