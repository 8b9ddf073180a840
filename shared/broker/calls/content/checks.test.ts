import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runCheck } from './checks.ts';

test("an address without quotes ends only at one of HTML's five spaces", () => {
  for (const gap of ['\ufeff', '\u00a0', '\v', '\u2028']) {
    for (const address of [`https://example.com${gap}@example.org/x`, `${gap}"https://example.com"@example.org/x`]) {
      const { findings } = runCheck({ kind: 'markup', text: `<img src=${address} alt=a>` });
      assert.deepEqual(findings, [{ kind: 'url', detail: address.trim() }]);
    }
  }
});

test('a draft of thousands of tiny parts is not read', async () => {
  const mime = (parts) => `Content-Type: multipart/mixed; boundary=b\n\n${'--b\n\na\n'.repeat(parts)}--b--`;
  const kinds = async (parts) =>
    (await runCheck({ kind: 'mime', base64: btoa(mime(parts)) })).findings.map(({ kind }) => kind);
  assert.deepEqual([await kinds(100), await kinds(6000)], [[], ['unchecked']]);
});
