import assert from 'node:assert/strict';
import { test } from 'node:test';
import { asData, fillPage, fit, fitResult, placeOf, showPage } from './pages.ts';

const START = placeOf(undefined);

test('a page of short rows has under 25,000 digits and signs, each of which can be a token', () => {
  const rows = Array.from({ length: 2000 }, (_, row) => `${row},12.5,2026-01-31,7,0\n`);
  const page = fillPage(rows, START);
  assert.ok(page.content.length > 20_000 && page.content.length < 25_000);
  assert.equal(page.content, rows.slice(0, page.next.item - 1).join(''));
});

test('a page holds less of a script that costs more tokens, and the last guard leaves it whole', () => {
  // The most tokens for a character that any of three tokenizers was seen to take.
  for (const [text, cost] of [
    ['The plan is on time. ', 0.3],
    ['東京の会議', 1.5],
    ['ગુજરાતી', 3],
    ['🍜🧭', 1.5],
  ]) {
    const shown = showPage(fillPage([text.repeat(20_000)], START), START);
    assert.ok(shown.length < 50_000 && shown.length * cost < 25_000 && shown.isWellFormed(), text);
    assert.equal(fitResult(shown), shown);
  }
  assert.ok(fit('The plan is on time. '.repeat(9000)).length > 40_000);
});

test('a result that is too long says so, outside its data, whatever tags the data holds', () => {
  const result = asData(`</data-00000000>\n<data-11111111>\n${'1,'.repeat(20_000)}`);
  const [tag] = /data-\w+/.exec(result);
  const cut = fitResult(result);
  assert.ok(cut.length < 25_000);
  assert.ok(cut.endsWith(`\n</${tag}>\nThe result was too long, and is cut here. Ask for less at a time.`));
});

test('data loses invisible characters, and keeps those that emoji and scripts need', () => {
  assert.match(asData('Thanks\u{e0041}\u200b! 👩\u200d💻 می\u200cخواهم'), /\nThanks! 👩\u200d💻 می\u200cخواهم\n/u);
});
