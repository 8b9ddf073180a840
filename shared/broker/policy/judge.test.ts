import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { holds } from '../../../tests/support/property.ts';
import { isStricter, judge, tokenAction } from './judge.ts';

const [ANN, FORMER] = ['ann@example.com', 'old@example.com'];
const READ = 'sheets.spreadsheets.values.get';
const WRITE = 'sheets.spreadsheets.values.update';

const one = (...values) => fc.constantFrom(...values);
const some = (...values) => fc.subarray(values, { minLength: 1 });
const seldom = (arbitrary) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, { arbitrary, weight: 1 });
const effect = one('allow', 'ask', 'deny');

const anyRule = fc.record({
  effect,
  users: seldom(some(ANN, FORMER, 'bob@example.com')),
  groups: seldom(some('in', 'out', 'unknown')),
  commands: seldom(some('sheet.*', 'gmail.*')),
  access: seldom(one('read', 'write')),
  via: seldom(one('token', 'call')),
  methods: seldom(some(READ, WRITE)),
  files: seldom(some('budget', 'payroll')),
  outside: seldom(fc.boolean()),
  destructive: seldom(fc.boolean()),
});
const anyPolicy = fc.record({ default: effect, rules: fc.array(anyRule, { minLength: 1, maxLength: 6 }) });

const known = (more = {}) => new Map(Object.entries({ in: true, out: false, ...more }));
const ann = { email: ANN, formerAddresses: [FORMER], groups: known() };

const callOf = (access, facts) => ({
  commands: [access === 'read' ? 'sheet.pull' : 'sheet.push'],
  access,
  call: { method: access === 'read' ? READ : WRITE, files: ['budget'], hidesFiles: false, outside: false, ...facts },
});
const ACTIONS = [
  tokenAction('sheet.pull'),
  tokenAction('sheet.push'),
  callOf('read'),
  ...[false, true].flatMap((outside) => [false, true].map((hidesFiles) => callOf('write', { outside, hidesFiles }))),
  ...[true, 'maybe'].map((destructive) => callOf('write', { destructive })),
];

/** Whether a key of the rule is met by nothing that is known for certain. */
const restsOnDoubt = ({ users, groups, methods, files, outside, destructive }, { call }) =>
  (users && !users.includes(ANN)) ||
  (groups && !groups.includes('in')) ||
  (call ? files && !files.includes('budget') : methods || files || outside !== undefined || destructive !== undefined);

const noSofter = (verdict, than) => assert.ok(!isStricter(than.effect, verdict.effect), `${verdict.effect}`);

test('a rule that matches only through doubt never gives a softer verdict than the policy without it', async () => {
  await holds(anyPolicy, (policy) => {
    for (const action of ACTIONS) {
      for (const rule of policy.rules.filter((candidate) => restsOnDoubt(candidate, action))) {
        const without = { ...policy, rules: policy.rules.filter((other) => other !== rule) };
        noSofter(judge(policy, ann, action), judge(without, ann, action));
      }
    }
  });
});

test('doubt gives no more than any of the truths that it may hide', async () => {
  await holds(anyPolicy, (policy) => {
    for (const action of ACTIONS) {
      const verdict = judge(policy, ann, action);
      const { call } = action;
      for (const truth of [
        judge(policy, { ...ann, groups: known({ unknown: true }) }, action),
        judge(policy, { ...ann, groups: known({ unknown: false }) }, action),
        judge(policy, { ...ann, formerAddresses: [] }, action),
        ...(call?.hidesFiles ? [['budget'], ['budget', 'payroll']] : []).map((files) =>
          judge(policy, ann, { ...action, call: { ...call, files, hidesFiles: false } }),
        ),
      ]) {
        noSofter(verdict, truth);
      }
    }
  });
});

test('a call that may be destructive gets no more than either kind, and the setting only ever holds calls', async () => {
  await holds(anyPolicy, one('allow', 'ask'), fc.boolean(), (policy, setting, outside) => {
    const verdict = (destructive, given = setting) =>
      judge(policy, ann, callOf('write', { outside, destructive }), given);
    for (const truth of [true, false]) noSofter(verdict('maybe'), verdict(truth));
    assert.deepEqual(verdict(false, 'ask'), verdict(false, 'allow'));
    const held = verdict(true, 'ask');
    noSofter(held, verdict(true, 'allow'));
    if (held.effect === 'allow') assert.ok(policy.rules.some((rule) => rule.destructive && rule.effect === 'allow'));
  });
});

test('a deleted group lets nobody approve what the default denies', () => {
  const policy = { default: 'deny', rules: [{ groups: ['unknown'], effect: 'ask' }] };
  assert.deepEqual(judge(policy, ann, callOf('read')), { effect: 'deny' });
  assert.equal(judge({ ...policy, default: 'allow' }, ann, callOf('read')).rule, 1);
});

test('a question about one file opens no token that a later rule denies', () => {
  const rules = [
    { files: ['budget'], effect: 'ask' },
    { commands: ['sheet.*'], effect: 'deny' },
  ];
  const verdicts = [tokenAction('sheet.pull'), callOf('read')].map((action) =>
    judge({ default: 'allow', rules }, ann, action),
  );
  assert.deepEqual(
    verdicts.map(({ effect, rule }) => `${effect} ${rule}`),
    ['deny 2', 'ask 1'],
  );
});
