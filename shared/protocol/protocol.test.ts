import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as fc from 'fast-check';
import { anyText, holds } from '../../tests/support/property.ts';
import { isEmail } from './values/address.ts';
import { COMMAND_TYPES, COMMANDS } from './commands.ts';
import { Refusal } from './errors.ts';
import { html } from '../text/html.ts';
import { methodSpec } from './methods/methods.ts';
import { METHOD_IDS } from './methods/offered.ts';
import { matchesPattern } from './values/patterns.ts';
import { plainJson, plainText } from '../text/plain-text.ts';
import { ExchangeRequest, LendRequest, parseShape, parseTokenRequest, PseudoScopeRequest } from './requests.ts';
import { describeScope } from './scopes.ts';
import { decodeTextFile } from '../text/text-file.ts';
import { parseTime, wireTime } from './values/time.ts';

describe('the command table', () => {
  const covers = (scopes, calls) =>
    calls.every((call) => methodSpec(call).scopes.some((scope) => scopes.includes(scope)));

  test("each command's scopes are among those that Google lists for its methods, and cover them all", () => {
    assert.equal(COMMAND_TYPES.length, 31);
    for (const [type, { scopes: alternatives, finer = [], calls }] of Object.entries(COMMANDS)) {
      for (const scopes of [...finer, ...alternatives]) {
        assert.ok(covers(scopes, calls), `${type} with ${scopes}`);
        for (const scope of scopes)
          assert.ok(
            calls.some((call) => covers([scope], [call])),
            `${type} has no use for ${scope}`,
          );
      }
    }
  });

  // By Google's own lists of what each method accepts, so that the table is not compared with itself.
  test('no command has a scope that it could do without, or one that opens more than another that would do', () => {
    const opened = (scope) => METHOD_IDS.filter((id) => methodSpec(id).scopes.includes(scope));
    const known = [...new Set(Object.values(COMMANDS).flatMap(({ scopes }) => scopes.flat()))];
    for (const [type, { scopes, calls, kind }] of Object.entries(COMMANDS)) {
      const [granted] = scopes;
      const methods = [...calls, ...METHOD_IDS.filter((id) => methodSpec(id).commands.includes(type))];
      // Each API has a scope of its own, although Drive's would do for the editors too.
      const apis = new Set(methods.map((id) => id.split('.')[0]));
      assert.equal(
        granted.some((scope) => scope.startsWith('drive')),
        apis.has('drive'),
        type,
      );
      for (const scope of granted) {
        const others = granted.filter((other) => other !== scope);
        if (!others.some((other) => other.startsWith('drive')))
          assert.ok(!covers(others, methods), `${type} can do without ${scope}`);
        // An agent account made no file, so drive.file gives it nothing. Free and busy times are not events.
        const candidates = known.filter(
          (other) => !(kind === 'bearer_sa' && other === 'drive.file') && !other.endsWith('freebusy'),
        );
        const narrower = candidates.find(
          (other) =>
            other.split('.')[0] === scope.split('.')[0] &&
            opened(other).length < opened(scope).length &&
            covers([...others, other], methods) &&
            (COMMANDS[type].access === 'read' || !other.endsWith('readonly')),
        );
        // Google lists the metadata scope for searching and downloading, and refuses it for content.
        assert.equal(type === 'drive.search' ? undefined : narrower, undefined, `${type} has ${scope}`);
      }
    }
  });

  test('each method that the broker makes accepts every choice of scopes of each of its commands', () => {
    assert.equal(METHOD_IDS.length, 60);
    for (const id of METHOD_IDS) {
      for (const type of methodSpec(id).commands) {
        const { scopes, finer = [], access } = COMMANDS[type];
        for (const choice of [...scopes, ...finer]) assert.ok(covers(choice, [id]), `${id} as ${type} with ${choice}`);
        assert.equal(methodSpec(id).access, access, id);
      }
    }
  });

  test('a read command gets read-only scopes, and calls nothing that writes', () => {
    for (const [type, { scopes, calls, access }] of Object.entries(COMMANDS)) {
      assert.equal(
        calls.some((call) => methodSpec(call).access === 'write'),
        access === 'write',
        type,
      );
      if (access === 'read') for (const scope of scopes[0]) assert.match(scope, /\.(readonly|freebusy)$/, type);
    }
  });

  test('every scope has words for the person who approves it', () => {
    for (const scope of Object.values(COMMANDS).flatMap(({ scopes, finer = [] }) => [...scopes, ...finer].flat()))
      assert.doesNotMatch(describeScope(scope), /Whatever/);
  });
});

describe('parsers', () => {
  const orRefusal = (parse) => {
    try {
      return parse();
    } catch (error) {
      assert.ok(error instanceof Refusal, error);
    }
  };

  test('any JSON is either a request or a refusal', async () => {
    const names = fc.constantFrom(
      'code',
      'command',
      'reason',
      'device_os',
      'allowed_commands',
      'expires_in',
      'pseudo_scope',
      '__proto__',
    );
    await holds(fc.oneof(fc.jsonValue(), fc.dictionary(names, fc.jsonValue())), (body) => {
      orRefusal(() => parseTokenRequest(body));
      for (const schema of [ExchangeRequest, LendRequest, PseudoScopeRequest])
        orRefusal(() => parseShape(schema, body));
    });
  });

  test("a token request's context keeps only the fields that its command knows", async () => {
    const names = fc.oneof(
      fc.constantFrom('to', 'cc', 'body', 'query', 'file_url', 'constructor', 'toString'),
      anyText,
    );
    await holds(fc.constantFrom(...COMMAND_TYPES), fc.dictionary(names, anyText), (type, given) => {
      const { context } = parseTokenRequest({ command: { ...given, type }, reason: 'r' });
      for (const name of Object.keys(context)) assert.ok(Object.hasOwn(COMMANDS[type].context, name));
      if (Object.hasOwn(COMMANDS[type].context, 'query')) assert.equal(context.query, given.query);
    });
  });

  test('a pattern matches as the regular expression with .* for each * would', async () => {
    const word = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 });
    await holds(word('ab.**'), word('aab.'), (pattern, text) => {
      assert.equal(
        matchesPattern(pattern, text),
        new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '.*')}$`).test(text),
      );
    });
  });

  test('a time survives the wire, and a day that does not exist is refused', async () => {
    await holds(fc.date({ min: new Date(0), max: new Date('9999-01-01'), noInvalidDate: true }), (time) =>
      assert.deepEqual(parseTime(wireTime(time)), time),
    );
    for (const text of ['2026-02-30', '2026-13-01', '01/02/2026', '2026-01-01T25:00', 'yesterday'])
      assert.equal(parseTime(text), undefined);
  });

  test('a file reads the same from Notepad, PowerShell and Unix', async () => {
    await holds(fc.array(fc.string({ unit: 'grapheme' })), (lines) => {
      const text = ['{', ...lines].join('\n');
      const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;
      for (const bytes of [
        Buffer.from(text),
        Buffer.from(windows),
        Buffer.from(windows, 'utf16le'),
        Buffer.from(windows, 'utf16le').swap16(),
      ]) {
        assert.equal(decodeTextFile(bytes), text);
      }
    });
    assert.equal(decodeTextFile(Buffer.from('caf\xe9 \x93ok\x94 \x80', 'latin1')), 'café “ok” €');
    assert.throws(() => decodeTextFile(Buffer.from('cff0e8e2e5f2', 'hex')), /Save it as UTF-8/);
  });

  test('an address with a letter that folds onto an ASCII one is no address', () => {
    assert.equal('\u212aim@example.com'.toLowerCase(), 'kim@example.com');
    assert.equal(isEmail('\u212aim@example.com'), false);
  });
});

test('text stays text in markup, terminals and JSON', async () => {
  const active = /[\p{Cc}\p{Bidi_Control}\u2028]/u;
  await holds(
    anyText,
    fc.constantFrom('\u001b[2J', '\u202e', '\u009b', '<a href="x">', "'", '\r\n'),
    (start, trick) => {
      const text = start + trick;
      assert.doesNotMatch(plainText(text), active);
      assert.doesNotMatch(html`${text}${[text]}`.markup, /[<>"']/);
      assert.doesNotMatch(plainJson({ text }), active);
      assert.deepEqual(JSON.parse(plainJson({ text })), { text });
    },
  );
});
