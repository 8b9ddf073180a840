import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { ROOT } from '../../tests/support/needs.ts';
import { holds } from '../../tests/support/property.ts';
import { checkPolicy, readPolicyFile } from './policy-file.ts';
import { meaningFor } from '../broker/policy/explain.ts';
import { policyWarnings } from '../broker/policy/policy-warnings.ts';
import { COMMANDS } from '../protocol/commands.ts';
import { judge as judgeAct, tokenAction } from '../broker/policy/judge.ts';

const judge = (policy, email, command) => judgeAct(policy, { email }, tokenAction(command));

const withRules = (...rules) => JSON.stringify({ default: 'allow', rules });

test('the first matching rule decides, and the default when there is none', () => {
  const { policy } = checkPolicy(
    withRules(
      { users: ['Boss@Example.com'], effect: 'allow' },
      { users: ['*@example.com'], commands: ['gmail.*'], effect: 'deny' },
    ),
  );
  assert.equal(judge(policy, 'boss@example.com', 'gmail.read').rule, 1);
  assert.equal(judge(policy, 'ann@example.com', 'gmail.read').effect, 'deny');
  assert.deepEqual(judge(policy, 'ann@example.com.example.org', 'gmail.read'), { effect: 'allow' });
});

test('a typo is a fault that names its rule', () => {
  const fine = { effect: 'allow' };
  for (const [rule, fault] of [
    [{ command: ['gmail.*'], effect: 'deny' }, /^Rule 2: "command" is an unknown key/],
    [{ commands: ['gmial.*'], effect: 'deny' }, /^Rule 2: "commands" has "gmial\.\*", which matches no command/],
    [{ users: ['example.com'], effect: 'deny' }, /^Rule 2: "users" has "example.com", which matches no address/],
    [{ commands: [], effect: 'deny' }, /^Rule 2: "commands" is empty/],
    [{ effect: 'block' }, /^Rule 2: "effect" must be allow, ask or deny/],
    [{}, /^Rule 2: "effect" is required/],
  ]) {
    assert.match(checkPolicy(withRules(fine, rule)).faults.join(), fault);
  }
  assert.deepEqual(checkPolicy('{"default":"allow","rules":[{"effect":"deny","effect":"allow"}]}').faults, [
    'Rule 1: "effect" is given twice (line 1).',
  ]);
  assert.deepEqual(checkPolicy('{"rules":[]}').faults, ['"default" is required (line 1).']);
});

test('any JSON is a policy or a list of faults, and any message is kept', async () => {
  await holds(
    fc.jsonValue(),
    fc.string({ unit: fc.constantFrom('"', '\\', '{', '}', ':', 'effect') }),
    (rule, message) => {
      const { policy, faults } = checkPolicy(withRules(rule));
      assert.equal(policy === undefined, faults.length > 0);
      assert.equal(checkPolicy(withRules({ effect: 'deny', message })).policy.rules[0].message, message);
    },
  );
});

test('npm run policy reads a file from Windows, warns of overlaps and explains a decision', (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'policy-'));
  t.after(() => rmSync(folder, { recursive: true }));
  const run = (text, ...flags) => {
    writeFileSync(join(folder, 'p.json'), Buffer.from(`\ufeff${text}\r\n`, 'utf16le'));
    return spawnSync(
      process.execPath,
      ['scripts/run.mjs', 'scripts/policy/main.ts', join(folder, 'p.json'), ...flags],
      { cwd: ROOT, encoding: 'utf8' },
    );
  };
  const rules = [
    { commands: ['calendar.delete'], effect: 'deny' },
    { commands: ['calendar.delete'], effect: 'ask' },
    { users: ['*@example.org'], commands: ['gmail.list'], effect: 'ask' },
  ];
  const { status, stdout } = run(withRules(...rules), '--user', 'ann@example.com', '--command', 'calendar.delete');
  assert.equal(status, 0);
  assert.match(stdout, /Rule 1 says deny to calendar.delete, but a token for calendar.create or/);
  assert.match(stdout, /Rule 3 says ask to gmail.list, but .*gmail.read can do the same, for \*@example.org/);
  assert.match(stdout, /Rule 2 never decides/);
  assert.match(stdout, /calendar.delete +deny +by rule 1/);
  const bad = run(withRules({ commands: ['shet.*'], effect: 'deny' }));
  assert.deepEqual([bad.status, /Rule 1: .*matches no command/.test(bad.stderr)], [1, true]);
});

test('a policy as people type and save it is read, and a real fault gives its line', (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'policy-'));
  t.after(() => rmSync(folder, { recursive: true }));
  const typed = `// Ours\r\n{"Default": "ALLOW", # for now\r\n"rules": [\r\n/* "mail" */ {\x93commands\x94:\xa0"Gmail.*", "effect": " Deny", "message": "Caf\xe9 #1 // \x93ask\x94",},\r\n],}`;
  writeFileSync(join(folder, 'p.json'), typed, 'latin1');
  assert.deepEqual(readPolicyFile(join(folder, 'p.json')).policy, {
    default: 'allow',
    rules: [{ commands: ['gmail.*'], effect: 'deny', message: 'Café #1 // “ask”' }],
  });
  assert.match(
    checkPolicy('{"default": "allow",\n"rules": [\n{"effect": "deny"}\n{"effect": "ask"}]}').faults[0],
    /line 4/i,
  );
  assert.match(
    checkPolicy('{"default": "allow",\n"rules": [\n{"effect": "deny",\n"files": ["a b"]}]}').faults[0],
    /^Rule 1: "files" .*line 4/,
  );
  assert.match(checkPolicy('{"default": "deny",\n"DEFAULT": "allow"}').faults[0], /given twice \(line 2\)/);
});

test('a group that is not known just now counts as met for ask and deny, and not for allow', () => {
  for (const effect of ['allow', 'ask', 'deny']) {
    const { policy } = checkPolicy(withRules({ groups: ['sales@example.com'], effect }));
    const ruleFor = (...member) =>
      judgeAct(
        policy,
        { email: 'a@example.com', groups: new Map(member.map((is) => ['sales@example.com', is])) },
        tokenAction('sheet.pull'),
      ).rule;
    assert.deepEqual([ruleFor(true), ruleFor(false), ruleFor()], [1, undefined, effect === 'allow' ? undefined : 1]);
  }
});

test("there is a warning wherever a token can do a refused command's write, or walk around a check of calls", () => {
  const warnings = (access, ...rules) =>
    policyWarnings(checkPolicy(withRules(...rules)).policy, (type) => COMMANDS[type].scopes[0], access).join('\n');
  const noPush = warnings(['tokens'], { commands: ['*.push'], effect: 'deny' });
  assert.match(noPush, /deny to sheet.push, but a token for sheet.batchupdate or drive.file.create/);
  assert.match(noPush, /deny to doc.push, but a token for drive.file.create/);
  assert.match(
    warnings(['tokens'], { commands: ['drive.file.*'], effect: 'ask' }),
    /ask to drive.file.share, but a token for sheet.push/,
  );
  const payroll = { files: ['payroll'], via: 'call', effect: 'deny' };
  assert.match(warnings(['tokens', 'calls'], payroll), /Rule 1 says deny to calls, but an agent can walk around/);
  assert.match(warnings(['tokens', 'mcp']), /reaches outside needs approval, but an agent can walk around/);
  assert.match(
    warnings(['tokens', 'calls'], { files: ['payroll'], effect: 'deny' }),
    /Rule 1 also says deny to every token/,
  );
  assert.match(warnings(['tokens'], payroll), /Rule 1 is about calls, and AGENT_ACCESS has neither/);
  assert.equal(warnings(['calls'], payroll, { commands: ['*.push'], effect: 'deny' }), '');
  assert.equal(warnings(['tokens']), '');
  assert.equal(warnings(['tokens', 'calls'], { via: 'token', access: 'write', effect: 'ask' }), '');
});

test('the example policy, and each one in the docs, is valid', () => {
  assert.equal(readPolicyFile(join(ROOT, 'policy.example.json')).policy.rules.length, 2);
  for (const page of ['governance', 'directory']) {
    const [, example] = /```jsonc?\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs', `${page}.md`), 'utf8'));
    assert.deepEqual(checkPolicy(example).faults, [], page);
  }
});

test("a rule for one of Google's tools decides, is explained, and can be walked around by a token", () => {
  const { policy } = checkPolicy(
    withRules(
      { commands: ['gmail.label'], effect: 'deny' },
      { via: 'call', methods: ['calendar.delete_event'], effect: 'deny' },
    ),
  );
  const warnings = policyWarnings(policy, (type) => COMMANDS[type].scopes[0], ['tokens', 'mcp']).join('\n');
  assert.doesNotMatch(warnings, /never decides/);
  assert.match(warnings, /Rule 2 says deny to calls, but .* token for calendar\./);
  const denied = (UPSTREAM) =>
    meaningFor(policy, { UPSTREAM }, { email: 'ann@example.com' })
      .filter(({ calls }) => calls.some(({ effect }) => effect === 'deny'))
      .map(({ command }) => command);
  assert.deepEqual([denied('rest'), denied('mcp')], [[], ['calendar.delete', 'gmail.label']]);
});
