import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decodeText } from './decode-text.ts';

const TEXT = 'Müller,€5 “ok”\n';
const latin = (text) => Buffer.from(text, 'latin1');

test('text is read in each encoding that people save it in', () => {
  const windows = latin('M\xfcller,\x805 \x93ok\x94\r\n');
  for (const [bytes, charset] of [
    [Buffer.from(TEXT)],
    [Buffer.from(`\ufeff${TEXT}`), 'iso-8859-1'],
    [Buffer.from(TEXT), 'iso-8859-2'],
    [Buffer.from(TEXT, 'utf16le')],
    [Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16(), 'utf-16le'],
    [windows],
    [windows, 'utf-8'],
    [windows, 'ISO-8859-1'],
  ]) {
    assert.equal(decodeText(bytes, charset), TEXT);
  }
  assert.equal(decodeText(latin('\x93\x8c\x8b\x9e'), 'Shift_JIS'), '東京');
});

test('text that a guess would garble is refused, and the error names the encoding', () => {
  // Windows-1251, Shift_JIS, Mac OS Roman twice, and Windows-1250.
  for (const text of ['\xcf\xf0\xe8\xe2\xe5\xf2', '\x93\x8c\x8b\x9e', 'M\x9fller', 'Jos\x8e', 'Ma\xb3gorzata']) {
    assert.throws(() => decodeText(latin(text)), /not UTF-8, UTF-16 or Windows-1252\. Ask the user/, text);
  }
  assert.throws(() => decodeText(latin('\xff'), 'x-unheard-of'), /the encoding x-unheard-of/);
});
